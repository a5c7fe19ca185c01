"""Imports run one way: from the core to the topics, to advice, to the book and the commands."""

import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter

import pytest

from books import ROOT
from stockbook.core.fingerprint import presents
from stockbook.core.settings.topics import Topic, registered
from stockbook.schema import Settings, Stock
from surface import TOPICS

PACKAGE = ROOT / "lib" / "stockbook"
PATHS = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path.name != "__main__.py" and path != PACKAGE / "__init__.py"
}
# Besides the files that only present, these take a report's settings to the models.
FROM_SETTINGS = re.compile(
    r"\b(settings|study|data|simulate\w*|outlook|review|fits|trials|responses|assessment)\b"
    r"|\.slips$|length\.headers|fishery\.(fleets|logbooks|hauls)|indices\.(records|preparing)|"
    r"advice\.(assessing|conclusion|decision|following|grounds|meeting|trial)"
)


@cache
def imports(module):
    """Wherever they stand: inside a function too, or only for type checking."""
    found = set()
    for node in ast.walk(ast.parse(PATHS[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("stockbook"):
            base = node.module.removeprefix("stockbook").lstrip(".")
            below = (f"{base}.{alias.name}".lstrip(".") for alias in node.names)
            found |= {name if name in PATHS else base for name in below}
    return found


def folder(module):
    return module.partition(".")[0]


def between_folders():
    graph = {}
    for module in PATHS:
        graph.setdefault(folder(module), set()).update(map(folder, imports(module)))
    return {key: others - {key} for key, others in graph.items()}


def test_no_circle_between_folders():
    graph = between_folders()
    order = list(TopologicalSorter(graph).static_order())
    layers = ["core", "production", "advice", "book", "commands"]
    assert len(order) > 15 and graph["advice"] & set(TOPICS) == {"production"}
    assert not graph["core"] & {*TOPICS, *layers, "schema", "report"}
    assert not any(graph[topic] & {*layers[2:], "schema", "report"} for topic in TOPICS)


def test_nothing_needs_a_released_path():
    assert [m for m in PATHS if not imports(m) <= PATHS.keys()] == []
    assert [key for key, others in between_folders().items() if "_released" in others] == []


def test_no_topic_uses_another_s_tables_or_figures():
    crossing = [
        (module, other)
        for module in PATHS
        for other in imports(module)
        if {folder(module), folder(other)} <= set(TOPICS) and folder(module) != folder(other)
    ]
    assert (
        crossing
        and [pair for pair in crossing if re.search(r"\.(tables|figures|page)", pair[1])] == []
    )


def test_no_fit_can_depend_on_code_whose_edits_keep_the_fits():
    fitting = [m for m in PATHS if not presents(m) and folder(m) in (*TOPICS, "core", "sampling")]
    fitting += ["advice.operating", "advice.evidence_rule", "advice.weighing.terms"]
    fitting += ["advice.closed_loop", "advice.outlook.trials", "advice.outlook.study"]
    assert len(fitting) > 100 and presents("cohort.page") and presents("cohort.tables.vpa")
    assert [(m, other) for m in fitting for other in imports(m) if presents(other)] == []


def test_the_core_names_no_topic():
    fields = registered(Stock, Topic).keys() | registered(Settings, Topic).keys()
    shared = [m for m in PATHS if folder(m) == "core"] + ["advice.conclusion", "commands.checking"]
    for module in shared:
        nodes = ast.walk(ast.parse(PATHS[module].read_text("utf-8")))
        used = {getattr(node, "attr", None) or getattr(node, "value", None) for node in nodes}
        assert used & fields == set(), module


@pytest.mark.slow
def test_model_code_imports_no_file_reader_figure_or_book():
    models = [m for m in PATHS if folder(m) in (*TOPICS, "advice", "sampling") and not presents(m)]
    models = [f"stockbook.{m}" for m in models if not FROM_SETTINGS.search(m)]
    code = f"import sys, {', '.join(models)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    above = ("io", "plots", "book", "report", "core.inputs", "core.settings")
    assert len(models) > 80
    assert {"matplotlib", "sphinx", *(f"stockbook.{name}" for name in above)} & set(loaded) == set()
