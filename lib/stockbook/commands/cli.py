"""The `stockbook` command. Each subcommand imports only what it needs, to start quickly."""

import gc
import os
import re
import sys
from io import TextIOWrapper
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from stockbook import text
from stockbook.commands.console import speaking, translated, working_language
from stockbook.errors import BuildError, InputError
from stockbook.text import LANGUAGE_VARIABLE, LANGUAGES

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
KINDS = ("yearly", "hauls", "ages", "lowestoft", "season", "lengths")
BIOLOGY = {
    "linf": "For lengths, in their unit: the asymptotic length.",
    "l50": "The length at which half are mature.",
    "l95": "The length at which 95% are mature.",
    "m_over_k": "Natural mortality over von Bertalanffy's K.",
    "k": "That K, per year.",
}
# Modules and pages are many small objects, which Python's collector would keep revisiting.
COLLECT_EVERY = 1_000_000
SPOKEN = "stockbook.language"


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        # Windows writes redirected output in a code page that lacks most of the world's letters.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, TextIOWrapper):
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, BuildError, OSError) as error:
            if (language := ctx.meta.get(SPOKEN, "en")) == "en":
                raise click.ClickException(_worded(error)) from None
            click.echo(translated(f"Error: {_worded(error)}", language), err=True)
            raise click.exceptions.Exit(1) from None


def _worded(error: Exception) -> str:
    if isinstance(error, PermissionError) and (file := error.filename2 or error.filename):
        return f"{file} is open in another program, or is protected. Close it and try again."
    return str(error)


def _speak(folder: Path, language: str | None = None) -> str:
    """From here on the command speaks this language, or else the report's. Returns it."""
    ctx = click.get_current_context()
    if SPOKEN not in ctx.meta:
        ctx.meta[SPOKEN] = language or working_language(folder)
        if ctx.meta[SPOKEN] != "en":
            ctx.with_resource(speaking(ctx.meta[SPOKEN]))
    return str(ctx.meta[SPOKEN])


def _make_edition(language: str) -> None:
    """Until the command ends, since a program may call it and go on."""
    before = text.language()
    click.get_current_context().call_on_close(
        lambda: os.environ.update({LANGUAGE_VARIABLE: before})
    )
    os.environ[LANGUAGE_VARIABLE] = language


@click.group(cls=_Commands)
@click.version_option(package_name="stockbook")
def main() -> None:
    """Build, check and compare stock-assessment reports."""


@main.command()
@click.argument("folder", type=FOLDER, default=".")
@click.option("--only", metavar="CHAPTER", help="Run this chapter and no other.")
@click.option("--stock", metavar="KEY", help="Only its sheet and runs, in _build/meeting/.")
@click.option("--language", type=click.Choice(LANGUAGES), help="[default: that of the settings]")
@click.option("--jobs", type=click.IntRange(1), help="Processes to use.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler for the batches of fits.")
def build(
    folder: Path,
    only: str | None,
    language: str | None,
    jobs: int | None,
    scheduler: str | None,
    stock: str | None = None,
) -> None:
    """Write the site, the PDF, the Word copy and the results folder."""
    gc.set_threshold(COLLECT_EVERY)
    from stockbook.book.build import build, build_stock
    from stockbook.book.staleness import readable
    from stockbook.commands.updating import notices
    from stockbook.core.workers import JOBS_VARIABLE, SCHEDULER_VARIABLE, connect
    from stockbook.schema import Folder

    if only and stock:
        raise click.UsageError("Give --only or --stock, not both.")
    spoken = _speak(folder)
    _make_edition(language or spoken)
    if jobs:
        os.environ[JOBS_VARIABLE] = str(jobs)
    if scheduler:
        connect(scheduler).close()
        os.environ[SCHEDULER_VARIABLE] = scheduler

    def check() -> None:
        from stockbook.commands.checking import check

        check(folder, slips=False)

    if not readable(folder):
        check()  # to list every problem, and not just the first
    if stock:
        click.echo(build_stock(Folder(folder), stock))
    else:
        chapter = only and re.sub(r"\.(md|ipynb|py)$", "", Path(only).name)
        target = build(Folder(folder), chapter, check)
        for product in ("html/index.html", "report.pdf", "report.docx", "sheets", "results"):
            click.echo(target / product)
    for notice in notices(folder):
        click.echo(f"Notice: {notice}", err=True)
    gc.freeze()  # or Python would spend seconds on it as it exits


