"""The Sphinx extension, through which a plain `jupyter-book build` makes the same site."""

import html
import json
import shutil
from collections.abc import Iterable
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import nbformat
import pybtex.plugin
from docutils import nodes
from pybtex.backends.plaintext import Backend
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError
from sphinx.project import Project
from sphinx.util import logging
from sphinxcontrib.bibtex.plugin import register_plugin

from stockbook.book import (
    contents,
    evidence,
    front,
    markup,
    mathjax,
    notebooks,
    prose,
    references,
    sharing,
    workbook,
    writing,
)
from stockbook.book.edition import Edition, prepare
from stockbook.book.saving import write_results
from stockbook.errors import BuildError, InputError
from stockbook.schema import Folder
from stockbook.text import tr

PREPARED: ContextVar[Edition | None] = ContextVar("edition", default=None)  # by `stockbook build`
FOLDER = "_build/cache/pages"
# These warn of things that come out right.
HARMLESS = [
    "myst.footnote",
    "myst.strikethrough",
    "myst.header",
    "misc.highlighting_failure",
    "design.card_legacy",
]


class _Project(Project):
    """The report's pages, several of which may come from one file."""

    def __init__(self, app: Sphinx, files: dict[str, str]) -> None:
        super().__init__(app.srcdir, app.config.source_suffix)
        self.files = files

    def discover(self, exclude_paths: Any = (), include_paths: Any = ()) -> set[str]:
        self.docnames = set(self.files)
        return self.docnames

    def doc2path(self, docname: str, absolute: bool) -> str:
        """Pictures and included files are found from the relative one."""
        file = Path(self.srcdir, self.files.get(docname, f"{docname}.md"))
        return str(file) if absolute else docname + file.suffix


class _Book:
    """Each method answers one of Sphinx's events."""

    def configure(self, app: Sphinx, config: Config) -> None:
        self.root, self.bibliographies = Path(app.srcdir), list(config.bibtex_bibfiles or ())
        try:
            self.edition = PREPARED.get() or prepare(Folder(self.root))
            config.external_toc_path = str(self._write_sources())
            config.bibtex_bibfiles = [
                str(references.readable(self.root, file, self.root / FOLDER))
                for file in self.bibliographies
            ]
        except (BuildError, InputError) as error:
            raise SphinxError(str(error)) from None
        self.pages, settings = self.edition.pages, self.edition.inputs.settings
        self.logos = list(settings.logo) or [config.html_logo] * bool(config.html_logo)
        app.warningiserror, config.html_logo = not app.keep_going, None
        config.project = config.html_title = str(settings.title)
        config.author = html.escape(front.byline(settings))
        labels = {"figure": tr("Figure"), "table": tr("Table"), "code-block": tr("Listing")}
        config.numfig_format = {kind: f"{label} %s" for kind, label in labels.items()}
        config.html_static_path = [*config.html_static_path, str(Path(__file__).parent / "static")]
        _configure_syntax(config)

    def _write_sources(self) -> Path:
        """Write the table of contents, and return its path."""
        folder, pages = self.root / FOLDER, self.edition.pages
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        sheets = {name for name, page in pages.items() if page.chapter.is_sheet}
        toc = json.dumps(contents.for_site(self.edition.toc, sheets), ensure_ascii=False)
        (folder / "_toc.yml").write_text(toc, "utf-8")
        return folder / "_toc.yml"

    def add_pages(self, app: Sphinx) -> None:
        app.env.project = _Project(app, {name: p.chapter.file for name, p in self.pages.items()})
        for entry in _entries(app) if self.bibliographies else ():
            references.tidy(entry)

    def read_everything(self, app: Sphinx, env: Any, *_: Any) -> list[str]:
        # Sphinx warns only about pages it reads, and a broken one must fail every time.
        markup.EDITIONS[env] = self.edition
        return list(env.found_docs)

    def replace_source(self, app: Sphinx, document: str, source: list[str]) -> None:
        page = self.pages[document]
        if page.chapter.file.endswith(".rst"):
            source[0] = page.chapter.notebook.cells[0].source
            return
        source[0] = nbformat.writes(page.for_sphinx())
        for line, cause in prose.losses(page.markdown):
            _refuse(f"{self.edition.place(document, line)}: {cause}")

    def adapt(self, app: Sphinx, tree: nodes.document) -> None:
        section: Any = tree.next_node(nodes.section) or tree
        section[int(section is not tree) : int(section is not tree)] = self._top(app.env.docname)
        writing.adapt(app, tree)
        markup.italicise(self.edition, tree)

    def _top(self, name: str) -> list[nodes.Element]:
        """What goes under a page's title."""
        page, with_papers = self.pages[name], bool(PREPARED.get())
        if name == next(iter(self.pages)):
            title = front.title_page(self.edition.inputs.settings, self.logos)
            return [title, sharing.overview(self.edition, name, with_papers)]
        if name in self.edition.sheets:
            return [evidence.way_from_sheet(self.edition, page, with_papers)]
        return [sharing.for_students(page)] if page.downloadable else []

    def add_evidence(self, app: Sphinx) -> Iterable[Any]:
        whole = not (self.edition.is_proof or self.edition.is_extract)
        return evidence.pages(self.edition, bool(PREPARED.get())) if whole else ()

    def unnumber_sheets(self, app: Sphinx, env: Any) -> list[str]:
        for name, page in self.pages.items():
            if page.chapter.is_sheet:  # but the group may refer to its own figures by number
                for kind, numbers in env.toc_fignumbers.get(name, {}).items():
                    for label in [key for key in numbers if key.startswith(f"{kind[:3]}-sheet-")]:
                        del numbers[label]
        return []

    def finish_references(self, app: Sphinx, tree: nodes.document, name: str) -> None:
        for problem in references.finish(self.root, self.bibliographies, tree):
            _refuse(problem)
        if name in self.pages and self.pages[name].downloadable and not self.edition.is_proof:
            notebooks.write(self.pages[name], tree, _numbers(app), Path(app.outdir))

    def add_results(self, app: Sphinx, error: Exception | None) -> None:
        if not (error or self.edition.is_proof or self.edition.is_extract):
            shutil.rmtree(folder := Path(app.outdir, markup.RESULTS), ignore_errors=True)
            write_results(self.edition, folder)
            shutil.make_archive(str(folder), "zip", app.outdir, markup.RESULTS)
            sharing.add_practicals(self.edition, Path(app.outdir))
            workbook.write(self.edition, _numbers(app), Path(app.outdir, workbook.FILE))


