# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True

# %%
from runoff.present.page import Page
from runoff.studies.chapter import show_amounts
from runoff.studies.yeldan2018 import charts, diagrams, tables
from runoff.studies.yeldan2018.application import application

page, study = Page(), application(paid, incurred, cumulative, close_oldest)

# %% [markdown]
# # Claims and triangles

# %% tags=["show"]
import numpy as np

import runoff as ro

paid, incurred = study.paid, study.incurred

# %% [markdown]
# ## The life of a claim
#
# An insurer is liable from the moment of an accident within the period of cover, but it hears of the
# claim later, and pays it later still, often in parts (@fig-timeline). At any balance date it therefore
# owes money on two kinds of claim: those not yet reported, of which it knows nothing, and those reported
# but not settled, for which a claims handler has set a *case reserve*. The *reserve* must cover both.

# %%
page.figure("timeline", diagrams.claim_timeline(), "The life of one claim (after the thesis's Figure 2.1)")

# %% [markdown]
# ## The development triangle
#
# Claims are grouped by the period $i$ of the accident, their *origin*, and followed through development
# periods $j = 0, \dots, J$. A diagonal of the table is one calendar period. What lies above the latest
# diagonal is known, and reserving is the prediction of what lies below it (@fig-triangle).

# %%
page.figure(
    "triangle", diagrams.development_triangle(), "A development triangle (after the thesis's Figure 2.2)"
)

# %% [markdown] tags=["show"]
# A `Triangle` holds cumulative amounts, and NaN where the future is. `ro.read_triangle` makes one from a
# file. Here is one from payments, and the study's own as a chart.

# %% tags=["show"]
payments = np.array([[100, 50, 15], [120, 66, np.nan], [130, np.nan, np.nan]])
small = ro.Triangle.from_incremental(payments, origins=[2021, 2022, 2023])

assert np.allclose(payments.cumsum(axis=1), small.values, equal_nan=True)
assert np.allclose(np.nansum(payments, axis=1), small.latest)
small

# %% tags=["show"]
paid.plot()

# %% [markdown]
# ## Paid and incurred
#
# Write $P_{i,j}$ for all that has been paid on origin $i$ by the end of period $j$, and $R_{i,j}$ for the
# case reserves then. The incurred amount is
#
# $$I_{i,j} = P_{i,j} + R_{i,j}.$$
#
# Paid amounts are facts, but early on they are a small part of the whole. Incurred amounts are nearer the
# ultimate $U_i$, but hold judgement, and change when the handlers' practice does. Whichever is projected,
# the reserve is measured from paid, and has two parts:
#
# $$U_i - P_{i,j} = \underbrace{I_{i,j} - P_{i,j}}_{\text{case reserves}} +
# \underbrace{U_i - I_{i,j}}_{\text{IBNR}}.$$
#
# IBNR, "incurred but not reported", here includes any shortfall in the case reserves of known claims.

# %%
position = tables.position(study)
page.text(
    "For {origin}, {paid} has been paid and {incurred} incurred, so its case reserves are {case} "
    "(@tbl-position). The oldest origin has paid {share:.1%} of its incurred amount (@fig-share).",
    origin=study.paid.origins[-1],
    paid=study.money.amount(study.paid.latest[-1]),
    incurred=study.money.amount(study.incurred.latest[-1]),
    case=study.money.amount(study.incurred.latest[-1] - study.paid.latest[-1]),
    share=position["Paid ÷ incurred"].iloc[0],
)
show_amounts(
    page, study.money, "position", position, "The latest diagonal", {"Paid ÷ incurred": ".1%"}, total=True
)
page.figure("share", charts.paid_share(study), "Paid as a share of incurred. A settled origin stands at 100%")

# %% [markdown]
# ## From a number to its uncertainty
#
# A deterministic method gives a reserve that is easy to explain and to adjust, and says nothing of how
# wrong it may be. A stochastic method adds assumptions about the noise, and gives a standard error or a
# whole distribution in return. That answer is only as good as the assumptions.
#
# Solvency rules ask a narrower question: how far can the estimate move in one year? The *claims
# development result* is today's estimate of the ultimate less next year's,
#
# $$\mathrm{CDR}_i = E[U_i \mid \text{data now}] - E[U_i \mid \text{data in a year}].$$
#
# Its mean is zero, and a negative result is a loss in next year's accounts.

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# How much was paid in each calendar period? Sum the increments along the diagonals, and check that they add
# up to the latest amounts.

# %% tags=["solution"]
periods = np.unique(paid.calendar[paid.known])  # the latest diagonal is 0
by_period = np.array([np.nansum(paid.incremental[paid.calendar == period]) for period in periods])
assert np.isclose(by_period.sum(), paid.latest.sum())
print("; ".join(f"{amount:,.0f}" for amount in by_period))
# Only the last diagonal holds every age, so the early sums understate what the market paid then.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Split the chain ladder reserve on incurred into case reserves and IBNR. Which is the larger?

# %% tags=["solution"]
fit = ro.chain_ladder(paid, incurred, basis="incurred")
case_reserves = (incurred.latest - paid.latest).sum()
print(f"Case reserves {case_reserves:,.0f}, IBNR {fit.reserve - case_reserves:,.0f}")
# The reserve is measured from paid whichever triangle is projected, so IBNR is what is left of it.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Go back a period with `paid.earlier(1)`. By how much have the chain ladder's ultimates moved since, for the
# origins that were known then?

# %% tags=["solution"]
then, now = ro.chain_ladder(paid.earlier(1)), ro.chain_ladder(paid)
result = then.ultimates - now.ultimates[: len(then.ultimates)]
print(f"Claims development result: {result.sum():,.0f}")
# A negative result is a loss. Part of it arises because the earlier triangle had one age fewer, and
# so left out the last step: an allowance for the tail would have caught that part.

# %% [markdown]
# ## References {.unnumbered}
#
# - Merz, M. and Wüthrich, M. V. (2008). Modelling the claims development result for solvency purposes. *CAS
#   E-Forum*.
# - Yeldan (2018), chapter 2.
