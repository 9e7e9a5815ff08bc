# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.arslan_altas.application import application

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # The models
#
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

# %%
if example := study.example():
    page.text(
        "For example, the ODP fit has $c$ = {c:.4f}, $\\alpha$ = {alpha:.4f} for {origin} and $\\beta$ = "
        "{beta:.4f} at {age} months. The exponential of their sum is that cell's mean, {mean}. With "
        "$\\phi$ = {phi:,.1f}, its standard deviation is $\\sqrt{{\\phi\\mu}}$ = {spread}.",
        **example,
    )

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
