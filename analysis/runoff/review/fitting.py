"""A plan at work on one segment's data. Every fit of a review is made here, and each distinct one once."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from runoff import methods
from runoff.estimate import Estimate, to_jsonable
from runoff.findings import Finding, InputError, merged, note, warning
from runoff.methods.shared.assumptions import LEVELS, PRIORS
from runoff.methods.shared.pattern import allocate_cash_flows
from runoff.methods.shared.steps.earned import interpolation_for
from runoff.methods.shared.timing import add_flows
from runoff.review.bridge.parts import timed
from runoff.review.choices import Judgement, Selection
from runoff.review.plan import BASE, Plan
from runoff.review.rewind import earlier_data
from runoff.review.segment_data import SegmentData
from runoff.triangle import Array

_OF_EARNING = ("earned_share", "whole_period_ultimates", "whole_period_cash_flows")
BY_HAND = "by_hand"  # among a selected estimate's weights, the origins that have an ultimate by hand


@dataclass(frozen=True, eq=False)
class Fitting:
    """Change `plan` or `data` with `dataclasses.replace` to ask what if. The copy shares the fits."""

    plan: Plan
    data: SegmentData
    _outcomes: dict[tuple[str, SegmentData, str], Estimate | InputError] = field(default_factory=dict)
    _rewound: dict[tuple[SegmentData, int], SegmentData] = field(default_factory=dict)

    def run(self, method: str, options: Mapping[str, Any]) -> Estimate:
        """A method from the table, with exactly these options."""
        key = (method, self.data, _fingerprint(method, options))
        if key not in self._outcomes:
            try:
                self._outcomes[key] = _lean(methods.run(method, self.data, options, self.data.earning))
            except InputError as refusal:
                self._outcomes[key] = refusal
            except (ArithmeticError, ValueError, MemoryError) as fault:  # one method must not lose the report
                self._outcomes[key] = InputError("method_failed", cause=f"{type(fault).__name__}: {fault}")
        outcome = self._outcomes[key]
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    def resolve(self, name: str) -> tuple[str, dict[str, Any]]:
        """As `Plan.resolve`. An origin that has no prior, and does not need one, takes Cape Cod's."""
        method, options = self.plan.resolve(name)
        held = self.plan.held_for(options.get("basis", "paid"), name)
        if held and held.loss_ratio and (method == "cape_cod" or held.method == name):
            return self._with_held_loss_ratios(method, options, held.loss_ratio)
        without_prior = self._origins_without_prior(name)
        if without_prior:
            fitted = self._cape_cod(options).details["loss_ratio"]
            stand_ins = dict(zip(self.data.paid.origins, np.nan_to_num(fitted).tolist(), strict=True))
            given = {str(origin): ratio for origin, ratio in options["loss_ratio"].items()}
            options["loss_ratio"] = given | {origin: stand_ins[origin] for origin in without_prior}
        return method, options

    def _with_held_loss_ratios(
        self, method: str, options: Mapping[str, Any], held: Mapping[str, float]
    ) -> tuple[str, dict[str, Any]]:
        """Cape Cod with its loss ratios held is Bornhuetter-Ferguson. A new origin takes the newest one's."""
        if method == "cape_cod":
            method, replaced = "bornhuetter_ferguson", PRIORS
        elif options.get("loss_ratio") == "experience":
            replaced = frozenset(LEVELS)
        else:  # The prior has since been set by hand.
            return method, dict(options)
        newest = list(held.values())[-1]
        ratios = {origin: held.get(origin, newest) for origin in self.data.paid.origins}
        return method, {key: value for key, value in options.items() if key not in replaced} | {
            "loss_ratio": ratios
        }

    def _origins_without_prior(self, name: str) -> list[str]:
        prior, origins = self.plan.resolve(name)[1].get("loss_ratio"), self.data.paid.origins
        if not isinstance(prior, Mapping) or self.data.premium is None:
            return []
        given = set(map(str, prior))
        weights = self.plan.weights(origins).get(name, np.zeros(len(origins)))
        return [o for o, weight in zip(origins, weights, strict=True) if o not in given and not weight]

    def _cape_cod(self, options: Mapping[str, Any]) -> Estimate:
        takes = methods.options_of("cape_cod")
        return self.run("cape_cod", {key: value for key, value in options.items() if key in takes})

    def fit(self, name: str) -> Estimate:
        """One of the plan's methods, by its name in the review."""
        estimate = self.run(*self.resolve(name))
        without_prior = self._origins_without_prior(name)
        if not without_prior:
            return estimate
        stood_in = note("prior_from_cape_cod", origins=without_prior)
        return replace(estimate, findings=(*estimate.findings, stood_in))

    def pattern_options(self, basis: str) -> dict[str, Any]:
        """The options of `fit_pattern` that give the pattern which the methods use."""
        options, data = self.plan.pattern_options(basis), self.data
        if data.earning and data.paid.part < 1:
            options["interpolation"] = interpolation_for(data.earning, data.paid)
        return options

    def component_fits(self) -> dict[str, Estimate]:
        """The methods that the selection is made of."""
        return {name: self.fit(name) for name in self.plan.weights(self.data.paid.origins)}

    def selected(self, stand_ins: Mapping[str, Estimate] | None = None) -> Estimate:
        """The selected estimate. `stand_ins` take the place of the methods of their names.

        A mix has no standard error: nothing says how its methods' errors are related.
        """
        paid, stand_ins = self.data.paid, stand_ins or {}
        weights = self.plan.weights(paid.origins)
        parts = {name: stand_ins[name] if name in stand_ins else self.fit(name) for name in weights}
        findings = merged({self.plan.title(name): as_reviewed(part) for name, part in parts.items()})
        by_hand = self.plan.by_hand(paid.origins)
        if not np.isnan(by_hand).all():
            weights = weights | {BY_HAND: np.where(np.isnan(by_hand), 0.0, 1.0)}
            parts[BY_HAND] = self._stated(by_hand)
            findings += parts[BY_HAND].findings
        ultimates = _mixed(weights, {name: part.ultimates for name, part in parts.items()})
        flows = _mixed_flows(weights, {name: np.asarray(part.cash_flows) for name, part in parts.items()})
        flows[:, 0] += ultimates - paid.latest - flows.sum(axis=1)  # what close_oldest took as paid
        details = {}
        if (self.data.earned_shares < 1).any():
            details = {
                "earned_share": self.data.earned_shares,
                "whole_period_ultimates": _mixed(
                    weights, {n: whole_period_ultimates(p) for n, p in parts.items()}
                ),
                "whole_period_cash_flows": _mixed_flows(
                    weights, {n: whole_period_flows(p) for n, p in parts.items()}
                ),
            }
        options = {"weights": weights}
        mix = Estimate(
            "selected", options, paid, ultimates, cash_flows=flows, findings=tuple(findings), details=details
        )
        only, *others = parts.values()
        return mix if others else replace(mix, error=only.error, one_year_error=only.one_year_error)

    def _stated(self, by_hand: Array) -> Estimate:
        """Ultimates by hand, paid in step with the chain ladder. Other origins are the chain ladder's."""
        base, paid, is_stated = self.fit(BASE), self.data.paid, ~np.isnan(by_hand)
        without_data = is_stated & np.isnan(paid.latest)
        if without_data.any():
            raise InputError("ultimate_without_data", origins=paid.origins_at(without_data))
        ultimates, shares = np.where(is_stated, by_hand, base.ultimates), self.data.earned_shares
        whole = np.where(is_stated, by_hand / np.where(shares > 0, shares, 1.0), whole_period_ultimates(base))
        with_tail = allocate_cash_flows(paid, whole)  # for an origin that the chain ladder has finished with
        details = {
            "whole_period_ultimates": whole,
            "whole_period_cash_flows": timed(whole - paid.latest, whole_period_flows(base), with_tail),
        }
        flows = timed(ultimates - paid.latest, np.asarray(base.cash_flows), with_tail)
        overpaid = paid.origins_at(by_hand < paid.latest)
        findings = (warning("by_hand_below_paid", origins=overpaid),) if overpaid else ()
        return Estimate(BY_HAND, {}, paid, ultimates, cash_flows=flows, findings=findings, details=details)

    def effect(self, choice: Judgement | Selection) -> float | None:
        """What a choice adds to the selected reserve; None if there is no reserve without it.

        A judgement is taken away with all else kept, and Cape Cod stands in for a method that is
        then left without a prior. A selection is compared with the paid chain ladder.
        """
        selected, origins = self.selected(), self.data.paid.origins
        if isinstance(choice, Selection):
            holds = np.array([other is choice for other in self.plan.choices(origins)])
            return float(np.nansum((selected.ultimates - self.fit(BASE).ultimates)[holds]))
        plan = replace(self.plan, judgements=tuple(j for j in self.plan.judgements if j is not choice))
        without = replace(self, plan=plan)
        try:
            stand_ins = {
                name: without._cape_cod(plan.resolve(name)[1])
                for name in plan.weights(origins)
                if plan.missing_inputs(name, self.data) == ["loss_ratio"]
            }
            return selected.reserve - without.selected(stand_ins).reserve
        except InputError:
            return None

    def earlier(self, periods: int) -> "Fitting":
        """The same plan on the data as they stood so many diagonals ago, for whole origin periods."""
        key = (self.data, periods)
        if key not in self._rewound:
            self._rewound[key] = SegmentData(**earlier_data(self.data.whole_periods, periods), earning=None)
        return replace(self, data=self._rewound[key])


