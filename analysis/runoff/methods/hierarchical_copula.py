"""Dependence within each line's calendar period, and between the lines: a hierarchical copula.

The margins are those of `runoff.methods.copula_regression`, which joins only matching cells. Here
all the cells of one diagonal are joined: those of line s by a Clayton copula with θ_s, and the lines
by one with θ₀ ≤ θ_s (`runoff.stats.nested_clayton`). Diagonals are independent. The margins are
fitted first, and then θ.

The origin and age effects absorb much of what a diagonal shares, so θ comes out too low. Its
parametric bootstrap sends each sample through the regression as well, and the draws are made from
the refits, moved up by the shortfall that they show.

Karataş (2021, chapter 6) proposes hierarchical copulas as further work, and gives no formula.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from runoff import checks
from runoff.findings import InputError, note, warning
from runoff.methods.shared.lines.assemble import line_estimates, shared_options, uniforms
from runoff.methods.shared.lines.data import Lines, prepare
from runoff.methods.shared.lines.margin import Margin, common_basis, plain_margins
from runoff.methods.shared.lines.predictive import simulate
from runoff.methods.shared.lines.result import JointEstimate
from runoff.stats import copulas, nested_clayton
from runoff.stats.nested_clayton import MOST_TAU, NestedClayton, to_tau, to_theta
from runoff.triangle import Array, Index

NAME = "hierarchical_copula"
REFITS = 100
ROUGHLY = 2e-3  # How closely a refit finds Kendall's τ: far within its sampling error.
LARGEST = 2000  # Known cells in all lines, beyond which the bootstrap would take many minutes.


class IndependenceTest(NamedTuple):
    """The copula's gain in log-likelihood, and how often independent cells gain as much."""

    statistic: float
    p_value: float


@dataclass(frozen=True, eq=False, repr=False)
class HierarchicalEstimate(JointEstimate):
    """A `JointEstimate` whose `theta` is θ₀, between the lines, and `theta_within` each line's θ_s."""

    _theta: Array

    @property
    def theta_within(self) -> dict[str, float]:
        return dict(zip(self.names, self._theta[1:].tolist(), strict=True))

    @cached_property
    def theta_refits(self) -> pd.DataFrame:
        """The parametric bootstrap: θ fitted again to triangles drawn with this θ. It shows the bias."""
        found = _refits(self._data, self._margins, self._theta, REFITS, self.options["seed"])[0]
        return pd.DataFrame(found, columns=["between", *self.names])

    @property
    def theta_std_error(self) -> float | None:
        """Of θ₀. None if it was given, or is on the boundary of its range."""
        if self.options["theta"] is not None or not 1e-3 < to_tau(self._theta)[0] < MOST_TAU - 1e-3:
            return None
        return float(self.theta_refits.iloc[:, 0].std())

    def independence_test(self, *, draws: int = 400, seed: int = 0) -> IndependenceTest:
        """The likelihood-ratio test that all cells are independent, allowing for the fitted margins."""
        draws, seed = checks.whole("draws", draws, 19, 100_000), checks.whole("seed", seed)
        u, blocks = uniforms(self._margins), _known_diagonals(self._data)
        best = nested_clayton.fit(u[None], blocks, ROUGHLY)[0]
        gain = max(float(nested_clayton.log_likelihood(u, blocks, best)), 0.0)
        gains = _refits(self._data, self._margins, 0 * self._theta, draws, seed)[1]
        return IndependenceTest(gain, (1 + int((gains >= gain - 1e-3).sum())) / (1 + draws))

    def copula_tests(self, *, draws: int = 1000, seed: int = 0) -> pd.DataFrame:
        """Refused: the blanket tests take each cell as a point of its own."""
        raise InputError("hierarchical_no_blanket_tests")

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        result = super().to_dict(lang)
        result["details"]["theta_within"] = self.theta_within
        return result


