"""A page of a review: in its language, its unit of money, and with its author's commentary."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd

from runoff.findings import Finding, InputError
from runoff.language import Phrase, catalogue, write
from runoff.present.page import Page
from runoff.present.summary import amount_format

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

    def __init__(self, review: Any) -> None:
        """`review` is a `Review` or a `Portfolio`."""
        super().__init__(review.about.language)
        self.about = about = review.about
        self._plan, self._files = review.plan, review.files
        size = review.size * about.unit
        shown = about.show_in or max(s for s in _SCALES if s == about.unit or size / s >= 1000)
        self.scale = shown / about.unit
        self.spec = (
            ",.1f"
            if 1000 <= size / shown < 10_000 and self.scale > 1
            else amount_format(np.array(size / shown))
        )
        self._money = f"{'money' if about.currency else 'bare'}.{_SCALES[shown]}"
        self.unit = self.words(f"unit.{self._money}", currency=about.currency)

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
        return self.write(self._plan.title(method))

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self._files.values()))

    def in_unit(self, key: str) -> str:
        """The catalogue's words with the report's unit, to label an axis."""
        return f"{self.words(key)} ({self.unit})"

    def section(self, name: str) -> None:
        """The heading ``section.<name>``, and the author's commentary on that section."""
        self.heading(f"section.{name}")
        for paragraph in filter(str.strip, self.about.commentary.get(name, "").split("\n\n")):
            self.text("> {paragraph}", paragraph=paragraph)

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
