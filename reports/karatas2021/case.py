"""The two lines that the chapters work on, the thesis's or a user's, and the fits that they share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from runoff.bundled import DATA
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.io.read import read_premium, read_triangle
from runoff.methods.chain_ladder import chain_ladder
from runoff.methods.copula_regression import copula_regression
from runoff.methods.latent_effects import FORMS, latent_effects
from runoff.methods.shared.lines.data import Lines, prepare
from runoff.methods.shared.lines.result import JointEstimate
from runoff.review.backtest import Backtest, score
from runoff.stats.noise import EFFECTS
from runoff.studies.given import triangle_of
from runoff.studies.money import Money
from runoff.triangle import Array, Triangle

STUDY = "karatas2021"
MODELS = tuple(product(FORMS, EFFECTS))


@dataclass(frozen=True, eq=False)
class Case:
    """`back` in a fit is the number of diagonals that it does not see."""

    lines: Lines
    own: bool
    _fits: dict[Any, JointEstimate] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        return self.lines.names

    @property
    def money(self) -> Money:
        """Scaled by the smaller line, so that its late cells still show."""
        return Money.of(min(np.nanmax(paid.values) for paid in self.lines.triangles), self.own)

    @property
    def removals(self) -> list[int]:
        """Those of the thesis's 1, 2 and 3 diagonals that leave enough to fit."""
        return [k for k in (1, 2, 3) if len(self.lines.premiums) - k >= 3]

    def chain_ladder(self, back: int = 0) -> list[Estimate]:
        return [chain_ladder(paid.earlier(back)) for paid in self.lines.triangles]

    def regression(self, back: int = 0, **options: Any) -> JointEstimate:
        return self._fit(copula_regression, back, options)

    def plain(self) -> JointEstimate:
        """The lines with no copula and no unobserved effect, whose likelihood the eight models must beat."""
        return self.regression(copula="independence", draws=0)

    def latent(self, form: str, effect: str, back: int = 0, **options: Any) -> JointEstimate:
        return self._fit(latent_effects, back, {"form": form, "effect": effect, "draws": 0, **options})

    def calendar(self, shared: str) -> JointEstimate:
        return self._fit(latent_effects, 0, {"shared": shared})

    def scores(self, estimates: Sequence[Estimate], ratios: bool = False) -> list[Backtest]:
        """Back-tests in amounts, or in ratios to the premiums that the thesis's own back-test uses."""
        premiums = self.lines.premiums.T[:: -1 if self.own else 1]
        parts = zip(estimates, self.lines.triangles, premiums, strict=True)
        return [score(estimate, paid, premium if ratios else 1.0) for estimate, paid, premium in parts]

    def _fit(self, method: Callable[..., JointEstimate], back: int, options: dict[str, Any]) -> JointEstimate:
        if (key := (method, back, *sorted(options.items()))) not in self._fits:
            before = [paid.earlier(back) for paid in self.lines.triangles]
            premiums = self.lines.premiums[: len(before[0].origins)].T
            self._fits[key] = method(dict(zip(self.names, before, strict=True)), premiums, **options)
        return self._fits[key]


def load(
    line1: str | None = None,
    line2: str | None = None,
    premium: str | None = None,
    cumulative: bool | None = None,
) -> Case:
    """A user's two triangles and their premiums; without them, the thesis's."""
    files = {"line1": line1, "line2": line2, "premium": premium}
    if not any(files.values()):
        return _thesis()
    if lacking := [key for key, file in files.items() if not file]:
        raise InputError("lines_study_files", keys=lacking)
    return _users(line1, line2, premium, cumulative)


def cell_error(test: Backtest) -> float:
    """The thesis's Eq. 5.1: √(Σ(actual − forecast)² / Σ forecast²)."""
    return float(np.sqrt(np.nansum(test.errors**2) / np.nansum(test.expected**2)))


@cache
def _thesis() -> Case:
    folder = DATA / STUDY / "inputs"
    files = {"Liability": "line1_mtpl_incremental.csv", "Casco": "line2_casco_incremental.csv"}
    lines = {name: read_triangle(folder / file, cumulative=False) for name, file in files.items()}
    # The thesis's text and its Table 5.6 both need the columns of its premium table exchanged.
    premiums = _premiums(folder / "earned_premium_as_printed.csv", lines["Casco"])[::-1]
    return Case(prepare("copula_regression", lines, premiums), own=True)


@cache
def _users(line1: str, line2: str, premium: str, cumulative: bool | None) -> Case:
    lines = {f"Line {k}": triangle_of(file, cumulative) for k, file in ((1, line1), (2, line2))}
    return Case(prepare("copula_regression", lines, _premiums(premium, lines["Line 1"])), own=False)


def _premiums(file: Any, paid: Triangle) -> list[Array]:
    return [read_premium(file, paid, value=column) for column in ("line1", "line2")]
