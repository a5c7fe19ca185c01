"""The `stockbook` command. Each subcommand imports only what it needs, to start quickly."""

import os
from pathlib import Path
from typing import Any

import click

from stockbook.errors import BuildError, InputError
from stockbook.text import LANGUAGE_VARIABLE, LANGUAGES

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, BuildError) as error:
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
    from stockbook.inputs import Inputs

    os.environ[LANGUAGE_VARIABLE] = language
    if jobs:
        os.environ[batches.JOBS_VARIABLE] = str(jobs)
    if scheduler:
        batches.connect(scheduler).close()
        os.environ[batches.SCHEDULER_VARIABLE] = scheduler
    target = build(Inputs(folder), only and Path(only).stem)
    for product in ("html/index.html", "report.pdf", "report.docx", "results"):
        click.echo(target / product)
