# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.chapter import show_amounts, show_comparison
from runoff.studies.karatas2021 import in_print, load, tables

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # The eight models compared
#
# *The thesis's sections 5.5 to 5.7.*
#
# ## Fits and reserves

# %%
models, spreads = tables.models(case), tables.spreads(case)
plain = case.plain()
page.text(
    "Without an unobserved effect the log-likelihood is {plain:.2f}. The best of the eight reaches "
    "{best:.2f}, and the worst {worst:.2f} (@tbl-models). Of the {fits} fits to a line, {edge} end "
    "with σm or σu at zero, and in {unknown} the two are not identified (@tbl-spreads). Where a "
    "margin fits badly, its θ says little about the lines.",
    plain=plain.log_likelihood,
    best=models["Log-likelihood"].max(),
    worst=models["Log-likelihood"].min(),
    fits=len(spreads),
    edge=int(spreads["The fit says"].str.contains("at zero").sum()),
    unknown=int(spreads["σm"].isna().sum()),
)
show_amounts(
    page,
    case.money,
    "models",
    models,
    "The eight models, with each line's reserve",
    {"Log-likelihood": ".2f", "AIC": ".2f", "Frank θ": ".3f"},
    finer=1,
    note="Frank's θ is searched for between −35 and 35. Where a claim has no finite mean, the reserve "
    "holds the effect at its own mean.",
)
page.table("spreads", spreads, "What each fit finds", {"σm": ".4f", "σu": ".4f", "Log-likelihood": ".3f"})

# %%
if case.own:
    page.text(
        "The thesis prints {printed:.2f} for the additive normal model. That is the plain model, whose "
        "maximum is {ours:.2f} for the log ratios, or {ratios:.2f} for the ratios themselves.",
        printed=in_print.log_likelihoods()[0],
        ours=plain.log_likelihood,
        ratios=plain.log_likelihood - case.lines.y.sum(),
    )
    show_comparison(
        page,
        "table523",
        in_print.printed("tables_5_23"),
        "The thesis's Tables 5.23 and 5.37: log-likelihoods and Frank's θ",
    )
    page.text(
        "The printed coefficients are the same, digit for digit, for these models: {same}. The ledger "
        "lists every printed coefficient, t-value and reserve beside ours; @tbl-totals sums the reserves.",
        same=in_print.same_coefficients(),
    )
    show_amounts(
        page,
        case.money,
        "totals",
        in_print.printed_reserves(case),
        "The thesis's Appendices 9 and 11: total reserves",
    )

# %% [markdown]
# ## Back-tests {#sec-backtests}
#
# A back-test removes the last diagonals, refits, and forecasts the removed cells whose origin and age the
# shorter triangle still has. With $\hat X$ the $m$ forecasts, the thesis uses two scores:
#
# $$\text{cell error} = \left(\frac{\sum (X - \hat X)^2}{\sum \hat X^2}\right)^{1/2}, \qquad
# \text{MSE} = \frac{1}{m} \sum \left(\frac{X - \hat X}{P}\right)^2.$$

# %%
if case.removals:
    back = case.removals[-1]
    scores = tables.backtests(case, back)
    for line in case.names:
        error = scores[f"{line}, cell error"]
        page.text(
            "For {line}, with {back} removed, the cell error is {ladder:.1%} for the chain ladder and "
            "{copula:.1%} for the copula regression. The best of the eight models has {best:.1%}.",
            line=line,
            back=f"{back} diagonal" + "s" * (back > 1),
            ladder=error.iloc[0],
            copula=error.iloc[1],
            best=error.iloc[2:].min(),
        )
    page.text("@tbl-cells has every model's cell errors, and @tbl-mse its mean squared errors.")
    page.table(
        "cells", tables.cell_errors(case), "Cell errors, by line and number of diagonals removed", ".1%"
    )
    page.table(
        "mse",
        scores.iloc[:, :2],
        f"Mean squared errors of the ratios, with {back} of the diagonals removed",
        ".8f",
        note="In ratios to the premiums as printed, as in the thesis." * case.own,
    )
else:
    page.text("These triangles are too small to lose a diagonal and still be fitted.")

# %%
if case.own:
    show_comparison(
        page,
        "table547",
        in_print.printed("tables_5_47"),
        "The thesis's Tables 5.47 and 5.48: errors on the 2012–2015 corner",
    )
    implied = in_print.printed_forecast_errors(case)
    page.text(
        "The thesis also prints its forecasts for that corner (@tbl-forecasts). Put into its own formula, "
        "those of the additive normal model give cell errors of {a:.2%} and {b:.2%}. @tbl-table524 has the "
        "cell errors that it prints for all eight models.",
        a=implied[0],
        b=implied[1],
    )
    show_amounts(
        page,
        case.money,
        "forecasts",
        in_print.printed_forecasts(case),
        "The thesis's Table 5.45: the additive normal model's forecasts",
        finer=1,
    )
    show_comparison(
        page,
        "table524",
        in_print.printed("tables_5_24"),
        "The thesis's Tables 5.24 and 5.38: cell errors in per cent, by diagonals removed",
    )
