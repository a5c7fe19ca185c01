"""Notebook cells and outputs in the forms that every format can show."""

import re
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

FENCE = "`" * 6
INTERACTIVE = re.compile(r"<(script|iframe|video|audio|canvas|svg)\b")


def attached(cell: NotebookNode) -> str:
    """A cell's text, with the pictures that were pasted into it."""
    source = cell.source
    for name, forms in cell.get("attachments", {}).items():
        kind, content = next(iter(forms.items()))
        for written in (name, quote(name)):
            source = source.replace(
                f"attachment:{written}", f"data:{kind};base64,{content.strip()}"
            )
    return source


def raw(cell: NotebookNode) -> NotebookNode:
    """MyST-NB drops one that names no format."""
    kind = cell.metadata.get("format") or cell.metadata.get("raw_mimetype") or ""
    opening = {"text/html": "{raw} html", "text/latex": "{raw} latex"}.get(kind, "none")
    return new_markdown_cell(f"{FENCE}{opening}\n{cell.source}\n{FENCE}")


def folded(title: str, classes: str, content: str) -> str:
    return f"{FENCE}`{{dropdown}} {title}\n:class-container: {classes}\n\n{content}\n{FENCE}`"


def foreign(output: dict[str, Any]) -> dict[str, Any]:
    """Whatever else a cell shows: an image, or else its plain text."""
    data = output.get("data", {})
    if "image/png" in data:
        return {"kind": "image", "png": data["image/png"], "alt": data.get("text/plain", "")}
    return {
        "kind": "text",
        "text": output.get("text") or output.get("evalue") or data.get("text/plain", ""),
    }


def static(output: dict[str, Any]) -> dict[str, Any]:
    """Without the forms that need a browser."""
    data = output.get("data", {})
    live = [key for key in data if "javascript" in key or "widget" in key]
    live += ["text/html"] * bool(INTERACTIVE.search(data.get("text/html", "")))
    kept = {key: content for key, content in data.items() if key not in live}
    return output | {"data": {"text/plain": ""} | kept} if live else output
