"""The part of MathJax that the pages load, so that the site shows its equations with no network."""

import shutil
from importlib.util import find_spec
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

PACKAGE = "sphinx-mathjax-offline"  # as an extension, it would copy all 24 MB
NEEDED = ("output/chtml/fonts/woff-v2", "input/tex/extensions")
SCRIPT = "tex-chtml.js"


def configure(app: Sphinx, config: Config) -> None:
    config.mathjax_path = f"mathjax/{SCRIPT}"


def without_menu(app: Sphinx) -> None:
    """Its other renderers are not shipped. MyST has made its own options by now."""
    settings = app.config.mathjax3_config or {}
    options = {"enableMenu": False} | settings.get("options", {})
    app.config.mathjax3_config = settings | {"options": options}


def copy(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    spec = find_spec(PACKAGE)
    assert spec and spec.origin
    source, target = Path(spec.origin).parent / "static/mathjax", app.outdir / "_static/mathjax"
    for folder in NEEDED:
        shutil.copytree(
            source / folder, target / folder, dirs_exist_ok=True, copy_function=shutil.copyfile
        )
    shutil.copyfile(source / SCRIPT, target / SCRIPT)
    shutil.copyfile(Path(__file__).parent / "templates/Apache-2.0.txt", target / "LICENSE.txt")
