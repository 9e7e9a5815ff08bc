# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.chapter import show_amounts, show_comparison, show_reading
from runoff.studies.karatas2021 import charts, in_print, load, tables

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # Reserving and the kinds of dependence
#
# *The thesis's chapter 2, and section 5.1.*

# %% tags=["show"]
import numpy as np

import runoff as ro

lines = dict(zip(case.names, case.lines.triangles, strict=True))

# %% [markdown]
# Claims are paid over years. A triangle records the payment $X_{ij}$ for origin period $i$ at age $j$, and
# the reserve is the sum of the cells that still lie in the future. Dividing by the origin's earned premium
# $P_i$ gives a ratio that can be compared across periods and lines.
#
# ## The data

# %%
if case.own:
    page.text(
        "The lines are the Turkish market's compulsory motor third-party liability (the thesis's line 1) "
        "and casco, or motor own damage (line 2). We exchange the two premium columns of its Table 5.3: "
        "only then does casco start with the share that the text gives it, and only then does Table 5.6 "
        "follow. No reserve depends on this, because each origin's effect absorbs its premium."
    )
for k, line in enumerate(case.names):
    show_amounts(
        page,
        case.money,
        f"data{k}",
        tables.increments(case, k),
        f"{line}: payments by age in months, and premium",
        finer=1,
        missing="",
    )
if not case.own:
    show_reading(page, cumulative, *case.lines.triangles)
page.figure("ratios", charts.ratios(case), "Payments as a share of premium, with one curve for each origin")

# %% [markdown]
# ## Four kinds of dependence
#
# Cells can move together in four ways (@fig-kinds). Those of one **origin** share an underwriting cycle or
# a hard winter. Those of one **age** share the way claims are handled. Those of one **calendar period**
# share inflation and changes in the law. And matching cells of **different lines** share events that strike
# both.
#
# Origin and age effects in a regression take up the first two. A copula describes the fourth. The third
# needs an effect of its own.

# %%
page.figure("kinds", charts.kinds(), "The cells that each kind of dependence ties together")

# %% [markdown]
# ## The chain ladder
#
# The benchmark treats each line alone. With $C_{ij}$ the cumulative payments, it estimates one factor for
# each age, and carries each origin's latest amount forward:
#
# $$\hat f_j = \frac{\sum_i C_{i,j+1}}{\sum_i C_{ij}}, \qquad \hat C_{i,j+1} = \hat f_j\,\hat C_{ij}.$$

# %% tags=["show"]
ladders = [ro.chain_ladder(paid) for paid in lines.values()]
ladders[0]

# %%
page.text(
    "It gives a reserve of {a} for {first} and {b} for {second}.",
    a=case.money.amount(ladders[0].reserve),
    b=case.money.amount(ladders[1].reserve),
    first=case.names[0],
    second=case.names[1],
)
if case.own:
    show_comparison(
        page,
        "ladder",
        in_print.printed("table_5_10"),
        "The thesis's Table 5.10: chain ladder reserves, in lira",
    )

# %% [markdown] tags=["show"]
# **By hand.** The factors of a small triangle, from its increments.

# %% tags=["show"]
X = np.array([[50, 30, 9], [56, 31, np.nan], [61, np.nan, np.nan]])
C = X.cumsum(axis=1)
by_hand = np.array([C[:2, 1].sum() / C[:2, 0].sum(), C[0, 2] / C[0, 1]])

assert np.allclose(by_hand, ro.chain_ladder(ro.Triangle.from_incremental(X)).details["factors"])
by_hand.round(4)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Add the two triangles, and reserve the sum. Is that the sum of the two reserves?

# %% tags=["solution"]
first, second = lines.values()
together = ro.chain_ladder(first.with_values(first.values + second.values))
print(f"Together {together.reserve:,.0f}, apart {sum(fit.reserve for fit in ladders):,.0f}")
# They agree only if the lines develop alike, or if their mix is the same in every origin.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Take each line's standard error from `ro.mack`. What is the total's, if the lines' reserves have a
# correlation of 0, 0.5 or 1?

# %% tags=["solution"]
a, b = (ro.mack(paid).std_error for paid in lines.values())
for correlation in (0, 0.5, 1):
    print(f"{correlation}: {np.sqrt(a**2 + b**2 + 2 * correlation * a * b):,.0f}")
# The more one line dominates, the less the dependence between them matters.

# %% [markdown]
# ## References {.unnumbered}
#
# - Mack, T. (1993). Distribution-free calculation of the standard error of chain ladder reserve estimates.
#   *ASTIN Bulletin* 23(2).
# - Karataş (2021), chapter 2.
