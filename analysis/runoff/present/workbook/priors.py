"""The loss ratios of the methods on premium as formulas, by the rules of `runoff.methods.shared.priors`."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from runoff.language import say
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.development import with_data
from runoff.present.workbook.formulas import ABS, COUNT, IF, ISNUMBER, SUM, SUMPRODUCT, Term
from runoff.present.workbook.grid import Grid
from runoff.present.workbook.inputs import Inputs
from runoff.present.workbook.sheets import FACTOR, RATIO, Kind, Sheet
from runoff.review.chosen import Subject, Topic

if TYPE_CHECKING:
    from runoff.methods.shared.levels import Levels
    from runoff.review.result import SegmentResult

_ON_LEVEL, _COST, _RELATIVE, _COUNTS, _WEIGHT = range(5)


class Experience(NamedTuple):
    """Columns with a row for each origin: its number, and what one triangle's pattern gives."""

    positions: Term
    latest: Term
    premium: Term
    developed: Term
    ultimates: Term


class Priors:
    """Where the settings bring the origins to one level, its factors are inputs, and the trend is in them."""

    def __init__(self, sheet: Sheet, line: SegmentResult, inputs: Inputs, choices: Choices) -> None:
        self.sheet, self.choices, self.t = sheet, choices, line.data.paid
        self.judged = line.segment.plan.assumptions("paid", priors=True)
        self.from_experience = self.judged.loss_ratio == "experience"
        is_derived = self.from_experience or self.judged.loss_ratio_at is not None
        self.given = None if is_derived else self._offer_loss_ratios()
        levels = next((own.levels for own in line.factors.values()), None)
        self.cape_cod = self._offer_cape_cod(("decay",) if levels else ("trend", "decay"))
        self.levels = self._levels(levels, inputs) if levels else None
        self.stated = None
        if self.judged.loss_ratio_at is not None:
            title = self.words("live.topic.loss_ratio")
            self.stated = Grid(sheet, title, "", [self.judged.loss_ratio_at], [None], RATIO)
            self.stated.put(0, 0, self.judged.loss_ratio, Kind.INPUT)
            choices.watch(self.stated)

    def words(self, key: str) -> str:
        return say(key, self.sheet.book.lang)

    def loss_ratio(self, i: int, data: Experience) -> Term | str:
        """Cape Cod's stands in for an origin without a prior, which the timing of the others needs."""
        if self.given:
            any_given, stand_in = COUNT(self.given[:, 0]) > 0, self.of_cape_cod(i, data, decays=False)
            return IF(ISNUMBER(self.given[i, 0]), self.given[i, 0], IF(any_given, stand_in, ""))
        if self.levels and self.from_experience:
            return self.levels[i, _RELATIVE] * SUMPRODUCT(self.levels[:, _WEIGHT], data.ultimates)
        if self.levels and self.stated and self.judged.loss_ratio_at in self.t.origins:
            at = self.t.origins.index(self.judged.loss_ratio_at)
            return self.stated[0, 0] * self.levels[i, _RELATIVE] / self.levels[at, _RELATIVE]
        return ""

    def only_with_prior(self, i: int, ultimate: Term) -> Term:
        return IF(ISNUMBER(self.given[i, 0]), ultimate, "") if self.given else ultimate

    def of_cape_cod(self, i: int, data: Experience, decays: bool = True) -> Term:
        """All origins' claims at this one's level, over their used-up premium, weighted by distance."""
        distance, decay = i + 1 - data.positions, self.cape_cod[0, -2]
        weights = [(decay + distance.equals(0)) ** ABS(distance)] if decays else []  # 0^0 is an error
        if self.levels:
            used_up = SUMPRODUCT(*weights, data.premium, self.levels[:, _ON_LEVEL], data.developed)
            claims = self.levels[i, _RELATIVE] * SUMPRODUCT(*weights, self.levels[:, _COST], data.latest)
        else:
            years = distance if self.t.origin_months == 12 else distance * self.t.origin_months / 12
            used_up = SUMPRODUCT(*weights, data.premium, data.developed)
            claims = SUMPRODUCT(*weights, (1 + self.cape_cod[0, 0]) ** years, data.latest)
        return IF(used_up > 0, claims / used_up, 0)

    def _by_origin(self, title: str, heads: list[str], spec: str) -> Grid:
        return Grid(self.sheet, self.words(title), self.words("label.origin"), self.t.origins, heads, spec)

    def _offer_loss_ratios(self) -> Grid:
        heads = [self.words("live.topic.loss_ratio"), self.words("live.topic.reason")]
        grid = self._by_origin("live.priors", heads, RATIO)
        for i, origin in enumerate(self.t.origins):
            self.choices.offer(Subject("loss_ratio", origin=origin), grid, (i, 0), (i, 1))
        grid.restrict(slice(None), 0, validate="decimal", criteria=">=", value=0)
        self.choices.watch(grid, columns=slice(1))
        return grid

    def _offer_cape_cod(self, topics: tuple[Topic, ...]) -> Grid:
        heads = [self.words(f"live.topic.{topic}") for topic in (*topics, "reason")]
        grid = Grid(self.sheet, self.words("method.cape_cod.name"), "", [None], heads, RATIO)
        for j, topic in enumerate(topics):
            self.choices.offer(Subject(topic), grid, (0, j), (0, len(topics)))
            low, high = (0, 1) if topic == "decay" else (-0.5, 2)
            grid.restrict(0, j, validate="decimal", criteria="between", minimum=low, maximum=high)
        self.choices.watch(grid, columns=slice(len(topics)))
        return grid

    def _levels(self, levels: Levels, inputs: Inputs) -> Grid:
        keys = ("on_level", "cost", "relative", *("counts", "weight") * self.from_experience)
        grid = self._by_origin(
            "live.levels.title", [self.words(f"live.levels.{key}") for key in keys], FACTOR
        )
        for i in range(len(self.t.origins)):
            grid.put_all([[levels.on_level[i], levels.cost[i]]], Kind.INPUT, top=i)
            grid[i, _RELATIVE] = grid[i, _ON_LEVEL] / grid[i, _COST]
        self.choices.watch(grid, columns=slice(_RELATIVE))
        if self.from_experience:
            named, rows = self.judged.prior_from or self.t.origins, with_data(self.t)
            for i in rows:
                grid[i, _COUNTS] = IF(inputs.whole_premium(i) > 0, int(self.t.origins[i] in named), 0)
            for i in rows:
                expected = inputs.whole_premium(i) * grid[i, _RELATIVE] * SUM(grid[:, _COUNTS])
                grid[i, _WEIGHT] = IF(grid[i, _COUNTS] > 0, 1 / expected, 0)
        return grid
