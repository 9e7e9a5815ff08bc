# %% tags=["parameters"]
classes = None  # a table with a row for each policy or class; None for the thesis's
factors = None  # its rating factors; None for all its other columns
claims_column = "claims"
exposure_column = "policies"  # None if each row is one policy for one year
amount_column = None  # each row's total amount, if there is one
r = 0.01  # the tolerance, as a share of the mean
p = 0.9  # the probability required
criterion = "aic"
as_printed = True

# %%
from runoff.present.page import Page
from runoff.studies.chapter import show_summary, show_verdicts
from runoff.studies.karadag2014.portfolio import portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column)

# %% [markdown]
# # Overview
#
# A rating model gives every class of policy a claim frequency, however few policies the class has. **Which of
# those frequencies can be trusted, and how much more data would the others need?** Karadağ's thesis answers
# by applying the oldest test of credibility to a Poisson generalised linear model (GLM): an estimate is
# *fully credible* if it is very likely to lie close to the truth.

# %%
sums, best = data.sums([]).iloc[0], data.selection(criterion).best
assessed = best.credibility(r, p)
page.facts(
    [
        ("Claims", f"{sums['claims']:,.0f}", f"on an exposure of {sums['exposure']:,.0f}"),
        (
            "Factors kept",
            f"{len(best.factors)} of {len(data.factors)}",
            f"by {criterion.upper()} on common data",
        ),
        (
            "Fully credible classes",
            f"{assessed['fully_credible'].sum():,} of {len(assessed):,}",
            f"within {100 * r:g}%, with probability {100 * p:g}%",
        ),
    ]
)
page.text(
    "The best model has {factors}. Its most credible class is within the tolerance with probability "
    "{high:.1%}, and its least credible with probability {low:.1%}. That one needs {multiple:,.2f} "
    "times the present data to be fully credible.",
    factors=list(best.factors) or "no factors",
    high=assessed["probability"].max(),
    low=assessed["probability"].min(),
    multiple=assessed["multiple"].max(),
)
page.findings(data.selection(criterion).findings)

# %%
if as_printed and data.printed:
    aic = data.selection().models["aic"]
    show_summary(page, "karadag2014")
    page.text(
        "**The choice of model {verdict}.** The thesis picks engine size and sex, by comparing criteria "
        "from tables with different numbers of rows. On the same rows that model has an AIC of "
        "{chosen:,.2f}, against {least:,.2f} for the best.",
        verdict="holds" if aic.index[0] == "sex + engine" else "does not hold",
        chosen=aic["sex + engine"],
        least=aic.iloc[0],
    )
    page.text(
        "**The sample was adjusted before modelling.** The thesis reports removing policies, among them some "
        "without claims, until the counts fitted a Poisson law. The frequencies here therefore describe "
        "that sample and not the insurer's book."
    )
    show_verdicts(page, "karadag2014")
