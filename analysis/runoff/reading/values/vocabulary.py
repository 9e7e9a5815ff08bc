"""The meanings that headers, titles and labels can have. The words themselves are in vocabulary.toml."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

_TABLES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
BLANKS, CROSSED = frozenset(_TABLES["cells"]["blank"]), frozenset(_TABLES["cells"]["crossed"])


def _phrases(meaning: str) -> list[str]:
    return [phrase.strip() for listed in _TABLES[meaning].values() for phrase in listed.split(",")]


def _alternatives(meaning: str) -> str:
    either = "|".join(_phrases(meaning)).replace("*", r"\w*").replace(" ", " ?")
    return "(?:" + re.sub(r"\{(\w+)\}", lambda inner: _alternatives(inner[1]), either) + ")"


@cache
def pattern(meaning: str) -> re.Pattern[str]:
    """What finds a meaning in `labels.words`. Each is compiled when it is first needed."""
    return re.compile(rf"\b{_alternatives(meaning)}\b")


@cache
def _clues(meaning: str) -> frozenset[str]:
    """Letters of which a text must have some to have the meaning: the longest word of each phrase."""
    clues: set[str] = set()
    for phrase in _phrases(meaning):
        own = re.findall(r"(?<![{\w])\w+", phrase)
        clues |= {max(own, key=len)} if own else _clues(re.findall(r"\{(\w+)", phrase)[0])
    return frozenset(clues)


@lru_cache(maxsize=8192)
def found_in(words: str, meaning: str) -> bool:
    """The clues spare most patterns from being compiled, which takes longer than reading a small file."""
    return any(clue in words for clue in _clues(meaning)) and bool(pattern(meaning).search(words))


def numbered(*lists: str) -> dict[str, int]:
    """The number of each word in some lists, such as 3 for 'march'."""
    return {
        word: number
        for name in lists
        for listed in _TABLES["numbered"][name].values()
        for number, forms in enumerate(listed.split(), 1)
        for word in forms.split("/")
    }
