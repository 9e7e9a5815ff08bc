"""The bias that a link puts into a class's estimate (Karadağ 2014, section 4.1.6).

Write h for the inverse link, so that μ = h(x'β). With Σ the covariance of β̂, s² = x'Σx, and w each
class's weight in the information matrix Σ⁻¹ = X' diag(w) X, to first order

    bias(β̂) = b = −½ Σ X' (w s² h″/h′)
    bias(μ̂) = h′ x'b + ½ h″ s²
    MSE(μ̂)  = h′² s² + bias².

The second term of bias(μ̂) is Jensen's: it is all that an unbiased β̂ would leave. The first nearly
cancels it, and does so exactly in a model with a coefficient for every class.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from runoff.classes.credibility.model import ClassModel
from runoff.classes.shown import Shown, short_repr
from runoff.findings import Finding, InputError, warning

LARGE = 0.1  # A relative bias beyond which terms of the second order matter too.


@dataclass(frozen=True, eq=False, repr=False)
class LinkBias(Shown):
    """The first-order bias of a class model's estimates.

    Attributes
    ----------
    classes : DataFrame
        For each class its `estimate`, and as shares of it Jensen's term `jensen`, the whole
        `relative_bias` and the `relative_std_error`. `mse` is the estimate's variance plus its
        squared bias.
    coefficients : DataFrame
        For each term its `estimate`, its `bias`, and the estimate less the bias: `corrected`.
    findings : tuple of Finding
    """

    classes: pd.DataFrame
    coefficients: pd.DataFrame
    findings: tuple[Finding, ...]

    def __repr__(self) -> str:
        largest = self.classes["relative_bias"].abs().max()
        return short_repr(
            self, f"{len(self.classes)} classes, at most {largest:.2g} of the estimate", self.findings
        )


def link_bias(fit: ClassModel) -> LinkBias:
    """How far each class's estimate is from the truth on average, if the model is right.

    Parameters
    ----------
    fit : ClassModel
        From `frequency_glm`, `severity_glm` or `negative_binomial_glm`, under any link.

    Returns
    -------
    LinkBias
        The bias of each class's estimate and of each coefficient.

    References
    ----------
    G. M. Cordeiro and P. McCullagh (1991), Bias correction in generalized linear models, Journal of the
    Royal Statistical Society B 53(3).

    Examples
    --------
    >>> from runoff.classes.credibility import frequency_glm
    >>> table = pd.DataFrame({"area": list("aabb"), "sex": list("fmfm"), "cars": [900, 100, 100, 50]})
    >>> fit = frequency_glm(table.assign(claims=[90, 14, 21, 12]), "claims", ["area", "sex"], exposure="cars")
    >>> link_bias(fit).classes["relative_bias"].round(4).tolist()
    [-0.0007, 0.0049, 0.0032, -0.005]
    """
    if not isinstance(fit, ClassModel):
        raise InputError("not_a_class_model", kind=type(fit).__name__)
    x = fit._design.matrix(fit.classes.index.to_frame(index=False))
    mean, s2 = fit.classes["estimate"].to_numpy(), fit.classes["variance"].to_numpy()
    # statsmodels gives the link's derivatives; these are its inverse's h′ and h″/h′.
    slope = 1 / fit._link.deriv(mean)
    bend = -fit._link.deriv2(mean) * slope**2

    of_coefficients = -0.5 * fit.covariance.to_numpy() @ x.T @ (fit._information * s2 * bend)
    jensen = slope * bend * s2 / 2
    bias = slope * (x @ of_coefficients) + jensen

    columns = {
        "estimate": mean,
        "jensen": jensen / mean,
        "relative_bias": bias / mean,
        "relative_std_error": fit.std_errors.to_numpy() / mean,
        "mse": slope**2 * s2 + bias**2,
    }
    terms = {"estimate": fit._beta, "bias": of_coefficients, "corrected": fit._beta - of_coefficients}
    findings = list(fit.findings)
    largest = float(np.abs(np.r_[jensen / mean, bias / mean]).max())
    if largest > LARGE:
        findings.append(warning("link_bias_rough", share=largest))
    return LinkBias(
        pd.DataFrame(columns, fit.classes.index), pd.DataFrame(terms, fit.covariance.index), tuple(findings)
    )
