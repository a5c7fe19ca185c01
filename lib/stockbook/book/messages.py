"""Finding the library's messages to the console, which are plain strings and f-strings."""

import ast
import re
from collections.abc import Iterator
from itertools import count

from stockbook.core.fingerprint import PACKAGE

PROSE = re.compile(r"[A-Za-z]{2,},? [a-z]+\b|[a-z`][.:] [A-Z][a-z]+")
CODE = re.compile(r"[\\<#|]|^import |==|\(\?")
NOT_PRINTED = ("_released", "locales", "plots", "simulate", "messages")
# What has one word only, or comes from pydantic, click or the system.
OTHERS = """\
{0}, row {1}
{0}, rows {1}
{0}, line {1}
{0}, column '{1}
{0}, sheet '{1}
{0}, year {1}
{0}, age {1}
{0}, step {1}
row {0}, column {1}
{0} and {1} more cells
{0} and {1} more
{0} is not a year
Index '{0}
Chapter {0} failed.
Chapter {0} says: {1}
Chapter {0}: two {1}s are {2}.
Write {0} as {1}
Write --where COLUMN=VALUE.
`{0}` needs `catch` and `indices`
`week` needs `step: week`
`constant` needs `model: lognormal`
this row has more cells than the header. Write a | in a cell as \\|.
{0}: put the text between two straight quotation marks, and write one inside it as {1}
Season: {0} weeks from {1}
Season: {0} months from {1}
Effort: {0}
natural mortality M, per year
natural mortality M, per month
natural mortality M, per week
A week with no row is taken as unfished.
A month with no row is taken as unfished.
the records to use
to use only part of the series
years of this index not to use
B/K in the first year; estimated unless it is given here
The default priors are wide, and the report states them. Replace them with what is known
of the species: r matters most. A lognormal takes its median and the sd of its logarithm.
eight times the greatest catch
von Bertalanffy's K, which the rules rfb and chr need
if the numbers are fish; else how many a year, such as 500
Lengths are taken for midpoints (see `marks`), in {0} (see `unit`).
Error: {0}
Note: {0}
Notice: {0}
Working: {0} of {1} fits
[{0}/{1}] ran {2} in {3} s
Catch: {0}
Index: {0}
Indices: {0}
Factors: {0}
Years: {0}
Maturity: {0}
{0}, not {1}
Keys should be strings
mapping values are not allowed here
{0}' or '{1}
the value must be a valid integer
the value must be a valid number
the value must be a valid string
the value must be a valid boolean
the value must be a finite number
the value must be a list
the value must be greater than or equal to {0}
the value must be greater than {0}
the value must be less than or equal to {0}
the value must be less than {0}
the value must be {0}
{0}, unable to parse string as an integer
{0}, unable to parse string as a number
{0}, unable to interpret input
{0}, got a number with a fractional part
the list should have at most {0} items after validation
the list should have at least {0} item after validation
No such file or directory
Permission denied"""


def console_messages() -> list[str]:
    paths = (
        p
        for p in sorted(PACKAGE.rglob("*.py"))
        if not re.search("|".join(NOT_PRINTED), p.relative_to(PACKAGE).as_posix())
    )
    found = (each for path in paths for each in _strings(ast.parse(path.read_text("utf-8"))))
    prose = (each.strip("\n") for each in found if PROSE.search(each) and not CODE.search(each))
    return list(dict.fromkeys([*prose, *OTHERS.splitlines()]))


def _strings(node: ast.AST) -> Iterator[str]:
    """With their fields numbered; but no docstring, help or word of the report's."""
    if isinstance(node, ast.JoinedStr):
        numbers = count()
        yield "".join(
            str(v.value) if isinstance(v, ast.Constant) else f"{{{next(numbers)}}}"
            for v in node.values
        )
        children: list[ast.AST] = [v for v in node.values if not isinstance(v, ast.Constant)]
    elif isinstance(node, ast.Constant):
        if isinstance(node.value, str):
            numbers = count()
            yield re.sub(r"\{\}", lambda _: f"{{{next(numbers)}}}", node.value)
        return
    elif (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)) or (
        isinstance(node, ast.Call)
        and _name(node) in ("tr", "words", "option", "query", "split", "TypeError")
    ):
        return
    else:
        children = list(ast.iter_child_nodes(node))
    for child in children:
        yield from _strings(child)


def _name(call: ast.Call) -> str:
    return getattr(call.func, "id", None) or getattr(call.func, "attr", "")
