"""A plan as commented YAML, in a new file or added to the user's."""

import json
import re
from pathlib import Path
from string import Template
from textwrap import indent as indented
from typing import Any

import yaml

from stockbook.commands.console import translated
from stockbook.commands.starting.plan import Comment, Noted, Plan, plain
from stockbook.core.settings.stocks import BINOMIAL
from stockbook.core.settings.yaml_files import YamlFile, parse
from stockbook.errors import InputError
from stockbook.io.decoding import read_text

ABOUT_SOURCES = (
    "Where each file comes from, for the appendix. `kind` is observed, published or\n"
    "simulated; results from a simulated file say so, and give no advice."
)
SOURCES = indented(ABOUT_SOURCES + "\n", "# ")


def _scalar(value: Any) -> str:
    """JSON is YAML, and its quoting keeps any name a plain text."""
    simple = isinstance(value, str) and re.fullmatch(r"[A-Za-z][\w./-]*", value, re.ASCII)
    return (
        value
        if simple and yaml.safe_load(value) == value
        else json.dumps(value, ensure_ascii=False)
    )


def to_yaml(entries: dict[str, Any], indent: int = 0, language: str = "en") -> str:
    lines, margin = [], " " * indent
    for key, entry in entries.items():
        if isinstance(entry, Comment):
            lines += [f"{margin}# {line}\n" for line in translated(entry, language).splitlines()]
            continue
        value, note = (
            (entry.value, f"  # {translated(entry.comment, language)}")
            if isinstance(entry, Noted)
            else (entry, "")
        )
        if isinstance(value, dict):
            lines.append(f"{margin}{_scalar(key)}:{note}\n{to_yaml(value, indent + 2, language)}")
        else:
            lines.append(f"{margin}{_scalar(key)}: {_scalar(value)}{note}\n")
    return "".join(lines)


def sections(plan: Plan) -> dict[str, dict[str, Any]]:
    found = {"stocks": {plan.request.key: plan.stock}, "standardise": plan.standardise}
    return {name: entries for name, entries in found.items() if entries}


def settings_text(plan: Plan, language: str = "en") -> str:
    template = Template(
        Path(__file__).with_name(f"assessment.{language}.yml.in").read_text("utf-8")
    )
    name = BINOMIAL.sub(r"\1", plan.request.name)
    return template.substitute(
        title=_scalar(f"{name}: stock assessment"),
        title_fr=_scalar(f"{name}\u00a0: évaluation du stock"),
        key=_scalar(plan.request.key),
        advice=to_yaml(plan.advice, 2, language),
        sections="\n".join(
            to_yaml({name: part}, 0, language) for name, part in sections(plan).items()
        ),
    )


def sources(plan: Plan) -> dict[str, Any]:
    data = plan.folder / "data"
    names = sorted(p.relative_to(data).as_posix() for p in data.rglob("*") if p.is_file())
    credit = Comment("credit: who collected these data")
    return {name: {"kind": "observed", "credit": credit} for name in names}


def extended(path: Path, additions: dict[str, dict[str, Any]], language: str = "en") -> str:
    """The file's text with entries added to each of these sections, and all else as it was."""
    expected, original = YamlFile(path).data, read_text(path)
    text = original.rstrip("\n") + "\n"
    for name, entries in additions.items():
        if clash := set(map(str, expected.get(name) or ())) & set(entries):
            raise InputError(f"{path.name} has `{name}.{min(clash)}` already. Give another --name.")
        expected = expected | {name: (expected.get(name) or {}) | plain(entries)}
        text = _inserted(text, name, entries, language)
    if parse(text) != expected:
        raise InputError(
            f"{path.name} is laid out in a way that cannot be added to safely, so nothing was"
            f" changed. Write {' and '.join(additions)} as indented lines, without braces."
        )
    return text


def _inserted(text: str, name: str, entries: dict[str, Any], language: str) -> str:
    # The section ends with its last indented line, before the next key in the margin.
    section = re.search(rf"(?m)^{name}: *(#.*)?\n(?:(?:#.*\n| *\n)* +\S.*\n)*", text)
    if section is None:
        return f"{text}\n{to_yaml({name: entries}, 0, language)}"
    margin = re.search(r"(?m)^ +(?=[^\s#])", section[0])
    added = to_yaml(entries, len(margin[0]) if margin else 2, language)
    return f"{text[: section.end()]}\n{added}{text[section.end() :]}"
