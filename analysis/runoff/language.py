"""The words, numbers and dates of each language.

A language's catalogue is the folder ``words/<language>``. Its TOML files are merged, and nested
tables give dotted keys. A sentence is a ``str.format`` template. Its values are written in the
language's own form: ``{x:,.1f}`` gives 1,234.5 or 1.234,5, and ``{x:.0%}`` gives 12% or %12.
A date is spelt out, a list is joined (its first few items, then a count), ``None`` is a dash,
and a `Phrase` is itself looked up. ``{x:word}`` gives an option's value, such as ``log_linear``, in words.
"""

import math
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from string import Formatter
from typing import Any

LANGUAGES = ("en", "tr")
_LISTED = 6
_DECIMAL_COMMA = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Phrase:
    """Catalogue words that wait for their language, to be a value in another sentence."""

    key: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)


def cell(origin: str, age: int) -> Phrase:
    """How every message names one cell of a triangle."""
    return Phrase("word.cell", {"origin": origin, "age": int(age)})


@cache
def catalogue(lang: str) -> dict[str, str]:
    """Every sentence of a language, by key."""

    def flatten(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
        for key, value in table.items():
            if isinstance(value, dict):
                yield from flatten(value, f"{prefix}{key}.")
            else:
                yield prefix + key, value.strip()

    files = sorted((Path(__file__).parent / "words" / lang).glob("*.toml"))
    return dict(pair for file in files for pair in flatten(tomllib.loads(file.read_text("utf-8")), ""))


def say(key: str, lang: str = "en", /, **values: object) -> str:
    """The catalogue's sentence for `key`, as plain text."""
    template = catalogue(lang)[key]
    for name, value in values.items():  # data in millions have amounts that would round to nothing
        if isinstance(value, float) and 1e-4 <= abs(value) < 10:
            template = re.sub(rf"(\{{{name}:\+?,)\.0f", r"\1.3g", template)
    if values.get("nearest") == "":  # no suggestion leaves no gap
        template = template.replace(" {nearest}", "")
    return fill(template, values, lang)


def fill(template: str, values: Mapping[str, object], lang: str, escape: Callable[[str], str] = str) -> str:
    """Put values into a template, passing each through `escape`."""
    return "".join(
        literal + ("" if name is None else escape(write(values[name], spec or "", lang)))
        for literal, name, spec, _ in Formatter().parse(template)
    )


def write(value: object, spec: str = "", lang: str = "en") -> str:
    """One value as the language writes it.

    >>> write(-1234.5, ",.1f", "tr"), write(0.125, ".1%", "tr"), write(-0.2, ",.0f")
    ('-1.234,5', '%12,5', '0')
    """
    if isinstance(value, str):
        return catalogue(lang).get(f"judgement.word.{value}", value) if spec == "word" else value
    if isinstance(value, Phrase):
        return say(value.key, lang, **value.values)
    if isinstance(value, date):
        month = say(f"month.{value.month}", lang)
        return f"{value.day} {month} {value.year}"
    if isinstance(value, list | tuple):
        return _join([write(item, spec, lang) for item in value], lang)
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return "–"
    if isinstance(value, bool):
        return say("word.yes" if value else "word.no", lang)
    if isinstance(value, Real):
        return _number(value, spec, lang)
    return str(value)


def capital(text: str, lang: str = "en") -> str:
    """The text with a capital first letter.

    >>> capital("in the file"), capital("ilişkili faktörler (Mack)", "tr")
    ('In the file', 'İlişkili faktörler (Mack)')
    """
    return (text[:1].replace("i", "İ") if lang == "tr" else text[:1]).upper() + text[1:]


def _number(value: Real, spec: str, lang: str) -> str:
    text = format(value, spec or ("" if isinstance(value, Integral) else ",.10g"))
    if text[0] in "+-" and not text.strip("+-0.,%"):
        text = text[1:]
    if lang != "tr":
        return text
    text = text.translate(_DECIMAL_COMMA)
    sign = text[0] if text[0] in "+-" else ""
    return f"{sign}%{text[len(sign) : -1]}" if text.endswith("%") else text


def _join(items: list[str], lang: str) -> str:
    if len(items) > _LISTED + 1:
        items = [*items[:_LISTED], say("word.more", lang, count=len(items) - _LISTED)]
    if len(items) < 2:
        return "".join(items)
    return say("word.and", lang, first=", ".join(items[:-1]), last=items[-1])
