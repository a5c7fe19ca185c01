"""Every word and number shown to a reader passes through here, to be put in the book's language."""

import math
import os
import re
import string
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import groupby
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple, Self

from babel import Locale
from babel.lists import format_list
from babel.numbers import get_decimal_symbol, get_group_symbol

from stockbook import translations

LANGUAGES = ("en", "fr")
LOCALE = {"en": "en_GB", "fr": "fr"}
LANGUAGE_VARIABLE = "STOCKBOOK_LANGUAGE"
LOCALES = Path(__file__).parent / "locales"
MISSING = "–"
SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
UNIT_AFTER_NUMBER = re.compile(r"(?<=\}\s)\{unit\}")
RIGHT_TO_LEFT = r"[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
_folders = [LOCALES]
_french_msy = ["PME"]
FEMININE = {"le ": "la ", "Le ": "La ", "du ": "de la ", "au ": "à la ", "un ": "une "}
MSY = re.compile(rf"(\b(?:{'|'.join(FEMININE)}))?(?<![\w{{])MSY\b(?! \(\*max)")


def language() -> str:
    """The edition being made. It is an environment variable so that kernels inherit it."""
    return os.environ.get(LANGUAGE_VARIABLE, "en")


def console_file(lang: str) -> Path:
    """The commands' messages stand apart, since no page may be translated by their pieces."""
    return LOCALES / lang / "console" / "messages.po"


def use_locales(folder: Path, french_msy: str = "PME") -> None:
    """Let a report's own translations add to the library's, and override them."""
    _folders[1:], _french_msy[0] = [folder], french_msy
    catalogue.cache_clear()


@cache
def catalogue(lang: str) -> dict[str, str]:
    """Source text to translation, from all gettext files of a language. Fuzzy ones are left out."""
    found: dict[str, str] = {}
    for folder in _folders:
        for path in translations.files(folder / lang):
            given = translations.in_use(path, own=folder == LOCALES)
            ours = lang == "fr" and folder == LOCALES
            found |= {k: _with_msy(v) if ours and "MSY" in v else v for k, v in given.items()}
    return found


def _with_msy(french: str) -> str:
    """The catalogues write “le MSY”, with no adjective, so that only its article need change."""
    word = _french_msy[0]
    articles = FEMININE if word == "PME" else {}
    if word == "RMD":
        spelt = ("prise maximale équilibrée (MSY)", "rendement maximal durable (MSY)")
        for before, after in (("La ", "Le "), ("la ", "le ")):
            french = french.replace(before + spelt[0], after + spelt[1])
    return MSY.sub(lambda found: (articles.get(found[1], found[1]) or "") + word, french)


class Text(str):
    """A string in the current language that can still say itself in another.

    Fits are cached across editions and results files are always in English, so the source is kept.
    """

    template: str
    values: Mapping[str, Any]

    def __new__(cls, template: str, values: Mapping[str, Any]) -> Self:
        text = super().__new__(cls, cls._render(template, values, language()))
        text.template, text.values = template, values
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.template, self.values)

    def in_language(self, lang: str) -> str:
        return self._render(self.template, self.values, lang)

    @staticmethod
    def _render(template: str, values: Mapping[str, Any], lang: str) -> str:
        template = UNIT_AFTER_NUMBER.sub("{unit:unit}", catalogue(lang).get(template, template))
        return _Formatter(lang).format(template, **values)


class Name(Text):
    """A user's own label, given in one or several languages. It is never a format string."""

    @staticmethod
    def _render(template: str, values: Mapping[str, Any], lang: str) -> str:
        return values.get(lang, template)


def tr(template: str, /, **values: Any) -> str:
    """Put a sentence in the edition's language.

    Args:
        template: A literal, so that `stockbook translate` finds it, with fields such as `{name}` or
            `{name:.0%}`. A float with no format has three significant digits.
        values: For those fields.

    Returns:
        The text. In a table, it is still saved in English.

    Examples:
        >>> print(tr("MSY is {msy} t, {share:.0%} of the catch.", msy=34865.3, share=0.9))
        MSY is 34,900 t, 90% of the catch.
    """
    return Text(template, values)


def words(template: str) -> str:
    """Marks a template for translation, where `tr` can only be given its values later."""
    return template


