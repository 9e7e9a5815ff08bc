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
import math

import runoff as ro
from runoff.present.page import Page
from runoff.studies.barlas2010 import analysis, portfolio, show
from runoff.studies.barlas2010.book import book
from runoff.studies.chapter import show_comparison
from runoff.studies.ledger import CONSISTENT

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
        one_in=portfolio.ONE_IN,
        count=len(analysis.portfolio(False)),
        sigma=portfolio.SIGMA,
        above=math.expm1(portfolio.SIGMA**2 / 2),
    )
    formats = dict.fromkeys(show.market_table(), ",.2f") | {"Share of policies": ".1%"}
    page.table("market", show.market_table(), "Paid claims per policy in the market, in lira", formats)

# %%
if as_printed:
    means = show.printed("table_5_6", "mean")
    page.text(
        "@tbl-totals sets the thesis's portfolio against what the recipe expects. Of its {years} yearly "
        "means, {inside} lie in the range that holds 99% of such portfolios, and {above} are above the "
        "expected value. The mean of all years is {gap:+.1%} from it, which is {verdict} that range.",
        years=len(means) - 1,
        inside=sum(entry.verdict == CONSISTENT for entry in means[:-1]),
        above=sum(float(entry.printed) > entry.computed for entry in means[:-1]),
        gap=float(means[-1].printed) / means[-1].computed - 1,
        verdict="inside" if means[-1].verdict == CONSISTENT else "outside",
    )
    note = "The counts are one in a thousand, where the text says one in ten thousand."
    show_comparison(
        page,
        "totals",
        show.printed("table_5_6"),
        "The thesis's Table 5.6: policies, and total and mean amounts in lira",
        note,
    )

# %%
if claims is None:
    heavy, rest = portfolio.effects(2005)
    page.text("## The risk classes {{#sec-classes}}")
    page.text(
        "The thesis grows both trees for each year, to a depth of five, leaving out the province because "
        "the amounts were made from it. But in the recipe the province is the only thing that the amount "
        "depends on. So we run it twice (@fig-amounts): as stated, and with a **vehicle effect** of our "
        "own, calibrated to the class means of the thesis's Table 5.15. In 2005 the effect multiplies the "
        "amount by {heavy:.2f} for {vehicles}, and by {rest:.2f} for the rest.",
        heavy=heavy,
        rest=rest,
        vehicles=portfolio.heavy(2005),
    )
    page.figure("amounts", show.amounts_chart(), "Simulated amounts of 2005 by vehicle")
    plain, found = analysis.trees(False), analysis.trees(True)
    page.text(
        "With no effect, {none} of the {trees} trees find no split. With it, {same} of the {trees} set "
        "apart the vehicles that were given the effect (@tbl-trees). That shows that the trees find an "
        "effect which is there. It does not confirm the thesis's classes, since we put the effect in.",
        none=(plain.classes == 1).sum(),
        same=found.as_printed.sum(),
        trees=len(found),
    )
    note = "The last two columns are with the effect. The correlation is of amounts with class means."
    page.table(
        "trees", show.trees_table(), "What the trees find in each year", {"Correlation": ".3f"}, note=note
    )

# %%
if as_printed:
    printed = [float(entry.printed) for entry in show.printed("table_5_12")]
    calibrated, (top, others) = analysis.correlations(True, 1).iloc[0], analysis.sorted_means(2005)
    page.text(
        "The thesis's correlations run from {low:.3f} to {high:.3f} (@tbl-correlations). On {runs} "
        "portfolios made by the recipe, trees with no pruning never pass {noise:.3f}. With our effect the "
        "same trees give {ours_low:.3f} to {ours_high:.3f}. So the printed figures need a link between "
        "vehicle and amount that the stated recipe lacks. For scale, the largest amounts of our 2005 "
        "portfolio with no effect, taken as many as the thesis's class 1, average {top:.0f} and the others "
        "{others:.0f}; compare @tbl-split.",
        low=min(printed),
        high=max(printed),
        runs=len(analysis.correlations(False)),
        noise=analysis.correlations(False).to_numpy().max(),
        ours_low=calibrated.min(),
        ours_high=calibrated.max(),
        top=top,
        others=others,
    )
    caption = "The thesis's Table 5.12: correlations, beside their mean under the recipe as stated"
    show_comparison(page, "correlations", show.printed("table_5_12"), caption)
    note = "Sizes are tested against the market's shares. The means were calibration targets."
    show_comparison(
        page,
        "split",
        [entry for entry in show.printed("table_5_15") if "root" not in entry.row],
        "The thesis's Table 5.15: the first split, with mean amounts in lira",
        note,
    )

