"""When the selected reserve is paid, as formulas.

A method that follows the paid pattern pays as that pattern moves. One on incurred claims, or one that states
its ultimates, is timed as `runoff.methods.shared.pattern.allocate_cash_flows` times it. For any other, and
where a curve that is fitted by iteration enters, the share of the reserve that falls in each period is fixed.
An ultimate by hand is paid in step with the paid chain ladder.

The first period takes what the later ones leave.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from runoff.language import say
from runoff.present.exhibit import step_heads
from runoff.present.workbook.development import Development, first_period_ends, with_data
from runoff.present.workbook.formulas import IF, IFERROR, ISNUMBER, MAX, SUM, SUMPRODUCT, Term, add_up
from runoff.present.workbook.grid import Grid
from runoff.present.workbook.inputs import Inputs
from runoff.present.workbook.selection import Selected
from runoff.present.workbook.sheets import FACTOR, Kind, Sheet
from runoff.present.workbook.tails import decay_of, given_periods, level_after, periods_of

if TYPE_CHECKING:
    from runoff.review.result import SegmentResult

_ULTIMATE, _LADDER, _POSITIVE, _SCALE, _REST = range(5)  # the columns of the working for ultimates by hand


class Timing:
    """The sheet of working. `has_fixed` says whether a method with formulas has fixed timing."""

    def __init__(
        self, sheet: Sheet, line: SegmentResult, inputs: Inputs, paid: Development | None, selected: Selected
    ) -> None:
        self.sheet, self.line, self.inputs, self.paid, self.selected = sheet, line, inputs, paid, selected
        self.t, self.methods = line.data.paid, selected.methods
        self.rows = with_data(self.t)
        self.finished = [i for i in self.rows if inputs.earned_share(i) is None]
        self.patterned = [k for k, method in enumerate(self.methods) if method.scales]
        on_level = [k for k, method in enumerate(self.methods) if method.ultimates and not method.scales]
        self.allocated = on_level if self.t.part == 1 else []
        self.ladder = next(method for method in self.methods if method.name == "mack")
        self.has_fixed = self.finished != self.rows or self.t.part < 1 or not self.ladder.scales

        # The last column of these tables is for the ultimates by hand.
        self.titles = [*(method.title for method in self.methods), self.label("topic.ultimate")]
        self.reserves = self._by_method("timing.reserves", list(range(len(self.titles))))
        for i in self.rows:
            latest = selected.amounts[i, "latest"]
            for k in range(len(self.methods)):
                self.reserves[i, k] = IFERROR(selected.share(i, k) * (selected.ultimates[i, k] - latest), 0)
            self.reserves[i, -1] = IF(ISNUMBER(selected.by_hand(i)), selected.by_hand(i) - latest, 0)
        self.on_pattern = self._on_pattern() if self.patterned else None
        self.by_hand = self._by_hand(paid) if paid and self.ladder.scales else None
        self.allocated += [-1] if self.by_hand and self.t.part == 1 else []
        self.allocation = self._allocation() if self.allocated else None
        self.shares, self.share_rows = self._fixed_shares()

    def label(self, key: str) -> str:
        return say(f"live.{key}", self.sheet.book.lang)

    def _by_method(self, title: str, columns: list[int]) -> Grid:
        titles, origin = [self.titles[k] for k in columns], say("label.origin", self.sheet.book.lang)
        return Grid(self.sheet, self.label(title), origin, self.t.origins, titles)

    def payment(self, i: int, period: int) -> Term | None:
        """In a period after the first; None if nothing can fall there."""
        t, column, terms = self.t, first_period_ends(self.t, i) + period, []
        if self.paid and self.on_pattern and i in self.finished and column < len(self.paid.pattern.numbers):
            moved = self.on_pattern[i, 0] * self.paid.movement(column)
            if self.by_hand:
                moved += self.by_hand[i, _SCALE] * MAX(
                    self.by_hand[i, _LADDER] * self.paid.movement(column), 0
                )
            terms.append(moved * self.paid.prices[period, 0] if self.paid.prices else moved)
        if self.allocation and i in self.finished and column < len(t.ages) + given_periods(t):
            scales, movements = self.allocation
            terms.append(SUMPRODUCT(scales[i, :], movements[column - 1, :]))
        if (i, period) in self.share_rows:
            terms.append(SUMPRODUCT(self.reserves[i, :], self.shares[self.share_rows[i, period], :]))
        return add_up(terms) if terms else None

    def _on_pattern(self) -> Grid:
        origin = say("label.origin", self.sheet.book.lang)
        grid = Grid(self.sheet, self.label("timing.on_pattern"), origin, self.t.origins, [None])
        for i in self.finished:
            parts = [
                IFERROR(self.selected.share(i, k) * self.methods[k].scales[i], 0) for k in self.patterned
            ]
            grid[i, 0] = add_up(parts)
        return grid

    def _by_hand(self, paid: Development) -> Grid:
        """In step with the chain ladder's positive payments; or, where it has none, as a stated ultimate."""
        keys = ("ultimates", "ladder", "positive", "scale", "rest")
        heads, origin = (
            [self.label(f"timing.hand_{key}") for key in keys],
            say("label.origin", self.sheet.book.lang),
        )
        grid = Grid(
            self.sheet, self.label("topic.ultimate"), origin, self.t.origins, heads, ["", "", "", FACTOR, ""]
        )
        for i in self.rows:
            ultimate, by_hand = self.ladder.ultimates[i], self.selected.by_hand(i)
            grid[i, _ULTIMATE] = IF(ISNUMBER(by_hand), by_hand, ultimate)
            if i in self.finished:
                grid[i, _LADDER] = IFERROR(self.ladder.scales[i], 0)
                later = grid[i, _LADDER] * paid.later_movements(first_period_ends(self.t, i))
                first = ultimate - self.selected.amounts[i, "latest"] - SUMPRODUCT(later)
                grid[i, _POSITIVE] = IFERROR(MAX(first, 0) + SUMPRODUCT((later > 0) * later), 0)
        for i in self.finished:
            is_open = grid[i, _POSITIVE] > 1e-12 * SUM(grid[:, _POSITIVE])
            grid[i, _SCALE] = IF(is_open, self.reserves[i, -1] / grid[i, _POSITIVE], 0)
            grid[i, _REST] = IF(is_open, 0, MAX(self.reserves[i, -1], 0))
        return grid

    def _plain_levels(self) -> Grid:
        """The paid pattern with no judgement and no factor below 1, as multiples of the first age."""
        t, read, lang = self.t, self.inputs.grids["paid"], self.sheet.book.lang
        labels = [say("review.factor", lang), self.label("timing.level")]
        grid = Grid(self.sheet, self.label("timing.plain"), "", labels, [t.ages[0], *step_heads(t)], FACTOR)
        grid[1, 0] = 1
        for j in range(1, len(t.ages)):
            before, after = read[:, j - 1], read[:, j]
            both = ISNUMBER(after) * ISNUMBER(before)
            grid[0, j] = IFERROR(MAX(SUMPRODUCT(both, after) / SUMPRODUCT(both, before), 1), 1)
            grid[1, j] = grid[1, j - 1] * grid[0, j]
        return grid

    def _allocation(self) -> tuple[Grid, Grid]:
        """Each method's reserve for each unit of movement to come, and the movement in each step."""
        t, plain, titles = self.t, self._plain_levels(), [self.titles[k] for k in self.allocated]
        labels = [self.label(f"tail.{key}") for key in ("factor", "decay", "periods")]
        tails = Grid(self.sheet, self.label("timing.tails"), "", labels, titles, "General")
        inside = len(t.ages) - 1
        ages = [t.ages[0] + t.step * step for step in range(inside + given_periods(t))]
        corner = say("label.age_months", self.sheet.book.lang)
        movements = Grid(self.sheet, self.label("timing.movements"), corner, ages, titles, FACTOR)
        scales = self._by_method("timing.scales", self.allocated)
        old = slice(1 + max((i for i in self.rows if t.last[i] == inside), default=-1))
        for c, k in enumerate(self.allocated):
            tails[0, c] = 1
            if old.stop:
                ultimates = self._ultimates(k, old)
                paid = self.inputs.grids["paid"][old, inside]
                left = SUMPRODUCT((paid > 0) * 1, ultimates) / SUMPRODUCT((paid > 0) * paid)
                tails[0, c] = IFERROR(MAX(left, 1), 1)
            tails[1, c] = decay_of(tails[0, c], plain[0, -1])
            tails[2, c] = periods_of(tails[1, c], t)
            for step in range(inside):
                movements[step, c] = plain[1, step + 1] - plain[1, step]
            shape = tails[0, c], tails[1, c], tails[2, c]
            for n in range(1, given_periods(t) + 1):
                added = level_after(n, *shape) - (level_after(n - 1, *shape) if n > 1 else 1)
                movements[inside + n - 1, c] = plain[1, -1] * added
            for i in self.finished:
                now = plain[1, t.last[i]]
                to_come = plain[1, -1] * tails[0, c] - now
                reserve = self.by_hand[i, _REST] if self.by_hand and k < 0 else self.reserves[i, k]
                scales[i, c] = IF(to_come / now < 1e-12, 0, reserve / to_come)
        return scales, movements

    def _ultimates(self, k: int, rows: slice) -> Term:
        if self.by_hand and k < 0:
            return self.by_hand[rows, _ULTIMATE]
        working = self.methods[k].working
        return working[rows, -1] if working else self.selected.ultimates[rows, k]

    def _fixed_shares(self) -> tuple[Grid, dict[tuple[int, int], int]]:
        found = list(self._shares())
        places = sorted({(i, period) for i, period, _, _ in found})
        rows = {place: row for row, place in enumerate(places)}
        labels = [f"{self.t.origins[i]}, {period + 1}" for i, period in places]
        grid = Grid(
            self.sheet, self.label("timing.shares"), self.label("timing.place"), labels, self.titles, "0.00%"
        )
        for i, period, k, share in found:
            grid.put(rows[i, period], k, share, Kind.FIXED)
        return grid, rows

    def _shares(self) -> Iterator[tuple[int, int, int, float]]:
        """The origin, period and method of each. A method that is only offered takes the selection's."""
        for k, method in enumerate(self.methods):
            estimate = method.estimate or self.line.selected
            flows = np.nan_to_num(np.asarray(estimate.cash_flows))
            has_formulas = k in self.patterned or k in self.allocated
            for i in self.rows:
                if estimate.reserves[i] and not (has_formulas and i in self.finished):
                    for period in np.flatnonzero(flows[i, 1:]) + 1:
                        yield i, int(period), k, flows[i, period] / estimate.reserves[i]
        positive = np.nan_to_num(np.asarray(self.line.estimates["mack"].cash_flows)).clip(0)
        for i in self.rows:
            if not (self.by_hand and i in self.finished):
                for period in np.flatnonzero(positive[i, 1:]) + 1:
                    yield i, int(period), -1, positive[i, period] / positive[i].sum()
