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
from runoff.studies.barlas2010 import analysis, show
from runoff.studies.barlas2010.book import book

page = Page()

# %% [markdown]
# # Conclusions

# %%
if as_printed:
    plain, found = analysis.trees(False), analysis.trees(True)
    page.text("Each of the thesis's conclusions is stated in bold, and then set against our figures.")
    page.text(
        "**Vehicle type divides the portfolio into a small, costly class and a large, cheap one.** "
        "{verdict} Of {trees} trees, {split} find any split under the recipe as stated, and {same} find "
        "these classes once a vehicle effect is put in. As the thesis itself says, its data are simulated, "
        "and real policies may give other classes.",
        verdict="This cannot be confirmed." if not plain.as_printed.any() else "This holds in part.",
        trees=len(plain),
        split=(plain.classes > 1).sum(),
        same=found.as_printed.sum(),
    )
    page.text(
        "**Model year and driver's age also affect the amount.** The recipe gives neither any effect. On "
        "our portfolio with the vehicle effect, {unpruned} of {years} unpruned CART trees split on them "
        "all the same, and {pruned} of the pruned ones do.",
        unpruned=sum(
            analysis.uses_age(analysis.unguarded("cart", analysis.claims_of(y, True))) for y in analysis.YEARS
        ),
        pruned=sum(analysis.uses_age(analysis.tree("cart", y, True)) for y in analysis.YEARS),
        years=len(analysis.YEARS),
    )
    printed = [float(entry.printed) for entry in show.printed("5_12")]
    noise = analysis.correlations(False)
    ahead = noise.xs("cart", axis=1, level=1) > noise.xs("chaid", axis=1, level=1)
    page.text(
        "**CART fits better than CHAID.** The printed correlations differ by at most {gap:.3f}. Measured "
        "on the rows used in fitting, such a lead does not tell the two apart: on pure noise, an unpruned "
        "CART tree leads in {ahead} of our {runs} trials.",
        gap=max(cart - chaid for chaid, cart in zip(printed[::2], printed[1::2], strict=True)),
        ahead=ahead.to_numpy().sum(),
        runs=ahead.size,
    )

# %%
if as_printed:
    result, runs = analysis.printed_reserves(), analysis.simulated_reserves()
    page.text(
        "**Reserving by class gives a higher reserve.** On the thesis's triangles this {verdict}: the "
        "difference is TL {difference:,.0f}, which is {share:.1%} of the pooled reserve and {errors:.2f} "
        "of its standard error.",
        verdict="holds" if result.difference > 0 else "does not hold",
        difference=result.difference,
        share=result.difference / result.pooled.reserve,
        errors=result.difference / result.pooled.std_error,
    )
    page.text(
        "**In general it may be higher or lower.** This {verdict}. The sum of the thesis's two classes is "
        "the higher in {higher} of our {runs} portfolios, in which the classes differ in size of claim but "
        "develop alike (@fig-differences). On average the pooled reserve is TL {pooled:,.0f}, the classes' "
        "sum TL {by_class:,.0f}, and the amount in fact left to pay TL {unpaid:,.0f}.",
        verdict="holds" if 0 < (runs.by_class > runs.pooled).mean() < 1 else "does not hold",
        higher=(runs.by_class > runs.pooled).sum(),
        runs=len(runs),
        **runs.mean(),
    )
    figure = show.differences_chart(runs, result.difference / result.pooled.reserve)
    page.figure(
        "differences", figure, "What reserving by class adds, in portfolios whose classes develop alike"
    )

# %%
if not as_printed:
    data = book(claims, target, predictors, weights, origin, development, grain)
    page.text(
        "In {source}, the number of classes is {chaid} by CHAID and {cart} by CART.",
        source=data.source,
        chaid=len(data.chaid.rules()),
        cart=len(data.cart.rules()),
    )
    if getattr(result := data.reserves, "reserve", None) is not None:
        page.text(
            "Reserving by CART's first split gives {summed:,.0f}, against {pooled:,.0f} pooled. The "
            "difference is {difference:+,.0f}, and the pooled standard error is {error:,.0f}.",
            summed=result.reserve,
            pooled=result.pooled.reserve,
            difference=result.difference,
            error=result.pooled.std_error,
        )
