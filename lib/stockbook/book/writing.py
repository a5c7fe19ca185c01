"""What a writer's page needs, as Sphinx reads it, to come out alike in every format."""

import base64
import re
from pathlib import Path
from urllib.parse import unquote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.tags import Tags

from stockbook.book import pictures
from stockbook.errors import InputError
from stockbook.io import limits

PAGE_BREAK = re.compile(r"\s*\\(newpage|clearpage|pagebreak)\s*")
SITE, PAPER = (Tags([kind, f"format_{kind}", f"builder_{kind}"]) for kind in ("html", "latex"))


def adapt(app: Sphinx, tree: nodes.document) -> None:
    for only in list(tree.findall(addnodes.only)):
        _choose_formats(only)
    for raw in list(tree.findall(nodes.raw)):
        if PAGE_BREAK.fullmatch(raw.astext()):
            raw.replace_self(nodes.container(classes=["page-break"]))
        elif "html" not in raw["format"].split() and raw.astext().strip() != r"\\":  # a line break
            _refuse(raw, f"raw {raw['format']} is shown in no format. Write it as Markdown.")
    for formula in tree.findall(nodes.math_block):
        _free_tag(formula)
    for image in tree.findall(nodes.image):
        try:
            _convert(app, image)
        except InputError as error:
            _refuse(image, f"the picture '{unquote(image['uri'])[:80]}': {error}")
            image["uri"] = "data:,"


def _refuse(node: nodes.Node, cause: str) -> None:
    logging.getLogger(__name__).warning(cause, location=node)


def _choose_formats(only: addnodes.only) -> None:
    """What is meant for LaTeX goes to the PDF and the Word copy."""
    try:
        shown = SITE.eval_condition(only["expr"]), PAPER.eval_condition(only["expr"])
    except Exception:  # Sphinx will say what is wrong with the condition
        return
    if shown[0] != shown[1]:
        kind = "web-only" if shown[0] else "paper-only"
        only.replace_self(nodes.container("", *only.children, classes=[kind]))


def _free_tag(formula: nodes.math_block) -> None:
    """Sphinx puts lines in an environment in which MathJax refuses a writer's own number."""
    tex = formula.astext()
    if not formula.get("nowrap") and (own := re.search(r"\\tag\{[^{}]*\}", tex)):
        lines = rf"\begin{{aligned}}{tex.replace(own[0], '')}\end{{aligned}}"
        formula[:], formula["nowrap"] = [nodes.Text(rf"\[{lines}{own[0]}\]")], True


def _convert(app: Sphinx, image: nodes.image) -> None:
    root, uri = Path(app.srcdir), image["uri"]
    if "result" in image["classes"] or any("web-only" in n["classes"] for n in _parents(image)):
        return
    if "://" in uri:
        raise InputError("a build uses no network. Save it in the report's folder.")
    if pasted := re.match(r"data:[^,]*;base64,", uri):
        content = base64.b64decode(unquote(uri[pasted.end() :]))
    else:
        content = limits.read_bytes(_path(app, uri), limits.PAGE_BYTES)
    content, suffix, width = pictures.for_browser(root, content)
    image["uri"] = pictures.stored(root, content, suffix)
    image.setdefault("alt", "")  # or Sphinx would put its address there
    if not image.attributes.keys() & {"width", "height"}:
        image["width"] = f"{width * image.attributes.pop('scale', 100) / 100:.0f}px"


def _parents(node: nodes.Element) -> list[nodes.Element]:
    return [node.parent, *_parents(node.parent)] if node.parent else []


def _path(app: Sphinx, uri: str) -> Path:
    """Markdown may write a space as %20, and Sphinx any suffix as *."""
    paths = [Path(app.env.relfn2path(name)[1]) for name in (uri, unquote(uri))]
    paths += sorted(paths[0].parent.glob(paths[0].name)) if uri.endswith(".*") else []
    return next((path for path in paths if path.is_file()), paths[0])
