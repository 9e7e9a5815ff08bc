# %% tags=["parameters"]
paid = None  # a file; None for the triangle of `claims`, or else the thesis's
cumulative = None
premium = None  # a file of origins and premiums
loss_ratio = None  # Bornhuetter-Ferguson's prior
claims = None
target_column = "amount"
factors = None
weight_column = None
origin_column = "origin"
development_column = "development"
grain = None

# %%
from runoff.present.page import Page
from runoff.studies.barlas2010 import charts, quoted, tables
from runoff.studies.barlas2010.book import book
from runoff.studies.barlas2010.family import family

page = Page()
data = book(claims, target_column, factors, weight_column, origin_column, development_column, grain)
compared = family(data.paid(paid), premium, cumulative, loss_ratio)

# %% [markdown]
# # Reserving methods compared {#sec-methods}

# %% tags=["show"]
import numpy as np

import runoff as ro

triangle, volume = compared.paid, compared.volume
triangle

# %% [markdown]
# A reserve is held for claims that have happened and are not yet paid, whether or not they have been
# reported. Let $Z_{i,j}$ be what origin $i$ pays in development year $j$, and $S_{i,j}$ its running total.
# With origins and years numbered from 0 to $n$, the cells with $i+j\le n$ are known. The reserve is the sum
# of the other $Z_{i,j}$. Summing them along a row gives an origin's reserve, and along a diagonal a future
# calendar year's payments.
#
# ## The chain ladder and Mack's model
#
# Mack's model has independent origins, with
#
# $$E[S_{i,j+1}\mid S_{i,j}]=f_j\,S_{i,j},
# \qquad \operatorname{Var}[S_{i,j+1}\mid S_{i,j}]=\sigma_j^2\,S_{i,j},
# \qquad \hat f_j=\frac{\sum_i S_{i,j+1}}{\sum_i S_{i,j}}.$$
#
# Each latest amount is multiplied by the factors still to come, and the variances give the reserve a standard
# error. The Munich chain ladder also uses incurred claims, and corrects each factor by the ratio of paid to
# incurred. The thesis has paid claims alone, so it is not applied here.
#
# ## One formula, four methods
#
# Let $\gamma_j$ be the share of the ultimate that is paid by year $j$, $\alpha_i$ a prior ultimate, and
# $\pi_i$ a premium or other measure of volume. The remaining methods all have the form (Schmidt and Zocher,
# 2008)
#
# $$\hat S_{i,j}=S_{i,n-i}+(\gamma_j-\gamma_{n-i})\,\alpha_i .$$
#
# | Method | Prior ultimate $\alpha_i$ | Pattern $\gamma$ | Also needs |
# |:--|:--|:--|:--|
# | Loss development | $S_{i,n-i}/\gamma_{n-i}$ | any | nothing |
# | Bornhuetter-Ferguson | loss ratio $\times\,\pi_i$ | any | premium, loss ratio |
# | Cape Cod | $\pi_i\sum_l S_{l,n-l}/\sum_l\gamma_{n-l}\pi_l$ | any | premium |
# | Additive | $\pi_i\sum_j\zeta_j$ | from the $\zeta_j$ | premium |
#
# Here $\zeta_j=\sum_i Z_{i,j}/\sum_i\pi_i$, over the origins that have reached year $j$. We take the chain
# ladder's pattern wherever any will do, and then loss development *is* the chain ladder. The methods differ
# in how far they trust an origin's latest amount: loss development multiplies it, Cape Cod pools it with the
# others, and Bornhuetter-Ferguson leaves it out of the prior. None of the four has a standard error.

# %% [markdown] tags=["show"]
# **By hand.** One formula, with two priors.

# %% tags=["show"]
S = np.array([[100, 150, 165], [120, 186, np.nan], [130, np.nan, np.nan]])
latest, pi = np.array([165, 186, 130]), np.array([200, 250, 280])
f = [S[:2, 1].sum() / S[:2, 0].sum(), S[0, 2] / S[0, 1]]
gamma = np.array([1, 1 / f[1], 1 / (f[0] * f[1])])  # the share that each origin has paid
pooled = latest.sum() / (gamma @ pi)  # Cape Cod's loss ratio

