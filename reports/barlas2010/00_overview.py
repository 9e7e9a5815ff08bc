# %% tags=["parameters"]
claims = None  # a file with one claim or policy to a row; None for our simulated portfolio
target_column = "amount"
factors = None  # names, separated by commas; None for all the other columns
weight_column = None
origin_column = "origin"
development_column = "development"
grain = None
as_printed = claims is None

# %%
from runoff.present.page import Page
from runoff.studies.barlas2010 import analysis
from runoff.studies.barlas2010.book import book
from runoff.studies.barlas2010.show import follow
from runoff.studies.chapter import show_summary, show_verdicts

page = Page()

# %% [markdown]
# # Overview
#
# A motor portfolio mixes cars with trucks, and young drivers with old. **Does it change the reserve to sort
# the claims into risk classes first, and reserve each class by itself?** Barlas's thesis finds classes with
# two kinds of decision tree, CHAID and CART, in a simulated portfolio of Turkish motor third-party liability.
# It then sets the sum of Mack's reserves for the classes against his reserve for the whole.

# %%
data = book(claims, target_column, factors, weight_column, origin_column, development_column, grain)
result = analysis.printed_reserves() if as_printed else data.reserves
if getattr(result, "reserve", None) is None:
    page.text(
        "The trees sort {source} into classes (@sec-trees). @sec-way says why they give no reserve by class.",
        source=data.source,
    )
else:
    unit, pooled = " lira" * as_printed, result.pooled
    error = "" if pooled.std_error is None else f"standard error {pooled.std_error:,.0f}{unit}"
    page.facts(
        [
            ("Pooled reserve", f"{pooled.reserve:,.0f}{unit}", error),
            ("Sum of the classes", f"{result.reserve:,.0f}{unit}", "from the tree's first split"),
            ("Difference", f"{round(result.difference):+,}{unit}", "by class less pooled"),
        ]
    )
    page.text(
        "These figures are from {source}.", source="the thesis's own triangles" if as_printed else data.source
    )

# %%
if as_printed:
    plain = analysis.trees(False)
    show_summary(page, "barlas2010")
    page.text(
        "- **The reserves {reserves} from the printed triangles.** But {share:.0%} of the pooled reserve "
        "comes from one cell, the first of 2008, which already holds that year's whole simulated cost "
        "(@sec-cell).\n"
        "- **The trees {grown} from the stated recipe.** The policies were not published. The recipe "
        "makes the amount independent of every predictor, and on it {none} of our {trees} trees find no "
        "split. With a vehicle effect calibrated to the thesis's classes, {found} of {trees} find them "
        "(@sec-classes).",
        reserves=follow("tables_5_22"),
        grown=follow("table_5_12"),
        share=pooled.reserves[-1] / pooled.reserve,
        none=(plain.classes == 1).sum(),
        trees=len(plain),
        found=analysis.trees(True).as_printed.sum(),
    )
    show_verdicts(page, "barlas2010")

# %% [markdown]
# The chapters follow the thesis: data mining in brief, the two trees, the reserving methods, and the
# application. The last tests its conclusions.