def hierarchical_copula(
    lines: Any,
    premiums: Any = None,
    *,
    margin: str | Sequence[str] = "lognormal",
    link: str | Sequence[str] = "log",
    theta: Sequence[float] | None = None,
    draws: int = 10_000,
    seed: int = 0,
) -> HierarchicalEstimate:
    """Reserve lines whose cells of one calendar period move together, within a line and across lines.

    Parameters
    ----------
    lines, premiums, margin, link, draws, seed
        As in `copula_regression`.
    theta : list of numbers, optional
        Clayton's θ between the lines, and then within each line; none of those is below the first.
        It is fitted unless given. A small triangle says little about it, so try some.

    Returns
    -------
    HierarchicalEstimate
        A `JointEstimate`, with `theta_within`, `theta_refits` and `independence_test`. The reserves
        are those of `copula_regression`; the draws differ.

    References
    ----------
    R. Karataş (2021), Dependence Modelling on Loss Triangles, PhD thesis, Hacettepe University, chapter 6,
    which proposes the idea.

    Examples
    --------
    >>> from runoff import Triangle
    >>> motor = Triangle.from_incremental([[50, 30, 9, 4], [56, 31, 12], [61, 39], [66]])
    >>> home = Triangle.from_incremental([[80, 21, 5, 1], [83, 19, 5], [95, 23], [99]])
    >>> fit = hierarchical_copula({"motor": motor, "home": home}, 1, theta=[0.5, 1, 2], draws=1000)
    >>> round(fit.reserve), fit.theta, fit.theta_within
    (120, 0.5, {'motor': 1.0, 'home': 2.0})
    """
    data = prepare(NAME, lines, premiums)
    if theta is None and data.y.size > LARGEST:
        raise InputError("hierarchical_too_large", cells=data.y.size, most=LARGEST)
    given = None if theta is None else _checked(theta, len(data.names))
    options = shared_options(data, "clayton", None, draws, seed)
    margins = plain_margins(data, margin, link)[1]
    options |= {"margin": [m.family for m in margins], "link": [m.link for m in margins]}
    options["theta"] = None if given is None else given.tolist()

    u, blocks = uniforms(margins), _known_diagonals(data)
    fitted = nested_clayton.fit(u[None], blocks)[0] if given is None else given
    gain = float(nested_clayton.log_likelihood(u, blocks, fitted))

    simulated, findings = None, []
    if options["draws"]:
        thetas = fitted[None]
        if given is None:
            thetas = _unweakened(fitted, _refits(data, margins, fitted, REFITS, options["seed"])[0])
            taus = {"fitted": to_tau(fitted).tolist(), "drawn": to_tau(thetas).mean(axis=0).tolist()}
            findings.append(note("hierarchical_theta_raised", **taus))
        simulated = _simulate(data, margins, thetas, options["draws"], options["seed"])
    if given is None and to_tau(fitted).max() > MOST_TAU - 1e-3:
        findings.append(warning("lines_copula_boundary", copula="clayton"))
    estimates, of_lines = line_estimates(NAME, options, data, margins, simulated)
    return HierarchicalEstimate(
        method=NAME,
        options=options,
        lines=estimates,
        log_likelihood=sum(m.log_likelihood for m in margins) + gain,
        copula_log_likelihood=gain,
        parameters=sum(m.parameters for m in margins) + (len(fitted) if given is None else 0),
        findings=(*of_lines, *findings),
        _data=data,
        _margins=tuple(margins),
        _copula=copulas.copula("clayton", len(margins), fitted[0]),  # that of matching cells
        _theta_error=None,
        _theta=fitted,
    )


def _checked(theta: Any, lines: int) -> Array:
    values = checks.builtin(theta)
    if not isinstance(values, list) or len(values) != lines + 1:
        raise InputError("hierarchical_theta_form", count=lines + 1)
    found = np.array([checks.number("theta", value, 0, 18) for value in values])
    if found[0] > found[1:].min():
        raise InputError("hierarchical_theta_form", count=lines + 1)
    return found


def _known_diagonals(lines: Lines) -> Index:
    return lines.triangles[0].calendar[~lines.future]


def _refits(
    lines: Lines, margins: Sequence[Margin], theta: Array, count: int, seed: int
) -> tuple[Array, Array]:
    """θ and the copula's log-likelihood in triangles drawn with `theta`, with the margins fitted again."""
    blocks, rng = _known_diagonals(lines), np.random.default_rng([seed, 1])
    drawn = NestedClayton(theta, blocks).sample(rng, (count, len(blocks)))
    scores = copulas.residual_scores(special.ndtri(copulas.inside(drawn)), common_basis(lines, margins))
    u = copulas.inside(special.ndtr(scores))
    found = np.concatenate(
        [nested_clayton.fit(part, blocks, ROUGHLY) for part in np.split(u, range(200, count, 200))]
    )
    return found, nested_clayton.log_likelihood(u, blocks, found)


def _unweakened(theta: Array, refits: Array) -> Array:
    """The refits, moved to where the errors' own θ would lie, as `runoff.stats.copulas.unweakened` does."""
    loss = np.maximum(to_tau(theta) - to_tau(refits).mean(axis=0), 0)
    taus = np.minimum(to_tau(refits) + 2 * loss, MOST_TAU)
    return to_theta(np.maximum(taus, taus[:, :1]))


def _simulate(lines: Lines, margins: Sequence[Margin], thetas: Array, draws: int, seed: int) -> Array:
    blocks = np.concatenate([_known_diagonals(lines), lines.triangles[0].calendar[lines.future]])
    models = [NestedClayton(theta, blocks) for theta in thetas]
    return simulate(lines, margins, models, draws, np.random.default_rng(seed))
