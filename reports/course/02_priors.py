# %% tags=["parameters"]
book = None  # a CSV file as the introduction describes; None for the course's own company
line = None  # None for the first; the others are othliab, ppauto, prodliab and wkcomp
year = None  # the year end at which we stand; None for the last accident year

# %%
from runoff.present.page import Page
from runoff.studies.course.company import load_company
from runoff.studies.course.shared import loss_ratio_chart, show_reserves

page, company = Page(), load_company(book, line, year)

# %% [markdown]
# # Premium and priors
#
# The chain ladder multiplies whatever has been paid. For a young origin that is a small and noisy amount,
# and the multiplier is large. Yet we knew something before any claim was paid: the premium, and roughly
# what share of it goes on claims. That share is the **loss ratio**, and what we expected of it is the
# **prior**.

# %% tags=["show"]
import numpy as np
import pandas as pd

import runoff as ro

paid, premium = company.line.paid, company.line.premium
ladder = ro.chain_ladder(paid)
developed = paid.latest / ladder.ultimates  # the share of each ultimate that has been paid

# %%
columns = {
    "Premium": premium,
    "Paid": paid.latest,
    "Share developed": developed,
    "Chain ladder ultimate": ladder.ultimates,
    "Loss ratio": ladder.ultimates / premium,
}
table = pd.DataFrame(columns).rename_axis("Origin")
formats = dict.fromkeys(["Share developed", "Loss ratio"], ".0%")
page.table("premium", table, f"The chain ladder against premium, in {company.unit}", formats)
page.text(
    "The chain ladder's loss ratios run from {low:.0%} to {high:.0%} (@tbl-premium). Those of the old "
    "origins are almost facts. That of {origin} is a forecast made from the first {share:.0%} of its claims.",
    low=table["Loss ratio"].min(),
    high=table["Loss ratio"].max(),
    origin=paid.origins[-1],
    share=developed[-1],
)

# %% [markdown]
# ## Bornhuetter and Ferguson
#
# Let $P_i$ be the premium, $q$ the prior loss ratio, and $z_i$ the share developed: one over the product of
# the factors that remain. The **expected loss ratio** method ignores the claims, and takes $q P_i$ as the
# ultimate. Bornhuetter and Ferguson keep what has been paid, and use the prior only for the part still to
# come:
#
# $$U_i = C_i + (1 - z_i)\, q P_i.$$
#
# The chain ladder's ultimate is $C_i / z_i$, so this is a weighted average of the two methods,
#
# $$U_i = z_i \times \text{chain ladder} + (1 - z_i) \times \text{prior},$$
#
# in which the claims earn more weight as the origin ages. A company takes its prior from its pricing. We do
# not have that, so we take the average loss ratio of the older half of the origins.

# %% tags=["show"]
older = len(premium) // 2
prior = ladder.ultimates[:older].sum() / premium.iloc[:older].sum()
bf = ro.bornhuetter_ferguson(paid, premium, loss_ratio=prior)
bf

# %%
page.text(
    "With a prior of {prior:.1%}, {origin} is expected to cost {expected:,.0f}, of which {left:.0%} is "
    "still to come. Its reserve is {own:,.0f}, against the chain ladder's {ladder:,.0f}.",
    prior=prior,
    origin=paid.origins[-1],
    expected=prior * premium.iloc[-1],
    left=1 - developed[-1],
    own=bf.reserves[-1],
    ladder=ladder.reserves[-1],
)

# %% [markdown]
# ## Cape Cod
#
# The Cape Cod method takes the prior from the triangle itself. An origin that is a third developed has
# shown the claims of a third of its premium, so divide all that has been paid by the premium that is *used
# up*:
#
# $$q = \frac{\sum_i C_i}{\sum_i z_i P_i}.$$
#
# Then go on as before. This assumes that all origins have one loss ratio, which fails if prices have changed.

# %% tags=["show"]
cape_cod = ro.cape_cod(paid, premium)
cape_cod