def whole_period_ultimates(estimate: Estimate) -> Array:
    """With the claims that are still to occur."""
    return np.asarray(estimate.details.get("whole_period_ultimates", estimate.ultimates))


def whole_period_flows(estimate: Estimate) -> Array:
    return np.asarray(estimate.details.get("whole_period_cash_flows", estimate.cash_flows))


def _mixed(weights: Mapping[str, Array], amounts: Mapping[str, Array]) -> Array:
    """By origin. An origin without weight must not pass on a method's NaN."""
    return np.sum(
        [np.where(weight > 0, weight * amounts[name], 0.0) for name, weight in weights.items()], axis=0
    )


def _mixed_flows(weights: Mapping[str, Array], flows: Mapping[str, Array]) -> Array:
    columns = {name: weight[:, None] for name, weight in weights.items()}
    return add_flows(*(np.where(weight > 0, weight * flows[name], 0.0) for name, weight in columns.items()))


def _lean(estimate: Estimate) -> Estimate:
    """Where every origin is finished, the details on whole periods only repeat the estimate."""
    if np.any(estimate.details.get("earned_share", 0) < 1):
        return estimate
    return replace(estimate, details={k: v for k, v in estimate.details.items() if k not in _OF_EARNING})


def as_reviewed(estimate: Estimate) -> list[Finding]:
    """A method's findings in a review, which measures every reserve from what was really paid."""
    return [
        replace(f, code="closed_in_reserve") if f.code == "oldest_closed" else f for f in estimate.findings
    ]


def _fingerprint(method: str, options: Mapping[str, Any]) -> str:
    """Options as text, without those that only repeat a default."""
    takes = methods.parameters(method)
    given = to_jsonable(options)
    changed = {key: value for key, value in given.items() if key not in takes or takes[key].default != value}
    return json.dumps(changed, sort_keys=True, default=repr)
