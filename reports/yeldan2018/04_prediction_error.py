# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True
draws = 20000  # simulated reserves
refits = 2000  # simulated next years
seed = 0

# %%
from runoff import checks
from runoff.present.page import Page
from runoff.studies.chapter import show_amounts
from runoff.studies.charts import distributions
from runoff.studies.yeldan2018 import charts, tables
from runoff.studies.yeldan2018.application import LABELS, application

page, study = Page(), application(paid, incurred, cumulative, close_oldest)
draws, refits = checks.whole("draws", draws, 1000), checks.whole("refits", refits, 100, 100_000)

# %% [markdown]
# # Prediction error

# %% tags=["show"]
import numpy as np

import runoff as ro

paid, incurred = study.paid, study.incurred

# %% [markdown]
# A reserve can be wrong because the future is random, because the parameters are estimated, or because the
# model is wrong. The mean squared error of prediction (MSEP) measures the first two:
#
# $$E[(U - \hat U)^2 \mid \text{data}] =
# \underbrace{\mathrm{Var}[U \mid \text{data}]}_{\text{process}}
# + \underbrace{(E[U \mid \text{data}] - \hat U)^2}_{\text{estimation}}.$$
#
# Its root is the *standard error*. Origins share their parameters, so the total's MSEP is more than the sum
# of theirs. No formula here measures the third cause.
#
# ## The formulas
#
# **Mack.** For one origin, with sums over the steps still to come and $S_j = \sum_k C_{k,j}$ the volume
# behind $f_j$,
#
# $$\mathrm{MSEP}_i = \hat U_i^2 \sum_j \frac{\sigma_j^2}{f_j^2}
# \left( \frac{1}{\hat C_{i,j}} + \frac{1}{S_j} \right).$$
#
# The total adds $2 \hat U_i \hat U_k \sum_j \sigma_j^2 / (f_j^2 S_j)$ for each pair, over the steps that
# both have to take.
#
# **Munich** has no such formula.
#
# **ECLR.** For each unit of case reserve, a step's payment has the variance $\sigma_j^2$, its change in
# incurred $\tau_j^2$, and the two the covariance $\gamma_j$. With $u = u_{j+1}$, the step adds the variance
# $s_j^2$ to the ultimate, and Dahms' linear approximation sums these:
#
# $$s_j^2 = (1 - u)^2 \sigma_j^2 + 2 u (1 - u) \gamma_j + u^2 \tau_j^2, \qquad
# \mathrm{MSEP} = \sum_j s_j^2 \left( N_j + \frac{N_j^2}{S_j} \right),$$
#
# where $N_j$ is the projected case reserve of one origin or of all, and $S_j$ the case reserves behind
# $\alpha_j$ and $\beta_j$. On paid $u_J = 0$ and on incurred $u_J = 1$, so one reserve has two errors.
#
# **The paid-incurred chain.** The log ultimates are jointly normal, with a covariance $\Gamma$ that holds
# both the process and the posterior of the means. Exactly,
#
# $$\mathrm{MSEP} = \sum_{i,k} \hat U_i \hat U_k \left( e^{\Gamma_{i,k}} - 1 \right).$$

# %% tags=["show"]
mack = ro.mack(paid, incurred, basis="paid", close_oldest=close_oldest)
mack.plot()

# %%
if mack.error:
    page.text(
        "**Example.** On paid, Mack's process error is {process} and his estimation error {estimation}. "
        "Their squares add, to a standard error of {total}. @tbl-errors and @fig-errors give the "
        "errors by origin.",
        process=study.money.amount(mack.details["process_error"]["total"]),
        estimation=study.money.amount(mack.details["parameter_error"]["total"]),
        total=study.money.amount(mack.std_error),
    )
    show_amounts(page, study.money, "errors", tables.errors(study), "Standard errors", total=True)
    page.figure(
        "errors",
        charts.by_origin(study, errors=True),
        "Standard errors by origin, with the other methods in grey",
    )

# %% [markdown] tags=["show"]
# **By hand.** In a triangle with four origins and three ages, the third origin has one step left. Its error
# has one term of each kind.

# %% tags=["show"]
C = np.array([[100, 150, 165], [120, 186, 208], [130, 190, np.nan], [140, np.nan, np.nan]])
before, after = C[:2, 1], C[:2, 2]
f = after.sum() / before.sum()
sigma2 = (before * (after / before - f) ** 2).sum() / (2 - 1)
by_hand = np.sqrt((C[2, 1] * f) ** 2 * sigma2 / f**2 * (1 / C[2, 1] + 1 / before.sum()))

