"""Whether amounts are running totals or increments."""

import re

import numpy as np

from runoff.findings import InputError, note, warning
from runoff.io.layout.records import Records
from runoff.io.shape.axes import Axes
from runoff.triangle import Array, Index, Mask


def is_cumulative(records: Records, axes: Axes, known: Mask) -> bool:
    """As stated, with a warning if the amounts say otherwise; or else as they say."""
    how, findings = records.how, records.findings
    start, end, amount = axes.start[known], axes.end[known], records.amount[known]
    series = records.segment[known] * (np.ptp(start) + 1) + start
    order = np.argsort(series * (np.ptp(end) + 1) + end, kind="stable")
    series, end, age, amount = series[order], end[order], (end - start)[order], amount[order]
    same, gap = np.diff(series) == 0, np.diff(end)
    pairs = same & (gap > 0) & (gap <= axes.step) & ((amount[:-1] != 0) | (amount[1:] != 0))
    shared = same & (gap == 0) & (np.diff(amount) != 0)
    sign = -1 if amount.sum() < 0 else 1
    before, after = sign * amount[:-1][pairs], sign * amount[1:][pairs]
    looks, sure = (None, False) if shared.any() else _looks(before, after, age[:-1][pairs])
    if how.cumulative is not None:
        if looks is not None and looks != how.cumulative and pairs.sum() >= 6:
            findings.append(warning("looks_cumulative") if looks else warning("looks_incremental"))
        return how.cumulative
    named = [bool(re.search(word, records.hint)) for word in (r"\b[ck]um|birikimli", r"\bincr|artimli")]
    if named[0] != named[1]:
        looks, sure = named[0] if looks in (None, named[0]) else None, True
    elif np.ptp(age) == 0 and not shared.any():
        looks = sure = True  # With one age, the two are the same.
    if looks is None:
        raise InputError("cumulative_or_segments") if shared.any() else InputError("cumulative_unclear")
    if sure:
        findings.append(note("read_as_cumulative") if looks else note("read_as_incremental"))
    else:
        findings.append(warning("cumulative_guessed") if looks else warning("incremental_guessed"))
    return looks


def _looks(before: Array, after: Array, age: Index) -> tuple[bool | None, bool]:
    """Whether pairs of amounts are running totals, or None; and whether they show it clearly.

    Running totals rise or level off, and increments die away. But incurred totals may fall, and the
    first increments of a long-tailed line rise, so a few pairs are clear only if they all agree.
    """
    _, column = np.unique(age, return_inverse=True)
    below, above = np.bincount(column, before), np.bincount(column, after)
    ratios = np.clip(above[below > 0] / below[below > 0], 1e-6, 1e6)
    if np.count_nonzero(before) < 3 or not len(ratios):
        return None, False
    path = np.concatenate([[0], np.log(ratios).cumsum()])
    kept, falls = np.exp(path[-1] - path.max()), np.mean(after < before)
    level = np.mean(np.abs(after - before) <= 0.02 * np.abs(before))
    many = np.count_nonzero(before) >= 15
    if kept < 0.5 and falls > 1 / 3 and level < 0.15:
        late = column >= path.argmax()
        steadily = late.sum() > 2 and (after < before)[late].all() and (after > 0).all()
        steadily &= kept < (0.4 if late.all() else 0.2)
        return False, bool(steadily or (many and kept < 0.25 and level < 0.1))
    drops = np.mean(after < 0.75 * before)
    rising = falls <= 0.1 and kept > 0.9 and ratios[-1] < 1.5 and ratios.max() > 1
    settling = len(ratios) > 2 and kept > 0.7 and abs(ratios[-1] - 1) < 0.02 and drops < 0.1
    if rising or settling:
        return True, bool(many or (not drops and ratios[-1] < 1.25 and (len(ratios) > 2 or ratios[0] < 2.1)))
    return None, False
