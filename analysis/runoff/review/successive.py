"""Each origin's ultimate as one review after another estimated it. Nothing here is estimated again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.review.amounts import Rows
from runoff.review.review import Segment
from runoff.review.valuation.history import Earlier
from runoff.review.valuation.years import Years, accident_years
from runoff.triangle import Array, Mask


@dataclass(frozen=True, eq=False)
class Successive:
    """`ultimates` is (origins, dates), and NaN where none was made. The last date is this review's."""

    origins: tuple[str, ...]
    dates: tuple[str, ...]
    ultimates: Array

    def to_dict(self) -> dict[str, dict[str, float]]:
        """By date and then by origin."""
        return {
            date: {origin: u for origin, u in zip(self.origins, column, strict=True) if not math.isnan(u)}
            for date, column in zip(self.dates, self.ultimates.T.tolist(), strict=True)
        }


def year_end_estimates(segment: Segment, years: Years) -> list[Earlier]:
    """The file's estimates, and the earlier reviews' for the year ends that the file leaves open."""
    in_file = {(record.origin, years.ago.get(record.valuation)) for record in segment.earlier}
    known_origins = years.paid.origins + years.labels
    handed_on = [
        record
        for record in _stored_estimates(segment)
        if record.valuation in years.ago
        and record.origin in known_origins
        and (record.origin, years.ago[record.valuation]) not in in_file
    ]
    return [*segment.earlier, *handed_on]


def successive_ultimates(
    segment: Segment, years: Years, at_year_ends: Sequence[Earlier], ultimates: Array
) -> Successive:
    """Every earlier review in the chain of `previous`, whatever its date, and the year ends from a file."""
    origins, today = years.paid.origins, _date_of(years, 0)
    stored = (segment.previous and segment.previous.stored) or {}
    by_date = {date: dict(own) for date, own in stored.get("successive_ultimates", {}).items()}
    for record in (*_stored_estimates(segment), *at_year_ends):
        years_ago = years.ago.get(record.valuation)  # None between year ends, where only reviews count
        if record.origin not in origins or (years_ago is None and record in segment.earlier):
            continue
        date = _date_of(years, years_ago) if years_ago else record.valuation
        by_date.setdefault(date, {})[record.origin] = _ultimate(record, years, years_ago)
    by_date.pop(today, None)  # a review at the same date is replaced by this one
    dates = sorted(by_date, key=_in_time)
    columns = [[by_date[date].get(origin, math.nan) for origin in origins] for date in dates]
    return Successive(origins, (*dates, today), np.column_stack([*columns, ultimates]))


def add_successive(parts: Sequence[Successive], rows: Rows) -> Successive:
    """The sum, at the dates for which every segment has estimates."""
    dates = [date for date in parts[0].dates[:-1] if all(date in part.dates[:-1] for part in parts)]
    shared = [part.ultimates[:, [*map(part.dates.index, dates), -1]] for part in parts]
    sums = rows.add(shared)
    for places, ultimates in zip(rows.places, shared, strict=True):
        for origin, date in np.argwhere(_is_missing(ultimates)):
            sums[places[origin], date] = np.nan
    today = max((part.dates[-1] for part in parts), key=_in_time)
    return Successive(rows.labels, (*dates, today), sums)


def _is_missing(ultimates: Array) -> Mask:
    """Where an origin has no estimate though it had begun, as a newer one's estimate shows."""
    estimated = ~np.isnan(ultimates)
    had_begun = np.logical_or.accumulate(estimated[::-1])[::-1]
    return ~estimated & had_begun & estimated[:, -1:]


def _ultimate(record: Earlier, years: Years, years_ago: int | None) -> float:
    """A file may give only the reserve. What had been paid by that year end is then added."""
    if not (math.isnan(record.ultimate) and years_ago):
        return record.ultimate
    paid_then = years.then(years.paid, years_ago)
    return float(record.reserve + paid_then[years.paid.origins.index(record.origin)])


def _in_time(date: str) -> tuple[int, str]:
    """A key that orders ISO dates, and the numbers that stand for dates where origins have none."""
    return len(date), date


def _date_of(years: Years, years_ago: int) -> str:
    return str(years.end(years_ago) or years.labels[-1 - years_ago])


def _stored_estimates(segment: Segment) -> list[Earlier]:
    """The previous review's selected estimate, after the earlier ones that it carried on."""
    previous = segment.previous
    if previous is None or previous.stored is None:
        return []
    made = _date_of(accident_years(previous.data.paid), 0)
    own = [{**row, "valuation": made} for row in previous.stored["selected"]["by_origin"]]
    for row, provisions in zip(own, (previous.stored.get("bridge") or {}).get("by_origin", ()), strict=False):
        row |= {key: provisions[key] for key in ("gross", "net", "expenses")}
    for row in own:  # a review without a bridge booked the selected reserve as it was
        row |= {key: row.get(key, row["reserve"]) for key in ("gross", "net")}
    carried = (previous.stored.get("valuation") or {}).get("earlier_estimates", ())
    return [
        Earlier(**{field: row[field] for field in Earlier._fields if row.get(field) is not None})
        for row in (*carried, *own)
    ]
