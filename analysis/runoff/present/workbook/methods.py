"""Each method's ultimates: as formulas for the chain ladder and the methods on premium, and else fixed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from runoff.language import say, write
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.development import TO_ULTIMATE, ULTIMATE, Development, with_data
from runoff.present.workbook.formulas import ABS, COUNT, IF, IFERROR, ISNUMBER, NA, SUMPRODUCT, Term
from runoff.present.workbook.grid import Grid, agree
from runoff.present.workbook.inputs import Inputs
from runoff.present.workbook.sheets import RATIO, Kind, Sheet
from runoff.review.chosen import Subject, Topic

if TYPE_CHECKING:
    from runoff.estimate import Estimate
    from runoff.review.result import SegmentResult

_LADDERS = ("mack", "chain_ladder", "loss_development")
_ON_PREMIUM = ("bornhuetter_ferguson", "benktander", "cape_cod", "expected_loss_ratio")
# These can be selected in the workbook even if the review does not list them.
_OFFERED = (
    "mack_incurred", "bornhuetter_ferguson", "bornhuetter_ferguson_incurred", "cape_cod", "cape_cod_incurred",
    "expected_loss_ratio", "incurred",
)  # fmt: skip
# Judgement that moves the priors in ways that the formulas do not follow, and that which restates the data.
_LEVELS = {"rate_changes", "law_factors", "loss_ratio_at", "prior_from"}
_RESTATING = {"settlement_speed", "case_trend"}


def is_restated(line: SegmentResult) -> bool:
    return bool(line.segment.plan.assumptions("paid", priors=True).options.keys() & _RESTATING)


@dataclass(frozen=True)
class Method:
    """One column of the selection.

    Attributes
    ----------
    estimate
        runoff's own, unless the method is only offered.
    ultimates
        By origin. Empty if they are fixed.
    scales
        For a method that follows the paid pattern: by origin, what its movements are multiplied by.
    has_fixed
        Whether it is, or rests on, a fixed figure.
    working
        Of a method on premium. Its last column has an ultimate for an origin without a prior too.
    """

    name: str
    title: str
    estimate: Estimate | None
    ultimates: Mapping[int, Term] = field(default_factory=dict)
    scales: Mapping[int, Term] = field(default_factory=dict)
    has_fixed: bool = True
    working: Grid | None = None


class Methods:
    """The sheet on which the priors are chosen, and the methods on premium are worked out."""

    def __init__(
        self,
        sheet: Sheet,
        line: SegmentResult,
        inputs: Inputs,
        ladders: Mapping[str, Development],
        choices: Choices,
    ) -> None:
        self.sheet, self.line, self.inputs, self.ladders, self.choices = sheet, line, inputs, ladders, choices
        self.plan, self.t = line.segment.plan, line.data.paid
        self.judged = self.plan.assumptions("paid", priors=True).options
        given = [self.judged.get(key) for key in ("loss_ratio", "trend")]
        self.plain_priors = not (
            self.judged.keys() & _LEVELS or isinstance(given[0], str) or isinstance(given[1], dict)
        )
        if inputs.premium and self.plain_priors:
            self.loss_ratios, self.cape_cod = self._offer_loss_ratios(), self._offer_cape_cod()

    def words(self, key: str) -> str:
        return say(key, self.sheet.book.lang)

    def all(self) -> list[Method]:
        """Those with formulas come first."""
        offered = [] if is_restated(self.line) else _OFFERED
        names = dict.fromkeys([*self.line.estimates, *(n for n in offered if n not in self.line.outcomes)])
        found = [self._method(name) for name in names]
        return sorted(
            (m for m in found if m.ultimates or m.estimate), key=lambda method: not method.ultimates
        )

    def _offer_loss_ratios(self) -> Grid:
        heads = [self.words("live.topic.loss_ratio"), self.words("live.topic.reason")]
        grid = Grid(
            self.sheet, self.words("live.priors"), self.words("label.origin"), self.t.origins, heads, RATIO
        )
        for i, origin in enumerate(self.t.origins):
            self.choices.offer(Subject("loss_ratio", origin=origin), grid, (i, 0), (i, 1))
        grid.restrict(slice(None), 0, validate="decimal", criteria=">=", value=0)
        self.choices.watch(grid, columns=slice(1))
        return grid

    def _offer_cape_cod(self) -> Grid:
        topics: tuple[Topic, ...] = ("trend", "decay")
        heads = [self.words(f"live.topic.{topic}") for topic in (*topics, "reason")]
        grid = Grid(self.sheet, self.words("method.cape_cod.name"), "", [None], heads, RATIO)
        for j, topic in enumerate(topics):
            self.choices.offer(Subject(topic), grid, (0, j), (0, 2))
        grid.restrict(0, 0, validate="decimal", criteria="between", minimum=-0.5, maximum=2)
        grid.restrict(0, 1, validate="decimal", criteria="between", minimum=0, maximum=1)
        self.choices.watch(grid, columns=slice(2))
        return grid

    def _method(self, name: str) -> Method:
        estimate, title = (
            self.line.estimates.get(name),
            write(self.plan.title(name), lang=self.sheet.book.lang),
        )
        fixed = Method(name, title, estimate)
        stem = name.removesuffix("_incurred").removesuffix("_paid")
        basis = "incurred" if name.endswith("incurred") else "paid"
        if self.plan.methods.get(name) or basis not in self.ladders:  # it has options of its own
            return fixed
        if stem == "incurred":
            incurred = {i: self.inputs.latest("incurred", i) for i in with_data(self.t)}
            live = Method(name, title, estimate, incurred, has_fixed=False)
        elif stem in _LADDERS:
            live = self._chain_ladder(fixed, basis)
        elif stem in _ON_PREMIUM and self.inputs.premium and (self.plain_priors or estimate):
            live = self._on_premium(fixed, stem, basis)
        else:
            return fixed
        # An origin without a prior is left empty, where runoff lets another stand in.
        rows = [
            i for i, ultimate in live.ultimates.items() if ultimate.value != "" or not self._lacks_prior(i)
        ]
        holds = estimate is None or agree([live.ultimates[i] for i in rows], estimate.ultimates[rows])
        return live if holds else fixed

    def _lacks_prior(self, i: int) -> bool:
        given = self.judged.get("loss_ratio")
        return isinstance(given, dict) and self.t.origins[i] not in given

    def _chain_ladder(self, method: Method, basis: str) -> Method:
        ladder, ultimates, scales = self.ladders[basis], {}, {}
        for i in with_data(self.t):
            whole, earned = ladder.by_origin[i, ULTIMATE], self.inputs.earned_share(i)
            ultimates[i] = whole if earned is None else whole * earned
            scales[i] = self.inputs.latest(basis, i) * ladder.reach[i]
        scales = scales if basis == "paid" else {}
        return Method(method.name, method.title, method.estimate, ultimates, scales, ladder.has_fixed)

    def _on_premium(self, method: Method, stem: str, basis: str) -> Method:
        """ultimate = latest + (1 - share developed) × expected claims, less the claims still to occur."""
        keys = ("label.latest", "label.premium", "exhibit.developed", "review.loss_ratio", "live.expected")
        heads = [self.words(key) for key in (*keys, "label.ultimate")]
        formats = ["", "", RATIO, RATIO, "", ""]
        grid = Grid(self.sheet, method.title, self.words("label.origin"), self.t.origins, heads, formats)
        latest, premium, developed, loss_ratio, expected, ultimate = range(len(heads))
        ladder, rows, scales = self.ladders[basis], with_data(self.t), {}
        for i in rows:
            to_ultimate = ladder.by_origin[i, TO_ULTIMATE]
            grid[i, latest], grid[i, premium] = self.inputs.latest(basis, i), self.inputs.whole_premium(i)
            grid[i, developed] = IF(to_ultimate > 0, 1 / to_ultimate, NA())
        held = stem == "cape_cod" and method.estimate is not None and method.estimate.method != stem
        fixed, columns = held or not self.plain_priors, [grid[:, j] for j in (latest, premium, developed)]
        for i in rows:
            if fixed:
                grid.put(i, loss_ratio, _first_loss_ratios(method.estimate)[i], Kind.FIXED)
            elif stem == "cape_cod":
                grid[i, loss_ratio] = self._cape_cod(i + 1 - grid.positions, self.cape_cod[0, 1], *columns)
            else:  # Cape Cod's stands in for an origin without a prior, which the timing of the others needs.
                stand_in = self._cape_cod(i + 1 - grid.positions, None, *columns)
                given, any_given = self.loss_ratios[i, 0], COUNT(self.loss_ratios[:, 0]) > 0
                grid[i, loss_ratio] = IF(ISNUMBER(given), given, IF(any_given, stand_in, ""))
            prior, to_come = grid[i, loss_ratio] * grid[i, premium], 1 - grid[i, developed]
            grid[i, expected] = IFERROR(
                grid[i, latest] + to_come * prior if stem == "benktander" else prior, ""
            )
            whole = grid[i, latest] + to_come * grid[i, expected]
            whole = grid[i, expected] * 1 if stem == "expected_loss_ratio" else whole
            earned = self.inputs.earned_share(i)
            grid[i, ultimate] = IFERROR(
                whole if earned is None else whole - (1 - earned) * grid[i, expected], ""
            )
            if basis == "paid" and stem != "expected_loss_ratio":
                scales[i] = grid[i, expected] * grid[i, developed] * ladder.reach[i]
        has_fixed = grid.has_fixed or (ladder.has_fixed and stem != "expected_loss_ratio")
        ultimates = {i: grid[i, ultimate] for i in rows}
        if not fixed and stem != "cape_cod":
            ultimates = {i: IF(ISNUMBER(self.loss_ratios[i, 0]), ultimates[i], "") for i in rows}
        return Method(method.name, method.title, method.estimate, ultimates, scales, has_fixed, grid)

    def _cape_cod(
        self, distance: Term, decay: Term | None, latest: Term, premium: Term, developed: Term
    ) -> Term:
        """All origins' claims at one origin's level, over their used-up premium, weighted by distance."""
        trend = self.cape_cod[0, 0]
        weights = [] if decay is None else [(decay + distance.equals(0)) ** ABS(distance)]  # 0^0 is an error
        years = distance if self.t.origin_months == 12 else distance * self.t.origin_months / 12
        used_up = SUMPRODUCT(*weights, premium, developed)
        return IF(used_up > 0, SUMPRODUCT(*weights, (1 + trend) ** years, latest) / used_up, 0)


def _first_loss_ratios(estimate: Any) -> Any:
    """Before Benktander's second step."""
    return np.nan_to_num(estimate.details.get("first_loss_ratio", estimate.details["loss_ratio"]))
