"""A model's coefficients, tests, AIC and prediction error, from statsmodels.

statsmodels starts from the solution that the resampling kernels found, and must agree with it.
The mean squared error of a sum of future cells is its process variance plus gᵀ V g, where V is the
covariance of the coefficients and g the gradient of the sum's mean in them.
"""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from runoff.estimate import StdError
from runoff.findings import InputError
from runoff.methods.shared.glms.increments import Increments
from runoff.methods.shared.glms.model import Model
from runoff.methods.shared.glms.recursive import Recursive, log_likelihood
from runoff.methods.shared.timing import to_come
from runoff.stats.two_way import LOG, slope
from runoff.triangle import Array, Mask


class Inference(NamedTuple):
    """`deviance` and `effects` are scaled by the dispersion. `aic_of` names what the likelihood is of."""

    terms: list[str]
    coefficients: Array
    covariance: Array
    error: StdError
    deviance: float | None
    effects: dict[str, tuple[float, int]]
    aic: float | None
    aic_of: str


def infer(model: Increments | Recursive) -> Inference:
    # statsmodels warns of links that can leave a family's range and of exact fits. Both are checked here.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        return _of_increments(model) if isinstance(model, Increments) else _of_recursive(model)


def chi_square_test(statistic: float | None, df: int) -> dict[str, Any]:
    if statistic is None or not np.isfinite(statistic) or df < 1:
        return {"statistic": None, "df": df, "p_value": None}
    return {"statistic": statistic, "df": df, "p_value": float(special.chdtrc(df, max(statistic, 0)))}


def family_of(power: float, link: float) -> families.Family:
    g = families.links.Log() if link == LOG else families.links.Power(link)
    named = {0: families.Gaussian, 1: families.Poisson, 2: families.Gamma, 3: families.InverseGaussian}
    if power in named:
        return named[int(power)](g, check_link=False)
    return families.Tweedie(g, var_power=power, check_link=False)


def _of_increments(model: Increments) -> Inference:
    paid, used, power, phi = model.paid, model.used, model.power, np.float64(model.dispersion)
    rows, columns = np.flatnonzero(used.any(axis=1))[1:], np.flatnonzero(used.any(axis=0))[1:]
    terms = [
        "intercept",
        *(f"origin {paid.origins[i]}" for i in rows),
        *(f"age {paid.ages[j]}" for j in columns),
    ]

    def design(cells: Mask) -> Array:
        i, j = np.nonzero(cells)
        return np.column_stack([np.ones(len(i)), i[:, None] == rows, j[:, None] == columns])

    y, family = model.response[used], family_of(power, model.link)
    fit = _confirm(model, GLM(y, design(used), family), model.mean[used])
    covariance = phi * fit.cov_params()

    # The prediction error's two parts.
    ahead = model.future != 0
    origin, mean = np.nonzero(ahead)[0], model.future[ahead]
    gradient = np.zeros((len(used), len(terms)))
    np.add.at(gradient, origin, slope(mean, model.link)[:, None] * design(ahead))
    process = np.bincount(origin, phi * np.abs(mean) ** power, len(used)).astype(float)

    # Without one effect, the estimates are the plain means along it, whatever the link and the power.
    effects: dict[str, tuple[float, int]] = {}
    for name, axis, df in (("origin", 0, len(rows)), ("age", 1, len(columns))):
        means = (model.response * used).sum(axis, keepdims=True) / used.sum(axis, keepdims=True)
        reduced = np.broadcast_to(means, used.shape)[used]
        effects[name] = (2 * (_quasi(y, fit.mu, power) - _quasi(y, reduced, power)) / phi, df)

    if power == 1:
        aic, aic_of = -2 * family.loglike(y, fit.mu) + 2 * len(terms), "counts"
    else:
        aic = -2 * family.loglike(y, fit.mu, scale=fit.deviance / len(y)) + 2 * (len(terms) + 1)
        # A Tweedie zero has a probability where every other cell has a density.
        aic_of = "increments_and_zeros" if power > 1 and not y.all() else "increments"
    has_density = power == 0 or (y > 0 if power >= 2 else y >= 0).all()
    deviance = fit.deviance / phi if has_density else None
    if not (has_density and phi and np.isfinite(aic)):
        aic = None
    error = _error(model, process, gradient, covariance)
    return Inference(terms, fit.params, covariance, error, deviance, effects, aic, aic_of)


