"""The rows that are no data, each with its reason: a total, a summary, a remark, or pooled origins.

A row that names no period and is none of these stays in, and is refused for its label.
"""

from typing import Any

import numpy as np

from runoff.arrays import Array, Mask
from runoff.reading.layout.records import Records
from runoff.reading.layout.roles import Wide
from runoff.reading.values import labels
from runoff.reading.values.label_runs import is_span


def why_not_data(records: Records) -> dict[int, str]:
    count = len(records.table.lines)
    dated = np.asarray((records.origin.ok & records.development.ok).reshape(-1, count).any(axis=0))
    reasons = dict.fromkeys(np.flatnonzero(records.totals[:count]).tolist(), "total")
    if dated.all():
        return reasons
    if isinstance(records.layout, Wide):
        return _of_wide(records, records.layout, dated) | reasons
    return _of_long(records, dated) | reasons


def is_sum(amount: Any, parts: Any, count: Any, whole: bool) -> Any:
    """Whether an amount is the sum of `count` parts, each of which may have been rounded."""
    rounding = (count + 1) * (0.5 if whole else 0.05)
    return np.abs(amount - parts) <= np.minimum(rounding, 0.005 * np.abs(parts)) + 1e-9 * np.abs(parts)


def _is_numeral(cell: Any) -> bool:
    return labels.is_value(cell) and labels.text(cell).strip("'s0 ") != ""


def _of_wide(records: Records, layout: Wide, dated: Mask) -> dict[int, str]:
    table = records.table
    amounts = np.nan_to_num(records.amount).reshape(-1, len(dated)).T
    data, reasons = amounts[dated], {}
    whole, last = not (data % 1).any(), int(np.flatnonzero(dated).max(initial=-1))
    for k in np.flatnonzero(~dated).tolist():
        cells, own = table.row(k), amounts[k]
        label = "" if layout.side is None else labels.text(cells[layout.side])
        beside = [cell for j, cell in enumerate(cells) if j not in layout.ages]
        # Below the triangle, a row in words cannot be the next origin unless it is shorter than the last.
        below = 0 <= last < k and sum(map(str.isalpha, label)) > 2
        longer = np.count_nonzero(own) >= max(int(np.count_nonzero(amounts[last])), 2) or not own.any()
        if labels.is_pooled(label) and not labels.is_summary(label) and own.any() and not layout.turned:
            reasons[k] = "pooled"
        elif any(map(labels.is_total, cells)) or _is_total(own, amounts, dated, records, k, whole):
            reasons[k] = "total"
        elif not own.any() and not any(map(_is_numeral, cells)):
            reasons[k] = "remark"
        elif (
            any(labels.is_summary(cell) or labels.says(cell, "premium") for cell in beside)
            or (not labels.has_digit(label) and (_are_factors(own, data) or sum(map(is_span, cells)) > 1))
            or (not label and k > last and _repeats_the_header(records, layout, cells))
            or (below and (longer or reasons.get(k - 1) in ("summary", "total")))
        ):
            reasons[k] = "summary"
    return reasons


def _repeats_the_header(records: Records, layout: Wide, cells: list[Any]) -> bool:
    return all(labels.text(cells[j]) == records.table.names[j] for j in layout.ages[:-1])


def _is_total(own: Array, amounts: Array, dated: Mask, records: Records, row: int, whole: bool) -> bool:
    """Of all the rows, or of those of its segment."""
    same = records.segment[: len(dated)] == records.segment[row]
    groups = [rows for rows in (dated, dated & same) if rows.sum() > 1]
    for rows in groups if own.any() else ():
        sums = amounts[rows].sum(axis=0)
        near = (np.abs(own - sums) <= np.maximum((rows.sum() + 1) / 2, 1e-9 * np.abs(sums))).all()
        if near and is_sum(own.sum(), sums.sum(), amounts[rows].size, whole):
            return True
    return False


def _are_factors(own: Array, data: Array) -> bool:
    figures = own[own != 0]
    small = len(figures) > 0 and (figures > 0).all() and (figures < 30).all() and (figures % 1).any()
    return bool(small and data.any() and np.median(np.abs(data[data != 0])) > 300)


def _of_long(records: Records, dated: Mask) -> dict[int, str]:
    table, origin, development = records.table, records.origin, records.development
    sums, reasons = _Sums(records, dated), {}
    for k in np.flatnonzero(~dated).tolist():
        cells, label = table.row(k), records.cell(k, "origin")[1]
        # A row with either of its labels is data that lack the other, unless it is a subtotal.
        labelled = origin.ok[k] or development.ok[k]
        if any(map(labels.is_only_total if labelled else labels.is_total, cells)) or sums.has(k):
            reasons[k] = "total"
        elif not labelled and not np.nan_to_num(records.amount[k]) and not any(map(_is_numeral, cells)):
            reasons[k] = "remark"
        elif not labelled and any(map(labels.is_summary, cells)):
            reasons[k] = "summary"
        elif not origin.ok[k] and labels.is_pooled(label) and not records.transactions:
            reasons[k] = "pooled"
    return reasons


class _Sums:
    """What the rows of a long table add up to, in each way that a total without a label could mean."""

    def __init__(self, records: Records, dated: Mask) -> None:
        self.records, self.dated = records, dated
        self.amount = np.where(dated, np.nan_to_num(records.amount), 0)
        self.whole = not (self.amount % 1).any()
        # A run is the rows between two that lack a label.
        self.run = np.cumsum(~dated)
        runs = np.bincount(self.run, self.amount), np.bincount(self.run, dated)
        self.runs = list(zip(*(part.tolist() for part in runs), strict=True))
        self.subtotals = 0
        self.everything = (self.amount.sum(), dated.sum())

    def has(self, row: int) -> bool:
        records, amount = self.records, self.records.amount[row]
        origin, development = records.origin, records.development
        if origin.mistyped[row] or development.mistyped[row] or not abs(amount) > 0:
            return False
        labelled = origin.ok[row] or development.ok[row]
        if labelled and records.transactions:
            return False
        # The run above it or the one below, and else the rows with its label, or all.
        sums = [] if records.transactions else self.runs[self.run[row] - 1 : self.run[row] + 1]
        # The newest origin's one row has a subtotal too, but only where the others have shown the habit.
        least = 1 if self.subtotals > 1 else 2
        if any(count >= least and is_sum(amount, total, count, self.whole) for total, count in sums):
            self.subtotals += 1
            return True
        if not labelled and is_sum(amount, *self.everything, self.whole):
            return True
        if records.transactions:
            return False
        own = origin if origin.ok[row] else development
        alike = (own.month == own.month[row]) & (own.number == own.number[row]) if labelled else True
        near = np.abs(self.run - self.run[row] + 0.5) < 1
        groups = [self.dated & alike & (records.segment == records.segment[row])]
        groups += [self.dated & alike & near] if labelled else []
        return any(is_sum(amount, self.amount[rows].sum(), rows.sum(), self.whole) for rows in groups)