# %%
if as_printed:
    result = analysis.printed_reserves()
    page.text("## The thesis's reserves")
    page.text(
        "The thesis keeps the first split: class 1 is {vehicles} in every year, although its tree of 2008 "
        "adds vans. From its triangles (@tbl-triangles), Mack's method gives a pooled reserve of "
        "**{pooled:,.0f} lira**, and **{summed:,.0f} lira** for the two classes together (@tbl-printed, "
        "@fig-printed). @tbl-mack sets our figures beside the print.",
        vehicles=portfolio.heavy(2005),
        pooled=result.pooled.reserve,
        summed=result.reserve,
    )
    page.table(
        "triangles", show.triangles_table(), "The thesis's cumulative paid claims, in lira", missing=""
    )
    show.reserves(page, "printed", result, "Mack's reserves on the thesis's triangles, in lira")
    page.findings(result.findings)
    page.figure(
        "printed", show.reserves_chart(result, ", in lira"), "Reserves by origin on the thesis's triangles"
    )
    note = "The tolerance is the most that the rounding of the printed increments can move a figure."
    show_comparison(
        page,
        "mack",
        [entry for entry in show.printed("tables_5_22") if "total" in entry.row],
        "The thesis's Tables 5.22 to 5.24: total reserves and standard errors, in lira",
        note,
    )

# %%
if as_printed:
    paid, whole = (
        result.pooled.paid,
        [float(entry.printed) for entry in show.printed("table_5_6", "paid")][:-1],
    )
    page.text("## The first cell of 2008 {{#sec-cell}}")
    page.text("The diagnostics that `runoff` gives any triangle say this of the pooled one:")
    page.findings(f for f in ro.diagnose(paid).findings if f.severity == "warning")
    page.text(
        "Each origin's latest amount equals its whole simulated cost in Table 5.6, to within {gap:.2f} lira. "
        "So 2008's first cell, {cell:,.0f} lira, is already a full year's cost, where the earlier origins' "
        "first cells are {low:.0%} to {high:.0%} of theirs. The chain ladder multiplies it by "
        "{factor:.2f}, which gives {reserve:,.0f} lira of the reserve's {total:,.0f}. Mack's standard error "
        "does not show this, because his model takes the first cell as given.",
        gap=abs(paid.latest - whole).max(),
        cell=paid.latest[-1],
        low=min(paid.values[:-1, 0] / paid.latest[:-1]),
        high=max(paid.values[:-1, 0] / paid.latest[:-1]),
        factor=result.pooled.ultimates[-1] / paid.latest[-1],
        reserve=result.pooled.reserves[-1],
        total=result.pooled.reserve,
    )

# %% [markdown]
# ## From claims to a reserve by class {#sec-way}
#
# The whole way has four steps: grow a tree on the claims, give each claim the class of the first split, add
# up a triangle for each class, and apply Mack's method to each. The tree sorts claims by their *size*, while
# the chain ladder depends on their *timing*. If the classes develop alike, or their mix is the same in every
# origin, their sum stays close to the pooled reserve.

# %%
result, unit = data.reserves, ", in lira" * (claims is None)
if claims is None:
    simulated = analysis.portfolio(True)
    page.text(
        "Our claims have the vehicle effect, and each is paid in one of four years, in the shares "
        "{shares:.0%} of the thesis's oldest origin. Those that fall after 2008 are held back, so we know "
        "what the reserve should be: {unpaid:,.0f} lira. The tree numbers its own classes "
        "(@tbl-way-classes).",
        shares=portfolio.pattern().tolist(),
        unpaid=simulated.amount[~portfolio.is_paid(simulated)].sum(),
    )
show.classes(page, "way-classes", data.first_split, f"The first split of {data.source}")
if isinstance(result, ro.InputError):
    page.text(
        "**There is no reserve by class.** It needs the columns named by `origin_column` and "
        "`development_column`, and amounts in the `target_column`. {why}",
        why=str(result),
    )
else:
    show.reserves(page, "way", result, f"Mack's reserves on {data.source}{unit}")
    if result.reserve is not None:
        page.text(
            "Reserving by class changes the reserve by {change:+,.0f} (@tbl-way).", change=result.difference
        )
    if claims is not None:
        page.figure("way", show.reserves_chart(result), "Reserves by origin, pooled and by class")
        page.findings(
            [
                *result.findings,
                *(f for f in ro.diagnose(result.pooled.paid).findings if f.severity == "warning"),
            ]
        )
