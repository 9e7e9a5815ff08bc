"""The meanings that headers, titles and labels can have. The words themselves are in vocabulary.toml."""

import re
import tomllib
from functools import cache
from pathlib import Path

_TABLES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
BLANKS, CROSSED = frozenset(_TABLES["cells"]["blank"]), frozenset(_TABLES["cells"]["crossed"])


def _alternatives(meaning: str) -> str:
    phrases = [phrase.strip() for listed in _TABLES[meaning].values() for phrase in listed.split(",")]
    either = "|".join(phrases).replace("*", r"\w*").replace(" ", " ?")
    return "(?:" + re.sub(r"\{(\w+)\}", lambda inner: _alternatives(inner[1]), either) + ")"


@cache
def pattern(meaning: str) -> re.Pattern[str]:
    """What finds a meaning in `labels.words`. Each is compiled when it is first needed."""
    return re.compile(rf"\b{_alternatives(meaning)}\b")


def numbered(*lists: str) -> dict[str, int]:
    """The number of each word in some lists, such as 3 for 'march'."""
    return {
        word: number
        for name in lists
        for listed in _TABLES["numbered"][name].values()
        for number, forms in enumerate(listed.split(), 1)
        for word in forms.split("/")
    }
