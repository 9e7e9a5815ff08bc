# %% tags=["parameters"]
book = None  # a CSV file as the introduction describes; None for the course's own company
line = None  # None for the first; the others are othliab, ppauto, prodliab and wkcomp
year = None  # the year end at which we stand; None for the last accident year

# %%
from runoff.present.page import Page
from runoff.studies.course.company import load_company
from runoff.studies.course.shared import loss_ratio_chart, show_reserves
from runoff.studies.examples import example

page, company = Page(), load_company(book, line, year)

# %% [markdown]
# # Paid against incurred
#
# When a claim is reported, a handler estimates what is left to pay on it: its **case reserve**. Paid plus
# case reserves is the **incurred** amount, and it makes a second triangle. The actuary's reserve then has
# two parts:
#
# $$\text{reserve} = \text{case reserves} + \text{IBNR}.$$
#
# IBNR stands for “incurred but not reported”. Here it covers both the claims that are not yet known and the
# growth of those that are. It is negative if the handlers are too cautious.

# %% tags=["show"]
import numpy as np
import pandas as pd

import runoff as ro

paid, incurred = company.line.paid, company.line.incurred
on_paid = ro.chain_ladder(paid)
on_incurred = ro.chain_ladder(paid, incurred, basis="incurred")
on_incurred

# %%
case = (incurred.latest - paid.latest).sum()
page.text(
    "The chain ladder gives a reserve of {incurred:,.0f} on incurred claims, and {paid:,.0f} on paid. Both "
    "are measured from what has been paid, and both triangles must end at the same ultimate, so at least "
    "one is wrong. The case reserves alone are {case:,.0f}."
    + " **The paid chain ladder is below what the handlers expect of the known claims.**"
    * bool(on_paid.reserve < case),
    incurred=on_incurred.reserve,
    paid=on_paid.reserve,
    case=case,
)

# %% [markdown]
# ## Why they disagree
#
# Each has a blind spot. The paid triangle holds only facts, but a large claim is invisible in it until the
# day it is settled, and it is misled if the company starts to pay faster or slower. The incurred triangle
# sees that claim at once, but it holds opinions, and is misled if the handlers become more or less
# cautious.
#
# To see what is going on, divide one by the other, and read down each column.

# %% tags=["show"]
ratio = paid.to_frame() / incurred.to_frame()

# %%
usual = paid.to_frame().sum() / incurred.to_frame().sum()
note = "Blue is below the average at that age, and orange above."
page.table(
    "paid-share",
    ratio.rename_axis("Origin"),
    "Paid as a share of incurred, by age in months",
    ".0%",
    heat=(ratio - usual) / 0.2,
    missing="",
    note=note,
)
page.text(
    "{origin} has paid {own:.0%} of its incurred amount, where the average at that age is {usual:.0%} "
    "(@tbl-paid-share). A low share means that payment has slowed, or that there are large claims still "
    "open, or that case reserves are set higher than they used to be. In the first two cases the paid chain "
    "ladder is too low. In the third, the incurred one is too high. The triangles cannot say which: **ask "
    "the claims department**.",
    origin=paid.origins[-1],
    own=ratio.iloc[-1, 0],
    usual=usual.iloc[0],
)

# %% [markdown] tags=["show"]
# **By hand.** The table explains the whole gap. An origin's paid ultimate over its incurred one is its
# latest share, over the share that the two sets of factors expect at its age.

# %% tags=["show"]
expected_share = on_incurred.details["cdf"] / on_paid.details["cdf"]
by_hand = paid.latest / incurred.latest / expected_share

assert np.allclose(by_hand, on_paid.ultimates / on_incurred.ultimates)
pd.DataFrame([by_hand], ["paid ultimate / incurred ultimate"], paid.origins).round(2)

# %% [markdown]
# ## Using both
#
# The **Munich chain ladder** learns from the past how an unusual share corrects itself. An origin that has
# paid little for its incurred amount gets a higher paid factor:
#
# $$f_{i,j} = f_j + \lambda_j \left( \frac{I_{i,j}}{C_{i,j}} - \text{its average at age } j \right),$$
#
# where $I$ is the incurred amount, and the slope $\lambda_j$ comes from a regression on the triangle's own
# history.
#
# The **paid-incurred chain** has one ultimate for both triangles. On the log scale, paid gives a forecast
# $a$ with variance $A$, and incurred a forecast $b$ with variance $B$. The steadier one gets more weight:
#
# $$\log U \approx \frac{B}{A + B}\, a + \frac{A}{A + B}\, b.$$

# %% tags=["show"]
ro.paid_incurred_chain(paid, incurred)

# %%
with example(page):
    fits = {
        "Chain ladder, paid": on_paid,
        "Chain ladder, incurred": on_incurred,
        "Munich, paid": ro.munich(paid, incurred),
        "Paid-incurred chain": ro.paid_incurred_chain(paid, incurred, draws=0),
    }
    page.text(
        "For {origin}, the chain puts {weight:.0%} of the weight on incurred. @tbl-both and @fig-both "
        "compare the four estimates. One line in one year cannot rank methods, as the first exercise shows.",
        origin=paid.origins[-1],
        weight=fits["Paid-incurred chain"].details["weight_on_incurred"][-1],
    )
    show_reserves(page, company, "both", fits, "Reserves from one triangle and from both")
    page.figure(
        "both", loss_ratio_chart(company.line, fits), "Ultimate loss ratios from paid, incurred and both"
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# For every line, find by what percentage each of the four methods missed the outcome. Does one always win?

# %% tags=["solution"]
misses = {}
for each in company.lines.values():
    pair = each.paid, each.incurred
    estimates = {
        "paid": ro.chain_ladder(each.paid),
        "incurred": ro.chain_ladder(*pair, basis="incurred"),
        "Munich": ro.munich(*pair),
        "both": ro.paid_incurred_chain(*pair, draws=0),
    }
    misses[each.name] = {name: 100 * (fit.reserve / each.outcome - 1) for name, fit in estimates.items()}
# No. Case reserves help where they carry news, and do harm where they are erratic. Bear in mind that
# the outcome stops at the last age, when some case reserves were still open.
pd.DataFrame(misses).T.round().astype(int)

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# A new claims manager raises every open case reserve by a tenth, just before the year end. The claims will
# cost the same. By how much does the incurred chain ladder's reserve rise, for each unit that she adds?

# %% tags=["solution"]
added = 0.1 * (incurred.values - paid.values) * (paid.calendar == 0)
stronger = ro.chain_ladder(paid, incurred.with_values(incurred.values + added), basis="incurred")
print(f"Added to case reserves: {np.nansum(added):,.0f}")
print(f"Added to the reserve:   {stronger.reserve - on_incurred.reserve:,.0f}")
print(f"For each unit:          {(stronger.reserve - on_incurred.reserve) / np.nansum(added):.1f}")
# It should not rise at all. It counts the change in the latest amounts, and again in the factors,
# which take it for growth that will recur every year.

# %% [markdown]
# ## References {.unnumbered}
#
# - Quarg, G. and Mack, T. (2004). Munich chain ladder. *Blätter der DGVFM* 26(4).
# - Merz, M. and Wüthrich, M. V. (2010). Paid-incurred chain claims reserving method. *Insurance:
#   Mathematics and Economics* 46(3).
# - The study of Yeldan (2018), beside this course, works through both methods.
