"""BibTeX and BibLaTeX as reference managers export them, made fit for pybtex's styles."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import latexcodec  # noqa: F401  # registers the codec
from docutils import nodes
from pybtex.database import Person, parse_string
from pybtex.exceptions import PybtexError
from sphinxcontrib.bibtex.style.referencing import BracketStyle, PersonStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from stockbook.book.places import find
from stockbook.errors import InputError, located
from stockbook.io.decoding import read_text, unicode_encoding
from stockbook.text import tr

BIBLATEX = {"journaltitle": "journal", "location": "address", "issue": "number"}
TYPES = {"report": "techreport", "thesis": "phdthesis", "collection": "book"}
NEEDS = {
    "article": ("journal",),
    "book": ("publisher",),
    "incollection": ("booktitle",),
    "inproceedings": ("booktitle",),
    "mastersthesis": ("school",),
    "phdthesis": ("school",),
    "techreport": ("institution",),
}
WHERE = "howpublished journal booktitle series type volume number institution school organization publisher address pages"  # noqa: E501
VERBATIM = ("url", "doi", "eprint", "file", "crossref", "abstract", "keywords", "annote")
# pybtex knows no italics in a field. They cross it as private characters, one to open and END.
STYLES: dict[str, tuple[str, Any]] = {
    "\ue000": ("textit|emph|textsl|mkbibemph|mathit|<i>|<em>|it|em|itshape", nodes.emphasis),
    "\ue001": ("textbf|<b>|bf|bfseries", nodes.strong),
    "\ue002": ("textsuperscript|<sup>", nodes.superscript),
    "\ue003": ("textsubscript|<sub>", nodes.subscript),
    "\ue004": ("textsc|textrm|textup|textnormal|mathrm|text|mbox|url|<scp>|sc|rm", nodes.inline),
}
END = "\ue00f"
SIGNS = {
    "textless": "<",
    "textgreater": ">",
    "circ": "°",
    "textdegree": "°",
    "pm": "±",
    "times": "×",
}
SIGNS |= {"textquotesingle": "'", "textquoteright": "’", "textquoteleft": "‘", "sim": "∼"}


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")")


def _persons() -> PersonStyle:
    return PersonStyle(sep2=f" {tr('and')} ", last_sep=f" {tr('and')} ")


@dataclass
class AuthorYear(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)
    person: PersonStyle = field(default_factory=_persons)


def readable(root: Path, file: str, folder: Path) -> Path:
    """In UTF-8, once it is known to be BibTeX."""
    with located(file):
        text = read_text(root / file)
        if text.strip() and "@" not in text and not text.lstrip().startswith("%"):
            raise InputError("this is not BibTeX. Export the references as BibTeX or BibLaTeX.")
    try:
        parse_string(text, "bibtex")
    except PybtexError as error:
        line = getattr(error, "lineno", None)
        key = re.escape(str(error).rpartition(" ")[2])
        line = line or max(
            (n for n, t in enumerate(text.split("\n"), 1) if re.search(key, t)), default=1
        )
        raise InputError(f"{file}, line {line}: {error.args[0]}. Mend the entry.") from None
    if unicode_encoding((root / file).read_bytes()) == "utf-8":
        return root / file
    (copy := folder / file.replace("/", "-")).write_text(text, "utf-8")
    return copy


def tidy(entry: Any) -> None:
    fields = entry.fields
    if "tidied" in fields:  # Sphinx keeps the entries from one build to the next
        return
    fields["tidied"] = "yes"
    _from_biblatex(entry)
    for name in [name for name in fields if name.lower() not in VERBATIM]:
        fields[name] = _marked(fields[name])
    # A style drops the fields that it does not expect, and an entry that lacks one that it does.
    whole = "author" in entry.persons and all(
        k in fields for k in ("title", *NEEDS.get(entry.type, "?"))
    )
    if not whole:
        entry.type = "misc"
        entry.persons.setdefault("author", entry.persons.get("editor"))
        if where := [fields[name] for name in WHERE.split() if name in fields]:
            fields["howpublished"] = ", ".join(where)
    for person in entry.persons["author"] or ():  # or {FAO} would be sorted after Z
        person.last_names = [re.sub(r"^\{([^{}\\]*)\}$", r"\1", n) for n in person.last_names]
    if "title" in fields:
        fields["title"] = f"{{{fields['title']}}}"  # or Senegal would lose its capital


def _from_biblatex(entry: Any) -> None:
    fields, entry.type = entry.fields, TYPES.get(entry.type, entry.type)
    names = BIBLATEX | ({"institution": "school"} if entry.type == "phdthesis" else {})
    for theirs in (name for name in names if name in fields):
        fields.setdefault(names[theirs], fields[theirs])
    if fields.setdefault("year", fields.get("date", "")[:4] or "n.d.") == "n.d.":
        fields["year"] = str(tr("n.d."))
    if "subtitle" in fields:
        fields["title"] = f"{fields.get('title', '')}: {fields['subtitle']}"
    if not (entry.persons.get("author") or entry.persons.get("editor")):
        bodies = [fields[k] for k in ("institution", "organization", "publisher") if k in fields]
        entry.add_person(Person(f"{{{[*bodies, 'Anon.'][0]}}}"), "author")


def _marked(value: str) -> str:
    """Plain text with marks for its styles. An unknown command keeps its backslash."""
    value = re.sub(r"(?<!\\)\$([^$]*[\\^_<>][^$]*)\$", lambda maths: _scripts(maths[1]), value)
    value = re.sub(r"\{\\([A-Za-z]+)\}|\\([A-Za-z]+)(?:\{\})?", _sign, value)
    for mark, (names, _) in STYLES.items():
        tags = "|".join(name for name in names.split("|") if "<" in name) or "(?!)"
        value = re.sub(rf"\\({names})\s*\{{|\{{\\({names})\s+|{tags}", "{" + mark, value)
        value = re.sub(tags.replace("<", "</"), "}", value)
    with suppress(ValueError):
        value = codecs.decode(re.sub(r"(?<!\\)%", r"\\%", value), "ulatex")  # type: ignore[call-overload]
    text, opened = "", []
    for piece in re.findall(r"\{[\ue000-\ue004]?|\}|[^{}]+", value):
        if piece[0] == "{":
            opened.append(END * (len(piece) - 1))
            text += piece[1:]
        elif piece != "}":
            text += piece
        elif opened:
            text += opened.pop()
    return (text + "".join(opened)).replace("%", r"\%")


def _scripts(maths: str) -> str:
    commands = {"^": "textsuperscript", "_": "textsubscript"}
    maths = re.sub(r"\^\{?\\circ\b\}?", "°", maths)
    return re.sub(
        r"([_^])(?:\{([^{}]*)\}|(\w))", lambda m: f"\\{commands[m[1]]}{{{m[2] or m[3]}}}", maths
    )


def _sign(command: re.Match[str]) -> str:
    name = command[1] or command[2]
    letter = name.removeprefix("text").replace("ambda", "amda")
    with suppress(KeyError):
        return unicodedata.lookup(
            f"GREEK {'CAPITAL' if letter[:1].isupper() else 'SMALL'} LETTER {letter}"
        )
    return SIGNS.get(name, command[0])


def finish(root: Path, files: list[str], tree: nodes.document) -> Iterator[str]:
    """Give the entries shown their styles and the edition's language; yield what is wrong."""
    entries: list[Any] = [*tree.findall(nodes.citation), *tree.findall(nodes.footnote)]
    for entry in entries:
        cited = isinstance(entry, nodes.citation) or "footcite" in entry.starttag()
        for text in list(entry.findall(nodes.Text)) if cited else ():
            if command := re.search(r"\\[A-Za-z]+", text):
                place = find(root, files, command[0][:8]) or files[0]
                yield f"{place}: the command {command[0]} cannot be typeset. Spell it out."
            words = text.replace(", and ", " " + tr("and") + " ")  # pybtex joins authors in English
            text.parent.replace(text, _styled(words))


def _styled(text: str) -> list[nodes.Node]:
    stack: list[Any] = [nodes.inline()]
    for piece in re.split("([\ue000-\ue00f])", text):
        if piece in STYLES:
            stack[-1].append(inner := STYLES[piece][1]())
            stack.append(inner)
        elif piece == END:
            stack = stack[:-1] or stack
        else:
            stack[-1].append(nodes.Text(piece))
    return stack[0].children
