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
import pandas as pd

from runoff import InputError
from runoff.present.page import Page
from runoff.studies.barlas2010 import analysis, charts, quoted, tables
from runoff.studies.barlas2010.book import book
from runoff.studies.barlas2010.portfolio import LIRA, YEARS
from runoff.studies.barlas2010.tables import printed
from runoff.studies.chapter import show_comparison

page = Page()
data = book(claims, target_column, factors, weight_column, origin_column, development_column, grain)

# %% [markdown]
# # The application {#sec-application}

# %%
if claims is None:
    page.text("## The simulated portfolio")
    page.text(
        "No claims by policy were to be had, so the thesis simulates them from market statistics for 2005 "
        "to 2008. There is one policy for each {one_in:,} in the market, {count:,} in all, and each has "
        "one claim. The amount is log-normal, with $\\mu$ the logarithm of its province's mean "
        "(@tbl-market) and $\\sigma$ = {sigma}. Its own mean, $\\exp(\\mu+\\sigma^2/2)$, is therefore "
        "{above:.0%} above the market's. Vehicle, model year, fuel and sex are drawn from the market's "
        "shares, and the driver's age evenly from 20 to 70.",
        **quoted.recipe(),
    )
    tables.show_market(page)

# %%
if as_printed:
    page.text(
        "The thesis's text says one policy in ten thousand, but its counts are one in a thousand "
        "(@tbl-counts). @tbl-totals sets its amounts against what the recipe expects of so many policies. Of "
        "its {years} yearly means, {inside} lie in the range that holds 99% of such portfolios, and {above} "
        "are above the expected value. The mean of all years differs from it by {gap:+.1%}, and lies "
        "{verdict} its own range.",
        **quoted.totals(),
    )
    show_comparison(page, "counts", printed("table_5_6", "policies"), "The thesis's Table 5.6: policies")
    caption = "The thesis's Table 5.6: total and mean amounts, in lira"
    show_comparison(page, "totals", printed("table_5_6", "paid", "mean"), caption)

# %%
if claims is None:
    page.text("## The risk classes {{#sec-classes}}")
    page.text(
        "The thesis grows both trees for each year, to a depth of five, leaving out the province because "
        "the amounts were made from it. But in the recipe the province is the only thing that the amount "
        "depends on. So we run it twice (@fig-amounts): as stated, and with a **vehicle effect** of our "
        "own, calibrated to the class means of the thesis's Table 5.15. In 2005 the effect multiplies the "
        "amount by {heavy:.2f} for {vehicles}, and by {rest:.2f} for the rest.",
        **quoted.recipe(),
    )
    page.figure("amounts", charts.amounts(), "Simulated amounts of 2005 by vehicle")

# %%
if claims is None:
    page.text(
        "With no effect, {none} of the {trees} trees find no split. With it, {found} of the {trees} set "
        "apart the vehicles that were given the effect (@tbl-trees). That shows that the trees find an "
        "effect which is there. It does not confirm the thesis's classes, since we put the effect in.",
        **quoted.trees(),
    )
    note = "The last two columns are with the effect. The correlation is of amounts with class means."
    page.table("trees", tables.trees(), "What the trees find in each year", {"Correlation": ".3f"}, note=note)

# %%
if as_printed:
    page.text(
        "The thesis's correlations run from {low:.3f} to {high:.3f} (@tbl-correlations). On {runs} "
        "portfolios made by the recipe, trees with no pruning never pass {noise:.3f}. With our effect the "
        "same trees give {ours_low:.3f} to {ours_high:.3f}. So the printed figures need a link between "
        "vehicle and amount that the stated recipe lacks.",
        **quoted.correlations(),
    )
    caption = "The thesis's Table 5.12: correlations, beside their mean under the recipe as stated"
    show_comparison(page, "correlations", printed("table_5_12"), caption)
    caption = "The thesis's Table 5.15: the first split, with mean amounts in lira"
    note = "Sizes are tested against the market's shares. The means were calibration targets."
    show_comparison(page, "split", printed("table_5_15", rows=["class1", "class2"]), caption, note)

# %%
if as_printed:
    page.text(
        "**A check that needs no tree.** With a share $p$ in class 1 and the class means $m_1$ and $m_2$ of "
        "@tbl-split, the first split has the correlation $B / s$ with the amounts. Here "
        "$B = \\sqrt{{p(1-p)}}\\,(m_1 - m_2)$, and $s$ is the standard deviation of the amounts. On the rows "
        "used in fitting, a deeper tree can only raise the correlation, so a printed $r$ needs "
        "$s \\ge B / r$."
    )
    spreads = pd.DataFrame({year: analysis.spread(year, "cart") for year in YEARS}).T.rename_axis("Year")
    spreads.columns = ["B", "s needed", "s of the recipe", "Its 99.5th percentile"]
    page.text(
        "In {count} of the {years} years that is more than the recipe gives (@tbl-spread). No way of giving "
        "vehicles to the recipe's amounts then yields both tables: the amounts themselves must have been "
        "more spread out, as a vehicle effect makes them. How the thesis made its data is unknown.",
        count=(spreads["s needed"] > spreads["Its 99.5th percentile"]).sum(),
        years=len(spreads),
    )
    note = f"For CART; CHAID needs slightly more. The percentile is of {analysis.SPREAD_RUNS} portfolios."
    page.table("spread", spreads, "The spread of amounts that the print needs, in lira", ".1f", note=note)

