# %% tags=["parameters"]
book = None  # a CSV file as the introduction describes; None for the course's own company
line = None  # None for the first; the others are othliab, ppauto, prodliab and wkcomp
year = None  # the year end at which we stand; None for the last accident year

# %%
from runoff.present.page import Page
from runoff.studies.course.company import load_company
from runoff.studies.examples import example

page, company = Page(), load_company(book, line, year)

# %% [markdown]
# # Judgement and diagnostics
#
# No actuary books a method's answer unread. She looks for signs that its assumptions fail, changes what she
# has a reason to change, and writes down the reason and the effect. This chapter does each in turn.

# %% tags=["show"]
import numpy as np
import pandas as pd

import runoff as ro

paid, incurred, premium = company.line.paid, company.line.incurred, company.line.premium
plain = ro.chain_ladder(paid)

# %% [markdown]
# ## Looking for trouble
#
# The chain ladder assumes that origins develop alike, and that no calendar year is special. If so, each
# link ratio differs from its factor by chance alone. Large origins scatter less, so we scale each
# difference into a **residual**:
#
# $$r_{i,j} = \left( \frac{C_{i,j+1}}{C_{i,j}} - f_j \right) \frac{\sqrt{C_{i,j}}}{\sigma_j},$$
#
# where $\sigma_j$ makes the residuals of an age about 1 in size. They should show no pattern. A slope by
# origin suggests that the business or its handling has changed. A step by calendar year suggests inflation,
# a new law or a backlog. One point far from the rest is a large claim, or a typing error.

# %% tags=["show"]
tests = ro.diagnose(paid, incurred)
tests

# %%
warned = [finding for finding in tests.findings if finding.severity == "warning"]
page.figure("residuals", tests.plot(), "The residuals. The line joins their means, and should stay near zero")
page.text(
    "The eye finds patterns in any such chart (@fig-residuals), so each is also put to a test. Of {count} "
    "tests, "
    + ("{warned} give a warning. " if warned else "none gives a warning. ")
    + "A quiet test proves little, because there are only {residuals} residuals. Weigh each "
    "finding by its effect on the reserve, and not by its p-value alone.",
    count=len(tests.tests),
    warned=len(warned),
    residuals=int(np.isfinite(tests.residuals).sum()),
)

# %% [markdown]
# ## Making a judgement
#
# Four changes are common.
#
# - **A shorter average**, if the recent years are unlike the old ones. It is more up to date, and noisier.
# - **An exclusion**, if a link ratio comes from an event that will not recur. Large claims do recur.
# - **A tail**, if claims are still being paid at the last age. The triangle cannot show what lies beyond it.
# - **Inflation**, if the future's will differ from the past's. The factors already carry the past's.

# %% tags=["show"]
i, j = np.unravel_index(np.nanargmax(np.abs(tests.influence)), tests.influence.shape)
weightiest = {"origin": paid.origins[i], "age": paid.ages[j]}  # the link ratio that matters most

judgements = {
    "The last three years only": {"last": 3},
    "Without the link ratio that matters most": {"exclude": [weightiest]},
    "Without each age's highest and lowest": {"trim": True},
    "A tail of 1%": {"tail": 1.01},
    "Inflation rising from 3% to 6%": {"inflation": 0.03, "future_inflation": 0.06},
}
reserves = {name: ro.chain_ladder(paid, **options).reserve for name, options in judgements.items()}

# %%
table = pd.DataFrame({"Reserve": {"None": plain.reserve} | reserves}).rename_axis("Judgement")
table["Effect"] = table["Reserve"] - plain.reserve
table["Share"] = table["Effect"] / plain.reserve
formats = {"Effect": "+,.0f", "Share": "+.1%"}
page.table("judgements", table, f"One judgement at a time, in {company.unit}", formats)
page.text(
    "Each could be defended, and they move the reserve by {low:+.0%} to {high:+.0%} (@tbl-judgements). "
    "Notice the tail. It adds 1% to every ultimate, paid part and all, and so {tail:.1%} to the reserve.",
    low=table["Share"].min(),
    high=table["Share"].max(),
    tail=table.loc["A tail of 1%", "Share"],
)

# %% [markdown] tags=["show"]
# **By hand.** A tail multiplies the ultimates, and a shorter average drops the upper rows of each sum.

# %% tags=["show"]
assert np.isclose(plain.reserve + 0.01 * plain.ultimate, reserves["A tail of 1%"])