# %% [markdown] tags=["show"]
# **By hand.** Each method is one line.

# %% tags=["show"]
q = paid.latest.sum() / (developed * premium).sum()

assert np.allclose((1 - developed) * prior * premium, bf.reserves)
assert np.allclose((1 - developed) * q * premium, cape_cod.reserves)
print(f"Our prior: {prior:.1%}. Cape Cod's: {q:.1%}.")

# %% [markdown]
# ## Which to believe

# %%
fits = {"Chain ladder": ladder, "Bornhuetter-Ferguson": bf, "Cape Cod": cape_cod}
page.text(
    "The three agree on the old origins and part on the young ones (@fig-loss-ratios), where most of the "
    "reserve is. Their totals run from {low:,.0f} to {high:,.0f} (@tbl-priors). The chain ladder reacts to "
    "every accident of timing. A prior is steady, but slow to notice that it is wrong: here the older "
    "origins' loss ratio is {prior:.0%}, and the chain ladder puts the younger ones' at {younger:.0%}. A "
    "common choice is the chain ladder for the old origins, and a prior for the youngest one or two.",
    low=min(fit.reserve for fit in fits.values()),
    high=max(fit.reserve for fit in fits.values()),
    prior=prior,
    younger=ladder.ultimates[older:].sum() / premium.iloc[older:].sum(),
)
page.figure("loss-ratios", loss_ratio_chart(company.line, fits), "Ultimate loss ratios by three methods")
show_reserves(page, company, "priors", fits, "Reserves with and without a prior")

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Send the cheque of the last chapter two days early again, so that the newest origin has paid 100 more. How
# does each of the three reserves respond?

# %% tags=["solution"]
values = paid.values.copy()
values[-1, 0] += 100
early = paid.with_values(values)
again = {
    "Chain ladder": (ladder, ro.chain_ladder(early)),
    "Bornhuetter-Ferguson": (bf, ro.bornhuetter_ferguson(early, premium, loss_ratio=prior)),
    "Cape Cod": (cape_cod, ro.cape_cod(early, premium)),
}
for name, (before, after) in again.items():
    print(f"{name}: {after.reserve - before.reserve:+.0f}")
# Bornhuetter-Ferguson's reserve does not depend on what the origin has paid. Cape Cod's rises a little,
# because the payment raises the loss ratio that all origins share.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Use Bornhuetter and Ferguson's ultimate as a new prior, and repeat. One repeat is Benktander's method.
# Where do many repeats lead?

# %% tags=["solution"]
ultimates = bf.ultimates
for repeat in range(1, 31):
    ultimates = paid.latest + (1 - developed) * ultimates
    if repeat in (1, 3, 30):
        print(f"{repeat:>2}: {(ultimates - paid.latest).sum():,.0f}")
print(f"Benktander: {ro.benktander(paid, premium, loss_ratio=prior).reserve:,.0f}")
print(f"Chain ladder: {ladder.reserve:,.0f}")
# Each repeat multiplies the prior's weight by 1 − z, so in the end only the claims count.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# With `decay=0.75`, Cape Cod gives each origin its own prior, in which a neighbour counts three quarters as
# much for each year of distance. Try several values from 1 down to almost 0. Which two methods are the ends
# of the scale?

# %% tags=["solution"]
for decay in (1, 0.75, 0.5, 0.0001):
    print(f"{decay:>6}: {ro.cape_cod(paid, premium, decay=decay).reserve:,.0f}")
# At 1 it is plain Cape Cod. Near 0 each origin is its own prior, and that is the chain ladder.

# %% [markdown]
# ## References {.unnumbered}
#
# - Schmidt, K. D. and Zocher, M. (2008). The Bornhuetter-Ferguson principle. *Variance* 2(1).
# - Friedland, J. (2010). *Estimating Unpaid Claims Using Basic Techniques*. Casualty Actuarial Society.