# %%
if as_printed:
    result = analysis.printed_reserves()
    page.text("## The thesis's reserves")
    page.text(
        "The thesis keeps the first split: class 1 is {vehicles} in every year, although its tree of 2008 "
        "adds vans. From its triangles (@tbl-triangles), Mack's method gives a pooled reserve of "
        "**{pooled}**, and **{summed}** for the two classes together (@tbl-printed, @fig-printed). "
        "@tbl-mack sets our figures beside the print.",
        **quoted.recipe(),
        **quoted.reserves(result, LIRA),
    )
    page.table("triangles", tables.triangles(), "The thesis's cumulative paid claims, in lira", missing="")
    tables.show_reserves(page, "printed", result, "Mack's reserves on the thesis's triangles, in lira")
    page.findings(result.findings)

# %%
if as_printed:
    page.figure("printed", charts.reserves(result, LIRA), "Reserves by origin on the thesis's triangles")
    caption = "The thesis's Tables 5.22 to 5.24: total reserves and standard errors, in lira"
    note = "The tolerance is the most that the rounding of the printed increments can move a figure."
    show_comparison(page, "mack", printed("tables_5_22", rows=["total"]), caption, note)

# %%
if as_printed:
    page.text("## The first cell of 2008 {{#sec-cell}}")
    page.text("The diagnostics that `runoff` gives any triangle say this of the pooled one:")
    page.findings(analysis.alarms(result.pooled.paid))
    page.text(
        "Each origin's latest amount equals its whole simulated cost in the thesis's Table 5.6, to within "
        "{gap:.2f} lira. So 2008's first cell, {cell:,.0f} lira, is already a full year's cost, where the "
        "earlier origins' first cells are {low:.0%} to {high:.0%} of theirs. The chain ladder multiplies it "
        "by {factor:.2f}, which gives {reserve:,.0f} lira of the reserve's {total:,.0f}. Mack's standard "
        "error does not show this, because his model takes the first cell as given.",
        **quoted.first_cell(),
    )

# %% [markdown]
# ## From claims to a reserve by class {#sec-way}
#
# The whole way has four steps: grow a tree on the claims, give each claim the class of the first split, add
# up a triangle for each class, and apply Mack's method to each. The tree sorts claims by their *size*, while
# the chain ladder depends on their *timing*. If the classes develop alike, or their mix is the same in every
# origin, their sum stays close to the pooled reserve.

# %%
if data.money.lira:
    page.text(
        "Our claims have the vehicle effect, and each is paid in one of four years, in the shares "
        "{shares:.0%} of the thesis's oldest origin. Those that fall after 2008 are held back, so we know "
        "what the reserve should be: {unpaid:,.0f} lira. The tree numbers the classes in its own order "
        "(@tbl-way-classes), which need not be the thesis's.",
        **quoted.recipe(),
    )
tables.show_classes(page, "way-classes", data.first_split, f"The first split of {data.source}")

# %% tags=["show"]
import runoff as ro

tree = ro.cart(data.frame, data.target, data.predictors, weights=weight_column, max_depth=1)
columns = {"origin": origin_column, "development": development_column, "value": data.target}
by_class = ro.reserve_by_class(data.frame, tree, grain=grain, **columns)
print(tree.rules())

# %%
if isinstance(data.reserves, InputError):
    page.text(
        "**There is no reserve by class.** It needs the columns named by `origin_column` and "
        "`development_column`, and amounts in the `target_column`. {why}",
        why=data.reserves.phrase,
    )
else:
    tables.show_reserves(
        page, "way", data.reserves, f"Mack's reserves on {data.source}, in {data.money.unit}"
    )
    if claims is not None:
        page.figure(
            "way", charts.reserves(data.reserves, data.money), "Reserves by origin, pooled and by class"
        )

# %%
if data.summed:
    page.text(
        "Reserving by class changes the reserve by {difference}{scale} (@tbl-way).",
        **quoted.reserves(data.summed, data.money),
    )
    if weight_column is not None:
        page.text(
            "The weights shape only the tree. The triangles add up {target} as it is.", target=data.target
        )
page.findings(finding for finding in data.findings if claims or finding.severity == "warning")

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Reserve by the driver's sex, which has no effect on anything. Does that change the reserve less than the
# tree's classes do?

# %% tags=["solution"]
by_sex = ro.reserve_by_class(data.frame, "sex", **columns)
print(f"By the tree {by_class.difference:+,.0f}, by sex {by_sex.difference:+,.0f}")
print(f"The pooled standard error is {by_class.pooled.std_error:,.0f}")
# Any division moves the reserve a little, because each part gets its own noisy factors.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Build a book in which classes matter: a quick class that shrinks, and a slow one that grows. Compare the
# pooled reserve with the classes' sum, and with the truth.

# %% tags=["solution"]
quick = ro.Triangle.from_incremental([[90, 9, 1], [45, 4.5], [9]])  # pays 90%, 9% and 1%
slow = ro.Triangle.from_incremental([[1, 6, 3], [5, 30], [10]])  # pays 10%, 60% and 30%
pooled = ro.chain_ladder(quick.with_values(quick.values + slow.values)).reserve
apart = ro.chain_ladder(quick).reserve + ro.chain_ladder(slow).reserve
print(f"Pooled {pooled:.1f}, by class {apart:.1f}, truth {0.5 + 1 + 15 + 90}")
# Classes matter when they differ in timing and their mix moves. Size of claim alone does not.

# %% [markdown]
# ## References {.unnumbered}
#
# - Mack, T. (1993). Distribution-free calculation of the standard error of chain ladder reserve estimates.
#   *ASTIN Bulletin* 23(2).
# - Barlas (2010), chapter 5.
