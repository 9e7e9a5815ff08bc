"""The tests of the chain ladder's assumptions, each ending in findings with their effect on the reserve.

Under Mack's model each test warns with no more than the chance in `LEVELS`, and one that looks in
many places shares that chance among them (Bonferroni). A result that is significant only at 5%, or
that moves the reserve by less than `MATERIAL`, is a note.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from runoff.findings import Finding, InputError, note
from runoff.language import Phrase
from runoff.methods.shared.ratios import link_ratios, select
from runoff.review.diagnostics.effects import Effects
from runoff.review.diagnostics.mack_tests import Statistic, calendar_test, correlation_test, sides
from runoff.review.diagnostics.outliers import amount_outliers, link_outliers
from runoff.review.diagnostics.period_names import period_name
from runoff.review.diagnostics.residuals import Columns, pooled, two_sided, unskewed, weaker
from runoff.triangle import Array, Mask, Triangle

LEVELS = {
    "calendar": 0.01,
    "correlation": 0.005,
    "trend": 0.005,
    "periods": 0.01,
    "origins": 0.005,
    "links": 0.01,
    "newest": 0.01,
    "first": 0.001,
    "drift": 0.005,
}
MATERIAL = 0.005
NOTED = 0.05


class Outcome(NamedTuple):
    """A test's p-value, NaN if the data are too few for it, and what it found."""

    p_value: float = math.nan
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Assumptions:
    """The tests of one triangle, on the link ratios that were not excluded by name."""

    effects: Effects
    paid: Triangle

    @cached_property
    def reserve(self) -> float:
        return float(np.nansum(self.effects.triangle.latest + self.effects.future - self.paid.latest))

    @property
    def t(self) -> Triangle:
        return self.effects.pattern.triangle

    @cached_property
    def links(self) -> Columns:
        before = self.t.values[:, :-1]
        tested = select(self.t, None, False, self.effects.exclusions) & (before > 0)
        weights = np.where(tested, before, 1.0) ** self.effects.pattern.alpha
        return Columns(np.where(tested, link_ratios(self.t), np.nan), weights)

    @cached_property
    def scores(self) -> tuple[Array, Array]:
        return self.links.scores, unskewed(self.links).scores

    def _pooled(self, links: Mask | int) -> float:
        return weaker(*(pooled(scores[links]) for scores in self.scores))

    @cached_property
    def mack(self) -> dict[str, Statistic | None]:
        ratios = self.links.values
        return {
            "calendar": calendar_test(ratios, self.t.calendar[:, 1:]),
            "correlation": correlation_test(ratios),
        }

    def calendar(self) -> Outcome:
        if (test := self.mack["calendar"]) is None:
            return Outcome()
        side, periods = sides(self.links.values), self.t.calendar[:, 1:]

        def lean(period: int) -> float:
            return abs(side[periods == period].sum()) / math.sqrt(np.abs(side[periods == period]).sum())

        worst = max(np.unique(periods[side != 0]).tolist(), key=lean)
        values = {"z": test.value, "mean": test.mean, "period": period_name(self.t, worst)}
        found = note("calendar_effect", **values, effect=self._without(periods == worst))
        return self._judge("calendar", [(test.p_value, found)], warn=True)

    def correlation(self) -> Outcome:
        """The effect is that of carrying T times each origin's last residual into its next link ratio."""
        if (test := self.mack["correlation"]) is None:
            return Outcome()
        t, pattern, links = self.t, self.effects.pattern, self.links
        (rows,) = np.nonzero((t.last > 0) & (t.last < len(t.ages) - 1) & (t.latest > 0))
        j = t.last[rows]
        spread = np.sqrt(links.variance[j] / t.latest[rows] ** pattern.alpha)
        shift = test.value * links.residuals(links.mean)[rows, j - 1] * spread
        ultimates = (self.effects.triangle.latest + self.effects.future)[rows]
        effect = np.nansum(ultimates * shift / np.where(pattern.factors[j] > 0, pattern.factors[j], np.nan))
        found = note("factors_correlated", t=test.value, effect=float(effect))
        # Ranks also agree where small origins are more skewed than large, which Mack's model allows.
        confirmed = two_sided(weaker(links.serial(), math.copysign(math.inf, test.value))) < 0.01
        return self._judge("correlation", [(test.p_value, found)], warn=confirmed)

    def trend(self) -> Outcome:
        z = weaker(self.links.trend(), unskewed(self.links).trend())
        last = min(max(3, len(self.t.origins) // 4), self.effects.options.get("last") or math.inf)
        values = {"way": _way(z, "rising", "falling"), "last": last, "effect": self.effects.of(last=last)}
        return self._judge("trend", [(two_sided(z), note("factors_trend", **values))])

    def periods(self) -> Outcome:
        periods = self.t.calendar[:, 1:]
        z = {period: self._pooled(periods == period) for period in np.unique(periods).tolist()}
        results = []
        for period, p in zip(z, _shared([two_sided(score) for score in z.values()]), strict=True):
            effect = self._without(periods == period) if p < NOTED else None
            values = {"period": period_name(self.t, period), "way": _way(z[period], "above", "below")}
            results.append((p, note("period_out_of_line", **values, effect=effect)))
        return self._judge("periods", results)

    def origins(self) -> Outcome:
        z, results = [self._pooled(i) for i in range(len(self.t.origins))], []
        for i, p in enumerate(_shared([two_sided(score) for score in z])):
            effect = self._without(np.arange(len(z))[:, None] == i) if p < NOTED else None
            values = {"origin": self.t.origins[i], "way": _way(z[i], "above", "below")}
            results.append((p, note("origin_out_of_line", **values, effect=effect)))
        return self._judge("origins", results)

    def outliers(self) -> Outcome:
        p = _shared(link_outliers(self.links))
        results = [(p[i, j], self._outlier(i, j)) for i, j in np.argwhere(p < NOTED).tolist()]
        return self._judge("links", results)._replace(p_value=_least(p))

    def _outlier(self, i: int, j: int) -> Finding:
        t, effects, ratio = self.t, self.effects, self.links.values[i, j]
        usual = self.links.others[i, j] if self.links.count[j] > 1 else 1.0
        values = {"origin": t.origins[i], "age": t.ages[j], "next": t.ages[j + 1], "ratio": ratio}
        effect = float(np.nan_to_num(effects.influence[i, j]))
        if self.links.count[j] == 1:
            return note("lone_link_out_of_line", **values, effect=effect)
        if j + 1 < t.last[i] or ratio <= 0:
            return note("link_out_of_line", **values, usual=usual, effect=effect)
        effect += self._scaled(i, usual / ratio)
        return note("latest_link_out_of_line", **values, usual=usual, effect=effect)

    def amounts(self) -> tuple[Outcome, Outcome]:
        """The newest origin's latest amount, usually its only one; then the others' first cells."""
        t, pattern, results = self.t, self.effects.pattern, []
        square, columns = pattern.square, np.append(np.zeros(len(t.origins) - 1, int), t.last[-1])
        p, expected = amount_outliers(t, square, columns)
        p[:-1] = _shared(p[:-1])
        for i, j in enumerate(columns):
            amount = float(square[i, j])
            if j < t.last[i] and amount <= 0:
                p[i] = np.nan  # The later cells have overtaken it, and no scale could correct them.
            if amount > 0:
                effect = self._scaled(i, expected[i] / amount)
            else:
                effect = float((expected[i] - amount) * (pattern.cdf[i] - self._on_paid))
            values = {"origin": t.origins[i], "age": t.ages[j], "amount": amount, "expected": expected[i]}
            if j == t.last[i]:
                results.append((p[i], note("amount_out_of_line", **values, effect=effect)))
            else:
                results.append((p[i], note("first_cell_out_of_line", **values, effect=effect)))
        return self._judge("newest", results[-1:]), self._judge("first", results[:-1])

    def drift(self, incurred: Triangle) -> Outcome:
        """Each origin's latest paid-to-incurred ratio against earlier origins' at the same age.

        These are recursive residuals, so they are uncorrelated although each origin's ratios are not.
        The effect is that of developing the other triangle. Selections do not carry over from one
        triangle to the other, so both are taken plain.
        """
        paid, back = self.paid, int(self.paid.part < 1)
        whole = (paid.calendar <= -back) & (incurred.values > 0)
        weights = np.where(whole, incurred.values, np.nan)
        z = pooled(Columns(paid.values / weights, weights).scores[paid.calendar == -back])
        try:
            on_paid, on_incurred = (t.latest + Effects(t, {}).future for t in (paid, incurred))
            gap = float(np.nansum(on_incurred - on_paid)) * (1 if self._on_paid else -1)
        except InputError:
            gap = math.nan
        other = Phrase("diagnostics.incurred" if self._on_paid else "diagnostics.paid")
        found = note("paid_incurred_drift", way=_way(z, "above", "below"), other=other, effect=gap)
        return self._judge("drift", [(two_sided(z), found)])

    @property
    def _on_paid(self) -> bool:
        return self.effects.triangle is self.paid

    def _scaled(self, i: int, scale: float) -> float:
        """The effect of scaling an origin's latest amount. What is paid already is no part of a reserve."""
        unpaid = 0.0 if self._on_paid else self.effects.triangle.latest[i]
        return float((self.effects.future[i] + unpaid) * (scale - 1))

    def _without(self, links: Mask) -> float:
        return self.effects.without(links & np.isfinite(self.links.values))

    def _judge(self, test: str, results: list[tuple[float, Finding]], warn: bool | None = None) -> Outcome:
        """Keep the significant results. Their effects decide which may warn, unless `warn` does."""
        findings = []
        for p, found in results:
            if p < NOTED:
                slight = abs(found.values["effect"]) <= MATERIAL * abs(self.reserve)
                warns = p < LEVELS[test] and (not slight if warn is None else warn)
                values = {**found.values, "p": max(math.ceil(1000 * p), 1) / 1000}
                findings.append(replace(found, values=values, severity="warning" if warns else "note"))
        return Outcome(_least(np.array([p for p, _ in results])), tuple(findings))


def _shared(p_values: Array | list[float]) -> Array:
    return np.minimum(np.array(p_values) * np.isfinite(p_values).sum(), 1.0)


def _least(p_values: Array) -> float:
    return float(np.fmin.reduce(p_values, axis=None, initial=np.nan))


def _way(score: float, up: str, down: str) -> Phrase:
    return Phrase(f"diagnostics.{up if score > 0 else down}")
