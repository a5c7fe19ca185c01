"""The site: Jupyter Book's own build, with its chatter kept and its warnings made an error."""

import os
import re
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import yaml
from jupyter_book.cli.main import main as jupyter_book

from stockbook.book.edition import PREPARED_VARIABLE
from stockbook.errors import BuildError
from stockbook.settings.yaml_files import YamlFile
from stockbook.text import language


def write_site(root: Path, draft: Path, only: str | None) -> Path:
    """The chapters have been run already."""
    arguments = ["build", root, "--path-output", draft, "--config", _config(root, draft)]
    arguments += ["--warningiserror", "--keep-going", "--quiet"]
    os.environ[PREPARED_VARIABLE], log = only or "", StringIO()
    try:
        with redirect_stdout(StringIO()), redirect_stderr(log):
            jupyter_book(list(map(str, arguments)), standalone_mode=False)
    except (RuntimeError, SystemExit) as error:
        raise BuildError(f"The site cannot be built:\n{_causes(log.getvalue()) or error}") from None
    finally:
        del os.environ[PREPARED_VARIABLE]
    return (draft / "_build" / "html").rename(draft / "html")


def _config(root: Path, draft: Path) -> Path:
    """Sphinx picks the language of its own words before it loads any extension."""
    config, path = YamlFile(root / "_config.yml").data, draft / "_config.yml"
    config.setdefault("sphinx", {}).setdefault("config", {})["language"] = language()
    path.write_text(yaml.safe_dump(config), "utf-8")
    return path


def _causes(log: str) -> str:
    log = re.sub(r"\x1b\[[\d;]*m", "", log)
    found = re.findall(r"^.*\b(?:WARNING|ERROR|CRITICAL)\b.*$", log, re.MULTILINE)
    # Sphinx counts the lines of the assembled page, which are not the file's.
    return re.sub(r"\.md:\d+:", ".md:", "\n".join(found)) or log
