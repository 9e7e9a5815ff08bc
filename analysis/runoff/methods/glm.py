"""Generalised linear models of a triangle, with the analytic prediction error.

The models are stated in `runoff.methods.shared.glms.increments` and `runoff.methods.shared.glms.recursive`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import InputError, note, warning
from runoff.methods import check_options, with_steps
from runoff.methods.shared.glms.increments import fit_increments
from runoff.methods.shared.glms.model import FAMILIES, Family, flows, select_family
from runoff.methods.shared.glms.power import profile_power
from runoff.methods.shared.glms.recursive import fit_recursive
from runoff.methods.shared.inputs import data_findings
from runoff.triangle import Triangle

if TYPE_CHECKING:
    import pandas as pd

LARGEST_DESIGN = 15_000_000  # Cells times parameters: twenty years of months, and about 1 GB in statsmodels.


@with_steps
def glm(
    paid: Triangle, *, family: str = "odp", link: str = "log", power: float | str | None = None
) -> Estimate:
    """Fit a generalised linear model, and give its reserve with the prediction error.

    Parameters
    ----------
    paid : Triangle
        Cumulative payments.
    family : "odp", "gamma", "normal", "inverse_gaussian", "tweedie", "onb" or "nonb"
        The first five model the increments by origin and age. "onb" is the over-dispersed negative
        binomial model of the cumulative amounts, and "nonb" its normal approximation.
    link : "log", "identity", "sqrt", "inverse" or "inverse_squared"
    power : number from 1 to 3, or "profile"
        The Tweedie family's power of the mean in the variance. With "profile" it is the one between
        1.05 and 1.95 that has the highest profile likelihood.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold the coefficients, dispersion, deviance, Pearson's χ², likelihood-ratio
        tests of the origin and age effects, AIC, fitted values and residuals.

    References
    ----------
    Y. Arslan and D. Altaş, Estimation of Claim Reserve in Insurance Companies Using Generalized Linear
    Models.
    P. D. England and R. J. Verrall (2002), British Actuarial Journal 8(3).

    Examples
    --------
    >>> paid = Triangle.from_incremental([[100, 50, 15], [110, 70], [130]])
    >>> fit = glm(paid, family="gamma")
    >>> round(fit.reserve), round(fit.std_error), fit.details["degrees_of_freedom"]
    (113, 19, 1)
    """
    chosen, findings = _family(family, link, power), data_findings(paid)
    if int(paid.known.sum()) * sum(paid.shape) > LARGEST_DESIGN:
        raise InputError("glm_too_large", origins=paid.shape[0], ages=paid.shape[1])
    profiled = {}
    if _is_profile(power):
        profile = profile_power(paid, chosen.link)
        chosen = chosen._replace(power=profile.power)
        profiled = {"power": profile.power, "power_interval": [profile.low, profile.high]}
        findings.append(profile.finding)
    model = fit_recursive(paid, chosen) if chosen.power is None else fit_increments(paid, chosen)

    from runoff.methods.shared.glms.inference import chi_square_test, infer

    found, df = infer(model), model.degrees_of_freedom
    findings += model.findings
    negative_increments, negative_means = model.used & (model.response < 0), model.future < 0
    if chosen.power == 1 and negative_increments.any():
        findings.append(note("glm_negative_increments", cells=paid.cells(negative_increments)))
    if chosen.power is not None and negative_means.any():
        findings.append(warning("glm_negative_means", cells=paid.cells(negative_means)))
    reserves = model.future.sum(axis=1)
    errors = np.sqrt(np.diag(found.covariance))
    details: dict[str, Any] = {
        "coefficients": [
            {"term": term, "estimate": float(value), "std_error": float(error)}
            for term, value, error in zip(found.terms, found.coefficients, errors, strict=True)
        ],
        "scaled_deviance": chi_square_test(found.deviance, df),
        "scaled_pearson": chi_square_test(
            float(np.nansum(model.residuals**2)) if model.scattered.any() else None, df
        ),
        "effects": {name: chi_square_test(*test) for name, test in found.effects.items()},
        "aic": found.aic,
        "aic_of": found.aic_of,
        **model.details,
        **profiled,
    }
    return Estimate(
        "glm",
        chosen.options,
        paid,
        paid.latest + reserves,
        error=found.error,
        cash_flows=flows(paid, model.future),
        findings=tuple(findings),
        details=details,
    )


def _is_profile(power: object) -> bool:
    return isinstance(power, str) and power == "profile"


def _family(family: object, link: object, power: object) -> Family:
    """The checked choice. A power that is to be profiled is 1.5 until then."""
    return select_family(family, link, 1.5 if _is_profile(power) else power)


def compare_glms(paid: Triangle, models: Iterable[str | Mapping[str, Any]] | None = None) -> pd.DataFrame:
    """Fit several models, and mark the AICs that can be compared.

    Parameters
    ----------
    paid : Triangle
        Cumulative payments.
    models : list, optional
        Each is a family's name or a mapping of `glm`'s options. By default, every family that needs no power.

    Returns
    -------
    DataFrame
        A row for each model. An AIC is ``comparable`` if it is of a density of the increments, over the same
        cells as the other comparable ones. A model that refuses the data has its ``reason``.

    Examples
    --------
    >>> paid = Triangle.from_incremental([[100, 50, 15], [110, 70], [130]])
    >>> compare_glms(paid, ["odp", "gamma", "normal"])["comparable"].to_dict()
    {'odp': False, 'gamma': True, 'normal': True}
    """
    import pandas as pd

    data_findings(paid)
    models = [name for name in FAMILIES if name != "tweedie"] if models is None else models
    cells, rows = int((~np.isnan(paid.incremental)).sum()), {}
    for model in [models] if isinstance(models, str | Mapping) or not np.iterable(models) else models:
        options = dict(model) if isinstance(model, Mapping) else {"family": model}
        check_options("glm", options)
        power = options.get("power")
        named = _family(options.get("family", "odp"), options.get("link", "log"), power).options
        named |= {"power": power} if _is_profile(power) else {}
        name = " ".join(str(value) for value in named.values() if value != "log")
        try:
            fit = glm(paid, **options)
        except InputError as error:
            rows[name] = {"comparable": False, "reason": str(error)}
            continue
        d = fit.details
        all_cells = int((~np.isnan(d["fitted"])).sum()) == cells
        rows[name] = {
            "reserve": fit.reserve,
            "std_error": fit.std_error,
            "df": d["degrees_of_freedom"],
            "scaled_pearson": d["scaled_pearson"]["statistic"],
            "scaled_deviance": d["scaled_deviance"]["statistic"],
            "aic": d["aic"],
            "aic_of": d["aic_of"],
            "comparable": d["aic"] is not None and d["aic_of"] == "increments" and all_cells,
        }
    numbers = ["reserve", "std_error", "df", "scaled_pearson", "scaled_deviance", "aic"]
    index, columns = pd.Index(rows, name="model"), [*numbers, "aic_of", "comparable", "reason"]
    return pd.DataFrame(list(rows.values()), index, columns).astype(dict.fromkeys(numbers, float))
