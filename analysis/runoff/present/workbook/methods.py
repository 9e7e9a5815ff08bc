"""Each method's ultimates: as formulas for the chain ladder and the methods on premium, and else fixed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from runoff.language import say, write
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.development import TO_ULTIMATE, ULTIMATE, Development, with_data
from runoff.present.workbook.formulas import IF, IFERROR, NA, Term
from runoff.present.workbook.grid import Grid, agree
from runoff.present.workbook.inputs import Inputs
from runoff.present.workbook.priors import Experience, Priors
from runoff.present.workbook.sheets import RATIO, Kind, Sheet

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
        self.sheet, self.line, self.inputs, self.ladders = sheet, line, inputs, ladders
        self.plan, self.t = line.segment.plan, line.data.paid
        self.priors = Priors(sheet, line, inputs, choices) if inputs.premium else None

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
        elif stem in _ON_PREMIUM and self.priors:
            live = self._on_premium(fixed, stem, basis, self.priors)
        else:
            return fixed
        # An origin without a prior is left empty, where runoff lets another stand in.
        rows = [
            i for i, ultimate in live.ultimates.items() if ultimate.value != "" or not self._lacks_prior(i)
        ]
        holds = estimate is None or agree([live.ultimates[i] for i in rows], estimate.ultimates[rows])
        return live if holds else fixed

    def _lacks_prior(self, i: int) -> bool:
        given = self.plan.assumptions("paid", priors=True).loss_ratio
        return isinstance(given, dict) and self.t.origins[i] not in given

    def _chain_ladder(self, method: Method, basis: str) -> Method:
        ladder, ultimates, scales = self.ladders[basis], {}, {}
        for i in with_data(self.t):
            whole, earned = ladder.by_origin[i, ULTIMATE], self.inputs.earned_share(i)
            ultimates[i] = whole if earned is None else whole * earned
            scales[i] = self.inputs.latest(basis, i) * ladder.reach[i]
        scales = scales if basis == "paid" else {}
        return Method(method.name, method.title, method.estimate, ultimates, scales, ladder.has_fixed)

    def _on_premium(self, method: Method, stem: str, basis: str, priors: Priors) -> Method:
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
        data = Experience(
            grid.positions,
            grid[:, latest],
            grid[:, premium],
            grid[:, developed],
            ladder.by_origin[:-1, ULTIMATE],
        )
        # A review that is held runs Bornhuetter-Ferguson in Cape Cod's place, with the last loss ratios.
        held = method.estimate if method.estimate and method.estimate.method != stem else None
        for i in rows:
            if held:
                grid.put(i, loss_ratio, held.options["loss_ratio"][self.t.origins[i]], Kind.INPUT)
            else:
                grid[i, loss_ratio] = (
                    priors.of_cape_cod(i, data) if stem == "cape_cod" else priors.loss_ratio(i, data)
                )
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
        has_fixed = ladder.has_fixed and (stem != "expected_loss_ratio" or priors.from_experience)
        ultimates = {i: grid[i, ultimate] for i in rows}
        if stem != "cape_cod":
            ultimates = {i: priors.only_with_prior(i, ultimates[i]) for i in rows}
        if held:
            priors.choices.watch(grid, columns=slice(loss_ratio, loss_ratio + 1))
        return Method(method.name, method.title, method.estimate, ultimates, scales, has_fixed, grid)
