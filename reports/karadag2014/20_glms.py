# %% tags=["parameters"]
classes = None  # a table with a row for each policy or class; None for the thesis's
factors = None  # its rating factors; None for all its other columns
claims_column = "claims"
exposure_column = "policies"  # None if each row is one policy for one year
amount_column = None  # each row's total amount, if there is one
dispersion = 1.0  # of the claim counts; "pearson" to estimate it

# %%
from runoff.present.page import Page
from runoff.studies.karadag2014 import charts, quoted, tables
from runoff.studies.karadag2014.portfolio import portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)

# %% [markdown]
# # Generalised linear models

# %% tags=["show"]
import numpy as np
import pandas as pd

from runoff.classes import credibility

policies, exposure = data.frame, data.exposure
data.factors

# %% [markdown]
# ## Why not a linear regression
#
# Claim counts are whole numbers, mostly zero, and vary more where their mean is higher. Claim sizes are
# positive and skewed. A GLM keeps the linear formula of a regression and frees two things: how the variance
# depends on the mean, and the scale on which the factors add up. For a row with the mean $y$ on a weight $w$,
#
# $$g(\mu) = x'\beta, \qquad \mu = \operatorname{E} y, \qquad \operatorname{Var} y = \phi \, V(\mu) / w .$$
#
# The *link* $g$ is any monotone function, the *variance function* $V$ comes from the distribution, and $\phi$
# is the *dispersion*.
#
# | Model | $y$ | Weight $w$ | Distribution | $V(\mu)$ | Dispersion $\phi$ |
# |:--|:--|:--|:--|:--|:--|
# | Frequency | claims per policy | policies | Poisson | $\mu$ | 1 |
# | Severity | mean claim | claims | gamma | $\mu^2$ | estimated |
#
# Under the log link the factors multiply, and the frequency model can be written
# $\log \operatorname{E}(\text{claims}) = \log w + x'\beta$, where $\log w$ is called the offset.
#
# ## Fitting
#
# The vector $x$ holds a 1 for the intercept, and a 0 or 1 for each level of each factor but its *reference*
# level, here the one with the most exposure. Maximum likelihood gives $\hat\beta$ by repeated weighted least
# squares. In a large portfolio it is close to normal, with the covariance
#
# $$\Sigma = \phi \, (X' W X)^{-1}, \qquad W = \operatorname{diag} \frac{w}{V(\mu) \, g'(\mu)^2} .$$
#
# A coefficient over its standard error tests whether its level differs from the reference. All that follows
# on credibility comes from $\Sigma$.
#
# ## A worked example

# %% tags=["show"]
model = credibility.frequency_glm(
    policies, claims_column, data.factors, exposure=exposure, dispersion=dispersion
)
model.coefficients.round(4)

# %%
with tables.or_refusal(page):
    fit = data.fit(data.factors)
    page.text(
        "With all the factors, the reference class ({reference}) has {base:.4f} claims for each unit of "
        "exposure. @tbl-coefficients has the coefficients, and @fig-relativities the multiples that they "
        "imply. @tbl-factor-tests tests each factor as a whole.",
        **quoted.reference(fit),
    )
    tables.show(
        page, "coefficients", fit.coefficients, "The frequency model with all factors, on the log scale"
    )
    page.figure(
        "relativities", charts.relativities(fit), "Each level against its reference, with a 95% interval"
    )
    tables.show(page, "factor-tests", fit.factor_tests, "Wald's test that a factor has no effect")
    tables.show_doubts(page, data, fit, fit.findings)

# %% [markdown] tags=["show"]
# **By hand.** With one factor, a coefficient is the logarithm of a ratio of frequencies. Its variance
# depends on the claims alone.

# %% tags=["show"]
small = pd.DataFrame({"area": ["town", "country"], "years": [1000, 400], "claims": [120, 30]})
by_hand = np.log((30 / 400) / (120 / 1000)), np.sqrt(1 / 30 + 1 / 120)

found = credibility.frequency_glm(small, "claims", ["area"], exposure="years").coefficients
assert np.allclose(by_hand, found.loc["area=country", ["estimate", "std_error"]].tolist())
np.round(by_hand, 4)

# %%
if amount_column is not None:
    page.text("The gamma model of the mean claim has the same factors.")
    with tables.or_refusal(page):
        fit = credibility.severity_glm(data.frame, amount_column, data.factors, claims=claims_column)
        tables.show(
            page, "severity", fit.coefficients, "The severity model with all factors, on the log scale"
        )
        page.text(
            "Its dispersion is {phi:.3f}, so one claim has a coefficient of variation of {cv:.2f}.",
            phi=fit.dispersion,
            cv=fit.dispersion**0.5,
        )
        page.findings(fit.findings)

# %% [markdown]
# ## Choosing the factors
#
# More factors always fit better. An information criterion charges for each of the $k$ parameters: it is
# $-2\ell$ plus a penalty, with $\ell$ the log-likelihood of the $n$ rows, and the lowest wins.
#
# | AIC | AICc | BIC | CAIC | HQIC |
# |:-:|:-:|:-:|:-:|:-:|
# | $2k$ | $2kn/(n-k-1)$ | $k \log n$ | $k(\log n + 1)$ | $2k \log\log n$ |
#
# A few factors can be tried in every combination. With many, a stepwise search adds or drops one at a time
# while that helps.
#
# Either way, **all the models must be fitted to the same rows**. Summing a table over an unused factor leaves
# the coefficients as they are, but it hides the differences that the model fails to explain, and leaves fewer
# terms in $\ell$. The coarser table then tends to win whatever the truth.

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Fit the model with only the first factor twice: to the rows as they are, and to their sums over the other
# factors. Compare the coefficients, and the AICs.

# %% tags=["solution"]
first = data.factors[:1]
on_rows = credibility.frequency_glm(policies, claims_column, first, exposure=exposure)
on_sums = credibility.frequency_glm(data.sums(first).reset_index(), "claims", first, exposure="exposure")
assert np.allclose(on_rows.coefficients["estimate"], on_sums.coefficients["estimate"])
print(f"AIC {on_rows.criteria['aic']:,.1f} on the rows, {on_sums.criteria['aic']:,.1f} on the sums")
# It is one model. The second AIC is lower only because the misfit has been summed away.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# A Poisson model has a dispersion of 1. Estimate it with `dispersion="pearson"`. What happens to the
# coefficients, and to their standard errors?

# %% tags=["solution"]
scaled = credibility.frequency_glm(
    policies, claims_column, data.factors, exposure=exposure, dispersion="pearson"
)
print(f"Dispersion {scaled.dispersion:.2f}")
(scaled.coefficients / model.coefficients)[["estimate", "std_error"]].round(3)  # 1, and its square root

# %% [markdown]
# ## References {.unnumbered}
#
# - McCullagh and Nelder, on generalised linear models, as the thesis cites them.
# - Karadağ (2014), chapter 2.
