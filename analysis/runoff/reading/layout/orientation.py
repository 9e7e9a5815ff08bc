"""Which of two runs of plain numbers are the origins, and which the ages.

Labels may show it: ages in months, or words such as 'Dev 1'. Otherwise the amounts do. Along the ages,
running totals rise fast and then level off, and increments die away. Along the origins they do neither.
"""

import numpy as np

from runoff.arrays import Array
from runoff.reading.values import labels
from runoff.reading.values.periods import Periods


def swapped_by_labels(origin: Periods, development: Periods) -> bool | None:
    """Whether those taken for the origins are the ages, if the labels show it."""
    one, other = _looks_like_origins(origin), _looks_like_origins(development)
    return None if one == other else one < other


def _looks_like_origins(periods: Periods) -> int:
    """1 if so, -1 if they look like ages, and 0 if they could be either."""
    numbers = np.unique(periods.number[periods.ok])
    in_months = len(numbers) > 1 and not (numbers % 3).any()
    if in_months or (numbers % 1).any() or labels.says(periods.stem, "development", "later"):
        return -1
    return int(bool(periods.names) or labels.says(periods.stem, "origin"))


def swapped_by_amounts(
    origin: Periods, development: Periods, amount: Array, cumulative: bool | None
) -> bool | None:
    """Whether those taken for the origins are the ages, if the amounts show it clearly."""
    known = origin.ok & development.ok & (np.abs(amount) > 0)
    rows, columns = (np.unique(p.number[known], return_inverse=True)[1] for p in (origin, development))
    grid = np.zeros((rows.max(initial=0) + 1, columns.max(initial=0) + 1))
    # Three rows are too few to set against many columns.
    if grid.size > 4_000_000 or min(grid.shape) < 4 < max(grid.shape):
        return None
    np.add.at(grid, (rows, columns), amount[known] * np.sign(amount[known].sum()))
    as_taken, swapped = _development_in(grid, cumulative), _development_in(grid.T, cumulative)
    if swapped > max(2 * as_taken, 0.1):
        # In a thin triangle, or where business shrank as its claims ran off, either way can look right.
        cells = np.prod([len(np.unique(p.number[p.ok])) for p in (origin, development)])
        thin = (grid > 0).sum() < 0.4 * cells
        return None if thin or as_taken > 0.25 or (not cumulative and _decays(grid)) else True
    return False if as_taken > 2 * swapped else None


def _decays(grid: Array) -> bool:
    """Whether the later half of the oldest rows is far below their first."""
    oldest, half = grid[:2].sum(axis=0), grid.shape[1] // 2
    return bool(half and oldest[half:].mean() < 0.4 * oldest[:half].mean())


def _development_in(grid: Array, cumulative: bool | None) -> float:
    """How strongly the rows run as claims develop, as the log of a growth or a decay; 0 if they do not."""
    before, after = grid[:, :-1], grid[:, 1:]
    paired = (before > 0) & (after > 0)
    steps = paired.any(axis=0)
    if steps.sum() < 2 or paired.sum() < 3:
        return 0.0
    growth = np.log((after * paired).sum(axis=0)[steps] / (before * paired).sum(axis=0)[steps])
    rising = np.mean(after[paired] >= 0.98 * before[paired])
    levels_off = growth[0] > 1.5 * np.abs(growth[len(growth) // 2 :]).max()
    totals = growth[0] if rising >= 0.9 and levels_off else 0.0
    path = np.append(0, growth.cumsum())
    peak = int(path.argmax())
    falling = np.mean(growth[peak:] < 0) if peak < len(growth) else 0
    fall = path[peak] - path[-1]
    increments = fall / 2 if falling >= 0.7 and fall > 1 and peak <= len(growth) / 2 else 0.0
    return float(max(totals * (cumulative is not False), increments * (not cumulative)))
