import os
from pathlib import Path

import pytest

from stockbook import text

if "PYTEST_XDIST_WORKER" in os.environ:  # the workers fill the cores already
    os.environ.setdefault("STOCKBOOK_JOBS", "1")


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
