"""A page of a review: in its language, its unit of money, and with its author's commentary."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from string import Formatter
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from runoff.findings import Finding, InputError
from runoff.language import Phrase, catalogue, write
from runoff.present.page import Page
from runoff.present.summary import amount_format

if TYPE_CHECKING:
    from runoff.review.result import ReviewResult

_SCALES = {1: "ones", 10**3: "thousands", 10**6: "millions", 10**9: "billions"}
# The values of findings that are money, where their format has a thousands mark.
_MONEY = {
    "effect", "amount", "reserve", "expected", "actual", "paid", "incurred", "gap",
    "mean", "median", "threshold",
}  # fmt: skip


class ReviewPage(Page):
    """A `Page` that also knows the review's unit of money and what it calls each method.

    Attributes
    ----------
    scale : float
        Divide the data's amounts by it to get the report's.
    spec : str
        The format of an amount so divided.
    unit : str
        What such an amount counts, as in "TRY millions".
    """

    def __init__(self, result: ReviewResult, number: int | None = None) -> None:
        """With `number`, the page is in the chapter of that one among ``result.detailed``, counted from 1."""
        super().__init__(result.about.language)
        self.result, self.about = result, result.about
        self._line = result.only if number is None else result.detailed[number - 1]
        # Among several segments, a chapter's sections stand under its title, and its tables are told apart.
        self._number = None if result.only else number
        self._depth = 0 if self._number is None else 1
        unit, size = self.about.unit, result.size * self.about.unit
        shown = self.about.show_in or max(s for s in _SCALES if s == unit or size / s >= 1000)
        self.scale = shown / unit
        largest = (self._line.amounts.size if self._line else result.size) / self.scale
        self.spec = (
            ",.1f" if 1000 <= largest < 10_000 and self.scale > 1 else amount_format(np.array(largest))
        )
        self._money = f"{'money' if self.about.currency else 'bare'}.{_SCALES[shown]}"
        self.unit = self.words(f"unit.{self._money}", currency=self.about.currency)

    def nested(self) -> Self:
        """This page, with its headings one level further down."""
        deeper = copy.copy(self)
        deeper._depth = 1
        return deeper

    def text(self, template: str, /, **values: Any) -> None:
        own_labels = re.sub(r"@((?:tbl|fig)-[\w-]*\w)", lambda found: f"@{self._label(found[1])}", template)
        super().text(own_labels, **values)

    def heading(self, key: str, /, level: int = 1, **values: Any) -> None:
        super().heading(key, level + self._depth, **values)

    def table(self, name: str, frame: pd.DataFrame, caption: str, *formats: Any, **look: Any) -> None:
        super().table(self._label(name), frame, self._caption(caption), *formats, **look)

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        super().figure(self._label(name), figure, self._caption(caption))

    def _label(self, name: str) -> str:
        return name if self._number is None else f"{name}-{self._number}"

    def _caption(self, caption: str) -> str:
        if self._number is None or self._line is None:
            return caption
        return self.words("word.at", place=self._line.name, what=caption)

    def number(self, amount: float | None, sign: str = "", spec: str = "") -> str:
        """An amount in the report's unit, without naming it. ``sign="+"`` marks a rise too."""
        return write(None if amount is None else amount / self.scale, sign + (spec or self.spec), self.lang)

    def money(self, amount: float | None, sign: str = "", spec: str = "") -> str:
        """An amount for a sentence, as in "TRY 5,891.4 million"."""
        return self.words(
            f"amount.{self._money}", amount=self.number(amount, sign, spec), currency=self.about.currency
        )

    def in_full(self, amount: float) -> str:
        """An amount in single units of money, as it is booked."""
        full, currency = amount * self.about.unit, self.about.currency
        key = "amount.money.ones" if currency else "amount.bare.ones"
        return self.words(key, amount=self.write(full, amount_format(np.array(full))), currency=currency)

    def write(self, value: Any, spec: str = "") -> str:
        return write(value, spec, self.lang)

    def title(self, method: str) -> str:
        """What the report calls one of the review's methods."""
        line = self._line or self.result.detailed[0]
        return self.write(line.titles.get(method, method))

    @property
    def files(self) -> list[str]:
        """The names of the input files behind this page."""
        lines = [self._line] if self._line else self.result.segments.values()
        return list(dict.fromkeys(name for line in lines for name, _ in line.segment.files.values()))

    def in_unit(self, key: str) -> str:
        """The catalogue's words with the report's unit, to label an axis."""
        return f"{self.words(key)} ({self.unit})"

    def section(self, name: str) -> None:
        """The heading ``section.<name>``, and the author's commentary on that section."""
        self.heading(f"section.{name}")
        self.commentary(name)

    def commentary(self, section: str) -> None:
        """The company's words on a section stand with the Total, and a segment's in its own chapter."""
        owners = [self.about.commentary] if self._number is None else []
        owners += [self._line.segment.commentary] if self._line else []
        for written in owners:
            for paragraph in filter(str.strip, written.get(section, "").split("\n\n")):
                self.text("> {paragraph}", paragraph=paragraph)

    def chapter(self, title: str) -> None:
        """A chapter's title, on a new page of the PDF."""
        self.new_page()
        self.text("# {title}", title=title)

    def amounts(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        formats: Mapping[Any, str] | None = None,
        **look: Any,
    ) -> None:
        """A table of amounts in the data's unit, shown in the report's, which is added to the caption.

        The columns in `formats` are no amounts, and keep their values.
        """
        shown, formats = frame.copy(), dict(formats or {})
        for j, (column, values) in enumerate(frame.items()):
            if column not in formats and not any(isinstance(value, str | Phrase) for value in values):
                shown.isetitem(j, values.astype(float) / self.scale)
        self.table(
            name, shown, f"{caption} ({self.unit})", dict.fromkeys(frame.columns, self.spec) | formats, **look
        )

    def frame(self, rows: Mapping[Any, Sequence[Any]], head: str, *columns: str) -> pd.DataFrame:
        """Rows by their heads, under column heads from the catalogue."""
        index = pd.Index([self.write(key) for key in rows], name=self.words(head) if head else "")
        return pd.DataFrame(list(rows.values()), index, [self.words(column) for column in columns])

    def findings(self, findings: Any) -> None:
        """As on any page, with each amount of money in the report's unit."""
        super().findings(replace(f, values={**f.values, **self._amounts(f)}) for f in findings)

    def _amounts(self, finding: Finding) -> dict[str, str]:
        found = {}
        for _, name, spec, _ in Formatter().parse(catalogue(self.lang)[f"finding.{finding.code}"]):
            if name in _MONEY and spec and "," in spec and np.isfinite(amount := finding.values[name]):
                # It would round to nothing, though it is more than a rounding error.
                small = name != "effect" and 1e-6 <= abs(amount) / self.scale < 10
                finer = amount_format(np.array(amount / self.scale)) if small else ""
                found[name] = self.money(amount, "+" * ("+" in spec), finer)
        return found

    def refusal(self, title: Any, error: InputError) -> None:
        """Why a method gives no result, in the place where the result would be."""
        self.say("review.refused", method=title, reason=error.phrase)
