"""What runoff says about data and fits: findings that travel with a result, and refusals."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, TypeVar

from runoff.language import Phrase, write

Result = TypeVar("Result")


@dataclass(frozen=True)
class Finding:
    """A convention applied, a cell left out or a doubtful fit.

    A ``note`` says what was done. A ``warning`` says that the result may be wrong unless someone
    looks. The sentence for `code` is in the language catalogue, and `values` fill it.

    >>> import runoff as ro
    >>> (finding,) = ro.chain_ladder(ro.Triangle.from_cumulative([[100, 150], [0]])).findings
    >>> finding.code, finding.severity, finding.values
    ('zero_latest', 'warning', {'origins': ['2']})
    """

    code: str
    severity: Literal["note", "warning"]
    values: Mapping[str, Any] = field(default_factory=dict)
    about: Any = None  # the methods or the triangle that it concerns, where a report has several

    @property
    def phrase(self) -> Phrase:
        """The sentence, to be written in any language."""
        sentence = Phrase(f"finding.{self.code}", self.values)
        return Phrase("word.at", {"place": self.about, "what": sentence}) if self.about else sentence

    @property
    def message(self) -> str:
        """The sentence in English."""
        return write(self.phrase)

    def to_dict(self, lang: str = "en") -> dict[str, str]:
        return {"code": self.code, "severity": self.severity, "message": write(self.phrase, lang=lang)}

    def __repr__(self) -> str:
        return f"<{self.severity} {self.code}: {self.message}>"


def note(code: str, /, **values: object) -> Finding:
    return Finding(code, "note", values)


def warning(code: str, /, **values: object) -> Finding:
    return Finding(code, "warning", values)


def merged(groups: Mapping[Any, Iterable[Finding]], always_name: bool = False) -> list[Finding]:
    """Each finding once. One that not every group raises is led by the names of those that do."""
    first: dict[str, Finding] = {}
    raised_by: dict[str, dict[object, None]] = {}  # the names in order, each once
    for name, findings in groups.items():
        for finding in findings:
            message = finding.message
            first.setdefault(message, finding)
            raised_by.setdefault(message, {})[name] = None
    return [
        replace(finding, about=list(names)) if always_name or len(names) < len(groups) else finding
        for finding, names in zip(first.values(), raised_by.values(), strict=True)
    ]


class InputError(ValueError):
    """Input that cannot give a right answer. The message names the place and the remedy.

    >>> import runoff as ro
    >>> try:
    ...     ro.chain_ladder(ro.Triangle.from_cumulative([[100, 150], [120]]), tail=-1)
    ... except ro.InputError as error:
    ...     print(error.code, "|", error)
    not_positive | tail is -1. Give a number above zero.
    """

    def __init__(self, code: str, /, **values: Any) -> None:
        super().__init__(code)
        self.code, self.values = code, values
        self.phrase = Phrase(f"error.{code}", values)

    def at(self, place: object) -> "InputError":
        """The same error, led by the file or setting that it arose in."""
        located = InputError(self.code, **self.values)
        located.phrase = Phrase("word.at", {"place": place, "what": self.phrase})
        return located

    def to_dict(self, lang: str = "en") -> dict[str, str]:
        """What stands in JSON in place of the result that was refused."""
        return {"error": write(self.phrase, lang=lang)}

    def __str__(self) -> str:
        return write(self.phrase)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(InputError, self.code, **self.values), (), self.__dict__


def attempt(work: Callable[..., Result], /, *arguments: Any, **options: Any) -> Result | InputError:
    """The result of a call, or the refusal that stands in its place."""
    try:
        return work(*arguments, **options)
    except InputError as refusal:
        return refusal
