"""Data flow one way: model code knows nothing of files, figures or the book."""

import subprocess
import sys

import pytest

from books import ROOT

MODELS = [
    "production",
    "depletion",
    "cohort",
    "indices",
    "environment",
    "fishery",
    "diagnostics",
    "advice",
]
ABOVE = ("plots", "tables", "book", "studies", "settings", "report", "inputs", "io")


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_model_code_imports_no_plotting_or_book_code(model):
    modules = [
        f"stockbook.{model}.{p.stem}" for p in (ROOT / "lib/stockbook" / model).glob("[a-z]*.py")
    ]
    code = f"import sys, {', '.join([f'stockbook.{model}', *modules])}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    forbidden = {"matplotlib", "sphinx", *(f"stockbook.{layer}" for layer in ABOVE)}
    assert f"stockbook.{model}" in loaded
    assert forbidden & set(loaded) == set()