@main.command()
@click.argument("folder", type=FOLDER, default=".")
@click.option("--language", type=click.Choice(LANGUAGES), help="The edition to proofread.")
def check(folder: Path, language: str | None = None) -> None:
    """List every problem in the settings, the data and the text."""
    from stockbook.book import contents
    from stockbook.book.chapters import read_chapters
    from stockbook.commands.checking import check

    spoken = _speak(folder)
    if language or spoken != "en":
        _make_edition(language or spoken)
    inputs, remarks = check(folder)
    for remark in remarks:
        click.echo(f"Note: {remark}")
    chapters = read_chapters(inputs)
    used = {chapter.file for chapter in chapters}
    if unused := [file for file in contents.files(contents.read(folder)) if file not in used]:
        click.echo(f"Left out, since the settings have nothing for them: {', '.join(unused)}.")
    names = [chapter.name for chapter in chapters if chapter.code]
    click.echo(f"No problem found. Chapters to run: {', '.join(names) or 'none'}.")


@main.command()
@click.argument("old", type=FOLDER)
@click.argument("new", type=FOLDER)
def compare(old: Path, new: Path) -> None:
    """Compare two results folders. Exits with 1 if they differ beyond Monte Carlo error."""
    from stockbook.commands.comparing import compare

    comparison = compare(old, new)
    click.echo("\n".join(comparison.lines()))
    if comparison.different:
        raise SystemExit(1)


STOCK_OPTIONS = [
    click.option("--data", type=FILE, multiple=True, help="A file of the stock's; repeatable."),
    click.option("--name", help="The stock's name."),
    click.option(
        "--kind", type=click.Choice(KINDS), help="What the files are, if it guesses wrong."
    ),
    click.option(
        "--catch", metavar="COLUMN", multiple=True, help="The catch; repeat to add several."
    ),
    click.option(
        "--index", "indices", metavar="COLUMN", multiple=True, help="An index; repeatable."
    ),
    click.option("--effort", metavar="COLUMN", help="The effort, by which the catch is divided."),
    click.option("--weight", metavar="COLUMN", help="The mean weight of an animal in the catch."),
    click.option("--m", type=click.FloatRange(0), help="Natural mortality per step of the data."),
    *(
        click.option(
            f"--{key.replace('_', '-')}", type=click.FloatRange(0, min_open=True), help=what
        )
        for key, what in BIOLOGY.items()
    ),
    click.option("--se", type=FILE, help="Standard errors of the log indices, by their headers."),
    click.option("--year", metavar="COLUMN", default="year", help="The years."),
    click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Use only these rows."),
    click.option("--unit", help="The unit of the catch.  [default: t, in a yearly table]"),
    click.option("--sheet", help="The sheet, in a workbook with several."),
    click.option(
        "--decimal", type=click.Choice([".", ","]), help="The decimal mark, if ambiguous."
    ),
    click.option("--encoding", help="The text encoding, if ambiguous."),
]


def _stock_options(command: Any) -> Any:
    for option in reversed(STOCK_OPTIONS):
        command = option(command)
    return click.pass_context(command)


def _request(ctx: click.Context, data: Any, name: str | None, choices: dict[str, Any]) -> Any:
    from stockbook.commands.starting.files import Request

    given = any(ctx.get_parameter_source(key) is ParameterSource.COMMANDLINE for key in choices)
    if not (name and name.strip()):
        raise click.UsageError("Give the stock's --name.")
    if given and not data:
        raise click.UsageError("These options are about the stock's files: give --data.")
    if not all("=" in pair for pair in choices["where"]):
        raise click.UsageError("Write --where COLUMN=VALUE.")
    where = dict(pair.split("=", 1) for pair in choices.pop("where"))
    options = {key: choices.pop(key) for key in ("sheet", "decimal", "encoding")}
    biology = {key: value for key in BIOLOGY if (value := choices.pop(key, None)) is not None}
    return Request(name, where=where, options=options, biology=biology, **choices)


