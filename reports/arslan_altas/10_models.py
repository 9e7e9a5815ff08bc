# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.arslan_altas.application import application

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # The models

# %% tags=["show"]
import numpy as np

import runoff as ro

paid = study.paid
paid

# %% [markdown]
# Write $X_{i,j}$ for what origin $i$ pays at age $j$, and $C_{i,j}$ for its cumulative amount. A GLM states a
# mean, and how the variance grows with it. The mean sets the reserve. The variance decides which cells the
# fit trusts, and how wide the distribution is.
#
# ## Models of the increments
#
# Each origin has a size and each age a share, and the cells are independent:
#
# $$\log \mu_{i,j} = c + \alpha_i + \beta_j, \qquad \mathrm{E}\,X_{i,j} = \mu_{i,j}, \qquad
# \mathrm{Var}\,X_{i,j} = \phi\,\mu_{i,j}^{\,p}.$$
#
# - **Normal**, $p = 0$: every cell has the same variance, however small its mean.
# - **Over-dispersed Poisson (ODP)**, $p = 1$: the fitted cells add up to the observed ones along every origin
#   and every age, which makes the reserve the chain ladder's.
# - **Gamma**, $p = 2$: every cell has the same coefficient of variation, so the scatter of the small, late
#   cells is ascribed to the large, early ones too.
# - **Inverse Gaussian**, $p = 3$, goes further in that direction.
#
# The logarithm is the *link*. Another link makes the effects of origin and age combine in another way: with
# the identity, they add.

# %% tags=["show"]
ro.glm(paid, family="odp", link="log")

# %%
if example := study.example():
    page.text(
        "For example, the ODP fit has $c$ = {c:.4f}, $\\alpha$ = {alpha:.4f} for {origin} and $\\beta$ = "
        "{beta:.4f} at {age} months. The exponential of their sum is that cell's mean, {mean}. With "
        "$\\phi$ = {phi:,.1f}, its standard deviation is $\\sqrt{{\\phi\\mu}}$ = {spread}.",
        **example,
    )

# %% [markdown] tags=["show"]
# **By hand.** The ODP fit needs no solver. Scale the origins until their fitted cells add up to the observed
# ones, then the ages, and repeat.

# %% tags=["show"]
X = np.array([[100, 50, 15], [110, 70, np.nan], [130, np.nan, np.nan]])
known, share = ~np.isnan(X), np.ones(3)
for _ in range(100):
    size = np.nansum(X, axis=1) / (known @ share)
    share = np.nansum(X, axis=0) / (size @ known)
by_hand = np.outer(size, share)[~known].sum()

small = ro.Triangle.from_incremental(X)
assert np.allclose(by_hand, [ro.glm(small, family="odp").reserve, ro.chain_ladder(small).reserve])
print(f"{by_hand:.2f}")

# %% [markdown]
# ## Models of the cumulative amounts
#
# Two models are recursive. Given the amount before it, a cumulative amount has the mean
# $\mu_{i,j} = \lambda_j C_{i,j-1}$, with one factor for each age.
#
# - **Over-dispersed negative binomial (ONB)**: the variance is $\phi\,(\mu + \mu^2 / r)$, with the size $r$
#   estimated by maximum likelihood. It does not fall with age, so an old origin is as uncertain in each step
#   as a young one. The model reads amounts as counts, so its fit moves a little with the unit of money.
# - **Its normal approximation (NONB)**: the variance is $\phi_j C_{i,j-1}$, with a dispersion for each age.
#   This is Mack's model. The last age has one link ratio, and its dispersion is extrapolated by Mack's rule.
#
# ## The prediction error
#
# A reserve misses because payments are random, and because the coefficients are estimates. With $V$ their
# covariance and $d$ the gradient of the reserve in them, the mean squared error of prediction is about
#
# $$\mathrm{Var}(\text{future payments}) + d^\top V d.$$
#
# ## The bootstrap
#
# The bootstrap gives the whole distribution. With $n$ cells and $k$ parameters, each draw takes four steps.
#
# 1. Resample, with replacement, the residuals $r = (y - \mu) / \sqrt{\mathrm{Var}\,y}$, each enlarged by
#    $\sqrt{n / (n - k)}$ for the scatter that the fit took out. Except for ODP, they are centred first.
# 2. Make a pseudo-triangle, $y^* = \mu + r^* \sqrt{\mathrm{Var}\,y}$. In the recursive models, the amounts
#    that a step starts from stay as observed.
# 3. Refit the model. This carries the error of the estimates.
# 4. Draw each future cell around its refitted mean, from a gamma distribution with the model's variance (a
#    normal one, for the normal model). This carries the randomness of the payments.
#
# The *value at risk* (VaR) at 95% is the total that 5% of the draws exceed. The *conditional value at risk*
# (CVaR) is the mean of those 5%.

# %% tags=["show"]
simulated = ro.bootstrap(paid, family="odp", draws=10_000, seed=0)
print(f"Mean {simulated.reserve:,.0f}, error {simulated.std_error:,.0f}, VaR {simulated.quantile(0.95):,.0f}")

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# The Tweedie family lets the power $p$ lie between the ODP's and the gamma's. Take it from 1 to 2 in
# quarters. Which moves more, the reserve or its error?

# %% tags=["solution"]
for power in (1, 1.25, 1.5, 1.75, 2):
    fit = ro.glm(paid, family="tweedie", power=power)
    print(f"p = {power:<4}  reserve {fit.reserve:,.0f}  error {fit.std_error:,.0f}")
# The mean has one form throughout. The power decides how much of the late cells' scatter is
# ascribed to the large early cells, and those carry the reserve.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Leave out step 4 with `process="none"`. What share of the ODP's variance comes from the estimates alone?

# %% tags=["solution"]
estimates_alone = ro.bootstrap(paid, family="odp", process="none", seed=0)
print(f"{(estimates_alone.std_error / simulated.std_error) ** 2:.0%}")
# A simulation that draws around a fixed fit leaves that share out.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Compute the VaR and the CVaR at 95% from `simulated.draws`.

# %% tags=["solution"]
var = np.quantile(simulated.draws, 0.95)
print(f"VaR {var:,.0f}, CVaR {simulated.draws[simulated.draws > var].mean():,.0f}")
# VaR says where the worst 5% begin, and CVaR how bad they are on average.

# %% [markdown]
# ## References {.unnumbered}
#
# - England, P. D. and Verrall, R. J. (1999). Analytic and bootstrap estimates of prediction errors in claims
#   reserving. *Insurance: Mathematics and Economics* 25.
# - England, P. D. and Verrall, R. J. (2002). Stochastic claims reserving in general insurance. *British
#   Actuarial Journal* 8(3).
# - Mack, T. (1993). Distribution-free calculation of the standard error of chain ladder reserve estimates.
#   *ASTIN Bulletin* 23(2).
