# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff import InputError
from runoff.present.page import Page
from runoff.studies.chapter import p_values, p_words, show_amounts
from runoff.studies.charts import distributions
from runoff.studies.karatas2021 import charts, load, tables

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # An effect shared by a calendar period {#sec-calendar}
#
# *Beyond the thesis, whose last chapter proposes it.*

# %% tags=["show"]
import numpy as np

import runoff as ro

lines = dict(zip(case.names, case.lines.triangles, strict=True))
premiums = dict(zip(case.names, case.lines.premiums.T, strict=True))

# %% [markdown]
# Inflation and legislation do not strike cells one by one. They strike a whole diagonal, in every line at
# once. An effect that many cells share can be identified, because it makes their residuals move together:
#
# $$y^{(k)}_{ij} = \eta^{(k)}_{ij} + \lambda_k\, c_{i+j} + \varepsilon^{(k)}_{ij}.$$
#
# Each calendar period has one standard normal shock, which line $k$ feels with loading $\lambda_k$. A
# **passing** effect $c$ is that period's shock alone. A **lasting** one is the sum of all shocks so far, as
# a change in the law would be. The errors of matching cells are jointly normal. The likelihood has a closed
# form, and we maximise its restricted version (REML), which allows for the fitted coefficients.
#
# Origin and age effects absorb any steady trend, so $c$ measures departures from one. Independent errors
# partly cancel in a total; a shared shock does not.

# %% tags=["show"]
ro.latent_effects(lines, premiums, shared="calendar", draws=2000)

# %%
try:
    fits = {"Passing effect": case.calendar("calendar"), "Lasting effect": case.calendar("calendar_walk")}
except InputError as error:
    fits = {}
    page.text("The model cannot be fitted here. {why}", why=str(error))

# %%
before, amount = case.regression(copula="gaussian"), case.money.amount
for label, fit in fits.items():
    p = fit.lines[0].details["p_value"]
    page.text(
        "The {label} is {verdict} at the 5% level ({p}). It takes the reserve from {reserve} to "
        "{new_reserve}, and its standard error from {error} to **{new_error}**.",
        label=label.lower(),
        verdict="significant" if p < 0.05 else "not significant",
        p=p_words(p),
        reserve=amount(before.reserve),
        new_reserve=amount(fit.reserve),
        error=amount(before.std_error),
        new_error=amount(fit.std_error),
    )

# %%
if fits:
    loadings, all_fits = tables.loadings(case, fits), {"No calendar effect": before, **fits}
    page.text(
        "@tbl-calendar and @fig-totals give the ranges. The loadings rest on only {count} diagonals, and "
        "the draws take them as known, so the true range may be wider.",
        count=len(fits["Passing effect"].lines[0].details["calendar"]),
    )
    if loadings["p of no effect"].iloc[0] < 0.05 and loadings.filter(like="λ").iloc[0].prod() < 0:
        page.text(
            "The passing effect's two loadings have opposite signs (@tbl-loadings). So it does not look "
            "like an inflation that both lines share."
        )
    page.table(
        "loadings",
        p_values(loadings, "p of no effect"),
        "The calendar effect's loadings, and what is left for the cells",
        ".3f",
        note="λ and σ are on the log scale: 0.05 is about 5%. The correlation is of matching cells.",
    )
    page.figure(
        "path",
        charts.calendar(case, fits["Passing effect"]),
        "The passing effect, as estimated for each past period",
    )
    show_amounts(
        page,
        case.money,
        "calendar",
        tables.ranges(case, all_fits),
        "The total with and without a calendar effect",
        {"Correlation": ".2f"},
        note="All three have the Gaussian copula. VaR and CVaR are at 99.5%. The correlation is of the "
        "lines' reserves.",
    )
    page.figure(
        "totals",
        distributions(all_fits, case.money),
        "The total's predictive distribution. Thin lines mark the 99.5% VaR",
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Raise every payment by 5% for each calendar period, a steady inflation. Do the loadings change? Does the
# reserve?


# %% tags=["solution"]
def changed(multiple):
    """The lines, with each payment multiplied by a function of its calendar period. The latest is 0."""
    return {
        name: paid.with_values((paid.incremental * multiple(paid.calendar)).cumsum(axis=1))
        for name, paid in lines.items()
    }


for given in (lines, changed(lambda period: 1.05**period)):
    fit = ro.latent_effects(given, premiums, shared="calendar", draws=0)
    print(np.round([line.details["loading"] for line in fit.lines], 4), f"{fit.reserve:,.0f}")
# Origin and age effects take up the trend, and carry it into the future. The loadings do not see it.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Now raise only the latest diagonal, by 20%. Compare the reserves under a passing and a lasting effect.

# %% tags=["solution"]
shocked = changed(lambda period: np.where(period == 0, 1.2, 1))
for shared in ("calendar", "calendar_walk"):
    was, now = (
        ro.latent_effects(given, premiums, shared=shared, draws=0).reserve for given in (lines, shocked)
    )
    print(f"{shared}: {now / was - 1:+.1%}")
# A lasting shock stays in every future payment. One diagonal cannot tell you which kind you have.

# %% [markdown]
# ## References {.unnumbered}
#
# - Shi, P., Basu, S. and Meyers, G. G. (2012). A Bayesian log-normal model for multivariate loss reserving.
#   *North American Actuarial Journal* 16(1).
# - Karataş (2021), chapter 6.
