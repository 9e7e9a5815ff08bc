"""From the selected reserve to the gross and net provisions, as formulas, by `runoff.review.bridge`'s rules.

Each item has a table of payments by period and origin, whose totals are the item's amounts. What comes from
a triangle of its own, or from a layer on the large claims, is fixed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from runoff.language import say
from runoff.present.workbook.cash_flows import DISCOUNT, PAYMENTS, TIME, CashFlows, by_origin_grid, sparse
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.development import with_data
from runoff.present.workbook.formulas import IF, MAX, MIN, SUM, SUMPRODUCT, Term, add_up
from runoff.present.workbook.grid import Grid
from runoff.present.workbook.selection import AmountsTable
from runoff.present.workbook.sheets import FACTOR, Kind, Sheet
from runoff.review.bridge.result import FIGURES, Bridge, Decision
from runoff.review.chosen import Subject

if TYPE_CHECKING:
    from runoff.review.result import SegmentResult

Flow = Callable[[int, int], Term]  # an amount, or a share of one, from its period and its origin's row
_SHIFT = 1e-6  # of the rates, for the modified duration


def shown_figures(bridge: Bridge) -> list[str]:
    """Adjustments are always there, since they can be made in the workbook."""
    given = {"selected", "adjustments", "net", *bridge.items, *["gross"] * bridge.reinsured}
    return [figure for figure in FIGURES if figure in given]


class LiveBridge:
    """`amounts` has a row for each origin, and `payments` one for each period; both have a column for each of
    `figures`, and a total. `values` has the present values.
    """

    def __init__(
        self, sheet: Sheet, line: SegmentResult, selected: AmountsTable, flows: CashFlows, choices: Choices
    ) -> None:
        self.sheet, self.bridge, self.selected, self.flows, self.choices = (
            sheet,
            line.bridge,
            selected,
            flows,
            choices,
        )
        self.t, self.rows, self.has_fixed = line.data.paid, with_data(line.data.paid), False
        self.figures = shown_figures(self.bridge)
        heads, labels = (
            [self.words(f"bridge.figure.{f}") for f in self.figures],
            list(map(str, flows.periods)),
        )
        self.amounts = Grid(
            sheet,
            self.words("bridge.by_origin"),
            self.words("label.origin"),
            self.t.origins,
            heads,
            total=True,
        )
        self.values = Grid(sheet, "", "", [self.words("valuation.present_value")], heads)
        further = self._offer_adjustments()
        title, money = self.words("payments.table"), sparse(sheet.book.money)
        self.payments = Grid(sheet, title, self.words("valuation.months"), labels, heads, money, total=True)

        self.in_step = self._in_step_with(flows.by_origin)
        self.items = {"selected": flows.by_origin}
        self.adjusted = [(d.entry, self._adjustment(d.entry)) for d in self._decisions("adjustments")]
        self.items["adjustments"] = self._table(
            "bridge.figure.adjustments", lambda p, i: self._adjustments(further, p, i)
        )
        self._add_items()
        self._add_up()

    def words(self, key: str) -> str:
        return say(key, self.sheet.book.lang)

    def total(self, figure: str) -> Term:
        return self.amounts[-1, self.column(figure)]

    def present_value(self, figure: str) -> Term:
        return self.values[0, self.column(figure)]

    def column(self, figure: str) -> int:
        """Without reinsurance, the gross provision is the net one."""
        return self.figures.index("net" if figure == "gross" and figure not in self.figures else figure)

    def _decisions(self, item: str) -> list[Any]:
        return [decision for decision in self.bridge.decisions if decision.item == item]

    def _given(
        self, title: str, labels: Sequence[Any], values: Any, kind: Kind = Kind.INPUT, spec: str = ""
    ) -> Grid:
        """A column of what the settings, or runoff, give."""
        grid = Grid(self.sheet, title, "", labels, [None], spec)
        grid.put_all(np.array(values, float)[:, None], kind)
        self.has_fixed |= kind is Kind.FIXED
        if kind is Kind.INPUT:
            self.choices.watch(grid)
        return grid

    def _table(self, title: str, flow: Flow) -> Grid:
        grid = by_origin_grid(self.sheet, self.words(title), self.flows.periods, self.t.origins)
        for p in range(len(self.flows.periods)):
            for i in self.rows:
                grid[p, i] = flow(p, i)
        grid.add_totals(self.rows)
        return grid

    def _offer_adjustments(self) -> Grid:
        heads = [self.words("live.topic.adjustment"), self.words("live.topic.reason")]
        grid = Grid(
            self.sheet, self.words("live.bridge.further"), self.words("label.origin"), self.t.origins, heads
        )
        for i in self.rows:
            self.choices.offer(Subject("adjustment", origin=self.t.origins[i]), grid, (i, 0), (i, 1))
        grid.restrict(slice(None), 0, validate="decimal", criteria="between", minimum=-1e15, maximum=1e15)
        self.choices.watch(grid, columns=slice(1))
        return grid

    def _in_step_with(self, payments: Grid) -> Flow:
        """Each period's share of an origin's positive payments. With none, all is due in the first."""
        labels = [self.words("live.bridge.positive"), self.words("live.bridge.per_unit")]
        sums = Grid(self.sheet, self.words("live.bridge.in_step"), "", labels, self.t.origins, "General")
        for i in self.rows:
            sums[0, i] = SUMPRODUCT((payments[:-1, i] > 0) * payments[:-1, i])
        for i in self.rows:
            sums[1, i] = IF(sums[0, i] > 1e-12 * SUM(sums[0, :]), 1 / sums[0, i], 0)

        def share(p: int, i: int) -> Term:
            own = MAX(payments[p, i], 0) * sums[1, i]
            return own if p else IF(sums[1, i] > 0, own, 1)

        return share

    def _timed(self, paid_over: Sequence[float] | None) -> Flow:
        """A stated amount's shares: by the years that its entry gives, or as the origin's other claims."""
        if paid_over is None:
            return self.in_step
        ends, months = [period.end for period in self.flows.periods], 12 * np.arange(len(paid_over) + 1)
        shares = np.diff(np.interp(ends, months, np.append(0, np.cumsum(paid_over))), prepend=0) / sum(
            paid_over
        )
        grid = self._given(
            self.words("live.bridge.paid_over"), list(map(str, self.flows.periods)), shares, spec="0.00%"
        )
        return lambda p, _: grid[p, 0]

    def _timed_as_booked(self, figure: str) -> Flow:
        flows = np.nan_to_num(self.bridge.values[figure].flows)
        totals, periods = flows.sum(axis=1), self.flows.periods[: flows.shape[1]]
        title, labels = self.words("live.timing.shares"), list(map(str, periods))
        grid = Grid(self.sheet, title, self.words("valuation.months"), labels, self.t.origins, "0.00%")
        grid.put_all((flows / np.where(totals == 0, np.nan, totals)[:, None]).T[: len(periods)], Kind.FIXED)
        return lambda p, i: (
            self.in_step(p, i) if not totals[i] else grid[p, i] if p < len(periods) else add_up([])
        )

    def _adjustment(self, entry: Any) -> Flow:
        label = f"{entry.name or self.words('bridge.adjustment')}, {entry.origin}"
        amount, share = self._given("", [label], [entry.amount]), self._timed(entry.paid_over)
        return lambda p, i: amount[0, 0] * share(p, i)

    def _adjustments(self, further: Grid, p: int, i: int) -> Term:
        stated = [flow(p, i) for entry, flow in self.adjusted if entry.origin == self.t.origins[i]]
        return add_up([further[i, 0] * self.in_step(p, i), *stated])

    def _add_items(self) -> None:
        self.large_share = self.in_step
        for decision in self._decisions("large_claims"):
            self.large_share = self._timed(decision.entry and decision.entry.paid_over)
            self.items["large_claims"] = self._spread("large_claims", decision, Kind.INPUT, self.large_share)
        for decision in self._decisions("recoveries"):
            self.items["recoveries"] = self._recoveries(decision)
        for decision in self._decisions("expenses"):
            self.items["expenses"] = self._expenses(decision.entry)
        if self.bridge.reinsured:
            self.items["ceded"] = self._ceded()

    def _spread(self, figure: str, decision: Decision, kind: Kind, share: Flow) -> Grid:
        amounts = self._given(self.words(f"bridge.figure.{figure}"), self.t.origins, decision.amounts, kind)
        return self._table(f"bridge.figure.{figure}", lambda p, i: amounts[i, 0] * share(p, i))

    def _sum(self, figures: Sequence[str], p: int, i: int) -> Term:
        return add_up([self.items[figure][p, i] for figure in figures if figure in self.items])

    def _recoveries(self, decision: Any) -> Grid:
        """As a ratio they follow the selected ultimate."""
        entry, received = decision.entry, self.bridge.paid["recoveries"]
        heads = [self.words(key) for key in ("live.bridge.received", "bridge.ratio", "label.reserve")]
        title, origin = self.words("bridge.figure.recoveries"), self.words("label.origin")
        grid = Grid(self.sheet, title, origin, self.t.origins, heads, ["", "0.00%", ""])
        for i in self.rows:
            ultimate, stated = self.selected[i, "ultimate"], self.t.origins[i] in (entry.ratios or ())
            grid.put(i, 0, received[i], Kind.INPUT)
            if (stated or entry.method == "ratio") and ultimate.value:
                ratio = (decision.amounts[i] + received[i]) / ultimate.value
                grid.put(i, 1, ratio, Kind.INPUT if stated else Kind.FIXED)
                grid[i, 2] = grid[i, 1] * ultimate - grid[i, 0]
            else:
                grid.put(i, 2, decision.amounts[i], Kind.FIXED)
        self.choices.watch(grid, columns=slice(2))
        self.has_fixed, share = True, self._timed_as_booked("recoveries")
        return self._table("bridge.figure.recoveries", lambda p, i: grid[i, 2] * share(p, i))

    def _expenses(self, entry: Any) -> Grid:
        """ratio × ((1 + the share of IBNR that is unreported) / 2 × IBNR + case reserves / 2)."""
        basis, title = self.bridge.expense_basis, self.words("bridge.figure.expenses")
        assert basis is not None
        from_data = entry.ratio is None and any(year.paid is None for year in entry.costs)
        ratio = self._given(
            title,
            [self.words("bridge.ratio")],
            [basis.ratio],
            Kind.FIXED if from_data else Kind.INPUT,
            "0.00%",
        )
        unreported = self._given(
            "", [self.words("live.bridge.unreported")], [entry.unreported_share], spec="0%"
        )
        parts = ("selected", "large_claims", "adjustments")
        handled = self._table("live.bridge.handled", lambda p, i: self._sum(parts, p, i))
        keys = ("live.bridge.large_case", "review.case", "review.ibnr", "bridge.figure.expenses")
        grid = Grid(
            self.sheet, title, self.words("label.origin"), self.t.origins, [self.words(key) for key in keys]
        )
        for i in self.rows:
            has_case = "case_reserves" in self.selected.figures
            own = self.selected[i, "case_reserves"] if has_case else add_up([])
            grid.put(i, 0, round(basis.case[i] - own.value, 9), Kind.INPUT)
            grid[i, 1] = own + grid[i, 0]
            grid[i, 2] = handled[-1, i] - grid[i, 1]
            grid[i, 3] = ratio[0, 0] * ((1 + unreported[0, 0]) / 2 * grid[i, 2] + grid[i, 1] / 2)
        self.choices.watch(grid, columns=slice(1))
        share = self._in_step_with(handled)
        return self._table("bridge.figure.expenses", lambda p, i: grid[i, 3] * share(p, i))

    def _ceded(self) -> Grid:
        """Each treaty takes its part of what those before it leave, less its reinsurer's expected default."""
        by_hand = [(entry, flow) for entry, flow in self.adjusted if entry.ceded is not None]
        cessions: list[tuple[Grid, Term | None]] = []

        def kept(p: int, i: int) -> Term:
            found = self._sum(("selected", "large_claims", "adjustments"), p, i)
            taken = [flow(p, i) for entry, flow in by_hand if entry.origin == self.t.origins[i]]
            taken += [self.items["recoveries"][p, i]] if "recoveries" in self.items else []
            taken += [cession[p, i] for cession, _ in cessions]
            return found - add_up(taken) if taken else found

        for decision in self._decisions("ceded"):
            if decision.covers is not None:
                cession = self._cession(decision, kept)
                cessions.append((cession, self._lost(cession, decision.entry.default_probability)))
        label = [self.words("live.bridge.ceded_share")]
        shares = [
            self._given("", label, [e.ceded / e.amount if e.ceded else 0], spec="0.00%") for e, _ in by_hand
        ]

        def ceded(p: int, i: int) -> Term:
            terms = [
                cession[p, i] if lost is None else cession[p, i] * (1 - lost) for cession, lost in cessions
            ]
            for (entry, flow), share in zip(by_hand, shares, strict=True):
                terms += [share[0, 0] * flow(p, i)] if entry.origin == self.t.origins[i] else []
            return add_up(terms)

        return self._table("live.bridge.after_default", ceded)

    def _cession(self, decision: Any, kept: Flow) -> Grid:
        treaty = decision.entry
        if treaty.kind != "quota_share":
            share = self.large_share if treaty.kind == "excess_of_loss" else self._timed_as_booked("ceded")
            return self._spread("ceded", decision, Kind.FIXED, share)
        title = treaty.name or self.words("live.bridge.quota_share")
        shares = self._given(title, self.t.origins, treaty.quota_share * decision.covers, spec="0.00%")
        return self._table("live.bridge.quota_share", lambda p, i: shares[i, 0] * kept(p, i))

    def _lost(self, cession: Grid, probability: float) -> Term | None:
        """Half the odds of default, times the modified duration."""
        if not probability:
            return None
        chance = self._given("", [self.words("live.bridge.probability")], [probability], spec="0.00%")[0, 0]
        totals, labels = self.flows.totals, list(map(str, self.flows.periods))
        heads = [self.words("review.payments"), self.words("live.bridge.sensitivity")]
        title, formats = self.words("bridge.figure.default"), [sparse(self.sheet.book.money), FACTOR]
        grid = Grid(self.sheet, title, self.words("valuation.months"), labels, heads, formats)
        for p in range(len(labels)):
            below, above = (self.flows.rates.factor(totals[p, TIME], shift) for shift in (-_SHIFT, _SHIFT))
            grid[p, 0], grid[p, 1] = SUM(cession[p, :]), (below - above) / (2 * _SHIFT)
        lost = Grid(self.sheet, "", "", [title], [None], "0.000%")
        value = SUMPRODUCT(grid[:, 0], totals[:-1, DISCOUNT])
        duration = SUMPRODUCT(grid[:, 0], grid[:, 1]) / value
        lost[0, 0] = IF(value > 0, MIN(MAX(0.5 * chance / (1 - chance) * duration, 0), 1), 0)
        return lost[0, 0]

    def _add_up(self) -> None:
        periods, size = range(len(self.flows.periods)), abs(self.selected[-1, "ultimate"].value)
        for j, figure in enumerate(self.figures):
            item = self.items.get(figure)
            for i in self.rows:
                formula = item[-1, i] if item else self._provision(self.amounts, i, figure)
                self.amounts.put_checked(i, j, formula, self.bridge.by_origin(figure)[i], size)
            for p in periods:
                own = (
                    self.flows.totals[p, PAYMENTS]
                    if figure == "selected"
                    else SUM(item[p, :])
                    if item
                    else None
                )
                self.payments[p, j] = own or self._provision(self.payments, p, figure)
            value = SUMPRODUCT(self.payments[:-1, j], self.flows.totals[:-1, DISCOUNT])
            self.values.put_checked(0, j, value, self.bridge.present_value(figure), size)
        for grid in (self.amounts, self.payments):
            grid.add_totals(range(len(self.figures)))
        self.has_fixed |= self.amounts.has_fixed or self.values.has_fixed

    def _provision(self, grid: Grid, row: int, figure: str) -> Term:
        def of(*names: str) -> list[Term]:
            return [grid[row, self.figures.index(name)] for name in names if name in self.figures]

        if figure == "net" and self.bridge.reinsured:
            return of("gross")[0] - of("ceded")[0]
        added = add_up(of("selected", "adjustments", "large_claims", "expenses"))
        return added - of("recoveries")[0] if of("recoveries") else added
