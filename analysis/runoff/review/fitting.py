"""A plan at work on one segment's data. Every fit of a review is made here, and each distinct one once."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from runoff import methods
from runoff.estimate import Estimate, to_jsonable
from runoff.findings import Finding, InputError, merged, note
from runoff.methods.shared.timing import add_flows
from runoff.review.choices import Judgement, Selection
from runoff.review.plan import BASE, Plan
from runoff.review.rewind import earlier_data
from runoff.review.segment_data import SegmentData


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
                self._outcomes[key] = methods.run(method, self.data, options)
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
        without_prior = self._origins_without_prior(name)
        if without_prior:
            fitted = self._cape_cod(options).details["loss_ratio"]
            stand_ins = dict(zip(self.data.paid.origins, np.nan_to_num(fitted).tolist(), strict=True))
            given = {str(origin): ratio for origin, ratio in options["loss_ratio"].items()}
            options["loss_ratio"] = given | {origin: stand_ins[origin] for origin in without_prior}
        return method, options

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
        ultimates, flows = np.zeros(len(paid.origins)), np.zeros((len(paid.origins), 1))
        for name, weight in weights.items():
            # An origin without weight must not pass on a method's NaN.
            ultimates += np.where(weight > 0, weight * parts[name].ultimates, 0.0)
            column = weight[:, None]
            flows = add_flows(flows, np.where(column > 0, column * np.asarray(parts[name].cash_flows), 0.0))
        flows[:, 0] += ultimates - paid.latest - flows.sum(axis=1)  # what close_oldest took as paid
        findings = merged({self.plan.title(name): as_reviewed(part) for name, part in parts.items()})
        mix = Estimate(
            "selected", {"weights": weights}, paid, ultimates, cash_flows=flows, findings=tuple(findings)
        )
        only, *others = parts.values()
        return mix if others else replace(mix, error=only.error, one_year_error=only.one_year_error)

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
        """The same plan on the data as they stood so many diagonals ago."""
        key = (self.data, periods)
        if key not in self._rewound:
            self._rewound[key] = SegmentData(**earlier_data(self.data, periods))
        return replace(self, data=self._rewound[key])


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
