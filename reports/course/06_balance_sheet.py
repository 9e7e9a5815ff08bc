# %% tags=["parameters"]
book = None  # a CSV file as the introduction describes; None for the course's own company
line = None  # None for the first; the others are othliab, ppauto, prodliab and wkcomp
year = None  # the year end at which we stand; None for the last accident year

# %%
from runoff.present.page import Page
from runoff.studies.course.company import load_company

page, company = Page(), load_company(book, line, year)

# %% [markdown]
# # From the reserve to the balance sheet
#
# We have several estimates, and the accounts need one figure. Nor is that figure just the claims. This
# chapter selects a reserve, allows for the time value of money and for risk, and then adds expenses and
# takes off reinsurance. The rates in it are assumptions for the example, and not the company's.
#
# ## Selecting
#
# A **selection** says which method holds for which origins, and why. The earlier chapters suggest one: case
# reserves for the older origins, and for the two youngest a mix with a method that uses premium. The data,
# the selection and the assumptions together are a **review**.

# %% tags=["show"]
import numpy as np
import pandas as pd

import runoff as ro

settings = {
    "data": {
        **{name: {"file": company.file, "value": name} for name in ("paid", "incurred", "premium")},
        "origin": "accident_year",
        "development": "calendar_year",
        "by": "line",
        "cumulative": True,
        "valuation": f"{company.year}-12-31",
    },
    "methods": ["mack", "mack_incurred", "cape_cod"],
    "selected": [
        {"reason": "Case reserves hold what is known of the open claims.", "method": "mack_incurred"},
        {
            "reason": "The two youngest years are too little developed to stand alone.",
            "origins": {"latest": 2},
            "weights": {"mack_incurred": 0.5, "cape_cod": 0.5},
        },
    ],
    "valuation": {"discount_rate": 0.04, "confidence": 0.75, "cost_of_capital": 0.06},
}
our_line = {"line": company.line.key}
review = ro.evaluate(settings, segment=our_line)
review

# %%
total = review.total
page.text(
    "The selected reserve is **{reserve:,.0f}**: case reserves of {case:,.0f} and IBNR of {ibnr:,.0f}. Its "
    "90% range is {low:,.0f} to {high:,.0f}. The range is centred on the selection, and takes its width "
    "from the models of the last chapter.",
    reserve=total.reserve,
    case=total.amounts.case_reserves,
    ibnr=total.amounts.ibnr,
    low=total.range_90[0],
    high=total.range_90[1],
)
if company.line.outcome:
    page.text(
        "What was later paid was {outcome:,.0f}. Do not give the selection much credit for being near it, "
        "or blame for being far: we chose it after marking the methods against the answer, which no actuary "
        "can do.",
        outcome=company.line.outcome,
    )

# %% [markdown]
# ## Discounting
#
# A claim to be paid in three years can be met with less money today, because the money earns interest
# meanwhile. With $X_t$ the payments of year $t$, made on average in its middle, and the rate $r$,
#
# $$\text{present value} = \sum_t \frac{X_t}{(1 + r)^{t - 1/2}}.$$

# %% tags=["show"]
valuation = review.to_dict()["valuation"]

payments = np.array(valuation["payments"])
by_hand = payments / 1.04 ** (np.arange(len(payments)) + 0.5)

assert np.isclose(by_hand.sum(), valuation["present_value"])
print(f"{payments.sum():,.0f} is worth {by_hand.sum():,.0f} today")

# %%
years = pd.Index([str(company.year + 1 + t) for t in range(len(payments))], name="Year")
table = pd.DataFrame(
    {"Payments": payments, "Discount factor": valuation["discount_factors"], "Present value": by_hand}, years
)
table.loc["Total"] = [payments.sum(), None, by_hand.sum()]
page.table(
    "discounting",
    table,
    f"The reserve's payments, in {company.unit}",
    {"Discount factor": ".3f"},
    total=True,
    missing="",
)
page.text(
    "Discounting takes {share:.1%} off the reserve (@tbl-discounting). The payments are {duration:.1f} "
    "years away on average, weighted by their present values. That is the reserve's **duration**.",
    share=1 - valuation["present_value"] / total.reserve,
    duration=valuation["duration"],
)

