"""The Sphinx extension, through which a plain `jupyter-book build` makes the same site."""

import html
import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError
from sphinx.project import Project
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from stockbook.book import markup
from stockbook.book.chapters import contents
from stockbook.book.edition import PREPARED_VARIABLE, prepare
from stockbook.book.pages import Page, notebook_file
from stockbook.errors import BuildError, InputError
from stockbook.inputs import Inputs
from stockbook.text import language, tr


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")")


@dataclass
class _AuthorYear(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)


class _Project(Project):
    """The report's pages, several of which may come from one file."""

    def __init__(self, app: Sphinx, sources: dict[str, str]) -> None:
        super().__init__(app.srcdir, app.config.source_suffix)
        self.sources = sources

    def discover(self, exclude_paths: Any = (), include_paths: Any = ()) -> set[str]:
        self.docnames = set(self.sources)
        return self.docnames

    def doc2path(self, docname: str, absolute: bool) -> str:
        file = f"{self.sources.get(docname, docname)}.md"
        return str(Path(self.srcdir, file)) if absolute else file


def setup(app: Sphinx) -> dict[str, Any]:
    pages: dict[str, Page] = {}

    def configure(app: Sphinx, config: Config) -> None:
        pages.update(_configure(app, config))

    def read_everything(app: Sphinx, env: Any, *_: Any) -> list[str]:
        # Sphinx warns only about pages it reads, and a broken one must fail every time.
        markup.PAGES[env] = pages
        return list(env.found_docs)

    def replace_source(app: Sphinx, document: str, source: list[str]) -> None:
        source[0] = pages[document].markdown

    def add_pages(app: Sphinx) -> None:
        app.env.project = _Project(app, {name: page.chapter.source for name, page in pages.items()})

    def unnumber_sheets(app: Sphinx, env: Any) -> list[str]:
        env.toc_fignumbers |= {name: {} for name, page in pages.items() if page.chapter.is_sheet}
        return []

    register_plugin("sphinxcontrib.bibtex.style.referencing", "stockbook", _AuthorYear)
    app.add_role("val", markup.Value())
    app.add_directive("result", markup.Result)
    app.add_css_file("stockbook.css")
    app.connect("config-inited", configure, priority=100)
    app.connect("builder-inited", add_pages)
    app.connect("env-get-updated", unnumber_sheets, priority=900)
    app.connect("env-get-outdated", read_everything)
    app.connect("source-read", replace_source)
    app.connect("doctree-resolved", _translate_references)
    app.connect("html-page-context", _escape_titles, priority=900)
    return {"parallel_read_safe": False}


def _configure(app: Sphinx, config: Config) -> dict[str, Page]:
    prepared = os.environ.get(PREPARED_VARIABLE)
    try:
        inputs = Inputs(Path(app.srcdir))
        pages = prepare(inputs, only=prepared or None, run=prepared is None).pages
    except (BuildError, InputError) as error:
        raise SphinxError(str(error)) from None
    app.warningiserror = True
    config.external_toc_path = str(_write_sources(inputs, pages))
    config.bibtex_reference_style = "stockbook"
    config.project = config.html_title = str(inputs.settings.title)
    config.author = html.escape(inputs.settings.author)
    labels = {"figure": tr("Figure"), "table": tr("Table")}
    config.numfig_format = {kind: f"{label} %s" for kind, label in labels.items()}
    config.html_static_path = [*config.html_static_path, str(Path(__file__).parent / "static")]
    return pages


def _write_sources(inputs: Inputs, pages: dict[str, Page]) -> Path:
    """Write the notebooks to download and the table of contents; return the latter's path."""
    folder = inputs.root / "_build" / "cache" / "pages"
    shutil.rmtree(folder, ignore_errors=True)
    (folder / language()).mkdir(parents=True)
    for page in pages.values():
        if page.downloadable:
            nbformat.write(page.notebook(), inputs.root / notebook_file(page.chapter))
    toc = folder / "_toc.yml"
    toc.write_text(
        yaml.safe_dump(contents(inputs.root, [page.chapter for page in pages.values()])), "utf-8"
    )
    return toc


def _translate_references(app: Sphinx, tree: nodes.document, name: str) -> None:
    """pybtex joins authors in English."""
    for citation in tree.findall(nodes.citation):
        for text in list(citation.findall(nodes.Text)):
            if ", and " in text:
                text.parent.replace(text, nodes.Text(text.replace(", and ", " " + tr("and") + " ")))


def _escape_titles(app: Sphinx, name: str, template: str, context: Any, tree: Any) -> None:
    """The theme writes the report's title into its pages as it stands."""
    keys = ("root_title", "pagetitle", *(["docstitle"] if name == "search" else []))
    context.update({key: html.escape(context[key]) for key in keys if key in context})
    context["theme_logo"] = {"text": html.escape(app.config.html_title)}
