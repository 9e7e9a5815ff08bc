"""From labels to months: when each record's origin starts, and when its amount was valued."""

from dataclasses import dataclass
from math import gcd

import numpy as np

from runoff.arrays import Index, Mask
from runoff.findings import InputError
from runoff.language import Phrase
from runoff.months import GRAINS
from runoff.reading.values.period_labels import SPANS, YEARS
from runoff.reading.values.periods import Periods


@dataclass
class Axes:
    """Made by `ages.from_ages` or `dates.from_dates`, as the development labels are."""

    start: Index
    end: Index
    origin_months: int  # The length of the file's own origin periods.
    step: int  # The months from one of its valuations to the next.
    dated: bool  # If not, the months only count.


def period(months: int) -> Phrase:
    names = {length: name for name, length in GRAINS.items()}
    return Phrase(f"reading.{names.get(months, 'months')}", {"months": int(months)})


def month_name(end: int) -> Phrase:
    return Phrase(f"month.{(int(end) - 1) % 12 + 1}")


def spacing(ends: Index, origin_months: int) -> int:
    """The months between valuations. The last is left out, as it may close a part period."""
    ends = np.unique(ends)
    gaps = np.diff(ends).tolist()
    if not gaps or (len(gaps) == 1 and gaps[0] < origin_months and ends[0] % origin_months == 0):
        return origin_months
    step = gcd(12, *(gaps[:-1] or gaps))
    return gcd(step, origin_months) if len(gaps) == 1 and step < 12 else step


def year_starts(years: Periods, fiscal: int) -> Index:
    """A fiscal year with one number is named after the year in which it ends."""
    return years.month + fiscal - (12 if fiscal and years.kind != "fiscal" else 0)


def origin_starts(
    origins: Periods, live: Mask, grain: str | None, fiscal: int | None
) -> tuple[Index, int, bool]:
    """Each origin's first month, their length, and whether those are real dates.

    `grain` is the length that is stated, and `fiscal` the month in which the year opens.
    """
    stated = GRAINS[grain] if grain else None
    own = 12 if origins.kind in YEARS else SPANS.get(origins.kind)
    if own and stated and own != stated:
        raise InputError("origin_grain_differs", stated=period(stated), found=period(own))
    if origins.kind in YEARS:
        return year_starts(origins, fiscal or 0), 12, origins.kind == "year" or fiscal is not None
    if own:
        return origins.month, own, True
    month = origins.month
    if origins.loose:
        months = stated or 1
        return month - (month - (fiscal or 0)) % months, months, True
    seen = np.unique(month[live])
    months = gcd(12, *np.diff(seen).tolist())
    months = 1 if months in (2, 4) else months
    if stated and months % stated:
        return month - (month - (fiscal or 0)) % stated, stated, True
    months = stated or months
    # December alone, or March, June, September and December, name periods by their ends.
    closing = not origins.at_starts and (origins.kind == "day" or (seen[0] + 1 - (fiscal or 0)) % months == 0)
    return month + 1 - months if closing else month, months, True
