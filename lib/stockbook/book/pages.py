"""A chapter and its outputs, as the notebook that Sphinx reads and the one to download."""

import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from itertools import groupby
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from stockbook.book import prose
from stockbook.book.catalogues import code_messages
from stockbook.book.cells import FENCE, attached, folded, foreign, raw, static
from stockbook.book.chapters import Chapter, tagged
from stockbook.book.originals import is_shipped
from stockbook.book.staleness import Run, item_of
from stockbook.errors import BuildError
from stockbook.text import LANGUAGE_VARIABLE, about, catalogue, language, tr

LINES_A_CELL = 10_000  # how MyST-NB numbers a notebook's lines
FOR_MYST = ("myst", "mystnb", "substitutions", "html_meta")  # the parts of a page's front matter
TITLE = re.compile("^# (.*)", re.MULTILINE)
LABEL = re.compile(
    r"^(?:\$\$.*\(([\w-]+)\)|\(([\w-]+)\)=|:(?:name|label): ([\w-]+))$", re.MULTILINE
)


class Page:
    """`run` is None for a chapter that a partial build leaves out."""

    def __init__(
        self, chapter: Chapter, run: Run | None, values: dict[str, Any], written: str = "en"
    ) -> None:
        """`written` is the language of the group's own text."""
        self.chapter, self.run, self._written = chapter, run, written
        self.values = dict(values)
        for item in run.items("values") if run else ():
            self.values |= item["values"]
        self.items: list[dict[str, Any]] = []  # what the `result` directive shows, by position
        self.untranslated: list[str] = []
        self.interactive = False  # whether it had an output that only a browser could show
        self.cells: list[NotebookNode] = []
        for cell in self._body(run) if run else self._stub():
            if self.cells and self.cells[-1].cell_type == cell.cell_type == "markdown":
                # As one text, since a box may enclose a code cell.
                self.cells[-1].source += ("\n" if tagged(cell, "run-on") else "\n\n") + cell.source
            else:
                self.cells.append(cell)
        self._relabel(self.cells)

    def for_sphinx(self) -> NotebookNode:
        given = self.chapter.notebook.metadata
        metadata = {key: given[key] for key in FOR_MYST if key in given}
        for key in metadata.keys() & {"substitutions", "html_meta"}:  # where MyST once had them
            metadata["myst"] = {key: metadata.pop(key)} | metadata.get("myst", {})
        return new_notebook(
            cells=self.cells, metadata=metadata | {"language_info": {"name": "python"}}
        )

    @property
    def markdown(self) -> str:
        return "\n\n".join(cell.source for cell in self.cells if cell.cell_type == "markdown")

    @property
    def title(self) -> str:
        found = TITLE.search(self.markdown)
        typed = found[1] if found else self.chapter.name
        return re.sub(r"\{val\}`(\w+)`", lambda name: str(self.values.get(name[1], "")), typed)

    @property
    def has_conditions(self) -> bool:
        return any(
            cell.metadata.keys() & {"when", "unless"} for cell in self.chapter.notebook.cells
        )

    def line(self, number: int) -> str:
        """The text from the line that Sphinx calls this."""
        cell, line = divmod(number, LINES_A_CELL)
        lines = self.cells[min(max(cell - 1, 0), len(self.cells) - 1)].source.split("\n")
        return "\n".join(lines[max(line - 1 - bool(cell), 0) :][:3])

    def files(self) -> list[str]:
        """Those that its text comes from, with any that it includes."""
        folder = Path(self.chapter.document).parent
        names = re.findall(r"\{include\} +(.+)", self.markdown)
        return self.chapter.files + [
            (folder / name.strip()).as_posix().lstrip("/") for name in names
        ]

    def notices(self) -> Iterator[str]:
        if missing := dict.fromkeys(self.untranslated):
            yield (
                f"{len(missing)} passages of {self.chapter.name} have no translation and are shown"
                f" as written, starting with: {next(iter(missing))[:60]}"
            )
        if self.interactive:
            yield f"an interactive output of {self.chapter.name} is shown as a picture or text."

    def _relabel(self, every: list[NotebookNode]) -> None:
        """A page on one stock bears its name, and has labels that no other page has."""
        stem, name = self.chapter.stem, self.chapter.name
        cells = [cell for cell in every if cell.cell_type == "markdown"]
        # The group's paragraphs are on one sheet only, and other pages may refer to them.
        repeated = self.chapter.stock is not None and not self.chapter.is_sheet
        labels = LABEL.findall("\n".join(cell.source for cell in cells)) if repeated else ()
        for cell in cells if name != stem else ():
            own = rf"\b(tab|fig)-{re.escape(stem)}-(?=[\w-]+>?`)"
            cell.source = re.sub(own, rf"\1-{name}-", cell.source)
            for label in labels:
                used = rf"(?<=[(`<#]){re.escape(''.join(label))}(?=[)`>])"
                cell.source = re.sub(used, rf"\g<0>-{name}", cell.source)
        first = next((cell for cell in cells if TITLE.search(cell.source)), None)
        if first and (named := self._stock_in_title()):
            first.source = TITLE.sub(
                lambda title: "# " + about(title[1], [named])[0], first.source, 1
            )
        elif not first and (title := self.chapter.notebook.metadata.get("title")):
            every.insert(0, self._prose(f"# {title}"))

    def _stock_in_title(self) -> str:
        """A top-level analysis is named only beside other pages of its method."""
        if self.chapter.stock is not None:
            return "{val}`stock_name`"
        return "{val}`stock`" if self.chapter.has_others and "stock" in self.values else ""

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
        self._relabel(notebook.cells)
        return in_language(notebook)

    def _body(self, run: Run) -> Iterator[NotebookNode]:
        outputs = iter(run.outputs)
        for cell in self.chapter.notebook.cells:
            shown = next(outputs, []) if cell.cell_type == "code" else []
            if not self._applies(cell) or self._taught_later(cell):
                continue
            if cell.cell_type == "code":
                yield from self._code(cell, shown)
            elif tagged(cell, "remove-cell") or tagged(cell, "remove_cell"):
                continue
            elif cell.cell_type == "markdown":
                yield self._prose(attached(cell), ["run-on"] * tagged(cell, "run-on"))
            else:
                yield raw(cell)
        if self.untranslated:
            notice = tr("Passages of this page that have no translation are shown as written.")
            yield new_markdown_cell(f"```{{note}}\n{notice}\n```")

    def _prose(self, source: str, tags: Iterable[str] = ()) -> NotebookNode:
        if not self.chapter.file.endswith(".rst") and (
            {language(), self._written} != {"en"} or "$" in source
        ):
            source = prose.rewrite(source, self._translate)
        return new_markdown_cell(source, metadata={"tags": list(tags)})

    def _stub(self) -> list[NotebookNode]:
        title = TITLE.search(self.chapter.notebook.cells[0].source)
        heading = self._prose(title[0]) if title else new_markdown_cell(f"# {self.chapter.name}")
        notice = tr("This chapter was not run: the report is a partial build.")
        return [heading, new_markdown_cell(str(notice))]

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

    def _taught_later(self, cell: NotebookNode) -> bool:
        """A method's goals and exercises stand once, however many stocks it serves."""
        general = tagged(cell, "teaching") and "needs" not in cell.metadata
        return general and not self.chapter.is_last and self.chapter.as_shipped("code")

    def _translate(self, source: str) -> str:
        ours = language() == "en" and source in catalogue(self._written)
        if language() != self._written and not ours and source not in catalogue(language()):
            self.untranslated.append(source)
        return catalogue(language()).get(source, source)

    def _code(self, cell: NotebookNode, outputs: list[dict[str, Any]]) -> Iterator[NotebookNode]:
        """Stockbook shows its own results. MyST-NB shows any other output, and reads `glue`."""
        for message in code_messages(cell.source):
            self._translate(message)  # only to note those that have no translation
        tags = {tag.replace("_", "-") for tag in cell.metadata.get("tags", ())}
        code = f"{FENCE}{{code-block}} python\n:class: web-only\n\n{cell.source}\n{FENCE}"
        if "solution" in tags:
            results = self._results(outputs)
            yield new_markdown_cell(folded(tr("Solution"), "solution", f"{code}\n{results}"))
            return
        # The summary and the sheets are for managers, and the chapters show the models' code.
        managers = self.chapter.is_sheet or self.chapter.role == "summary"
        if tags & {"example", "starter"}:
            yield new_markdown_cell(code.replace("web-only", "example", "example" in tags))
        elif not (managers or tags & {"remove-input", "remove-cell"}):
            yield new_markdown_cell(folded(tr("Code"), "code-fold web-only", code))
        boxed = prose.open_directives(self.markdown)  # MyST-NB shows no output inside a box
        for ours, run in groupby(outputs, lambda output: bool(boxed or item_of(output))):
            if not ours:
                metadata = cell.metadata | {"tags": [*tags - {"hide-input"}, "remove-input"]}
                given = list(run)
                shown = from_dict(list(map(static, given)))
                self.interactive |= shown != given
                yield new_code_cell("...", outputs=shown, metadata=metadata)
                continue
            results = self._results(run)
            if not tags & {"remove-output", "remove-cell"}:
                hidden = results and tags & {"hide-output", "hide-cell"}
                yield new_markdown_cell(
                    folded(tr("Result"), "output", results) if hidden else results
                )

    def _results(self, outputs: Iterable[dict[str, Any]]) -> str:
        items = (item_of(output) or foreign(output) for output in outputs)
        return "\n".join(self._result(item) for item in items if item["kind"] != "values")

    def _result(self, item: dict[str, Any]) -> str:
        self.items.append(item)
        return f"```{{result}} {len(self.items) - 1}\n```"


