import os
from pathlib import Path

import pytest

from stockbook import text

if "PYTEST_XDIST_WORKER" in os.environ:  # the workers fill the cores already
    os.environ.setdefault("STOCKBOOK_JOBS", "1")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow or book")


def pytest_collection_modifyitems(config, items):
    slow = {item for item in items if any(map(item.get_closest_marker, ("slow", "book")))}
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session")
def public():
    """Other people's data, which the project may read but not hold."""
    folder = os.environ.get("STOCKBOOK_PUBLIC_DATA")
    if not folder:
        pytest.skip("STOCKBOOK_PUBLIC_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def no_translations_left_behind():
    yield
    text.use_locales(Path(os.devnull))