assert np.isclose(by_hand, ro.mack(ro.Triangle.from_cumulative(C)).error.by_origin[2])
print(f"{by_hand:.3f}")

# %%
if simulated := tables.simulated(study, draws, seed):
    page.text("## The whole distribution")
    page.text(
        "Only the paid-incurred chain assumes a distribution, and so only it gives quantiles. "
        "@fig-distribution shows {draws:,} draws of the total reserve. In @tbl-risk, the value at risk "
        "(VaR) is a quantile, and the conditional value at risk (CVaR) is the mean beyond it.",
        draws=draws,
    )
    figure = distributions({LABELS[key]: fit for key, fit in simulated.items()}, study.money)
    page.figure("distribution", figure, "The chain's predictive distributions. Thin lines mark the 99.5% VaR")
    show_amounts(
        page,
        study.money,
        "risk",
        tables.risk(study, simulated),
        "Risk measures of the simulated total reserve",
    )

# %% [markdown]
# ## One year ahead {#sec-one-year}
#
# The thesis leaves the claims development result as future work. For the paid-incurred chain, next year's
# covariance $\Gamma_1$ depends on which cells will be known and not on their values. The MSEP of the result
# is therefore the sum above with $\Gamma - \Gamma_1$ for $\Gamma$. For ECLR, $N_j$ counts only the steps of
# the coming year, whose surprises also revise the shares for the case reserves $L_j$ that reach that age
# later:
#
# $$\mathrm{MSEP}_{\text{CDR}} = \sum_j s_j^2 \left( N_j + \frac{N_j^2}{S_j} \right)
# \left( 1 + \frac{L_j}{S_j + N_j} \right)^2.$$

# %%
check = tables.one_year(study, refits, seed)
if len(check):
    noise, worst = (2 * refits) ** -0.5, (check["Ratio"] - 1).abs().max()
    page.text(
        "To check both, we simulate the next year {refits:,} times, refit the method each time, and take "
        "the root mean square of the change in the total ultimate (@tbl-one-year). The largest difference "
        "from the formula is {worst:.1%}, which is {verdict} three standard errors of the simulation "
        "({limit:.1%}).",
        refits=refits,
        worst=worst,
        limit=3 * noise,
        verdict="within" if worst <= 3 * noise else "more than",
    )
    note = "The chain's formula keeps today's variances. The last column estimates them again in each refit."
    show_amounts(
        page, study.money, "one-year", check, "The one-year standard error", {"Ratio": ".3f"}, note=note
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Add the origins' Mack errors as if they were independent, and as if they moved as one. Where does the
# total's error lie, and why?

# %% tags=["solution"]
each = np.asarray(mack.error.by_origin)
print(f"Independent {np.hypot.reduce(each):,.0f}, Mack {mack.std_error:,.0f}, as one {each.sum():,.0f}")
# The origins' futures are independent, but their forecasts share the estimated factors.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# What share of the error to ultimate shows within one year, under Mack, ECLR and the paid-incurred chain?

# %% tags=["solution"]
for method in (ro.mack, ro.eclr, ro.paid_incurred_chain):
    fit = method(paid, incurred, close_oldest=close_oldest)
    print(f"{method.__name__}: {fit.one_year_std_error / fit.std_error:.0%}")
# A year reveals each origin's next step, and the early steps are the most uncertain.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Take the chain's 99.5% quantile from its draws, and from a normal distribution with the same mean and
# standard error. Which is higher?

# %% tags=["solution"]
chain = ro.paid_incurred_chain(paid, incurred, close_oldest=close_oldest, draws=100_000, seed=seed)
print(f"Draws {chain.quantile(0.995):,.0f}, normal {chain.reserve + 2.5758 * chain.std_error:,.0f}")
# A sum of log-normal ultimates leans to the right, so the normal understates the tail.

# %% [markdown]
# ## References {.unnumbered}
#
# - Mack, T. (1993). Distribution-free calculation of the standard error of chain ladder reserve estimates.
#   *ASTIN Bulletin* 23(2).
# - Merz, M. and Wüthrich, M. V. (2008). Modelling the claims development result for solvency purposes. *CAS
#   E-Forum*.
# - Merz, M. and Wüthrich, M. V. (2010). Paid-incurred chain claims reserving method. *Insurance: Mathematics
#   and Economics* 46(3).
# - Yeldan (2018), chapter 4.
