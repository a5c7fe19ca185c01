"""A chapter and its outputs, as the MyST page that Sphinx reads and the notebook to download."""

import re
from copy import deepcopy
from typing import Any

from nbformat import NotebookNode

from stockbook.book import prose
from stockbook.book.catalogues import code_messages
from stockbook.book.chapters import Chapter, tagged
from stockbook.book.staleness import Run, item_of
from stockbook.errors import BuildError
from stockbook.text import about, catalogue, language, tr

FENCE = "`" * 6
LABEL = re.compile(
    r"^(?:\$\$.*\(([\w-]+)\)|\(([\w-]+)\)=|:(?:name|label): ([\w-]+))$", re.MULTILINE
)


class Page:
    """`run` is None for a chapter that a partial build leaves out."""

    def __init__(self, chapter: Chapter, run: Run | None, values: dict[str, Any]) -> None:
        self.chapter, self.run = chapter, run
        self.values = dict(values)
        for item in run.items("values") if run else ():
            self.values |= item["values"]
        self.items: list[dict[str, Any]] = []  # what the `result` directive shows, by position
        self.untranslated: list[str] = []
        self.markdown = self._own("\n\n".join(self._body(run) if run else self._stub()) + "\n")

    def _own(self, markdown: str) -> str:
        """A page on one stock bears its name, and has labels that no other page has."""
        if self.chapter.stock is None:
            return markdown
        stem, name = self.chapter.stem, self.chapter.name
        markdown = re.sub(rf"\b(tab|fig)-{stem}-(?=[\w-]+>?`)", rf"\1-{name}-", markdown)
        # The group's paragraphs are on one sheet only, and other pages may refer to them.
        for label in () if self.chapter.is_sheet else LABEL.findall(markdown):
            used = rf"(?<=[(`<#]){re.escape(''.join(label))}(?=[)`>])"
            markdown = re.sub(used, rf"\g<0>-{name}", markdown)

        def titled(title: re.Match[str]) -> str:
            return "# " + about(title[1], ["{val}`stock_name`"])[0]

        return re.sub(r"^# (.*)", titled, markdown, count=1, flags=re.MULTILINE)

    @property
    def downloadable(self) -> bool:
        teaches = any(tagged(cell, "teaching") for cell in self.chapter.notebook.cells)
        return self.run is not None and teaches

    def notebook(self) -> NotebookNode:
        """In the edition's language, with no outputs: it is for running."""
        notebook = deepcopy(self.chapter.notebook)
        notebook.metadata.pop("jupytext", None)
        notebook.cells = [cell for cell in notebook.cells if self._applies(cell)]
        for number, cell in enumerate(notebook.cells):
            cell.id = str(number)
            if cell.cell_type == "markdown":
                cell.source = prose.rewrite(cell.source, self._translate)
        return notebook

    def _body(self, run: Run) -> list[str]:
        outputs, parts = iter(run.outputs), []
        for cell in self.chapter.notebook.cells:
            shown = next(outputs) if cell.cell_type == "code" else None
            if not self._applies(cell):
                continue
            if shown is None:
                parts.append(prose.rewrite(cell.source, self._translate))
            else:
                parts.append(self._code(cell, shown))
        if self.untranslated:
            notice = tr("Passages of this page that have no translation are shown as written.")
            parts.append(f":::{{note}}\n{notice}\n:::")
        if self.downloadable:
            label = tr("Download this chapter as a notebook, to run inside the report’s folder")
            link = f"{{download}}`{label} </{notebook_file(self.chapter)}>`"
            parts.append(f":::{{container}} web-only\n{link}\n:::")
        return parts

    def _stub(self) -> list[str]:
        title = re.search("^# .*", self.chapter.notebook.cells[0].source, re.MULTILINE)
        heading = prose.rewrite(title[0], self._translate) if title else f"# {self.chapter.name}"
        return [heading, tr("This chapter was not run: the report is a partial build.")]

    def _applies(self, cell: NotebookNode) -> bool:
        """A cell may be shown only `when` a quoted value is true, or `unless` it is."""
        for word, wanted in (("when", True), ("unless", False)):
            if (name := cell.metadata.get(word)) is None:
                continue
            if name not in self.values:
                raise BuildError(
                    f"Chapter {self.chapter.name}: a cell is shown {word} {name!r},"
                    " which no `report.quote` gives."
                )
            if bool(self.values[name]) != wanted:
                return False
        return True

    def _translate(self, source: str) -> str:
        if language() != "en" and source not in catalogue(language()):
            self.untranslated.append(source)
        return catalogue(language()).get(source, source)

    def _code(self, cell: NotebookNode, outputs: list[dict[str, Any]]) -> str:
        for message in code_messages(cell.source):
            self._translate(message)  # only to note those that have no translation
        code = f"{FENCE}{{code-block}} python\n:class: web-only\n\n{cell.source}\n{FENCE}"
        items = [item_of(output) or _foreign(output) for output in outputs]
        results = "\n".join(self._result(item) for item in items if item["kind"] != "values")
        if tagged(cell, "solution"):
            return _folded(tr("Solution"), "solution", f"{code}\n{results}")
        if self.chapter.is_sheet:  # it is for managers, and the chapters show the models' code
            return results
        return _folded(tr("Code"), "code-fold web-only", code) + "\n" + results

    def _result(self, item: dict[str, Any]) -> str:
        self.items.append(item)
        return f"```{{result}} {len(self.items) - 1}\n```"


def notebook_file(chapter: Chapter) -> str:
    return f"_build/cache/pages/{language()}/{chapter.name}.ipynb"


def _folded(title: str, classes: str, content: str) -> str:
    return f"{FENCE}`{{dropdown}} {title}\n:class-container: {classes}\n\n{content}\n{FENCE}`"


def _foreign(output: dict[str, Any]) -> dict[str, Any]:
    """Whatever else a cell shows: an image, or else its plain text."""
    data = output.get("data", {})
    if "image/png" in data:
        return {"kind": "image", "png": data["image/png"], "alt": data.get("text/plain", "")}
    return {"kind": "text", "text": output.get("text") or data.get("text/plain", "")}
