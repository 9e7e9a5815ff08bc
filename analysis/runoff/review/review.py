"""A review: one set of data, every method on it, and the actuary's selection among them."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from runoff import methods
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, merged
from runoff.language import Phrase, write
from runoff.methods.shared.inputs import require_same_periods
from runoff.methods.shared.pattern import Pattern, fit_pattern
from runoff.review import attention
from runoff.review.about import About
from runoff.review.choices import PRIORS, Judgement, Selection
from runoff.review.diagnostics.diagnose import Diagnostics, diagnose
from runoff.review.headline import Headline, headline
from runoff.review.plan import BASE, Plan, as_reviewed
from runoff.review.valuation.settings import Valuation
from runoff.triangle import Triangle


@dataclass(frozen=True, eq=False)
class Review:
    """Everything is computed when it is first asked for, and then kept.

    Attributes
    ----------
    data
        ``paid``, and any of ``incurred``, ``premium`` and ``counts``.
    plan
        ``plan.select(other_data)`` gives the same selection on other data.
    files
        The name and SHA-256 of the file behind each input.
    transactions
        The `runoff.io.transactions.Claims` that the triangles were made from, if any.
    previous
        The review before this one, opened from its own stored inputs and settings.
    stored
        Of a previous review: its ``results.json``, with the figures as they were at the time.
    remarks
        Of a segment: how its portfolio treated it.
    year_end
        The month in which the data's year was said to end.
    """

    data: Mapping[str, Any]
    plan: Plan = field(default_factory=Plan)
    about: About = field(default_factory=About)
    valuation: Valuation = field(default_factory=Valuation)
    files: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    transactions: Any = None
    previous: "Review | None" = None
    stored: Mapping[str, Any] | None = None
    remarks: tuple[Finding, ...] = ()
    year_end: int = 12

    @property
    def paid(self) -> Triangle:
        return self.data["paid"]

    @property
    def incurred(self) -> Triangle | None:
        return self.data.get("incurred")

    @property
    def triangles(self) -> dict[str, Triangle]:
        return {name: self.data[name] for name in methods.INPUTS if isinstance(self.data.get(name), Triangle)}

    @property
    def reading(self) -> list[Finding]:
        """How the files were read."""
        return [finding for triangle in self.triangles.values() for finding in triangle.findings]

    def check(self) -> None:
        """Refuse data that do not belong together, and judgement that cannot be applied."""
        if self.plan.methods.get(BASE):
            raise InputError("yardstick_has_no_options")
        for name, triangle in self.triangles.items():
            require_same_periods(self.paid, triangle, name)
        for number, judgement in enumerate(self.plan.judgements, 1):
            if not judgement.options:
                raise InputError("judgement_empty", number=number)
            if judgement.basis != "paid" and self.incurred is None:
                raise InputError("judgement_lacks_input", number=number, key="incurred")
            if judgement.options.keys() & PRIORS and self.data.get("premium") is None:
                raise InputError("judgement_lacks_input", number=number, key="premium")
        for basis in ("paid", "incurred"):
            if judged := self.plan.development(basis):
                methods.run(BASE, self.data, {"basis": basis, **judged})
        _ = self.selected

    @property
    def size(self) -> float:
        """The largest amount of one origin, by which a report chooses its unit."""
        return float(np.nanmax(np.abs([self.selected.ultimates, self.paid.latest])))

    @property
    def stored_reserve(self) -> float:
        """Of a previous review: its reserve, as it was booked."""
        return self.stored["selected"]["total"]["reserve"] if self.stored else self.selected.reserve

    @cached_property
    def left_out(self) -> dict[str, list[str]]:
        """The methods whose inputs were not given, and what each lacks."""
        return {name: lacks for name in self.plan.names if (lacks := self.plan.lacking(name, self.data))}

    @cached_property
    def outcomes(self) -> dict[str, Estimate | InputError]:
        """Each method's estimate, or why it gives none."""
        return {name: self._attempt(name) for name in self.plan.names if name not in self.left_out}

    def _attempt(self, name: str) -> Estimate | InputError:
        try:
            return self.booked.get(name) or self.plan.run(name, self.data)
        except InputError as refusal:
            return refusal
        except (ArithmeticError, ValueError, MemoryError) as fault:  # one method must not lose the report
            return InputError("method_failed", cause=f"{type(fault).__name__}: {fault}")

    @property
    def estimates(self) -> dict[str, Estimate]:
        return {name: outcome for name, outcome in self.outcomes.items() if isinstance(outcome, Estimate)}

    @property
    def refusals(self) -> dict[str, InputError]:
        return {name: outcome for name, outcome in self.outcomes.items() if isinstance(outcome, InputError)}

    @property
    def methods_used(self) -> list[str]:
        return list(dict.fromkeys(estimate.method for estimate in self.estimates.values()))

    @cached_property
    def booked(self) -> dict[str, Estimate]:
        """The paid chain ladder, which is the yardstick, and the methods that are selected."""
        return {
            name: self.plan.run(name, self.data)
            for name in dict.fromkeys([BASE, *self.plan.weights(self.paid.origins)])
        }

    @cached_property
    def selected(self) -> Estimate:
        return self.plan.select(self.data, self.booked)

    def effect(self, choice: Judgement | Selection) -> float | None:
        """What a choice adds to the selected reserve; None if there is no reserve without it.

        A judgement is taken away with all else kept, and Cape Cod stands in for a method that is
        then left without a prior. A selection is compared with the paid chain ladder.
        """
        if isinstance(choice, Selection):
            chosen = np.array([c is choice for c in self.plan.choices(self.paid.origins)])
            return float(np.nansum((self.selected.ultimates - self.booked[BASE].ultimates)[chosen]))
        plan = replace(self.plan, judgements=tuple(j for j in self.plan.judgements if j is not choice))
        try:
            bare = [name for name in self.booked if plan.lacking(name, self.data) == ["loss_ratio"]]
            stand_ins = {name: methods.run("cape_cod", self.data, plan.resolve(name)[1]) for name in bare}
            return self.selected.reserve - plan.select(self.data, stand_ins).reserve
        except InputError:
            return None

    @cached_property
    def headline(self) -> Headline:
        return headline(self.estimates, self.selected)

    @cached_property
    def patterns(self) -> dict[str, Pattern]:
        """The factors of the paid and the incurred triangle after judgement, where they can be had."""
        found = {}
        for basis in ("paid", "incurred") if self.incurred is not None else ("paid",):
            with contextlib.suppress(InputError):  # the method that needs them shows the reason
                found[basis] = fit_pattern(self.data[basis], **self.plan.pattern_options(basis))
        return found

    @cached_property
    def diagnostics(self) -> dict[str, Diagnostics]:
        """The tests of each triangle that the selected reserve is developed from, after judgement."""
        return {
            basis: diagnose(self.paid, self.incurred, basis=basis, **self.plan.pattern_options(basis))
            for basis in attention.bases(self)
        }

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """What bears on the selected reserve: first how it was estimated, then by their effect on it."""
        tested = {
            Phrase(f"label.{basis}"): [f for f in tests.findings if "effect" in f.values]
            for basis, tests in self.diagnostics.items()
        }
        found = [*attention.no_tail(self), *attention.below_case_reserves(self), *merged(tested)]
        # Drift between the two triangles is one fact, whichever is developed.
        drift = [replace(f, about=None) for f in found if f.code == "paid_incurred_drift"]
        found = [f for f in found if f.code != "paid_incurred_drift"] + drift[:1]
        found.sort(key=lambda finding: -abs(np.nan_to_num(finding.values["effect"], nan=np.inf)))
        # For an estimate this is how the method works; in a booked reserve it needs a decision.
        own = [
            replace(f, severity="warning") if f.code == "origin_unfinished" else f
            for f in self.selected.findings
        ]
        return (*self.remarks, *attention.large_claims([self]), *attention.unreached(self), *own, *found)

    @property
    def method_findings(self) -> list[Finding]:
        """The findings that `findings` and `reading` lack, each led by the methods that raise it."""
        said = {replace(finding, about=None).message for finding in (*self.findings, *self.reading)}

        def new(finding: Finding) -> bool:
            quoted = finding.values["what"] if finding.code == "blend_part_warns" else finding.phrase
            return write(quoted) not in said

        groups = {self.plan.title(n): filter(new, as_reviewed(e)) for n, e in self.estimates.items()}
        return merged(groups, always_name=True)
