# %% tags=["parameters"]
claims = None  # a file with one claim or policy to a row; None for our simulated portfolio
target = "amount"
predictors = None  # names, separated by commas; None for all the other columns
weights = None
origin = "origin"
development = "development"
grain = None
as_printed = claims is None

# %%
from runoff.present.page import Page
from runoff.studies.barlas2010 import analysis
from runoff.studies.barlas2010.book import book
from runoff.studies.chapter import show_verdicts
from runoff.studies.ledger import CONSISTENT, CORRECTED, DIFFERS, NOT_TESTABLE, REPRODUCED, ledger, tally

page = Page()

# %% [markdown]
# # Overview
#
# A motor portfolio mixes cars with trucks, and young drivers with old. **Does it change the reserve to sort
# the claims into risk classes first, and reserve each class by itself?** Barlas's thesis finds classes with
# two kinds of decision tree, CHAID and CART, in a simulated portfolio of Turkish motor third-party liability.
# It then sets the sum of Mack's reserves for the classes against his reserve for the whole.

# %%
data = book(claims, target, predictors, weights, origin, development, grain)
result = analysis.printed_reserves() if as_printed else data.reserves
if getattr(result, "reserve", None) is None:
    page.text(
        "The trees sort {source} into classes (@sec-trees). @sec-way says why they give no reserve by class.",
        source=data.source,
    )
else:
    unit, pooled = "TL " * as_printed, result.pooled
    error = "" if pooled.std_error is None else f"standard error {unit}{pooled.std_error:,.0f}"
    page.facts(
        [
            ("Pooled reserve", f"{unit}{pooled.reserve:,.0f}", error),
            ("Sum of the classes", f"{unit}{result.reserve:,.0f}", "from the tree's first split"),
            ("Difference", f"{unit}{round(result.difference):+,}", "by class less pooled"),
        ]
    )
    page.text(
        "These figures are from {source}.", source="the thesis's own triangles" if as_printed else data.source
    )

# %%
if as_printed:
    counts, plain = tally(ledger("barlas2010")), analysis.trees(False)
    page.text("## What was reproduced")
    page.text(
        "Of {n} printed figures, {same} are reproduced, {corrected} are reproduced with a correction, "
        "{consistent} are consistent with the simulation's recipe, {untested} cannot be tested and "
        "{differ} differ (@tbl-verdicts).",
        n=sum(counts.values()),
        same=counts[REPRODUCED],
        corrected=counts[CORRECTED],
        consistent=counts[CONSISTENT],
        untested=counts[NOT_TESTABLE],
        differ=counts[DIFFERS],
    )
    page.text(
        "- **The reserves follow from the printed triangles.** But {share:.0%} of the pooled reserve comes "
        "from one cell, the first of 2008, which already holds that year's whole simulated cost "
        "(@sec-cell).\n"
        "- **The trees do not follow from the stated recipe.** The policies were not published. The recipe "
        "makes the amount independent of every predictor, and on it {none} of our {trees} trees find no "
        "split. With a vehicle effect added, {found} of {trees} find the thesis's classes (@sec-classes).",
        share=pooled.reserves[-1] / pooled.reserve,
        none=(plain.classes == 1).sum(),
        trees=len(plain),
        found=analysis.trees(True).as_printed.sum(),
    )
    show_verdicts(page, "barlas2010")

# %% [markdown]
# The chapters follow the thesis: data mining in brief, the two trees, the reserving methods, and the
# application. The last tests its conclusions.
