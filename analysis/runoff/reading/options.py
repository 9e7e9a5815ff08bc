"""What a user can say about a file. Each field is also a command-line flag and a settings key."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, Self

from runoff import checks
from runoff.findings import InputError
from runoff.months import GRAINS

AGE_UNITS = ("periods", "months", "quarters", "years", "calendar")


def _option(text: str) -> Any:
    return field(default=None, metadata={"help": text})


@dataclass(frozen=True)
class Reading:
    """How to read a file. Whatever is left as None is inferred, and a note says how."""

    cumulative: bool | None = _option("Whether amounts are running totals, or those of each period alone.")
    origin: str | None = _option("The column of origin periods, or of loss dates.")
    development: str | None = _option("The column of ages, or of valuation or payment dates.")
    value: str | None = _option("The column of amounts.")
    grain: str | None = _option("The periods to group into: year, half, quarter or month.")
    year_end: str | None = _option("The last day of the fiscal year, as MM-DD.")
    valuation: date | int | None = _option(  # noqa: RUF009
        "The valuation date, as YYYY-MM-DD, or the last of numbered periods. Later data are cut."
    )
    ages: str | None = _option("What the ages count: periods, months, quarters, years or calendar.")
    origin_grain: str | None = _option(
        "The length of the file's origin periods: year, half, quarter or month."
    )
    sheet: str | None = _option("The workbook's sheet, by name or by number from 1.")
    cells: str | None = _option("The range that holds the table and its header, such as B3:K12.")
    decimal: str | None = _option("The decimal mark: '.' or ','.")
    day_first: bool | None = _option("Whether 01/02/2024 is the first of February.")
    encoding: str | None = _option("The text encoding, such as utf-8 or cp1254.")
    table: str | None = _option("One of several tables on a sheet, by its title or by number from 1.")
    where: dict[str, str] | str | None = _option("Read only the rows with these labels, such as basis=Gross.")  # noqa: RUF009
    origins_across: bool | None = _option("Whether a wide table's origins run along its top.")
    time_zone: str | None = _option("The zone whose calendar dates timestamps, such as Europe/Istanbul.")

    def __post_init__(self) -> None:
        for name in ("cumulative", "day_first", "origins_across"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, checks.flag(name, getattr(self, name)))
        choices = {"grain": GRAINS, "origin_grain": GRAINS, "ages": AGE_UNITS, "decimal": (".", ",")}
        for name, valid in choices.items():
            if getattr(self, name) is not None:
                checks.choice(name, getattr(self, name), valid)
        numbered = re.fullmatch(r"[0-9]{1,4}", str(self.valuation))
        object.__setattr__(
            self, "valuation", int(numbered[0]) if numbered else checks.valuation(self.valuation)
        )
        if self.where is not None:
            object.__setattr__(self, "where", _conditions(self.where))
        if self.year_end is not None:
            _month_of(self.year_end)

    @classmethod
    def of(cls, options: dict[str, Any]) -> Self:
        """From keyword arguments, refusing a misspelt one."""
        valid = [f.name for f in fields(cls)]
        for key in options.keys() - set(valid):
            nearest = checks.nearest(key, valid)
            raise InputError("unknown_reading_option", key=key, nearest=nearest, valid=", ".join(valid))
        return cls(**options)

    @property
    def day(self) -> date | None:
        """The valuation, if it is stated as a date."""
        return self.valuation if isinstance(self.valuation, date) else None

    @property
    def conditions(self) -> dict[str, str]:
        """The label that a row must have in each column."""
        return self.where if isinstance(self.where, dict) else {}

    @property
    def opening(self) -> int | None:
        """The month in which the fiscal year opens, from 0 for January, if that is stated."""
        return None if self.year_end is None else _month_of(self.year_end) % 12


@dataclass(frozen=True)
class Transactions(Reading):
    """How to read claim transactions: `origin` is the loss date, `development` the booking date,
    and `value` the payment."""

    claim: str | None = _option("The column that identifies a claim; needed for counts and large claims.")
    reserve: str | None = _option("The column of movements in the case reserve.")
    kind: str | None = _option("The column that says whether a row is a payment or a reserve movement.")
    payment_kinds: list[str] | str | None = _option("The values of that column that are payments.")  # noqa: RUF009
    reserve_kinds: list[str] | str | None = _option("The values that are case-reserve movements.")  # noqa: RUF009
    reported: str | None = _option("The column of report dates; by default a claim's first transaction.")
    large_threshold: float | None = _option("The size above which a claim is large.")
    large_fence: float | None = _option(
        "Or: large is this many interquartile ranges above the third quartile."
    )
    large: str | None = _option("What to do with large claims: cap (the default) or exclude.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("payment_kinds", "reserve_kinds"):
            if (kinds := getattr(self, name)) is not None:
                listed = kinds.split(",") if isinstance(kinds, str) else checks.labels(kinds)
                object.__setattr__(self, name, list(map(str, listed)))
        for name in ("large_threshold", "large_fence"):
            if getattr(self, name) is not None:
                checks.positive(name, getattr(self, name))
        if self.large is not None:
            checks.choice("large", self.large, ("cap", "exclude"))
        rules = sum(rule is not None for rule in (self.large_threshold, self.large_fence))
        if rules > 1 or (self.large and not rules):
            raise InputError("large_rule_unclear")
        for name in ("reported", "large_threshold", "large_fence"):
            if getattr(self, name) and not self.claim:
                raise InputError("claim_column_needed", option=name)
        if (self.kind and self.reserve) or (not self.kind and (self.payment_kinds or self.reserve_kinds)):
            raise InputError("kinds_need_column")
        if self.cumulative:
            raise InputError("transactions_are_increments")


def _conditions(where: Any) -> dict[str, str]:
    """From a mapping, or from text such as 'line=Motor, basis=Gross'."""
    if isinstance(where, Mapping):
        return {str(column): str(label) for column, label in where.items()}
    pairs = [part.partition("=") for part in re.split(r",(?=[^,=]+=)", str(where))]
    if not all(column.strip() and label.strip() for column, _, label in pairs):
        raise InputError("bad_where", value=str(where))
    return {column.strip(): label.strip() for column, _, label in pairs}


def _month_of(year_end: str) -> int:
    try:
        month, day = map(int, str(year_end).split("-"))
    except ValueError:
        month = day = 0
    last_days = {2: (28, 29), 4: (30,), 6: (30,), 9: (30,), 11: (30,)}.get(month, (31,))
    if not 1 <= month <= 12 or day not in last_days:
        raise InputError("bad_year_end", value=str(year_end))
    return month