def _of_recursive(model: Recursive) -> Inference:
    paid, onb = model.paid, model.family.name == "onb"
    cells = model.scattered  # An age with no scatter has its factor exactly, and would have infinite weight.
    (i, j), ages = np.nonzero(cells), np.flatnonzero(model.used.any(axis=0))
    y, x, mean = model.response[cells], model.before[cells], model.mean[cells]
    coefficients, covariance = np.log(model.factors), np.zeros((len(paid.ages),) * 2)
    deviance, effects, aic = None, {"origin": (np.nan, 0), "age": (np.nan, 0)}, None

    def glm(design: Array) -> GLM:
        if onb:
            return GLM(y, design, families.NegativeBinomial(alpha=1 / model.size), offset=np.log(x))
        return GLM(y, design, family_of(0, LOG), offset=np.log(x), var_weights=1 / model.variance[cells])

    if cells.any():
        free = np.unique(j)
        by_age = (j[:, None] == free).astype(float)
        fit = _confirm(model, glm(by_age), mean)
        coefficients[free], covariance[np.ix_(free, free)] = fit.params, model.dispersion * fit.cov_params()
        deviance = fit.deviance / model.dispersion
        others = {
            "origin": np.column_stack([by_age, i[:, None] == np.unique(i)[1:]]),
            "age": np.ones((len(y), 1)),
        }
        for name, design in others.items():
            other = _solve(glm(design), mean)
            change = np.nan if other is None else abs(other.deviance - fit.deviance) / model.dispersion
            effects[name] = (change, abs(int(np.linalg.matrix_rank(design)) - len(free)))
        if onb:
            aic = -2 * log_likelihood(y, mean, model.size) + 2 * (len(free) + 1)
        else:  # The density of the link ratios, with a variance for each age that has two or more.
            variances = int((cells.sum(axis=0) > 1).sum())
            aic = -2 * (fit.llf + np.log(x).sum()) + 2 * (len(free) + variances)

    # The process variance grows step by step. An ultimate's slope in each ln λ to come is that ultimate.
    ahead, level = to_come(paid), np.nan_to_num(paid.latest)
    process = np.zeros(len(level))
    for k, factor in enumerate(model.factors):
        grown = factor**2 * process + model.step_variance(k, level, factor * level)
        process, level = np.where(ahead[:, k], grown, process), np.where(ahead[:, k], factor * level, level)
    error = _error(model, process, level[:, None] * ahead, covariance)
    terms, kept = [f"age {paid.ages[k]}" for k in ages], covariance[np.ix_(ages, ages)]
    return Inference(
        terms, coefficients[ages], kept, error, deviance, effects, aic, "cumulative" if onb else "ratios"
    )


def _solve(glm: GLM, start: Array) -> Any:
    """statsmodels' fit from means near the answer, with a dispersion of 1; None unless it converges."""
    offset = getattr(glm, "offset", None)
    eta = glm.family.link(start) - (0 if offset is None else offset)
    params = np.linalg.lstsq(glm.exog, eta)[0]
    try:
        fit = glm.fit(params, maxiter=200, scale=1.0, tol_criterion="params", atol=1e-9 * abs(params).max())
    except ValueError:  # Its way of saying that the iteration left the family's range.
        return None
    return fit if fit.converged else None


def _confirm(model: Model, glm: GLM, mean: Array) -> Any:
    fit = _solve(glm, mean)
    if fit is None or not np.allclose(fit.mu, mean, rtol=1e-5, atol=1e-9 * np.abs(mean).max()):
        raise InputError("glm_not_converged", family=model.family.name, link=model.family.link)
    return fit


def _quasi(y: Array, mean: Array, power: float) -> float:
    """∫ (y − μ)/μ^power dμ, summed. Unlike the deviance, it has a value for a negative y."""
    first = y * np.log(mean) if power == 1 else y * mean ** (1 - power) / (1 - power)
    second = np.log(mean) if power == 2 else mean ** (2 - power) / (2 - power)
    return float((first - second).sum())


def _error(model: Model, process: Array, gradient: Array, covariance: Array) -> StdError:
    estimation = gradient @ covariance @ gradient.T
    by_origin = np.where(np.isnan(model.paid.latest), np.nan, np.sqrt(process + np.diag(estimation)))
    return StdError(by_origin, float(np.sqrt(process.sum() + estimation.sum())))
