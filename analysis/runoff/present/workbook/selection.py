"""The methods side by side, their weights, and the selected reserve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from runoff.language import say
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.development import with_data
from runoff.present.workbook.formulas import (
    ABS,
    AND,
    COUNT,
    IF,
    IFERROR,
    ISNUMBER,
    MIN,
    NA,
    OR,
    SUM,
    SUMPRODUCT,
    Term,
    add_up,
)
from runoff.present.workbook.grid import Grid
from runoff.present.workbook.inputs import Inputs
from runoff.present.workbook.methods import Method
from runoff.present.workbook.sheets import RATIO, Kind, Sheet
from runoff.review.chosen import Subject

if TYPE_CHECKING:
    from runoff.review.amounts import Amounts
    from runoff.review.result import SegmentResult

_HEADS = {
    "latest": "label.paid",
    "case_reserves": "review.case",
    "ibnr": "review.ibnr",
    "reserve": "label.reserve",
    "ultimate": "label.ultimate",
    "premium": "label.premium",
    "loss_ratio": "review.loss_ratio",
}


class AmountsTable:
    """The report's table of the selected reserve."""

    def __init__(
        self,
        sheet: Sheet,
        title: str,
        corner: str,
        rows: Sequence[str],
        like: Amounts,
        total: bool = True,
    ) -> None:
        lacking = ["case_reserves", "ibnr"] * (like.incurred is None) + ["premium", "loss_ratio"] * (
            like.premium is None
        )
        self.figures = [figure for figure in _HEADS if figure not in lacking]
        self.added = [figure for figure in self.figures if figure != "loss_ratio"]
        heads = [say(_HEADS[figure], sheet.book.lang) for figure in self.figures]
        formats = [RATIO if figure == "loss_ratio" else "" for figure in self.figures]
        self.grid = Grid(sheet, title, corner, rows, heads, formats, total=total)

    def __getitem__(self, place: tuple[int, str]) -> Term:
        return self.grid[place[0], self.figures.index(place[1])]

    def fill(self, i: int, amounts: Mapping[str, Term]) -> None:
        """One row, from each amount that adds up."""
        for j, figure in enumerate(self.added):
            self.grid[i, j] = amounts[figure]
        if "loss_ratio" in self.figures:
            self.add_ratio(i)

    def add_ratio(self, i: int) -> None:
        self.grid[i, len(self.added)] = IF(
            self[i, "premium"] > 0, self[i, "ultimate"] / self[i, "premium"], ""
        )

    def sums(self, rows: slice) -> dict[str, Term]:
        return {figure: SUM(self.grid[rows, j]) for j, figure in enumerate(self.added)}

    def add_total(self) -> None:
        self.fill(-1, self.sums(slice(-1)))


@dataclass(frozen=True)
class Selected:
    """`ultimates` and `weights` have a column for each method. `on_fixed` is the weight on fixed figures."""

    amounts: AmountsTable
    methods: list[Method]
    ultimates: Grid
    weights: Grid
    on_fixed: Term

    def by_hand(self, i: int) -> Term:
        return self.weights[i, len(self.methods)]

    def share(self, i: int, k: int) -> Term:
        """A method's weight in an origin, as runoff scales weights that miss 1 by a rounding."""
        return IF(
            ISNUMBER(self.by_hand(i)), 0, self.weights[i, k] / SUM(self.weights[i, : len(self.methods)])
        )


def write_selection(
    sheet: Sheet, line: SegmentResult, inputs: Inputs, methods: list[Method], choices: Choices
) -> Selected:
    t, lang, count = line.data.paid, sheet.book.lang, len(methods)
    origin, titles, rows = say("label.origin", lang), [method.title for method in methods], with_data(t)
    amounts = AmountsTable(sheet, say("summary.table", lang), origin, t.origins, line.amounts)
    ultimates = Grid(sheet, say("workbook.ultimates", lang), origin, t.origins, titles, total=True)
    for k, method in enumerate(methods):
        for i in rows:
            if method.ultimates:
                ultimates[i, k] = IFERROR(method.ultimates[i], "")
            elif method.estimate:
                ultimates.put(i, k, method.estimate.ultimates[i], Kind.FIXED)
        ultimates[-1, k] = IF(COUNT(ultimates[:-1, k]).equals(len(rows)), SUM(ultimates[:-1, k]), "")
    weights = _offer_weights(sheet, line, methods, choices)

    for i in rows:
        shares, given = weights[i, :count], ultimates[i, :]
        complete = ABS(SUMPRODUCT(shares * ISNUMBER(given)) - 1) <= 1e-6
        sound = AND(complete, ABS(SUM(shares) - 1) <= 1e-6, MIN(shares) >= 0)
        by_hand, mixed = weights[i, count], IF(sound, SUMPRODUCT(shares, given) / SUM(shares), NA())
        weights[i, count + 2] = IF(OR(ISNUMBER(by_hand), sound), "", say("live.weights_wrong", lang))
        _fill(amounts, i, inputs, IF(ISNUMBER(by_hand), by_hand, mixed))
    amounts.add_total()
    on_fixed = add_up([SUM(weights[:, k]) for k, method in enumerate(methods) if method.has_fixed])
    return Selected(amounts, methods, ultimates, weights, on_fixed)


def _offer_weights(sheet: Sheet, line: SegmentResult, methods: list[Method], choices: Choices) -> Grid:
    t, lang, count = line.data.paid, sheet.book.lang, len(methods)
    more = [say(f"live.topic.{topic}", lang) for topic in ("ultimate", "reason")]
    heads, formats = [*(method.title for method in methods), *more, None], [*["0%"] * count, "", "", ""]
    grid = Grid(sheet, say("live.weights", lang), say("label.origin", lang), t.origins, heads, formats)
    grid.tab.widen(count + 2, 50)
    for i in with_data(t):
        origin, reason = t.origins[i], (i, count + 1)
        for k, method in enumerate(methods):
            choices.offer(Subject("weight", origin=origin, method=method.name), grid, (i, k), reason)
        choices.offer(Subject("ultimate", origin=origin), grid, (i, count), reason)
    grid.restrict(slice(None), slice(count), validate="decimal", criteria="between", minimum=0, maximum=1)
    grid.restrict(slice(None), count, validate="decimal", criteria="between", minimum=-1e15, maximum=1e15)
    choices.watch(grid, columns=slice(count + 1))
    return grid


def _fill(amounts: AmountsTable, i: int, inputs: Inputs, ultimate: Term) -> None:
    grid, column = amounts.grid, amounts.figures.index
    grid[i, column("latest")], grid[i, column("ultimate")] = inputs.latest("paid", i), ultimate
    grid[i, column("reserve")] = amounts[i, "ultimate"] - amounts[i, "latest"]
    if "ibnr" in amounts.figures:
        grid[i, column("case_reserves")] = inputs.latest("incurred", i) - amounts[i, "latest"]
        grid[i, column("ibnr")] = amounts[i, "reserve"] - amounts[i, "case_reserves"]
    if "premium" in amounts.figures:
        grid[i, column("premium")] = inputs.earned_premium(i)
        amounts.add_ratio(i)
