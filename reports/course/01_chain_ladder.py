# %% tags=["parameters"]
book = None  # a CSV file as the introduction describes; None for the course's own company
line = None  # None for the first; the others are othliab, ppauto, prodliab and wkcomp
year = None  # the year end at which we stand; None for the last accident year

# %%
from runoff.present import charts
from runoff.present.page import Page
from runoff.studies.course.company import load_company

page, company = Page(), load_company(book, line, year)
studied = company.line

# %% [markdown]
# # The triangle and the chain ladder
#
# Claims are paid slowly, and at much the same pace from one year to the next. The chain ladder rests on
# that alone. It starts from a table with a row for each accident year and year end.

# %% tags=["show"]
import numpy as np
import pandas as pd

import runoff as ro

rows = company.rows[company.rows["line"] == company.line.key]
rows = rows[rows["calendar_year"] <= company.year]  # hide the future
rows[["accident_year", "calendar_year", "paid", "incurred", "premium"]].head(3)

# %% [markdown]
# ## The triangle
#
# Sort the claims by the year in which the accident happened: their **origin**. At each year end, add up all
# that has been paid on them so far. The months since the origin began are its **age**. Write $C_{i,j}$ for
# the cumulative amount of origin $i$ at age $j$.

# %% tags=["show"]
paid = ro.read_triangle(
    rows, origin="accident_year", development="calendar_year", value="paid", cumulative=True
)

# %%
triangle = paid.to_frame().rename_axis("Origin")
page.table("paid", triangle, f"Cumulative paid claims by age in months, in {company.unit}", missing="")
page.text(
    "Read @tbl-paid in three directions. A **row** is one origin growing older. A **column** compares "
    "origins at one age. A **diagonal** is one year end, and the last is today: {latest:,.0f} has been paid "
    "in all. What an origin will have cost in the end is its **ultimate**. The reserve is the ultimate less "
    "what has been paid, so reserving is filling in the empty half of the table.",
    latest=paid.latest.sum(),
)
page.figure("development", paid.plot(), "Each origin's payments rise quickly, and then level off")

# %% [markdown]
# ## The chain ladder
#
# The curves in @fig-development differ in height, but have much the same shape. The chain ladder assumes
# just that: from one age to the next, every origin grows by the same **factor**. One origin's growth,
# $C_{i,j+1} / C_{i,j}$, is a **link ratio**. The factor is their average, weighted by size, over the
# origins that have taken the step:
#
# $$f_j = \frac{\sum_i C_{i,j+1}}{\sum_i C_{i,j}}.$$
#
# An origin that has reached age $k$ is carried to the last age by the factors that remain:
#
# $$U_i = C_{i,k} \times f_k \times f_{k+1} \times \cdots$$

# %%
ladder = ro.chain_ladder(paid)
factors, cdf = ladder.details["factors"], ladder.details["cdf"]
steps = [f"{age}–{age + paid.step}" for age in paid.ages[:-1]]
ratios = pd.DataFrame(paid.values[:-1, 1:] / paid.values[:-1, :-1], paid.origins[:-1], steps)
ratios.loc["Factor"] = factors
page.table(
    "links", ratios.rename_axis("Origin"), "Link ratios, and the factors", ".3f", total=True, missing=""
)
page.text(
    "The first step's link ratios run from {low:.2f} to {high:.2f} (@tbl-links), so “the same factor” is "
    "true only on average. Notice too how few ratios stand behind the last factors, though these act on "
    "almost every origin.",
    low=ratios.iloc[:-1, 0].min(),
    high=ratios.iloc[:-1, 0].max(),
)

# %% tags=["show"]
fit = ro.chain_ladder(paid)
fit

# %%
page.text(
    "**The reserve is {reserve:,.0f}.** {origin} has paid {latest:,.0f}. The factors multiply to {cdf:.3f}, "
    "so its ultimate is {ultimate:,.0f} and its reserve {own:,.0f}. That is {share:.0%} of the whole, and "
    "it rests on a single cell of the triangle.",
    reserve=ladder.reserve,
    origin=paid.origins[-1],
    latest=paid.latest[-1],
    cdf=cdf[-1],
    ultimate=ladder.ultimates[-1],
    own=ladder.reserves[-1],
    share=ladder.reserves[-1] / ladder.reserve,
)

