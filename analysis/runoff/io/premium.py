"""Premium, matched to a triangle's origins by period."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runoff.arrays import Array, Index
from runoff.findings import InputError
from runoff.months import end_of
from runoff.reading.layout import roles
from runoff.reading.layout.records import Key, read_keys
from runoff.reading.options import Reading
from runoff.reading.shape.axes import origin_starts
from runoff.reading.sources import Opened
from runoff.reading.tables.table import Table
from runoff.reading.values import labels
from runoff.reading.values.label_runs import counted_back
from runoff.reading.values.period_labels import YEARS
from runoff.reading.values.periods import full_years, periods_of, read_periods
from runoff.triangle import Triangle


class Premiums:
    """A table's premium by origin, and by segment if it has those columns."""

    def __init__(self, source: Any, by: Sequence[str], options: dict[str, Any]) -> None:
        how = Reading.of(options)
        table = Opened(source, how, "premium", by).table
        taken = [table.find(name, "by") for name in by]
        self.table = table = table if taken else _upright(table)
        self.side, self.value = _columns(table, table.without(taken))
        self.numbers = table.numbers([self.value])
        self.findings = table.findings + self.numbers.findings
        # An array can carry no warning, so a doubt is a refusal.
        for doubt in self.findings:
            if doubt.code == "sheets_ambiguous":
                raise InputError(
                    "premium_sheet_unclear", sheets=[doubt.values["sheet"], *doubt.values["others"]]
                )
            if doubt.code == "tables_ambiguous":
                raise InputError(
                    "premium_table_unclear", tables=[doubt.values["table"], *doubt.values["others"]]
                )
            if doubt.code == "decimal_ambiguous" and doubt.severity == "warning":
                raise InputError("premium_decimal_unclear", **doubt.values)
        cells, self.codes = table.times(self.side)
        self.texts = list(map(labels.text, cells))
        (self.periods,), dates = read_periods([cells], how.day_first)
        self.years = periods_of(full_years(cells), how.day_first)
        self.findings += dates
        self.segment, keys, _ = read_keys([table.distinct(k) for k in taken], len(table.lines))
        self.segments = {_folded(key): k for k, key in enumerate(keys)}

    def of(self, triangle: Triangle, key: Key = ()) -> Array:
        if _folded(key) not in self.segments:
            raise InputError("premium_lacks_segment", segment=", ".join(key))
        rows = np.flatnonzero(self.segment == self.segments[_folded(key)])
        parts, needed = self._parts(triangle, self.codes[rows])
        amounts = self._amounts(rows, parts)
        absent = {
            p: o for o, own in zip(triangle.origins, needed, strict=True) for p in own if p not in amounts
        }
        if not absent:
            return np.array([sum(amounts[part] for part in own) for own in needed])
        for row in rows.tolist():
            if parts.get(self.codes[row]) in absent:
                place = self.table.place(row, self.value)
                raise InputError("premium_blank", origin=self.texts[self.codes[row]], place=place)
        raise InputError("premium_lacks_origins", origins=list(dict.fromkeys(absent.values())))

    def _parts(self, triangle: Triangle, codes: Index) -> tuple[dict[int, int], list[list[int]]]:
        """The period that each label names, and the periods that make up each origin."""
        count, dated = len(triangle.origins), np.flatnonzero(self.periods.ok).tolist()
        if not dated or counted_back(self.texts)[1]:
            ranks = {origin: k for k, origin in enumerate(triangle.origins)}
            texts = [t if t in ranks else t.replace(" ", "") for t in self.texts]
            return {k: ranks[t] for k, t in enumerate(texts) if t in ranks}, [[k] for k in range(count)]
        own = periods_of(triangle.origins)
        periods = self.periods if own.kind == "number" else self.years
        if own.ok.all() and own.kind == periods.kind and own.kind in (*YEARS, "number"):
            mine, theirs = (
                (p.number if own.kind == "number" else p.month).astype(int) for p in (own, periods)
            )
            return {k: int(theirs[k]) for k in dated}, [[part] for part in mine.tolist()]
        misfit = InputError("premium_labels_differ", label=self.texts[dated[0]], origin=triangle.origins[0])
        given = periods.ok & np.isin(np.arange(len(self.texts)), codes)
        if triangle.valuation is None or periods.kind == "number" or periods.loose or not given.any():
            raise misfit
        months, end = triangle.origin_months, end_of(triangle.valuation)
        first = end - triangle.newest_age - (count - 1) * months
        fiscal = first % 12 if months == 12 else 0
        starts, length, _ = origin_starts(periods, given, None, fiscal)
        if length > months and len(dated) == 1 and periods.kind not in YEARS:
            length = months
        if (periods.kind == "year" and fiscal) or months % length or (starts[dated[0]] - first) % length:
            raise misfit
        # The newest origin may still be running, and its later parts may not be there yet.
        spans = [range(first + k * months, first + (k + 1) * months, length) for k in range(count)]
        needed = [[part for part in span if part < end or part in starts[given]] for span in spans]
        return {k: int(starts[k]) for k in dated}, needed

    def _amounts(self, rows: Index, parts: dict[int, int]) -> dict[int, float]:
        """One amount for each period. A claims file may repeat it on every row, but not change it."""
        table, values = self.table, self.numbers.values
        first: dict[int, int] = {}
        for row, code in zip(rows.tolist(), self.codes[rows].tolist(), strict=True):
            label, known = self.texts[code], values[row] == values[row]
            if code not in parts:
                if (
                    known
                    and labels.has_digit(label)
                    and not (labels.is_summary(label) or labels.is_pooled(label))
                ):
                    raise table.refusal("origin_unreadable", row, self.side)
            elif self.numbers.bad[row]:
                raise table.refusal("amount_unreadable", row, self.value)
            elif known and values[first.setdefault(parts[code], row)] != values[row]:
                places = [table.place(k, self.value) for k in (first[parts[code]], row)]
                raise InputError("premium_repeats", origin=label, places=places)
        return {part: float(values[row]) for part, row in first.items()}


def _columns(table: Table, free: list[int]) -> tuple[int, int]:
    """Those of the origins and of the premium."""
    value = table.find(table.how.value, "value") if table.how.value else None
    side = roles.origin_column(table, [k for k in free if k != value])
    side = free[0] if side is None and len(free) == 2 and free[0] != value else side
    side = roles.one(table, [] if side is None else [side], "origin")
    if value is not None:
        return side, value
    others = [k for k in free if k != side]
    numeric = [k for k in others if roles.holds(table, k, roles.is_amount)]
    found = roles.named_like(table, "premium", others) or [k for k in numeric if table.names[k]] or numeric
    if len(found) != 1:
        raise InputError("premium_column_unclear", columns=table.titles(free))
    return side, found[0]


def _folded(key: Key) -> Key:
    return tuple(map(labels.spelling, key))


def _upright(table: Table) -> Table:
    """One row of premium under a row of origins, as two columns."""
    across = roles.headed_by_time(table, [])
    if len(table.lines) > 1 or len(across) < 2:
        return table
    columns = [[table.names[k] for k in across], [table.cell(0, k) for k in across]]
    lines = [table.lines[0]] * len(across)
    return replace(
        table, names=["origin", "premium"], columns=columns, lines=lines, positions=[0, 1], unit="row"
    )