recent = paid.values[-4:-1]  # the last three origins that have taken the first step
first_factor = recent[:, 1].sum() / recent[:, 0].sum()
assert np.isclose(first_factor, ro.chain_ladder(paid, last=3).details["factors"][0])
print(f"{first_factor:.3f}, against {plain.details['factors'][0]:.3f} over all years")

# %% [markdown]
# ## Would it have worked?
#
# We need not wait ten years to mark a method. Hide the latest diagonals, fit on what is left, and compare
# the forecast with what was paid. This is a **back-test**. Done each year on the last diagonal, it is
# called *actual against expected*.

# %% tags=["show"]
ro.backtest("chain_ladder", paid, diagonals=2)

# %%
with example(page):
    trials = {
        "Chain ladder": ro.backtest("chain_ladder", paid, diagonals=2),
        "Chain ladder, last three years": ro.backtest("chain_ladder", paid, diagonals=2, last=3),
        "Cape Cod": ro.backtest("cape_cod", paid, premium=premium, diagonals=2),
        "Munich": ro.backtest("munich", paid, incurred, diagonals=2),
    }
    rows = {
        name: [t.total["expected"], t.total["actual"], t.total["error"], t.mse**0.5]
        for name, t in trials.items()
    }
    heads = ["Forecast", "Actual", "Difference", "Typical miss in a cell"]
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="Method"), heads)
    note = "The typical miss is the root of the mean squared difference."
    caption = f"The last two years' payments, forecast without them, in {company.unit}"
    page.table("backtests", table, caption, {"Difference": "+,.0f"}, note=note)
    page.text(
        "In @tbl-backtests the smallest miss by cell is that of “{best}”. The test rests on {cells} cells, "
        "so take it as a hint. A back-test is better at exposing a bad method than at choosing among fair "
        "ones.",
        best=table[heads[-1]].idxmin(),
        cells=len(trials["Chain ladder"].cells),
    )
    if company.line.outcome and table[heads[-1]].idxmin() == "Chain ladder":
        page.text(
            "The chain ladder went on to miss the whole reserve by {miss:+.0%}. A back-test cannot see the "
            "newest origins, and they hold most of the reserve.",
            miss=plain.reserve / company.line.outcome - 1,
        )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# A clerk types the newest origin's payment with an extra zero. What does it do to the reserve, and do the
# tests notice?

# %% tags=["solution"]
values = paid.values.copy()
values[-1, 0] *= 10
mistyped = ro.diagnose(paid.with_values(values))
print(f"{mistyped.reserve:,.0f}, against {plain.reserve:,.0f}")
print(mistyped.findings[0].message)
# That cell is in no link ratio, so no residual shows it. It needs a test of its own.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Your finance director would like a lower reserve. Exclude the three link ratios that lower it most;
# `tests.influence` has the effect of each. Then do the opposite. What does that teach about exclusions?

# %% tags=["solution"]
effects = pd.DataFrame(tests.influence, paid.origins, paid.ages[:-1]).iloc[:, :-3].stack().dropna()
for wish, cells in (("lower", effects.nsmallest(3)), ("higher", effects.nlargest(3))):
    exclude = [{"origin": origin, "age": age} for origin, age in cells.index]
    print(f"{wish:>6}: {ro.chain_ladder(paid, exclude=exclude).reserve / plain.reserve - 1:+.0%}")
# We spared the last three ages, which have too few ratios to lose any. Even so the answer is ours to
# choose. So the reason must come from outside the triangle, and be written down beside its effect.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Run the tests on the other lines. Where is a trend in the link ratios most likely? Would averaging the
# last three years have brought that line's reserve closer to its outcome?

# %% tags=["solution"]
trends = {key: ro.diagnose(each.paid).p_values["trend"] for key, each in company.lines.items()}
suspect = company.lines[min(trends, key=trends.get)]
print(f"{suspect.name}: p = {min(trends.values()):.3f}")
print(f"All years:  {ro.chain_ladder(suspect.paid).reserve:,.0f}")
print(f"Last three: {ro.chain_ladder(suspect.paid, last=3).reserve:,.0f}")
print(f"Outcome:    {suspect.outcome:,.0f}")
# A test says that the past was not uniform. It does not say which part of it the future will resemble.

# %% [markdown]
# ## References {.unnumbered}
#
# - Mack, T. (1994). Measuring the variability of chain ladder reserve estimates. *CAS Forum*, Spring.
# - Friedland, J. (2010). *Estimating Unpaid Claims Using Basic Techniques*. Casualty Actuarial Society.