class Proof(Page):
    """A chapter's prose before its code has run: every cell, whatever its condition."""

    def __init__(self, chapter: Chapter, values: dict[str, Any]) -> None:
        code = "\n".join(chapter.code)
        quoted = re.findall(r"\{val\}`(\w+)", str([c.source for c in chapter.notebook.cells]))
        offered = [name for name in quoted if name in code or "**" in code or _ours(name, code)]
        super().__init__(chapter, Run("", [], []), dict.fromkeys(offered, "0") | values)

    def _applies(self, cell: NotebookNode) -> bool:
        return True


def _ours(name: str, code: str) -> bool:
    """Whether `Report.page` may give this value, as it does all that our own prose quotes."""
    return ".page(" in code and any(is_shipped(f"{{val}}`{name}{end}") for end in "`:")


def notebook_file(chapter: Chapter) -> str:
    """Its place in the site."""
    return f"notebooks/{chapter.name}.ipynb"


def in_language(notebook: NotebookNode) -> NotebookNode:
    """Its results will be in the edition's language, wherever it is run."""
    if language() != "en":
        chosen = f'import os\n\nos.environ["{LANGUAGE_VARIABLE}"] = "{language()}"'
        notebook.cells.insert(1, new_code_cell(chosen, id="language"))
    return notebook