def setup(app: Sphinx) -> dict[str, Any]:
    book = _Book()
    register_plugin("sphinxcontrib.bibtex.style.referencing", "stockbook", references.AuthorYear)
    # Or each citation would search the installed packages for it.
    pybtex.plugin.register_plugin("pybtex.backends", "plaintext", Backend, force=True)
    app.add_role("val", markup.Value())
    app.add_directive("result", markup.Result)
    app.add_css_file("stockbook.css")
    app.add_js_file("stockbook.js")
    app.connect("config-inited", book.configure, priority=100)
    app.connect("builder-inited", book.add_pages, priority=900)
    app.connect("env-get-updated", book.unnumber_sheets, priority=900)
    app.connect("env-get-outdated", book.read_everything)
    app.connect("source-read", book.replace_source)
    app.connect("doctree-read", book.adapt, priority=50)
    app.connect("doctree-resolved", book.finish_references)
    app.connect("config-inited", mathjax.configure)
    app.connect("builder-inited", mathjax.without_menu, priority=900)
    app.connect("html-collect-pages", book.add_evidence)
    app.connect("build-finished", book.add_results)
    app.connect("build-finished", mathjax.copy)
    app.connect("html-page-context", _offer_language)
    app.connect("html-page-context", _escape_titles, priority=900)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": False}


def _configure_syntax(config: Config) -> None:
    # Whatever its file, a page reaches MyST-NB as a notebook that has been run.
    reader = ["nbformat.reads", {"as_version": 4}]
    config.nb_custom_formats = dict.fromkeys((".md", ".py"), reader)
    config.nb_execution_mode, config.nb_merge_streams = "off", True
    config.nb_code_prompt_show = config.nb_code_prompt_hide = str(tr("Result"))
    config.myst_enable_extensions = {*config.myst_enable_extensions, "html_image"}
    config.myst_dmath_double_inline = True  # or $$ inside a paragraph would garble all after it
    config.myst_heading_anchors = config.myst_heading_anchors or 4
    config.html_context = {"default_mode": "auto"} | config.html_context
    config.myst_footnote_transition = False  # a sheet's last section may be empty
    config.myst_linkify_fuzzy_links = False  # or run.py would be an address in Paraguay
    config.suppress_warnings = [*config.suppress_warnings, *HARMLESS]
    config.bibtex_reference_style, config.bibtex_tooltips = "stockbook", False
    config.bibtex_encoding, config.html_scaled_image_link = "utf-8-sig", False


def _entries(app: Sphinx) -> list[Any]:
    return list(app.env.domaindata["cite"]["bibdata"].data.entries.values())


def _numbers(app: Sphinx) -> dict[str, str]:
    """What the report calls each figure, table and equation, by its label."""
    found, formats = {}, app.config.numfig_format
    for kinds in app.env.toc_fignumbers.values():
        for kind, numbers in kinds.items():
            for label, number in numbers.items():
                shown = ".".join(map(str, number))
                found[label.removeprefix("equation-")] = formats.get(kind, "(%s)") % shown
    return found


def _offer_language(app: Sphinx, name: str, template: str, context: Any, tree: Any) -> None:
    if "body" in context:
        context["body"] = sharing.language_slot(name) + context["body"]


def _drop_thebe(app: Sphinx, name: str, template: str, context: Any, tree: Any) -> None:
    """Its script is declared twice, which every page would log as an error."""
    scripts = context.get("script_files", [])
    twins = [s for s in scripts if "THEBE_JS_URL" in s.attributes.get("body", "")]
    context["script_files"] = [s for s in scripts if all(s is not twin for twin in twins[1:])]


def _refuse(problem: str) -> None:
    logging.getLogger(__name__).warning(problem)


def _escape_titles(app: Sphinx, name: str, template: str, context: Any, tree: Any) -> None:
    """The theme writes the report's title into its pages as it stands."""
    keys = ("root_title", "pagetitle", *(["docstitle"] if name == "search" else []))
    context.update({key: html.escape(context[key]) for key in keys if key in context})
    context["theme_logo"] = {"text": html.escape(app.config.html_title)}
