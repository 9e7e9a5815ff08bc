"""Premium, matched to a triangle's origins by period."""

from collections.abc import Mapping, Sequence

import numpy as np

from runoff.findings import InputError
from runoff.io import labels, roles
from runoff.io.axes import origin_starts
from runoff.io.options import Reading
from runoff.io.periods import YEARS, end_of, full_years, read_periods
from runoff.io.records import Key, read_keys
from runoff.io.table import Table
from runoff.triangle import Array, Index, Triangle


class Premiums:
    """A table's premium by origin, and by segment if it has those columns."""

    def __init__(self, table: Table, how: Reading, by: Sequence[str]) -> None:
        taken = [table.find(name, "by") for name in by]
        table = table if taken else _upright(table)
        free = [k for k in range(len(table.names)) if k not in taken]
        value = table.find(how.value, "value") if how.value else None
        side = roles.origin_column(table, how, [k for k in free if k != value])
        side = free[0] if side is None and len(free) == 2 and free[0] != value else side
        self.side = roles.one(table, [] if side is None else [side], "origin")
        if value is None:
            numeric = [k for k in free if k != side and roles.holds(table, k, roles.is_amount)]
            numeric = [k for k in numeric if table.names[k]] or numeric
            named = roles.named_like(table, labels.PREMIUM, [k for k in free if k != side])
            if len(found := named or numeric) != 1:
                raise InputError("premium_column_unclear", columns=list(map(table.title, free)))
            value = found[0]
        self.table, self.value = table, value
        self.numbers = table.numbers([value], how.decimal)
        # An array can carry no warning, so a doubt is a refusal.
        for finding in (*table.findings, *self.numbers.findings):
            if finding.code == "sheets_ambiguous":
                raise InputError(
                    "premium_sheet_unclear", sheets=[finding.values["sheet"], *finding.values["others"]]
                )
            if finding.severity == "warning":
                raise InputError("premium_decimal_unclear", **finding.values)
        self.origins = table.distinct(self.side)
        (self.periods,), dates = read_periods([self.origins.values], how.day_first)
        (self.years,), _ = read_periods([full_years(self.origins.values)], how.day_first)
        self.findings = [*table.findings, *self.numbers.findings, *dates]
        self.texts = [labels.text(value) for value in self.origins.values]
        self.segment, self.keys, _ = read_keys([table.distinct(k) for k in taken], len(table.lines))
        self.segments = {_folded(key): k for k, key in enumerate(self.keys)}

    def of(self, triangle: Triangle, key: Key = ()) -> Array:
        if _folded(key) not in self.segments:
            raise InputError("premium_lacks_segment", segment=", ".join(key))
        rows = np.flatnonzero(self.segment == self.segments[_folded(key)])
        parts, needed = self._parts(triangle, self.origins.codes[rows])
        amounts = self._amounts(rows, parts)
        absent = {part: o for o, own in zip(triangle.origins, needed, strict=True) for part in own}
        absent = {part: origin for part, origin in absent.items() if part not in amounts}
        if absent:
            for row, code in zip(rows.tolist(), self.origins.codes[rows].tolist(), strict=True):
                if parts.get(code) in absent:
                    place = self.table.place(row, self.value)
                    raise InputError("premium_blank", origin=self.texts[code], place=place)
            raise InputError("premium_lacks_origins", origins=list(dict.fromkeys(absent.values())))
        return np.array([sum(amounts[part] for part in own) for own in needed])

    def _parts(self, triangle: Triangle, codes: Index) -> tuple[Mapping[int, int], list[list[int]]]:
        """The period that each label names, and the periods that make up each origin."""
        periods, count = self.periods, len(triangle.origins)
        dated = np.flatnonzero(periods.ok).tolist()
        if not dated:
            ranks = {origin: k for k, origin in enumerate(triangle.origins)}
            return {k: ranks[t] for k, t in enumerate(self.texts) if t in ranks}, [[k] for k in range(count)]
        (own,), _ = read_periods([triangle.origins], None)
        periods = periods if own.kind == "number" else self.years
        if own.ok.all() and own.kind == periods.kind and own.kind in (*YEARS, "number"):
            mine, theirs = (
                (p.number if own.kind == "number" else p.month).astype(int) for p in (own, periods)
            )
            return {k: int(theirs[k]) for k in dated}, [[part] for part in mine.tolist()]
        months = triangle.origin_months
        if triangle.valuation is None or periods.kind == "number":
            raise InputError("premium_labels_differ", label=self.texts[dated[0]], origin=triangle.origins[0])
        end = end_of(triangle.valuation)
        first = end - triangle.newest_age - (count - 1) * months
        fiscal = first % 12 if months == 12 else 0
        if periods.loose or (periods.kind == "year" and fiscal) or not periods.ok[codes].any():
            raise InputError("premium_labels_differ", label=self.texts[dated[0]], origin=triangle.origins[0])
        starts, length, _ = origin_starts(periods, codes[periods.ok[codes]], Reading(), fiscal)
        if length > months and len(dated) == 1 and periods.kind not in YEARS:
            length = months
        if months % length or (starts[dated[0]] - first) % length:
            raise InputError("premium_labels_differ", label=self.texts[dated[0]], origin=triangle.origins[0])
        parts = {k: int(starts[k]) for k in dated}
        # The newest origin may still be running, and its later parts may not be there yet.
        given = {parts[k] for k in np.unique(codes).tolist() if k in parts}
        spans = [range(first + k * months, first + (k + 1) * months, length) for k in range(count)]
        return parts, [[part for part in span if part < end or part in given] for span in spans]

    def _amounts(self, rows: Index, parts: Mapping[int, int]) -> dict[int, float]:
        """One amount for each period. A claims file may repeat it on every row, but not change it."""
        table = self.table
        amounts: dict[int, float] = {}
        first: dict[int, int] = {}
        for row, code in zip(rows.tolist(), self.origins.codes[rows].tolist(), strict=True):
            amount, label = float(self.numbers.values[row]), self.texts[code]
            if code not in parts:
                if amount == amount and any(map(str.isdigit, label)) and not labels.is_summary(label):
                    raise InputError(
                        "origin_unreadable", place=table.place(row, self.side), value=labels.shown(label)
                    )
            elif self.numbers.bad[row]:
                value = labels.shown(table.cell(row, self.value))
                raise InputError("amount_unreadable", place=table.place(row, self.value), value=value)
            elif amount == amount and amounts.setdefault(parts[code], amount) != amount:
                places = [table.place(k, self.value) for k in (first[parts[code]], row)]
                raise InputError("premium_repeats", origin=label, places=places)
            elif amount == amount:
                first.setdefault(parts[code], row)
        return amounts


def _folded(key: Key) -> Key:
    return tuple(map(labels.spelling, key))


def _upright(table: Table) -> Table:
    """One row of premium under a row of origins, as two columns."""
    across = roles.age_columns(table, [])
    if len(table.lines) > 1 or len(across) < 2:
        return table
    columns = [[table.names[k] for k in across], [table.cell(0, k) for k in across]]
    lines = [table.lines[0]] * len(across)
    return Table(["origin", "premium"], columns, lines, [0, 1], "row", table.findings, table.separator)
