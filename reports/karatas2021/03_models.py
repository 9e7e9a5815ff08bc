# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.karatas2021 import charts, load

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # The unobserved-effect models {#sec-models}
#
# *The thesis's chapter 4.*

# %% tags=["show"]
import numpy as np

import runoff as ro

lines = dict(zip(case.names, case.lines.triangles, strict=True))
premiums = dict(zip(case.names, case.lines.premiums.T, strict=True))

# %% [markdown]
# ## One likelihood, eight models
#
# The thesis supposes that something unseen, such as driving habits or legislation, acts on each cell. It
# gives each cell of each line an independent effect $u$, beside the usual normal error:
#
# $$y_{ij} = \log(X_{ij}/P_i) = \eta_{ij} + t(u_{ij}) + \sigma_m z_{ij}, \qquad \eta_{ij} = \zeta + \alpha_i
# + \beta_j.$$
#
# The effect is normal with mean zero, or log-normal, gamma or exponential with mean one. Its spread is
# $\sigma_u$: the standard deviation of $u$, or of $\log u$ for the log-normal. The exponential fixes it at
# one. In the **additive** form $t(u) = u$. In the **multiplicative** form the effect multiplies the
# expected claim, so $t(u) = \log u$; a normal effect is taken to be on the log scale already. With $h$ the
# effect's density, a cell's density is
#
# $$f(y) = \int \frac{1}{\sigma_m}\,\varphi\left(\frac{y - \eta - t(u)}{\sigma_m}\right) h(u)\, du.$$
#
# Each line is fitted by maximising $\sum \log f$, and Frank's copula then joins the lines. As in the
# thesis, a model's log-likelihood is the sum over both lines, without the copula's part.

# %%
page.figure(
    "laws",
    charts.laws(),
    "The error's density under each model, with σm = 0.15 and, where it is free, σu = 0.5",
)

# %% [markdown]
# ## The multiplicative mean as printed
#
# The thesis's Eq. 4.28 gives the log ratio the mean $e^{\eta} + e^{u}$. That is always positive, while a
# log ratio is negative whenever a cell's payment is less than the premium.

# %%
page.text(
    "In these data {negative} of the {cells} log ratios are negative, and that mean could reach none "
    "of them. We fit the reading given above.",
    negative=int((case.lines.y < 0).sum()),
    cells=case.lines.y.size,
)

# %% [markdown]
# ## What the data can identify
#
# A cell shows only the sum of its effect and its error, so the two can be told apart only by shape.
#
# - **A normal term changes nothing.** The sum of two independent normals is normal, with variance
#   $\sigma_m^2 + \sigma_u^2$. Both normal models and the multiplicative log-normal one *are* the plain
#   log-normal model. They have its likelihood and its forecasts, and no data can split the variance.
# - **Skewness identifies three more.** An added log-normal or gamma effect skews the errors to the right,
#   and a multiplicative gamma effect to the left. If the residuals lean the other way, $\sigma_u$ goes to
#   zero. If they lean further than the effect can, $\sigma_m$ does.
# - **The exponential effect cannot shrink.** Its variance is one. If the residual variance is far below
#   that, $\sigma_m$ goes to zero and the fit is still poor. The additive form then becomes a linear
#   programme, which may have many solutions.
#
# An effect added to a logarithm is raised to a power in the claim. $E\,e^u$ is infinite for a log-normal or
# exponential $u$, so under those two additive models a claim has no mean. We give their reserves with the
# effect held at its own mean.

# %% tags=["show"]
plain = ro.copula_regression(lines, premiums, copula="independence", draws=0)
normal = ro.latent_effects(
    lines, premiums, form="additive", effect="normal", integration="gauss_hermite", draws=0
)
normal

# %%
page.text(
    "As a check, integrating the additive normal model numerically gives a log-likelihood of "
    "{latent:.4f} and a reserve of {reserve}. The plain model gives {plain:.4f} and {plain_reserve}.",
    latent=normal.log_likelihood,
    reserve=case.money.amount(normal.reserve),
    plain=plain.log_likelihood,
    plain_reserve=case.money.amount(plain.reserve),
)

# %% [markdown] tags=["show"]
# **By hand.** At its maximum, the normal model's log-likelihood depends only on the mean squared residual.

# %% tags=["show"]
X = np.array([[50, 30, 9, 4], [56, 31, 12, np.nan], [61, 39, np.nan, np.nan], [66, np.nan, np.nan, np.nan]])
other = ro.Triangle.from_incremental([[80, 21, 5, 1], [83, 19, 5], [95, 23], [99]])
i, j = np.nonzero(~np.isnan(X))
squares = np.linalg.lstsq(np.column_stack([np.eye(4)[i], np.eye(4)[j, 1:]]), np.log(X[i, j]))[1][0]
by_hand = -10 / 2 * (np.log(2 * np.pi * squares / 10) + 1)

small = ro.latent_effects([ro.Triangle.from_incremental(X), other], [120, 150], effect="normal", draws=0)
assert np.isclose(by_hand, small.lines[0].details["log_likelihood"])
print(f"{by_hand:.4f}")

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Compute the skewness of each line's residuals. From its sign, say whether an additive gamma effect will
# find anything. Then fit one.

# %% tags=["solution"]
gamma = ro.latent_effects(lines, premiums, form="additive", effect="gamma", draws=0)
for name, line in zip(gamma.names, gamma.lines, strict=True):
    print(f"{name}: skewness {plain.residuals[name].skew():+.2f}, σu {line.details['sigma_u']:.4f}")
# An added gamma effect can only lean the errors to the right. If they lean left, σu goes to zero.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# The exponential effect has a variance of one. Compare that with the residuals' variance, and see what it
# costs in log-likelihood.

# %% tags=["solution"]
exponential = ro.latent_effects(lines, premiums, form="additive", effect="exponential", draws=0)
print("Residual variances:", [round(float(line.details["sigma"]) ** 2, 4) for line in plain.lines])
print(f"Log-likelihood {exponential.log_likelihood:.1f}, against {plain.log_likelihood:.1f} with no effect")

# %% [markdown]
# ## References {.unnumbered}
#
# - Shi, P. and Frees, E. (2011). Dependent loss reserving using copulas. *ASTIN Bulletin* 41.
# - Karataş (2021), chapter 4.