small = ro.Triangle.from_cumulative(S)
assert np.allclose((1 - gamma) * 0.8 * pi, ro.bornhuetter_ferguson(small, pi, loss_ratio=0.8).reserves)
assert np.allclose((1 - gamma) * pooled * pi, ro.cape_cod(small, pi).reserves)
print(f"Cape Cod's loss ratio is {pooled:.1%}")

# %% [markdown]
# ## The methods side by side

# %%
if compared.printed and premium is None:
    page.text(
        "The thesis prints no results for these methods and has no premiums. We apply them to its pooled "
        "triangle. For $\\pi_i$ we take the cost that its recipe expects in each year, at a loss ratio of "
        "{ratio:.0%}.",
        ratio=loss_ratio or 1,
    )
elif compared.printed:
    page.text("The triangle is the thesis's pooled one, with your premiums.")
for method, why in compared.left_out.items():
    page.text("**{method} is left out.** {why}", method=method, why=why)

# %% tags=["show"]
ro.mack(triangle)

# %% tags=["show"]
ro.cape_cod(triangle, volume)

# %%
if compared.fits:
    page.text(
        "The reserve is {span} (@fig-methods). @tbl-origins gives it by origin, and @tbl-calendar by the "
        "period in which it is expected to be paid.",
        span=quoted.span(compared),
    )
    unit = compared.money.unit
    page.figure("methods", charts.methods(compared), "The reserve by each method, with Mack's standard error")
    page.table("origins", tables.by_origin(compared), f"Reserves by origin, in {unit}", total=True)
    page.table(
        "calendar", tables.by_calendar(compared), f"Expected payments by period, in {unit}", total=True
    )
    page.findings(compared.findings)

# %%
if compared.printed and premium is None:
    page.text(
        "The methods part in {newest}, whose reserve is {mack:,.0f} lira by the chain ladder and "
        "{additive:,.0f} by the additive method. Its first cell is {times:.1f} times that of the year "
        "before, and only the methods that multiply it carry this forward in full.",
        **quoted.newest(compared),
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Halve the youngest origin's only cell. By how much does each method's reserve for that origin fall?

# %% tags=["solution"]
values = triangle.values.copy()
values[-1] /= 2
for method, given in [
    (ro.chain_ladder, {}),
    (ro.cape_cod, {"premium": volume}),
    (ro.bornhuetter_ferguson, {"premium": volume, "loss_ratio": 1.0}),
]:
    was, now = (method(each, **given).reserves[-1] for each in (triangle, triangle.with_values(values)))
    print(f"{method.__name__}: {1 - now / was:.0%}")
# The chain ladder trusts the cell wholly, Cape Cod pools it, and Bornhuetter-Ferguson ignores it.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Use Bornhuetter-Ferguson's ultimates as the prior of another round, and repeat. Where does it end?

# %% tags=["solution"]
prior = np.array(volume)
for step in range(1, 51):
    fit = ro.bornhuetter_ferguson(triangle, prior, loss_ratio=1.0)
    prior = fit.ultimates
    if step in (1, 2, 5, 50):
        print(f"Round {step}: {fit.reserve:,.0f}")
print(f"Chain ladder: {ro.chain_ladder(triangle).reserve:,.0f}")
# The second round is Benktander's method, ro.benktander. Each round trusts the data more.

# %% [markdown]
# ## References {.unnumbered}
#
# - Mack, T. (1993). Distribution-free calculation of the standard error of chain ladder reserve estimates.
#   *ASTIN Bulletin* 23(2).
# - Schmidt, K. D. and Zocher, M. (2008). The Bornhuetter-Ferguson principle. *Variance* 2(1).
# - Barlas (2010), chapter 4.
