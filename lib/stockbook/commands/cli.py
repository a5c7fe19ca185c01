"""The `stockbook` command. Each subcommand imports only what it needs, to start quickly."""

import os
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from stockbook.errors import BuildError, InputError
from stockbook.text import LANGUAGE_VARIABLE, LANGUAGES

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, BuildError, OSError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands)
@click.version_option(package_name="stockbook")
def main() -> None:
    """Build, check and compare stock-assessment reports."""


@main.command()
@click.argument("folder", type=FOLDER, default=".")
@click.option("--only", metavar="CHAPTER", help="Run this chapter and no other.")
@click.option("--language", type=click.Choice(LANGUAGES), default="en", show_default=True)
@click.option("--jobs", type=click.IntRange(1), help="Processes to use.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler for the batches of fits.")
def build(
    folder: Path, only: str | None, language: str, jobs: int | None, scheduler: str | None
) -> None:
    """Write the site, the PDF, the Word copy and the results folder."""
    from stockbook import batches
    from stockbook.book.build import build
    from stockbook.book.staleness import all_current
    from stockbook.inputs import Inputs

    os.environ[LANGUAGE_VARIABLE] = language
    if jobs:
        os.environ[batches.JOBS_VARIABLE] = str(jobs)
    if scheduler:
        batches.connect(scheduler).close()
        os.environ[batches.SCHEDULER_VARIABLE] = scheduler
    if not all_current(folder):  # otherwise these inputs have been checked before
        from stockbook.commands.checking import check

        check(folder)
    target = build(Inputs(folder), only and Path(only).stem)
    for product in ("html/index.html", "report.pdf", "report.docx", "results"):
        click.echo(target / product)


@main.command()
@click.argument("folder", type=FOLDER, default=".")
def check(folder: Path) -> None:
    """List every problem in the settings and the data."""
    from stockbook.book.chapters import read_chapters
    from stockbook.commands.checking import check

    inputs, remarks = check(folder)
    for remark in remarks:
        click.echo(f"Note: {remark}")
    names = [chapter.name for chapter in read_chapters(inputs) if chapter.code]
    click.echo(f"No problem found. Chapters to run: {', '.join(names)}.")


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


@main.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--data", type=FILE, multiple=True, help="Yearly catch and indices; repeatable.")
@click.option("--name", help="The stock's name.")
@click.option("--catch", metavar="COLUMN", help="The catch, if its header does not say so.")
@click.option("--index", "indices", metavar="COLUMN", multiple=True, help="An index; repeatable.")
@click.option("--effort", metavar="COLUMN", help="Take the catch over this column as an index.")
@click.option("--se", type=FILE, help="Standard errors of the log indices, under their headers.")
@click.option("--year", metavar="COLUMN", default="year", help="The years.")
@click.option("--unit", default="t", show_default=True, help="The unit of the catch.")
@click.option("--sheet", help="The sheet, in a workbook with several.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if ambiguous.")
@click.option("--encoding", help="The text encoding, if ambiguous.")
@click.pass_context
def new(
    ctx: click.Context, folder: Path, data: tuple[Path, ...], name: str | None, **choices: Any
) -> None:
    """Copy the sample report to FOLDER; or, with --data and --name, start one for your stock."""
    from stockbook.commands.starting.columns import lay_out
    from stockbook.commands.starting.folder import refuse_occupied, start

    given = any(ctx.get_parameter_source(key) is ParameterSource.COMMANDLINE for key in choices)
    if (data or name or given) and not (data and name and name.strip()):
        raise click.UsageError("To start from your own stock, give both --data and --name.")
    refuse_occupied(folder)
    options = {key: choices.pop(key) for key in ("sheet", "decimal", "encoding")}
    layout = lay_out(data, name, options=options, **choices) if name else None
    start(folder, layout)
    click.echo(f"Started a report in {folder}.")
    if layout:
        click.echo(layout.account())
        ctx.invoke(check, folder=folder)
    command = os.environ.get("STOCKBOOK_COMMAND", "stockbook")  # run.py sets it
    click.echo(f'Read its assessment.yml, then run: {command} build "{folder}"')


@main.command()
@click.argument("folder", type=FOLDER, default=".")
@click.option("--language", type=click.Choice(LANGUAGES[1:]), default="fr", show_default=True)
def translate(folder: Path, language: str) -> None:
    """List the passages that you added or edited in a gettext file, for you to translate."""
    from stockbook.book.catalogues import update_report

    path, missing = update_report(folder, language)
    click.echo(f"{path}: {missing} to translate.")
