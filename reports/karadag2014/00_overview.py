# %% tags=["parameters"]
classes = None  # a table with a row for each policy or class; None for the thesis's
factors = None  # its rating factors; None for all its other columns
claims_column = "claims"
exposure_column = "policies"  # None if each row is one policy for one year
amount_column = None  # each row's total amount, if there is one
dispersion = 1.0  # of the claim counts; "pearson" to estimate it
r = 0.01  # the tolerance, as a share of the mean
p = 0.9  # the probability required
criterion = "aic"
as_printed = True

# %%
from runoff.present.page import Page
from runoff.studies.karadag2014 import quoted, tables
from runoff.studies.karadag2014.conclusions import conclusions
from runoff.studies.karadag2014.portfolio import portfolio
from runoff.studies.referee import show_causes, show_survival, show_what_fails, show_what_holds

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)

# %% [markdown]
# # Overview
#
# A rating model gives every class of policy a claim frequency, however few policies the class has. **Which of
# those frequencies can be trusted, and how much more data would the others need?** Karadağ's thesis answers
# by applying the oldest test of credibility to a Poisson generalised linear model (GLM): an estimate is
# *fully credible* if it is very likely to lie close to the truth.

# %%
found = data.selection(criterion)
page.facts(quoted.tiles(data, criterion, r, p))
page.text(
    "The best model has {factors}. Its most credible class is within the tolerance with probability "
    "{high:.1%}, and its least credible with probability {low:.1%}. That one needs {multiple:,.2f} "
    "times the present data to be fully credible.",
    **quoted.model(found.best, r, p),
)
tables.show_doubts(page, data, found.best, found.findings)

# %%
if as_printed and data.printed:
    show_what_holds(page, "karadag2014")
    page.text(
        "The fifteen fits, their criteria, the covariance matrix and the probabilities under the log link "
        "follow from the thesis's table of classes."
    )
    show_what_fails(page)
    page.text(
        "**The choice of model {verdict}.** The thesis picks engine size and sex, by comparing criteria "
        "from tables with different numbers of rows. On the same rows that model has an AIC of "
        "{chosen:,.2f}, against {least:,.2f} for the best.",
        **quoted.choice(data),
    )
    page.text(
        "**The sample was adjusted before modelling.** The thesis reports removing policies, among them some "
        "without claims, until the counts fitted a Poisson law. The frequencies here therefore describe "
        "that sample and not the insurer's book."
    )
    show_causes(page, "karadag2014")
    show_survival(page, conclusions())
