"""The site: Jupyter Book's own build, with its chatter kept and its warnings made an error."""

import json
import re
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

from jupyter_book.cli.main import main as jupyter_book

from stockbook.book import mathjax
from stockbook.book.edition import Edition
from stockbook.book.extension import PREPARED
from stockbook.book.originals import is_shipped
from stockbook.book.pages import Page
from stockbook.book.places import refusal
from stockbook.core.settings.yaml_files import YamlFile
from stockbook.errors import InputError
from stockbook.text import catalogue, language

WARNING = re.compile(
    r"^(?:(?P<file>.+?):(?P<line>\d*):? )?(?:WARNING|ERROR|CRITICAL|SEVERE): (?P<cause>.*)",
    re.MULTILINE,
)
REPEATED = re.compile("(?i)duplicate|dupliqu|another footnote")
QUOTED = re.compile(r"""['"“«]\s?(.+?)\s?['"”»]|: (\S+)(?: \[[\w.]+\])?$""")


def write_site(edition: Edition, draft: Path) -> Path:
    root, log = edition.inputs.root, StringIO()
    (toc := draft / "_toc.yml").write_text("root: index", "utf-8")  # the extension writes its own
    arguments = ["build", root, "--path-output", draft, "--config", _config(edition, draft)]
    arguments += ["--toc", toc, "--warningiserror", "--keep-going", "--quiet"]
    prepared = PREPARED.set(edition)
    try:
        with redirect_stdout(StringIO()), redirect_stderr(log):
            jupyter_book(list(map(str, arguments)), standalone_mode=False)
    except (RuntimeError, SystemExit) as error:
        _explain(edition, error, re.sub(r"\x1b\[[\d;]*m", "", log.getvalue()))
    finally:
        PREPARED.reset(prepared)
    return (draft / "_build" / "html").rename(draft / "html")


def _config(edition: Edition, draft: Path) -> Path:
    """Sphinx picks the language of its own words before it loads any extension."""
    config, path = YamlFile(edition.inputs.root / "_config.yml").data, draft / "_config.yml"
    try:
        sphinx = config["sphinx"]
        sphinx["extra_extensions"].index("stockbook.book.extension")
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError(
            "_config.yml: list stockbook.book.extension under `sphinx` and `extra_extensions`."
        ) from None
    sphinx["extra_extensions"] = [e for e in sphinx["extra_extensions"] if e != mathjax.PACKAGE]
    sphinx["config"] = (sphinx.get("config") or {}) | {"language": language()}
    if edition.is_extract:  # the pages that it refers to are not in it
        quiet = sphinx["config"].get("suppress_warnings", [])
        sphinx["config"]["suppress_warnings"] = [*quiet, "ref", "myst.xref_missing"]
    path.write_text(json.dumps(config, ensure_ascii=False, default=str), "utf-8")
    return path


def _explain(edition: Edition, error: BaseException, log: str) -> None:
    if isinstance(error.__cause__, KeyboardInterrupt):
        raise error.__cause__
    warnings = list(WARNING.finditer(log))
    problems = [_placed(edition, w) for w in warnings if not _premature(edition, w)]
    if error.__cause__ or not warnings:
        problems.append(str(error.__cause__ or log or error))
    if problems:
        raise refusal(problems)


def _premature(edition: Edition, warning: re.Match[str]) -> bool:
    """Whether a proof warns of something that the chapters' code may yet supply."""
    cause, name = warning["cause"], _named(warning["cause"])
    for page in edition.pages.values() if edition.is_proof else ():
        chapter, glues = page.chapter, "glue(" in "".join(page.chapter.code)
        given = str([cell.metadata for cell in chapter.code_cells])
        labels = re.findall(r"\{glue:\w+\}.*\n(?::.*\n)*?:(?:name|label): (\S+)", page.markdown)
        if chapter.code and (
            name.startswith((f"tab-{chapter.name.lower()}-", f"fig-{chapter.name.lower()}-"))
            or (name and f"'name': '{name}'" in given)
            or (glues and ("glue" in cause or name in labels))
            or (
                page.has_conditions and chapter.stem in warning[0] and _may_be_hidden(page, warning)
            )
        ):
            return True
    return False


def _may_be_hidden(page: Page, warning: re.Match[str]) -> bool:
    """A proof has every cell, though the settings may never show it, or not with another."""
    line = warning["line"] and page.line(int(warning["line"])).partition("\n")[0]
    ours = line and (is_shipped(line) or line in catalogue(language()).values())
    return bool(ours or REPEATED.search(warning["cause"]))


def _named(cause: str) -> str:
    """The label, file or key that a warning is about."""
    return (found[1] or found[2]).strip("'\"") if (found := QUOTED.search(cause)) else ""


def _placed(edition: Edition, warning: re.Match[str]) -> str:
    """Sphinx counts the lines of the assembled page, which are not the file's."""
    root = edition.inputs.root
    cause = re.sub(r" \[[\w.]+\]$", "", warning["cause"]).replace(f"{root}/", "")
    if not warning["file"]:
        return cause
    file, line = (
        Path(re.sub(r"(\.md|\.py|\.ipynb)\.rst$", r"\1", warning["file"])),
        int(warning["line"] or 0),
    )
    name = (file.relative_to(root) if file.is_relative_to(root) else file).as_posix()
    near = _named(cause)
    pages = {
        d: p for d, p in edition.pages.items() if name in (p.chapter.file, d, p.chapter.source)
    }
    if not pages or edition.pages[min(pages)].chapter.file.endswith(".rst"):
        name = edition.pages[min(pages)].chapter.file if pages else name
        return f"{name}, line {line}: {cause}" if line else f"{name}: {cause}"
    document = next((d for d, page in pages.items() if near in page.markdown), min(pages))
    return f"{edition.place(document, pages[document].line(line) if line else near, near)}: {cause}"