def month_name(month: int, width: str = "wide") -> Name:
    """The name of month 1 to 12; `width` may be "abbreviated"."""
    names = {lang: Locale(lang).months["format"][width][int(month)] for lang in LANGUAGES}
    return Name(names["en"], names)


def joined(parts: Iterable[Any], separator: str = " ") -> Name:
    """Join texts, such as sentences, so that the whole stays translatable."""
    parts = list(parts)
    marks = {"en": separator, "fr": separator.replace(";", "\u00a0;")}
    whole = {lang: marks[lang].join(display(p, lang=lang) for p in parts) for lang in LANGUAGES}
    return Name(whole["en"], whole)


def isolated(text: str) -> str:
    """Marks off words in Arabic or Hebrew, which would reverse the years and signs beside them."""
    run = rf"\u200e?({RIGHT_TO_LEFT}(?:[\d .'’-]*{RIGHT_TO_LEFT})*)\u200e?"
    return re.sub(run, "\u200e\\1\u200e", text)


def about(subject: str, notes: Iterable[str]) -> list[str]:
    """Each note, after the name of what it concerns."""
    return [tr("{subject}: {note}", subject=subject, note=note) for note in notes]


class Calendar(NamedTuple):
    """How a file writes its years. A fishing year such as 2003/04 is held as its first year."""

    separator: str = ""
    digits: int = 0  # of the second year

    def __call__(self, year: Any) -> Any:
        year = int(year)
        return f"{year}{self.separator}{str(year + 1)[-self.digits :]}" if self.digits else year

    def period(self, first: int, last: int) -> str:
        dash = " – " if self.digits else "–"
        return f"{self(first)}" if first == last else f"{self(first)}{dash}{self(last)}"

    def spans(self, years: Iterable[int]) -> str:
        """Years as runs: 1982–1990, 2005."""
        ordered = enumerate(sorted(set(map(int, years))))
        runs = ([year for _, year in run] for _, run in groupby(ordered, lambda x: x[1] - x[0]))
        return ", ".join(self.period(run[0], run[-1]) for run in runs)


PLAIN_YEARS = Calendar()
spans = PLAIN_YEARS.spans


def display(value: Any, spec: str = "", lang: str | None = None) -> str:
    """A value as readers see it.

    `spec` is a Python format such as ",.0f" or ".0%", or "3s" for three significant digits, the
    default for floats, or "p" for a p-value.
    Integers are plain by default, as years must be. A list reads "a, b and c".
    """
    lang = lang or language()
    if isinstance(value, Text):
        return value.in_language(lang)
    if isinstance(value, list | tuple):
        return format_list([display(item, spec, lang) for item in value], locale=LOCALE[lang])
    if value is None:
        return MISSING
    if not isinstance(value, Real):
        return str(value)
    if isinstance(value, Integral) and not spec:
        return _localise(str(value), lang)
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else "−∞" if value < 0 else "∞"
    return _localise(_digits(float(value), spec or "3s"), lang)


def _digits(value: float, spec: str) -> str:
    if spec == "p":
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    if spec == ",":
        return f"{value:,.0f}"
    if not spec.endswith("s"):
        return format(value, spec)
    digits = int(spec[:-1])
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if value == 0:
        return "0"
    if -4 < int(power) < 8:
        return f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - int(power), 0)}f}"
    return f"{mantissa}×10{str(int(power)).translate(SUPERSCRIPT)}"


def _localise(number: str, lang: str) -> str:
    if not number.strip("+-0.%"):  # a value rounded to zero has no sign
        number = number.lstrip("+-")
    return number.translate(_symbols(lang))


@cache
def _symbols(lang: str) -> dict[int, str]:
    # Not every font has the narrow no-break space that French asks for.
    group = get_group_symbol(lang).replace("\u202f", "\u00a0")
    percent = "\u00a0%" if lang == "fr" else "%"
    return str.maketrans({",": group, ".": get_decimal_symbol(lang), "-": "−", "%": percent})


class _Formatter(string.Formatter):
    def __init__(self, lang: str) -> None:
        self.lang = lang

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec != "unit":
            return display(value, format_spec, self.lang)
        unit = display(value, lang=self.lang)  # "12.8 (1000 t)", never "12.8 1000 t"
        return f"({unit})" if re.match(r"[\d'’×]|x ?\d", unit) else unit
