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
from runoff.studies.chapter import show_conclusions
from runoff.studies.karadag2014 import quoted
from runoff.studies.karadag2014.conclusions import conclusions
from runoff.studies.karadag2014.portfolio import portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)

# %% [markdown]
# # Conclusions

# %%
if as_printed and data.printed:
    show_conclusions(page, conclusions(), "These are at the thesis's own tolerance and probability.")
else:
    best = data.selection(criterion).best
    page.text(
        "The best model has {factors}. Fully credible classes hold **{share:.0%} of the exposure**. The "
        "least credible class needs {multiple:,.2f} times the present data.",
        **quoted.model(best, r, p),
    )
    page.findings(best.findings)

# %% [markdown]
# The method itself is simple to use: any fitted GLM gives each class a probability at no further cost. That
# probability is only as good as the model. Choose the factors on common data and check the dispersion first,
# because a model with too few factors makes its classes look the most credible. What the thesis
# describes without computing it is in @sec-proposals.