# %% [markdown]
# ## A margin for risk
#
# Nobody would take over an uncertain debt for its expected value. The accounts add a margin, and there are
# two usual ways to set it.
#
# - **A confidence level.** Hold enough to be, say, 75% sure. The margin is that percentile less the mean,
#   discounted. It is one way to set IFRS 17's *risk adjustment*.
# - **A cost of capital.** The insurer holds capital $K$ against a year so bad that it comes once in two
#   hundred. The owners of that capital want a return $c$ on it, for every year until the claims are paid.
#   This is Solvency II's *risk margin*:
#
# $$\text{margin} = c \sum_{t \ge 0} \frac{K_t}{(1 + r)^{t + 1}},$$
#
# where $K_t$ is taken to run off with the present value that is still unpaid.

# %% tags=["show"]
outcomes = review.to_dict()["distribution"]
discount = valuation["present_value"] / review.reserve

adjustment = discount * (outcomes["percentiles"]["75"] - outcomes["mean"])

capital = discount * (outcomes["one_year"]["percentiles"]["99.5"] - outcomes["mean"])
t = np.arange(len(payments))
unpaid = by_hand[::-1].cumsum()[::-1] * 1.04**t  # the present value at the start of each year
margin = 0.06 * np.sum(capital * unpaid / unpaid[0] / 1.04 ** (t + 1))

assert np.allclose([adjustment, margin], [valuation["risk_adjustment"], valuation["risk_margin"]])
print(f"Risk adjustment {adjustment:,.0f}; risk margin {margin:,.0f}")

# %%
page.text(
    "The risk adjustment is {adjustment:,.0f}. The capital starts at {capital:,.0f}, and the risk margin is "
    "{margin:,.0f}. They are two prices for one risk, so a set of accounts holds one or the other. The "
    "capital is not a liability at all: only its cost is.",
    adjustment=adjustment,
    capital=capital,
    margin=margin,
)

# %% [markdown]
# ## Expenses, reinsurance and the bridge
#
# Three more things stand between the selected reserve and the accounts. We make up an example of each.
#
# - **What the triangle cannot know.** A pile-up on 30 December has happened, so it is owed, but it is in no
#   cell yet. It is added as an **adjustment**, with its reason.
# - **Handling expenses.** The claims department must be paid until the last claim is closed. Say that it
#   costs 5% of the claims that it pays, half on opening a claim and half on closing it. Claims with a case
#   reserve are open already, so the expenses are 5% of IBNR and of half the case reserves.
# - **Reinsurance.** Under a *quota share*, a reinsurer pays a fixed part of every claim of the origins that
#   it covers. That part is **ceded**. The insurer still owes its policyholders the **gross** amount, so the
#   accounts show that as a liability, and the ceded amount as an asset. The difference is the **net**
#   provision.

# %% tags=["show"]
pile_up = round(0.02 * review.reserve)
more = {
    "adjustments": [{"reason": "A pile-up on 30 December.", "origin": company.year, "amount": pile_up}],
    "expenses": {"reason": "A study of our costs.", "method": "paid_to_paid", "ratio": 0.05},
    "reinsurance": [{"reason": "A new treaty.", "origins": [company.year], "quota_share": 0.25}],
}
# At the top of the settings, an adjustment would be shared out among all the company's lines.
with_more = settings | {"segments": [{"segment": our_line, **more}]}
closing = ro.evaluate(with_more, segment=our_line).to_dict()
bridge = closing["bridge"]
print(f"Gross {bridge['gross']:,.0f}, ceded {bridge['ceded']:,.0f}, net {bridge['net']:,.0f}")