def _next_steps(ctx: click.Context, folder: Path, plan: Any) -> None:
    command = os.environ.get("STOCKBOOK_COMMAND", "stockbook")  # run.py sets it
    if plan:
        click.echo("\n".join(plan.account))
    if plan and plan.missing:
        for what in plan.missing:
            click.echo(
                f"Only you know the {what}. In assessment.yml, write it in place of TO_FILL."
            )
    elif plan:
        _check_but_for_blanks(ctx, folder)
    click.echo(f'Read its assessment.yml, then run: {command} build "{folder}"')


def _check_but_for_blanks(ctx: click.Context, folder: Path) -> None:
    """A value that an earlier stock still waits for is no fault of this one's."""
    from stockbook.core.settings.loading import TO_FILL

    try:
        ctx.invoke(check, folder=folder)
    except InputError as error:
        if not all(TO_FILL in problem for problem in error.problems):
            raise
        for problem in error.problems:
            click.echo(f"Note: {problem}")


@main.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--language", type=click.Choice(LANGUAGES), default="en", help="The group's own.")
@_stock_options
def new(
    ctx: click.Context,
    folder: Path,
    data: Any,
    name: str | None,
    language: str = "en",
    **choices: Any,
) -> None:
    """Copy the sample report to FOLDER; or, with --name, start one for your stock.

    Its files may be a yearly table, hauls or logbooks, catch at age, the index of a Lowestoft
    set, catch and effort within the season, or lengths.
    """
    from stockbook.commands.starting.folder import start

    given = [k for k in ctx.params if ctx.get_parameter_source(k) is ParameterSource.COMMANDLINE]
    request = _request(ctx, data, name, choices) if set(given) - {"folder", "language"} else None
    plan = start(folder, request, data, _speak(folder, language))
    click.echo(f"Started a report in {folder}.")
    _next_steps(ctx, folder, plan)


@main.command()
@click.argument("folder", type=FOLDER, default=".")
@_stock_options
def add(ctx: click.Context, folder: Path, data: Any, name: str | None, **choices: Any) -> None:
    """Add a stock to the report in FOLDER, from the same files as `new` takes."""
    from stockbook.commands.starting.folder import add

    _speak(folder)
    plan = add(folder, _request(ctx, data, name, choices), data)
    click.echo(f"Added {name} to the report in {folder}, as `{plan.request.key}`.")
    _next_steps(ctx, folder, plan)


@main.command()
@click.argument("folder", type=FOLDER, default=".")
def update(folder: Path) -> None:
    """Bring the report's chapters up to this version, keeping your edits."""
    from stockbook.commands.updating import update

    _speak(folder)
    click.echo("\n".join(update(folder)) or "The chapters are up to date.")


@main.command()
@click.argument("folder", type=FOLDER, default=".")
@click.option(
    "--language", type=click.Choice(LANGUAGES), help="[default: the other than the group's]"
)
def translate(folder: Path, language: str | None) -> None:
    """List the passages that you added or edited in a gettext file, for you to translate."""
    from stockbook.book.catalogues import update_report
    from stockbook.commands.shipped import editing

    other = next(each for each in LANGUAGES if each != _speak(folder))
    with editing(folder):
        path, missing = update_report(folder, language or other)
    click.echo(f"{path}: {missing} to translate.")


@main.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
@click.option("--language", type=click.Choice(LANGUAGES), help="[default: that of the settings]")
@click.option("--solutions", is_flag=True, help="Also write the teacher's copies.")
@click.option("--write-only", is_flag=True, help="Do not open JupyterLab.")
def lab(
    arguments: tuple[str, ...], language: str | None, solutions: bool, write_only: bool
) -> None:
    """Write the practicals in this folder, and open JupyterLab with any further ARGUMENTS."""
    from stockbook.commands.teaching import hand_out, open_lab

    _make_edition(_speak(Path.cwd(), language))
    folder, written, kept = hand_out(Path.cwd(), solutions)
    click.echo(f"Notebooks written in {folder}: {written}. Left as they were: {kept}.")
    if not write_only:
        raise SystemExit(open_lab(arguments))
