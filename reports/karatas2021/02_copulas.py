# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.chapter import p_values
from runoff.studies.karatas2021 import charts, load, tables

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # Dependence, copulas and regression
#
# *The thesis's sections 3.1 to 3.5.*

# %% tags=["show"]
import numpy as np

import runoff as ro

lines = dict(zip(case.names, case.lines.triangles, strict=True))
premiums = dict(zip(case.names, case.lines.premiums.T, strict=True))

# %% [markdown]
# ## Measuring dependence
#
# Pearson's correlation measures how near two variables lie to a straight line. Spearman's ρ is the same for
# their ranks. Kendall's τ is the chance that two points are ordered alike in both variables, less the
# chance that they are not. The last two do not change when a variable is transformed by a rising function.
#
# What is measured matters more than how. Any two lines pay much early and little late, so their ratios are
# correlated even if nothing uncertain connects them. The regression forecasts that pattern; the risk lies
# in the residuals.

# %%
seen, (raw, left, _) = tables.dependence(case), tables.correlations(case)
page.text(
    "Here the log ratios have a correlation of {raw:.3f}, and the residuals one of {left:.3f} "
    "(@tbl-dependence). The textbook p-value counts {cells} independent points, but the fit leaves "
    "only {df} degrees of freedom. The last column allows for that, by putting simulated independent "
    "errors through the same regression.",
    raw=raw,
    left=left,
    cells=len(case.lines.y),
    df=case.lines.df,
)
shown = p_values(seen, *seen.columns[1:])
page.table("dependence", shown, "Dependence between the two lines' matching cells", ".3f")
page.figure(
    "scatters",
    charts.scatters(case),
    "The lines against each other, and the residuals' copula within the Fréchet-Hoeffding bounds",
)

# %% [markdown]
# ## Copulas
#
# By Sklar's theorem, any joint distribution is its margins joined by a copula $C$, a distribution on the
# unit square with uniform margins: $F(x, y) = C(F_1(x), F_2(y))$. Independence is $C(u,v) = uv$. Every
# copula lies between the Fréchet-Hoeffding bounds, which are perfect negative and perfect positive
# dependence:
#
# $$\max(u + v - 1,\, 0) \le C(u, v) \le \min(u, v).$$
#
# The coefficients of tail dependence are the chance that one variable is extreme when the other is:
#
# $$\lambda_L = \lim_{q \to 0} \frac{C(q, q)}{q}, \qquad \lambda_U = \lim_{q \to 1} \frac{1 - 2q + C(q,
# q)}{1 - q}.$$
#
# The **Gaussian** and **t** copulas are those of the normal and Student distributions, with correlation
# $\theta$. The Gaussian has no tail dependence; the t has the same in both tails. The other three have the
# form $C(u,v) = \psi(\psi^{-1}(u) + \psi^{-1}(v))$:
#
# - **Clayton:** $\psi(t) = (1 + \theta t)^{-1/\theta}$, with $\theta \ge -1$. For positive $\theta$,
#   $\lambda_L = 2^{-1/\theta}$.
# - **Gumbel:** $\psi(t) = \exp(-t^{1/\theta})$, with $\theta \ge 1$, so never negative dependence.
#   $\lambda_U = 2 - 2^{1/\theta}$.
# - **Frank:** $\psi(t) = -\log(1 - (1 - e^{-\theta})e^{-t})/\theta$, with $\theta$ of either sign, and no
#   tail dependence.
#
# The families' parameters are on different scales, and only the first two are correlations. To compare
# them, use τ (@fig-families).

# %%
tau = 0.5
page.figure(
    "families", charts.families(tau), f"Five copulas with the same Kendall's τ of {tau}, on normal margins"
)