# %%
value, risk = closing["valuation"]["present_value"], closing["valuation"]["risk_adjustment"]
steps = {
    "Selected reserve": bridge["selected"],
    "Adjustment": bridge["adjustments"],
    "Handling expenses": bridge["expenses"],
    "Gross provision": bridge["gross"],
    "Ceded to the reinsurer": -bridge["ceded"],
    "Net provision": bridge["net"],
    "Discounting": value - bridge["net"],
    "Risk adjustment": risk,
    "Net liability": value + risk,
}
table = pd.DataFrame({"Amount": steps}).rename_axis("Step")
styles = [["bold" * step.endswith("provision")] for step in steps]
page.table(
    "bridge", table, f"From the reserve to the balance sheet, in {company.unit}", total=True, styles=styles
)
page.text(
    "@tbl-bridge is the **bridge**. It ends at a net liability of **{liability:,.0f}**. Discounting and the "
    "risk adjustment are now those of the net provision. Every line has a reason that an auditor can ask "
    "for, and the first is by far the least certain: its 90% range is {width:,.0f} wide.",
    liability=value + risk,
    width=total.range_90[1] - total.range_90[0],
)
if book is None:
    page.text("The company's figures are net of its real reinsurance, so our treaty comes on top of that.")

# %% [markdown] tags=["show"]
# **By hand.** The pile-up is not yet reported, so it counts as IBNR. The treaty takes a share of it, and
# none of the expenses.

# %% tags=["show"]
amounts = review.total.amounts
expenses = 0.05 * (amounts.ibnr + pile_up + amounts.case_reserves / 2)
ceded = 0.25 * (amounts.reserves[-1] + pile_up)

assert np.isclose(review.reserve + pile_up + expenses - ceded, bridge["net"])
print(f"Expenses {expenses:,.0f}, ceded {ceded:,.0f}")

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Interest rates fall by one point. Estimate the change in the present value from the duration alone, and
# then compute it.

# %% tags=["solution"]
lower = ro.evaluate(settings | {"valuation": {"discount_rate": 0.03}}, segment=our_line).to_dict()[
    "valuation"
]
print(f"From the duration: {valuation['present_value'] * valuation['duration'] * 0.01 / 1.04:+,.0f}")
print(f"Computed:          {lower['present_value'] - valuation['present_value']:+,.0f}")
# The liability grows though no claim has changed. Bonds of the same duration would grow to match.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Review all the lines together, by leaving out `segment`. Do the lines' reserves add up to the company's?
# Do their risk adjustments?

# %% tags=["solution"]
whole = ro.evaluate(settings)
parts = {part.name: part for part in whole.segments.values()} | {"company": whole.total}
figures = pd.DataFrame(
    [[part.reserve, part.valuation.margins.risk_adjustment] for part in parts.values()],
    list(parts),
    ["reserve", "risk adjustment"],
)
figures.loc["sum of the lines"] = figures[:-1].sum()
# Reserves add up. Margins do not, because the lines will not all go wrong at once: that is diversification.
figures.round().astype(int)

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Cede a quarter of the newest origin, and nothing else. By what share does the provision fall, and by what
# share the risk adjustment?

# %% tags=["solution"]
treaty = ro.evaluate(settings | {"reinsurance": more["reinsurance"]}, segment=our_line).to_dict()
print(f"Provision:       {treaty['bridge']['net'] / review.reserve - 1:+.1%}")
print(f"Risk adjustment: {treaty['valuation']['risk_adjustment'] / adjustment - 1:+.1%}")
# Each falls by about a quarter of the newest origin's part in it. That origin is the least certain, so it
# usually has a larger part of the risk than of the reserve.

# %% [markdown]
# ## Where to go next {.unnumbered}
#
# The same settings in a YAML file, given to `runoff report`, make the report that a board would read. The
# manual's tutorial does that for this company over two year ends, and explains why the reserve moved. The
# five studies beside this course go deeper into paid and incurred methods, GLMs, dependent lines,
# credibility and risk classes.
