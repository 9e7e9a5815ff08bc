"""Every word that the code asks for is in every language, once, with the same blanks to fill."""

import ast
import re
import tomllib
from datetime import date
from string import Formatter

import pytest

from runoff.bundled import REPORTS, ROOT
from runoff.language import LANGUAGES, catalogue, say, write
from runoff.methods import METHODS

PACKAGE = ROOT / "analysis" / "runoff"
SOURCES = [*PACKAGE.rglob("*.py"), *REPORTS.rglob("*.py")]
PREFIXES = {"InputError": "error."} | dict.fromkeys(("note", "warning", "said", "tell"), "finding.")
PREFIXES |= dict.fromkeys(("say", "words", "heading", "Phrase"), "")


def blanks(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def calls():
    """Each call that names a key outright, with the names of the values that it gives."""
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = isinstance(node, ast.Call) and getattr(node.func, "id", getattr(node.func, "attr", None))
            local = name == "words" and isinstance(node.func, ast.Name)  # a shorthand that adds a prefix
            if (
                name in PREFIXES
                and not local
                and node.args
                and isinstance(getattr(node.args[0], "value", None), str)
            ):
                given = {keyword.arg for keyword in node.keywords}
                yield (
                    f"{path.name}:{node.lineno}",
                    PREFIXES[name] + node.args[0].value,
                    None if name == "Phrase" else given,
                )


@pytest.mark.parametrize("lang", LANGUAGES[1:])
def test_languages_have_the_same_keys_and_blanks(lang):
    english, other = catalogue("en"), catalogue(lang)
    assert other.keys() == english.keys()
    assert [key for key in english if blanks(english[key]) != blanks(other[key])] == []
    sentences = [
        key for key in english if len(re.findall(r"\b[a-z]{3,} ", re.sub(r"\{.*?\}", "", english[key]))) > 3
    ]
    assert [key for key in sentences if other[key] == english[key] and not key.endswith("reference")] == []


@pytest.mark.parametrize("lang", LANGUAGES)
def test_no_key_is_in_two_files(lang):
    def count(table):
        return sum(count(value) if isinstance(value, dict) else 1 for value in table.values())

    files = (PACKAGE / "words" / lang).glob("*.toml")
    assert sum(count(tomllib.loads(file.read_text("utf-8"))) for file in files) == len(catalogue(lang))


def test_code_asks_only_for_words_that_exist_and_fills_their_blanks():
    words, found = catalogue("en"), list(calls())
    assert len(found) > 500
    assert [(place, key) for place, key, _ in found if key not in words] == []
    filled = [(place, key, given) for place, key, given in found if given is not None and None not in given]
    later = {"p", "rows"}  # added by the function that the finding or error is handed to
    assert [(place, key) for place, key, given in filled if blanks(words[key]) - given - later] == []


def test_each_method_has_its_appendix():
    parts = ("name", "formula", "assumptions", "reference")
    assert {f"method.{name}.{part}" for name in METHODS for part in parts} <= catalogue("en").keys()


@pytest.mark.parametrize(
    ("value", "spec", "english", "turkish"),
    [
        (1234567.891, ",.2f", "1,234,567.89", "1.234.567,89"),
        (-0.125, "+.1%", "-12.5%", "-%12,5"),
        (-0.04, ",.1f", "0.0", "0,0"),
        (date(2016, 12, 31), "", "31 December 2016", "31 Aralık 2016"),
        ([2019, 2020, 2021], "", "2019, 2020 and 2021", "2019, 2020 ve 2021"),
        (list(range(9)), "", "0, 1, 2, 3, 4, 5 and 3 more", "0, 1, 2, 3, 4, 5 ve 3 tane daha"),
    ],
)
def test_values_take_the_local_form(value, spec, english, turkish):
    assert (write(value, spec), write(value, spec, "tr")) == (english, turkish)


def test_a_small_amount_in_a_sentence_does_not_round_to_nothing():
    assert "(-0.293)" in say("finding.reserve_negative", reserve=-0.2932)
    assert "(-2.932)" in say("finding.reserve_negative", "tr", reserve=-2932.4)