# %% [markdown]
# ## Copula regression
#
# Each line has a regression on origin and age. With $g$ the link,
#
# $$X_{ij} / P_i = m_{ij}\, e^{\varepsilon_{ij}}, \qquad g(m_{ij}) = \zeta + \alpha_i + \beta_j.$$
#
# In the log-normal margin $\varepsilon$ is normal with standard deviation $\sigma$; under the log link that
# is least squares on the log ratios, and a cell's expected payment is $P_i\, m_{ij}\, e^{\sigma^2/2}$. In
# the gamma margin $e^\varepsilon$ is gamma with mean one, which makes a generalised linear model. The lines
# may have different margins. With $c$ the copula's density, the log-likelihood is
#
# $$\ell = \sum_{ij} \log f_1(\varepsilon^{(1)}_{ij}) + \sum_{ij} \log f_2(\varepsilon^{(2)}_{ij}) +
# \sum_{ij} \log c\left(F_1(\varepsilon^{(1)}_{ij}), F_2(\varepsilon^{(2)}_{ij}); \theta\right).$$
#
# *Inference for margins* maximises the first two sums, and then the third. The copula then changes the
# range of the total but no expected reserve. *Joint estimation* maximises all three at once.

# %% tags=["show"]
fit = ro.copula_regression(lines, premiums, copula="frank", margin="lognormal", draws=2000)
fit

# %% [markdown] tags=["show"]
# **By hand.** With log-normal margins and the log link, a line's coefficients are least squares.

# %% tags=["show"]
X = np.array([[50, 30, 9], [56, 31, np.nan], [61, np.nan, np.nan]])
other = ro.Triangle.from_incremental([[80, 21, 5], [83, 19], [95]])
i, j = np.nonzero(~np.isnan(X))
design = np.column_stack([np.ones(6), np.eye(3)[i, 1:], np.eye(3)[j, 1:]])
by_hand = np.linalg.lstsq(design, np.log(X[i, j] / 120))[0]

pair = [ro.Triangle.from_incremental(X), other]
small = ro.copula_regression(pair, [120, 150], copula="independence", draws=0)
assert np.allclose(by_hand, list(small.lines[0].details["coefficients"].values()))
by_hand.round(4)

# %% [markdown]
# ## The blanket tests
#
# These ask whether a family fits, from ranks alone (Genest, Rémillard and Beaudoin, 2009). Let $U_1, \dots,
# U_n$ be the residuals' ranks divided by $n + 1$, and $C_n$ their empirical copula. Rosenblatt's transform
# under the fitted copula turns them into points $E_i$ that should be independent uniforms, with empirical
# copula $D_n$. With $\Pi(u,v) = uv$,
#
# $$S_n = \sum_i (C_n(U_i) - C_\theta(U_i))^2, \qquad S_n^{(B)} = n \int (D_n - \Pi)^2, \qquad S_n^{(C)} =
# \sum_i (D_n(E_i) - \Pi(E_i))^2.$$
#
# A p-value is the share of samples from the fitted copula whose statistic is as large. Each sample goes
# through the regression, the ranking and the fit, as the data did. On a small triangle the tests have
# little power: not being rejected is weak evidence for a family.

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Compute Kendall's τ of the two columns of `fit.residuals` from its definition.

# %% tags=["solution"]
x, y = fit.residuals.to_numpy().round(9).T  # the two corner cells are fitted exactly, and tie at zero
alike = np.sign(np.subtract.outer(x, x) * np.subtract.outer(y, y))
print(f"{alike.sum() / np.count_nonzero(alike):.3f}")

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Make two lines that are independent by construction: give each the fitted pattern of one line, and errors
# of its own. How correlated are their log ratios?

# %% tags=["solution"]
rng = np.random.default_rng(0)
pattern = case.lines.y - fit.residuals.to_numpy() * [line.details["sigma"] for line in fit.lines]
invented = pattern + 0.05 * rng.standard_normal(pattern.shape)
print(f"{np.corrcoef(invented.T)[0, 1]:.3f}")
# Nothing uncertain joins them. The correlation says only that both pay less as they age.

# %% [markdown]
# ## References {.unnumbered}
#
# - Nelsen, R. B. (2006). *An Introduction to Copulas*. Springer.
# - Shi, P. and Frees, E. (2011). Dependent loss reserving using copulas. *ASTIN Bulletin* 41.
# - Genest, C., Rémillard, B. and Beaudoin, D. (2009). Goodness-of-fit tests for copulas: a review and a
#   power study. *Insurance: Mathematics and Economics* 44(2).
# - Karataş (2021), sections 3.1 to 3.5.
