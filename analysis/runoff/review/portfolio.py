"""Many segments as one review: each one's selected reserve, and their total."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import cast

import numpy as np

from runoff.estimate import quantile
from runoff.findings import Finding, InputError, warning
from runoff.io.review_inputs import Key
from runoff.review import attention
from runoff.review.about import About
from runoff.review.plan import BASE, Plan
from runoff.review.review import Review
from runoff.review.segments import each

DETAILED = 12  # beyond twice this many segments, a report details the largest and the flagged
_COPULA_SEGMENTS = 30


def _settle(review: Review) -> Review:
    """Do a segment's work, so that it comes back from a worker with its results."""
    try:
        review.check()
    except InputError as refusal:
        if not review.plan.selections:
            raise
        # Leaving the segment out would understate the total by its whole reserve.
        remark = warning("selection_refused", reason=refusal.phrase)
        review = replace(review, plan=replace(review.plan, selections=()), remarks=(remark,))
        review.check()
    _ = review.findings, review.outcomes
    return review


@dataclass(frozen=True, eq=False)
class Portfolio:
    by: Sequence[str]
    segments: Mapping[Key, Review | InputError]
    plan: Plan
    about: About
    dependence: str = "independent"
    previous: Mapping[Key, Review] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        by: Sequence[str],
        reviews: Mapping[Key, Review | InputError],
        plan: Plan,
        about: About,
        dependence: str = "independent",
        workers: int = 1,
        dask: str | None = None,
        previous: Mapping[Key, Review] | None = None,
    ) -> "Portfolio":
        """Run every segment. One that fails keeps its reason, and does not stop the rest."""
        for wanted in [*(j.segment for j in plan.judgements), *(s.segment for s in plan.selections)]:
            if wanted and not any(
                wanted.items() <= dict(zip(by, key, strict=True)).items() for key in reviews
            ):
                raise InputError("segment_unknown", segment=str(wanted))
        portfolio = cls(by, each(_settle, reviews, workers, dask), plan, about, dependence, previous or {})
        if not portfolio.reviews:
            key, refusal = next(iter(portfolio.failed.items()))
            raise refusal.at(name(key))
        if all(review.remarks for review in portfolio.reviews.values()):  # then the settings are at fault
            key = next(iter(portfolio.reviews))
            try:
                cast(Review, reviews[key]).check()
            except InputError as error:
                raise error.at(name(key)) from None
        return portfolio

    @cached_property
    def reviews(self) -> dict[Key, Review]:
        """The segments that have a result: those with warnings first, and the largest first."""
        done = {key: review for key, review in self.segments.items() if isinstance(review, Review)}
        return dict(
            sorted(done.items(), key=lambda item: (not warnings(item[1]), -abs(item[1].selected.reserve)))
        )

    @property
    def failed(self) -> dict[Key, InputError]:
        return {key: refusal for key, refusal in self.segments.items() if isinstance(refusal, InputError)}

    @property
    def by_size(self) -> list[Key]:
        return sorted(self.reviews, key=lambda key: -abs(self.reviews[key].selected.reserve))

    @property
    def detailed(self) -> list[Key]:
        """The segments that get a section: all of a few, or the largest and the largest flagged."""
        keys, largest = list(self.reviews), self.by_size[:DETAILED]
        flagged = [key for key in keys if key not in largest and warnings(self.reviews[key])][:DETAILED]
        return keys if len(keys) <= 2 * DETAILED else [key for key in keys if key in (*largest, *flagged)]

    def total(self, figure: str) -> float:
        return float(sum(getattr(review.selected, figure) for review in self.reviews.values()))

    @cached_property
    def errors(self) -> dict[Key, float]:
        """Each segment's standard error: its selected method's, or else Mack's on paid."""
        found = {
            key: (r.selected if r.selected.error else r.booked[BASE]).std_error
            for key, r in self.reviews.items()
        }
        return {key: error for key, error in found.items() if error is not None}

    @cached_property
    def std_errors(self) -> dict[str, float]:
        """The total's standard error under each assumption, the chosen one included."""
        s = np.array(list(self.errors.values()))
        found = {"independent": float(np.sqrt(s @ s)), "full": float(s.sum())}
        correlation = self._copula[0]
        return found if correlation is None else found | {"copula": float(np.sqrt(s @ correlation @ s))}

    @property
    def assumed(self) -> str:
        """The dependence in force: full, if the copula was asked for and cannot be fitted."""
        return self.dependence if self.dependence in self.std_errors else "full"

    @cached_property
    def _copula(self) -> tuple[np.ndarray | None, tuple[Finding, ...]]:
        """The correlation between the segments' reserves that a Gaussian copula on their cells implies."""
        if self.dependence != "copula":
            return None, ()
        from runoff.methods.copula_regression import copula_regression

        lines = {name(key): self.reviews[key].paid for key in self.errors}
        try:
            if not 2 <= len(lines) <= _COPULA_SEGMENTS:
                raise InputError("copula_segments", count=len(lines), most=_COPULA_SEGMENTS)
            fit = copula_regression(
                lines, [1] * len(lines), copula="gaussian", draws=self.plan.draws, seed=self.plan.seed
            )
        except InputError as refusal:
            return None, (warning("copula_refused", reason=refusal.phrase),)
        correlation = np.asarray(np.corrcoef(np.asarray(fit.line_draws).T))
        return correlation, tuple(f for f in fit.findings if f.severity == "warning")

    @property
    def std_error(self) -> float | None:
        return self.std_errors[self.assumed] if self.errors else None

    @property
    def bounds(self) -> tuple[float, float] | None:
        if not self.std_error:
            return None
        low, high = (quantile(self.total("reserve"), self.std_error, level) for level in (0.05, 0.95))
        return low, high

    @property
    def findings(self) -> list[Finding]:
        """What is missing from the total comes first."""
        reviews = self.reviews

        def among(code: str, keys: Iterable[Key]) -> list[Finding]:
            names = [name(key) for key in keys]
            return [warning(code, count=len(names), segments=names)] if names else []

        return [
            *among("segments_failed", self.failed),
            *self._gone(),
            *among("segments_new", (key for key in reviews if self.previous and key not in self.previous)),
            *attention.large_claims(reviews.values()),
            *among("segments_unselected", (key for key in reviews if reviews[key].remarks)),
            *(finding for finding in self.shared_findings if finding.severity == "warning"),
            *self._copula[1],
            *self._lopsided(),
            *among("segments_without_error", (key for key in reviews if key not in self.errors)),
            *among("segments_flagged", (key for key in reviews if warnings(reviews[key]))),
        ]

    def _gone(self) -> list[Finding]:
        """A segment that was renamed, or left out of an export, must not just vanish from the total."""
        gone = {name(key): r.stored_reserve for key, r in self.previous.items() if key not in self.segments}
        values = {"count": len(gone), "segments": list(gone), "reserve": float(sum(gone.values()))}
        return [warning("segments_gone", **values)] if gone else []

    def _lopsided(self) -> list[Finding]:
        """Warn if a small segment, most likely an erratic one, sets the total's error."""
        if not self.std_error:
            return []
        key = max(self.errors, key=self.errors.__getitem__)
        sizes = {k: abs(review.selected.reserve) for k, review in self.reviews.items()}
        errors = self.errors[key] ** 2 / self.std_errors["independent"] ** 2
        if errors < 0.5 or sizes[key] >= 0.05 * sum(sizes.values()):
            return []
        share = sizes[key] / sum(sizes.values())
        return [warning("segment_sets_error", segment=name(key), reserves=share, errors=errors)]

    @property
    def shared_findings(self) -> list[Finding]:
        """How the files were read, as far as it holds for every segment."""
        return [
            f for f in self.first.paid.findings if all(f in r.paid.findings for r in self.reviews.values())
        ]

    @property
    def first(self) -> Review:
        return next(iter(self.reviews.values()))

    @property
    def valuation_date(self) -> date | None:
        return self.first.paid.valuation

    @property
    def files(self) -> Mapping[str, tuple[str, str]]:
        return self.first.files

    @property
    def size(self) -> float:
        return max(review.size for review in self.reviews.values())

    @property
    def methods_used(self) -> list[str]:
        return list(
            dict.fromkeys(method for review in self.reviews.values() for method in review.methods_used)
        )


def name(key: Key) -> str:
    return " / ".join(key)


def warnings(review: Review) -> list[Finding]:
    return [finding for finding in review.findings if finding.severity == "warning"]