# %% [markdown] tags=["show"]
# **By hand.** The whole method is one loop over the ages.

# %% tags=["show"]
C = paid.values.copy()
for j in range(C.shape[1] - 1):
    seen = paid.known[:, j + 1]
    f = C[seen, j + 1].sum() / C[seen, j].sum()
    C[~seen, j + 1] = f * C[~seen, j]

assert np.allclose(C[:, -1], fit.ultimates)
print(f"Reserve: {C[:, -1].sum() - paid.latest.sum():,.0f}")

# %% [markdown]
# ## When it will be paid
#
# The completed table gives more than a total. Each future diagonal is one year's payments. We shall need
# these to check the method a year later, and to discount the reserve.

# %% tags=["show"]
years = company.year + 1 + np.arange(len(fit.payments))
pd.DataFrame([fit.payments.round()], ["payments"], years).astype(int)

# %%
page.text(
    "The chain ladder expects {first:,.0f} to be paid in {year}, which is {share:.0%} of the reserve.",
    first=ladder.payments[0],
    year=company.year + 1,
    share=ladder.payments[0] / ladder.reserve,
)
if studied.outcome:
    later = studied.final.to_numpy() - paid.latest
    worst = np.abs(later - ladder.reserves).argmax()
    page.text("## What happened")
    page.text(
        "By {age} months these origins had paid a further **{outcome:,.0f}**, so the reserve was {miss:.0%} "
        "too {way}. The largest miss was on {origin} (@fig-outcome). The next two chapters bring in what "
        "the paid triangle does not know: how much business was written, and what the claims handlers "
        "expect.",
        age=paid.ages[-1],
        outcome=studied.outcome,
        miss=abs(ladder.reserve / studied.outcome - 1),
        way="low" if ladder.reserve < studied.outcome else "high",
        origin=paid.origins[worst],
    )
    figure, axes = charts.canvas()
    axes.bar(np.arange(len(later)) - 0.2, ladder.reserves, 0.4, label="Chain ladder reserve")
    axes.bar(np.arange(len(later)) + 0.2, later, 0.4, label="Paid afterwards")
    charts.label_ticks(axes, paid.origins)
    axes.set(xlabel="Accident year", ylabel=company.unit.capitalize())
    charts.legend_above(axes)
    page.figure("outcome", figure, "The reserve of each origin, and what it went on to pay")

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# A cheque for 100 on a claim of the newest origin is sent on 31 December instead of 2 January. The claim
# costs the same. What happens to the reserve, and what should happen to it?

# %% tags=["solution"]
values = paid.values.copy()
values[-1, 0] += 100
print(f"{ro.chain_ladder(paid.with_values(values)).reserve - fit.reserve:+,.0f}")
# It should fall by 100, since that much less is owed. It rises, because the chain ladder takes every
# payment as a sign of more to come. The method cannot tell faster payment from larger claims.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Use the plain mean of the link ratios, with `average="simple"`. Which origins gain weight, and how far
# does the reserve move?

# %% tags=["solution"]
simple = ro.chain_ladder(paid, average="simple")
print(f"{simple.reserve:,.0f}, against {fit.reserve:,.0f}")
# Small origins gain weight. Their link ratios are the noisiest, which is why size is the usual weight.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Run the chain ladder on every line in `company.lines`, and compare each reserve with the line's `outcome`.
# Is the company's total closer than its lines are?

# %% tags=["solution"]
marks = pd.DataFrame(
    {each.name: [ro.chain_ladder(each.paid).reserve, each.outcome] for each in company.lines.values()},
    index=["reserve", "outcome"],
).T
marks.loc["total"] = marks.sum()
# Misses in opposite directions cancel. A good total does not show that its parts were right.
marks.assign(miss_in_percent=100 * (marks["reserve"] / marks["outcome"] - 1)).round().astype(int)

# %% [markdown]
# ## References {.unnumbered}
#
# - Friedland, J. (2010). *Estimating Unpaid Claims Using Basic Techniques*. Casualty Actuarial Society.
# - The data: the Casualty Actuarial Society's loss reserving database, NAIC group 5185.
