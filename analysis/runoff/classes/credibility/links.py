"""Link functions, which are statsmodels' own."""

from numbers import Real
from typing import TypeAlias

import numpy as np
import pandas as pd
from statsmodels.genmod.families import links

from runoff import checks
from runoff.classes.credibility.experience import label
from runoff.findings import InputError
from runoff.triangle import Array

LinkChoice: TypeAlias = str | float | links.Link
POWERS = {"log": 0, "identity": 1, "sqrt": 0.5, "inverse": -1, "inverse_squared": -2}


def named(link: LinkChoice) -> links.Link:
    """A link from its name, from the power λ of g(μ) = μ^λ, or as it is."""
    if isinstance(link, links.Link):
        return link
    if isinstance(link, Real):
        power = checks.number("link", link, -3, 3)
    elif checks.choice("link", link, [*POWERS, "logit"]) == "logit":
        return links.Logit()
    else:
        power = POWERS[str(link)]
    return links.Power(power) if power else links.Log()


def means(link: links.Link, predictor: Array) -> Array:
    """g⁻¹ of the linear predictor; NaN where that is no mean above zero."""
    with np.errstate(all="ignore"):
        mean = link.inverse(predictor)
        # The square root's inverse also turns a predictor below zero into a mean.
        return np.where((mean > 0) & np.isclose(link(mean), predictor, rtol=1e-6, atol=1e-14), mean, np.nan)


def positive_means(link: links.Link, predictor: Array, names: pd.Index, floor: float = 0) -> Array:
    """`means`, refusing by name those that are not above `floor`."""
    mean = means(link, predictor)
    sound = mean > floor
    if not sound.all():
        raise InputError("class_mean_not_positive", classes=[label(key) for key in names[~sound]])
    return mean
