"""Whether amounts are running totals or increments."""

import numpy as np

from runoff.arrays import Array, Index, Mask
from runoff.findings import InputError, note, warning
from runoff.reading.layout.records import Records
from runoff.reading.shape.axes import Axes
from runoff.reading.values import labels


def is_cumulative(records: Records, axes: Axes, known: Mask) -> bool:
    """As stated, with a warning if the amounts say otherwise; or else as they and their header say."""
    stated, findings = records.how.cumulative, records.findings
    before, after, age, shared = _pairs(records, axes, known)
    looks, sure = (None, False) if shared else _looks(before, after, age, records.hint)
    if stated is not None:
        if looks not in (None, stated) and len(age) >= 6:
            findings.append(warning("looks_cumulative") if looks else warning("looks_incremental"))
        return stated
    totals, increments = (labels.says(records.hint, meaning) for meaning in ("cumulative", "incremental"))
    if totals != increments:
        looks, sure = totals if looks in (None, totals) else None, True
    elif np.ptp((axes.end - axes.start)[records.sound & ~np.isnan(records.amount)]) == 0 and not shared:
        looks = sure = True  # With one age, the two are the same.
    if looks is None:
        raise InputError("cumulative_or_segments") if shared else InputError("cumulative_unclear")
    if sure:
        findings.append(note("read_as_cumulative") if looks else note("read_as_incremental"))
    else:
        findings.append(warning("cumulative_guessed") if looks else warning("incremental_guessed"))
    return looks


def _pairs(records: Records, axes: Axes, known: Mask) -> tuple[Array, Array, Index, bool]:
    """Each amount, its origin's next one, and its age; and whether any cell has two different amounts."""
    start, end, amount = axes.start[known], axes.end[known], records.amount[known]
    series = records.segment[known] * (np.ptp(start) + 1) + start
    order = np.argsort(series * (np.ptp(end) + 1) + end, kind="stable")
    amount = amount[order] * (-1 if amount.sum() < 0 else 1)
    before, after, same, gap = amount[:-1], amount[1:], np.diff(series[order]) == 0, np.diff(end[order])
    pairs = same & (gap > 0) & (gap <= axes.step) & ((before != 0) | (after != 0))
    shared = bool((same & (gap == 0) & (before != after)).any())
    return before[pairs], after[pairs], (end - start)[order][:-1][pairs], shared


def _looks(before: Array, after: Array, age: Index, header: str) -> tuple[bool | None, bool]:
    """Whether pairs of amounts are running totals, or None; and whether they show it clearly.

    Running totals rise or level off, and increments die away. But incurred totals may fall, and the
    first increments of a long-tailed line rise. So a few pairs are clear only if they all agree.
    """
    _, column = np.unique(age, return_inverse=True)
    below, above = np.bincount(column, before), np.bincount(column, after)
    ratios = np.clip(above[below > 0] / below[below > 0], 1e-6, 1e6)
    if np.count_nonzero(before) < 3 or not len(ratios):
        return None, False
    path = np.concatenate([[0], np.log(ratios).cumsum()])
    kept = np.exp(path[-1] - path.max())  # The last age's amount, as a share of the peak.
    falls, level = np.mean(after < before), np.mean(np.abs(after - before) <= 0.02 * np.abs(before))
    many = np.count_nonzero(before) >= 15
    if kept < 0.5 and falls > 1 / 3 and level < 0.15:
        late = column >= path.argmax()
        steadily = late.sum() > 2 and (after < before)[late].all() and (after > 0).all()
        widely = many and kept < 0.25 and level < 0.1
        if labels.says(header, "incurred"):
            return False, False
        if labels.says(header, "paid"):  # Paid totals do not fall away.
            return False, bool(steadily or widely)
        return False, bool(widely or (steadily and len(ratios) > 2 and kept < 1 / 6))
    drops = np.mean(after < 0.75 * before)
    rising = falls <= 0.1 and kept > 0.9 and ratios[-1] < 1.5 and ratios.max() > 1
    settling = len(ratios) > 2 and kept > 0.7 and abs(ratios[-1] - 1) < 0.02 and drops < 0.1
    if rising or settling:
        levelled = ratios[-1] < 1.25 and ratios[-2:][0] < (1.5 if len(ratios) > 2 else 2.1)
        return True, bool(many or (levelled and not drops))
    return None, False
