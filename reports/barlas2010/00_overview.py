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
from runoff.studies.barlas2010 import analysis, quoted
from runoff.studies.barlas2010.book import book
from runoff.studies.barlas2010.conclusions import conclusions
from runoff.studies.barlas2010.portfolio import LIRA
from runoff.studies.referee import show_causes, show_survival, show_what_fails, show_what_holds

page = Page()
data = book(claims, target_column, factors, weight_column, origin_column, development_column, grain)

# %% [markdown]
# # Overview
#
# A motor portfolio mixes cars with trucks, and young drivers with old. **Does it change the reserve to sort
# the claims into risk classes first, and reserve each class by itself?** Barlas's thesis finds classes with
# two kinds of decision tree, CHAID and CART, in a simulated portfolio of Turkish motor third-party liability.
# It then sets the sum of Mack's reserves for the classes against his reserve for the whole.

# %%
result, money = (analysis.printed_reserves(), LIRA) if as_printed else (data.summed, data.money)
if result:
    page.facts(quoted.tiles(result, money))
    page.text(
        "On {source}, reserving by class changes the reserve by {difference}{scale}.",
        source="the thesis's own triangles" if as_printed else data.source,
        **quoted.reserves(result, money),
    )
else:
    page.text("There is no reserve by class for {source}, and @sec-way says why.", source=data.source)
if not as_printed:
    page.findings(finding for finding in data.findings if finding.severity == "warning")

# %%
if as_printed:
    show_what_holds(page, "barlas2010")
    page.text(
        "**The reserves {reserves} from the printed triangles.** But {share:.0%} of the pooled reserve "
        "comes from one cell, the first of 2008, which already holds that year's whole simulated cost "
        "(@sec-cell).",
        reserves=quoted.follow("tables_5_22"),
        **quoted.first_cell(),
    )
    show_what_fails(page)
    page.text(
        "**The trees {grown} from the stated recipe.** The policies were not published. The recipe "
        "makes the amount independent of every predictor, and on it {none} of our {trees} trees find no "
        "split. With a vehicle effect calibrated to the thesis's classes, {found} of {trees} find them "
        "(@sec-classes).",
        grown=quoted.follow("table_5_12"),
        **quoted.trees(),
    )
    show_causes(page, "barlas2010")
    show_survival(page, conclusions())
