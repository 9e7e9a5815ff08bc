"""One line's regression: log(increment / premium) = log m + e, with link(m) = constant + origin + age."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, warning
from runoff.methods.shared.lines.data import Lines
from runoff.stats.location import LINKS, Law, first_guess, log_location, regress
from runoff.stats.noise import Noise
from runoff.stats.optimise import Maximum
from runoff.triangle import Array, Index

MARGINS = ("lognormal", "gamma")


class Model(NamedTuple):
    """A family of error laws: `noise` makes one from shape parameters that have no bounds."""

    name: str
    link: str
    noise: Callable[[Array], Noise]
    start: Array

    def law(self) -> Law:
        return Law(lambda e, x: self.noise(x).log_density(e[:, 0]), lambda x: [self.noise(x).width])


@dataclass(frozen=True, eq=False)
class Margin:
    """A fitted line.

    `jacobian` and `jacobian_future` are the derivatives of log m in the coefficients, for the known
    and the future cells, and `basis` spans what the fit took out of the residuals. `parameters`
    counts those that the data identify. `dispersion` names the error law's parameters; one that is
    not identified is None. `log_likelihood` is NaN if the lines' likelihood does not split by line.
    """

    family: str
    link: str
    coefficients: Array
    shape: Array
    std_errors: Array | None
    noise: Noise
    residuals: Array
    log_future: Array
    jacobian: Array
    jacobian_future: Array
    basis: Array
    log_likelihood: float
    parameters: int
    iterations: int
    evaluations: int
    findings: tuple[Finding, ...] = ()
    dispersion: Mapping[str, float | Array | None] = field(default_factory=dict)


def common_basis(lines: Lines, margins: Sequence[Margin]) -> Array:
    """What the fits took out of all the lines' residuals. Under different links, the design stands for it."""
    return margins[0].basis if len({margin.link for margin in margins}) == 1 else np.linalg.qr(lines.X)[0]


def plain_margins(
    lines: Lines, margin: str | Sequence[str], link: str | Sequence[str]
) -> tuple[list[Model], list[Margin]]:
    """Each line's model and its fit. `margin` and `link` are each one word, or one for each line."""
    families, links = (
        _for_each_line("margin", margin, MARGINS, lines),
        _for_each_line("link", link, LINKS, lines),
    )
    models = [plain_model(lines, k, families[k], links[k]) for k in range(len(links))]
    return models, [fit_margin(lines, k, model) for k, model in enumerate(models)]


def _for_each_line(name: str, value: Any, valid: Collection[str], data: Lines) -> list[str]:
    values = list(value) if isinstance(value, list | tuple) else [value] * len(data.names)
    if len(values) != len(data.names):
        raise InputError("lines_option_count", name=name, count=len(values), lines=len(data.names))
    return [checks.choice(name, each, valid) for each in values]


def plain_model(lines: Lines, k: int, family: str, link: str) -> Model:
    """A log-normal margin, whose m is the median, or a gamma one, whose m is the mean."""

    def noise(x: Array) -> Noise:
        return Noise(np.exp(x[0])) if family == "lognormal" else Noise(0.0, "gamma", np.exp(x[0]))

    return Model(family, link, noise, np.log([scatter(lines, k, link)]))


def scatter(lines: Lines, k: int, link: str = "log") -> float:
    """The root mean square of a line's errors under least squares."""
    y = lines.y[:, k]
    log_m, _, _ = log_location(link, lines.X @ first_guess(y, lines.X, link))
    size = float(np.sqrt(np.mean((y - log_m) ** 2)))
    if size < 1e-6:
        raise InputError("lines_exact_fit").at(lines.names[k])
    return size


def fit_margin(
    lines: Lines, k: int, model: Model, optimiser: str = "newton", beta: Array | None = None
) -> Margin:
    y = lines.y[:, k : k + 1]
    if beta is None:
        beta = first_guess(y[:, 0] - model.noise(model.start).mean, lines.X, model.link)
    found = regress(y, lines.X, [model.link], model.law(), np.r_[beta, model.start], optimiser)
    return margin_at(lines, k, model, found, np.arange(len(found.x)))


def margin_at(lines: Lines, k: int, model: Model, found: Maximum, own: Index) -> Margin:
    """The margin whose coefficients and shape are the entries `own` of a fit."""
    n, p = lines.X.shape
    beta, shape = found.x[own[:p]], found.x[own[p:]]
    log_m, slope, _ = log_location(model.link, lines.X @ beta)
    log_future, slope_future, _ = log_location(model.link, lines.X_future @ beta)
    if np.isnan(log_future).any():
        cells = lines.future
        cells[lines.future] = np.isnan(log_future)
        error = InputError("lines_link_not_positive", link=model.link, cells=lines.triangles[k].cells(cells))
        raise error.at(lines.names[k])
    noise, e = model.noise(shape), lines.y[:, k] - log_m
    # The likelihood's variance is too low by (n − p)/n, unless the model fixes it.
    correction = 1.0 if noise.effect == "exponential" else n / lines.df
    return Margin(
        family=model.name,
        link=model.link,
        coefficients=beta,
        shape=shape,
        std_errors=np.sqrt(np.diag(found.covariance)[own[:p]] * correction),
        noise=noise,
        residuals=e,
        log_future=log_future,
        jacobian=lines.X * slope[:, None],
        jacobian_future=lines.X_future * slope_future[:, None],
        basis=np.linalg.qr(lines.X * slope[:, None])[0],
        log_likelihood=float(noise.log_density(e).sum()),
        parameters=len(own),
        iterations=found.iterations,
        evaluations=found.evaluations,
        findings=() if found.converged else (warning("lines_not_converged", line=lines.names[k]),),
        dispersion={"sigma": float(noise.sigma)} if noise.sigma else {"shape": float(noise.s**-2)},
    )
