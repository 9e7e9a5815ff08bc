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
from runoff import Estimate
from runoff.language import say
from runoff.present import charts
from runoff.present.page import Page
from runoff.studies.barlas2010 import show
from runoff.studies.barlas2010.book import book, family

page = Page()
paid = book(claims, target_column, factors, weight_column, origin_column, development_column, grain).paid(
    paid
)
triangle, tried = family(paid, premium, cumulative, loss_ratio)
fits = {name: fit for name, fit in tried.items() if isinstance(fit, Estimate)}

# %% [markdown]
# # Reserving methods compared {#sec-methods}
#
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
#
# ## The methods side by side

# %%
if paid is None and premium is None:
    page.text(
        "The thesis prints no results for these methods and has no premiums. We apply them to its pooled "
        "triangle. For $\\pi_i$ we take the cost that its recipe expects in each year, at a loss ratio of "
        "{ratio:.0%}.",
        ratio=fits["bornhuetter_ferguson"].options["loss_ratio"],
    )
elif paid is None:
    page.text("The triangle is the thesis's pooled one, with your premiums.")
elif "bornhuetter_ferguson" not in tried:
    page.text(
        "Only the methods whose inputs were given are shown. Set `premium` and `loss_ratio` for the rest."
    )
for name in sorted(tried.keys() - fits.keys()):
    page.text("**{method} is left out.** {why}", method=say(f"method.{name}.name"), why=str(tried[name]))

# %%
unit = ", in lira" * (paid is None)
if fits:
    totals = {say(f"method.{name}.name"): fit.reserve for name, fit in fits.items()}
    page.text(
        "The reserve is {span} (@fig-methods). @tbl-origins gives it by origin, and @tbl-calendar by the "
        "period in which it is expected to be paid.",
        span=" to ".join(dict.fromkeys(f"{pick(totals.values()):,.0f}" for pick in (min, max))),
    )
    figure, axes = charts.canvas(height=1.9)
    charts.totals(axes, totals, [fit.std_error for fit in fits.values()])
    axes.set_xlabel(f"Reserve{unit}")
    page.figure("methods", figure, "The reserve by each method, with Mack's standard error")
    page.table("origins", show.by_origin(fits), f"Reserves by origin{unit}", total=True)
    page.table("calendar", show.by_calendar(fits), f"Expected payments by calendar period{unit}", total=True)
    page.findings(finding for fit in fits.values() for finding in fit.findings)

# %%
if paid is None and premium is None:
    page.text(
        "The methods part in {newest}, whose reserve is {mack:,.0f} by the chain ladder and "
        "{additive:,.0f} by the additive method. Its first cell is {times:.1f} times that of the year "
        "before, and only the methods that multiply it carry this forward in full.",
        newest=triangle.origins[-1],
        mack=fits["mack"].reserves[-1],
        additive=fits["additive"].reserves[-1],
        times=triangle.values[-1, 0] / triangle.values[-2, 0],
    )
