# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
import pandas as pd

from runoff import hierarchical_copula
from runoff.present.page import Page
from runoff.studies.chapter import p_words, show_amounts
from runoff.studies.examples import example
from runoff.studies.karatas2021 import load

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # Hierarchical copulas {#sec-proposals}
#
# The thesis names hierarchical copulas in its review of the literature, and as further work. It gives no
# formula and no figure, so **all the figures here are ours**.

# %% tags=["show"]
import numpy as np

import runoff as ro

lines = dict(zip(case.names, case.lines.triangles, strict=True))
premiums = list(case.lines.premiums.T)

# %% [markdown]
# ## A copula of copulas
#
# The thesis's copula joins a cell of one line to the matching cell of the other, and to nothing else. Yet
# all the payments of one calendar year pass through the same claims department and the same economy. So
# join all of a diagonal's cells: those of line $s$ by a copula with the parameter $\theta_s$, and the two
# lines by another,
#
# $$C(u) = C_{\theta_0}\left(C_{\theta_1}(u_1),\ C_{\theta_2}(u_2)\right), \qquad
# C_\theta(v) = \left(1 + \sum_j (v_j^{-\theta} - 1)\right)^{-1/\theta}.$$
#
# Here $u_s$ holds the probabilities of line $s$'s cells under their margins. With Clayton's family this is
# a copula if $0 < \theta_0 \le \min(\theta_1, \theta_2)$: cells of one line are at least as dependent as
# cells of different lines. Any two cells have Clayton's copula, with Kendall's
# $\tau = \theta / (\theta + 2)$. Different diagonals are independent. The margins do not change, and so
# neither do the reserves; only the risk does.

# %% tags=["show"]
ro.hierarchical_copula(lines, premiums, theta=[0.5, 1, 1])

# %%
with example(page):
    data = dict(zip(case.names, case.lines.triangles, strict=True)), list(case.lines.premiums.T)
    thetas = {
        "Independent": [0, 0, 0],
        "Within lines": [0, 1, 1],
        "Mostly within": [0.5, 1, 1],
        "All alike": [1, 1, 1],
    }
    fits = {name: hierarchical_copula(*data, theta=theta) for name, theta in thetas.items()}
    rows = {
        name: ["; ".join(map(str, thetas[name]))]
        + [
            x / case.money.scale
            for x in (fit.reserve, fit.std_error, *np.quantile(fit.draws, [0.005, 0.995]))
        ]
        for name, fit in fits.items()
    }
    columns = ["θ₀; θ₁; θ₂", "Reserve", "Standard error", "0.5th percentile", "99.5th percentile"]
    page.text(
        "@tbl-hierarchy shows what is at stake. With θ = 1 throughout, a Kendall's τ of one third, the "
        "total's standard error is {ratio:.2f} times that of independent cells.",
        ratio=fits["All alike"].std_error / fits["Independent"].std_error,
    )
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="Dependence"), columns)
    show_amounts(page, case.money, "hierarchy", table, "Both lines together, for given θ")

# %% [markdown] tags=["show"]
# **By hand.** When all three θ are equal the hierarchy collapses, and a diagonal of $d$ cells has the plain
# Clayton density
#
# $$\prod_{k<d} (1 + k\theta) \prod_j u_j^{-\theta-1}
# \left(1 + \sum_j (u_j^{-\theta} - 1)\right)^{-1/\theta - d}.$$

# %% tags=["show"]
from scipy.stats import norm

motor = ro.Triangle.from_incremental([[50, 30, 9, 4], [56, 31, 12], [61, 39], [66]])
home = ro.Triangle.from_incremental([[80, 21, 5, 1], [83, 19, 5], [95, 23], [99]])
small = ro.hierarchical_copula([motor, home], 1, theta=[0.7, 0.7, 0.7], draws=0)

by_hand, theta = 0, 0.7
for _, cells in small.residuals.groupby(motor.calendar[motor.known]):
    u = norm.cdf(cells).ravel()
    by_hand += np.log(1 + theta * np.arange(len(u))).sum() - (theta + 1) * np.log(u).sum()
    by_hand -= (1 / theta + len(u)) * np.log(1 + (u**-theta - 1).sum())

assert np.isclose(by_hand, small.copula_log_likelihood)
print(f"{by_hand:.4f}")

# %% [markdown]
# ## What the data say
#
# We fit the margins first, and then θ by maximum likelihood. The test of independence draws independent
# cells, sends them through the regression, and fits θ again.

# %% tags=["show"]
fit = ro.hierarchical_copula(lines, premiums, draws=0)
print(fit.independence_test())
fit

# %%
with example(page):
    fitted = hierarchical_copula(*data, draws=0)
    test, medians = fitted.independence_test(), fits["All alike"].theta_refits.median()
    page.text(
        "The estimates are {between:.3f} between the lines, and {within:.3f} within {names}. They gain "
        "{gain:.2f} in log-likelihood over independence ({p}), "
        + (
            "which is **no evidence of dependence**."
            if test.p_value > 0.05
            else "so **the cells are dependent**."
        )
        + "\n\nThe estimates are too low on average, because the origin and age effects absorb part of "
        "what a diagonal shares. On a hundred triangles of this size drawn with θ = 1 throughout, their "
        "medians are {medians:.2f}. When θ is fitted, the draws are therefore made from its bootstrap, "
        "moved up by the shortfall that the bootstrap shows.",
        between=fitted.theta,
        within=list(fitted.theta_within.values()),
        names=list(fitted.names),
        gain=test.statistic,
        p=p_words(test.p_value),
        medians=medians.tolist(),
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Give the lines θ = 1 within each, and raise θ₀ from 0 to 1. What becomes of the benefit of holding the two
# together, at the 99.5% level?

# %% tags=["solution"]
for between in (0, 0.5, 1):
    total = ro.hierarchical_copula(lines, premiums, theta=[between, 1, 1]).risk(0.995).loc["total"]
    saved = total["diversification"] / (total["diversification"] + total["capital"])
    print(f"θ₀ = {between}: {saved:.0%} of the lines' own capital is saved")
# The benefit shrinks but stays: each line keeps a scatter of its own.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# With θ = 1 throughout, how often is the estimate of θ₀ below half of the truth? Use `theta_refits`.

# %% tags=["solution"]
refits = ro.hierarchical_copula(lines, premiums, theta=[1, 1, 1], draws=0).theta_refits
print(f"{(refits['between'] < 0.5).mean():.0%}")
print(refits.quantile([0.1, 0.5, 0.9]).round(2))
# Seven diagonals are seven observations of what a diagonal shares. A low estimate is weak comfort.

# %% [markdown]
# ## References {.unnumbered}
#
# - Karataş (2021), the review of the literature and chapter 6.
# - The density is checked against the numerical derivative of $C$, and its pairs against pyvinecopulib.
