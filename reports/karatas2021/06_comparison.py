# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.chapter import show_amounts, show_comparison
from runoff.studies.karatas2021 import in_print, load, tables
from runoff.studies.karatas2021.printed import errors_of_printed_forecasts

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # The eight models compared
#
# *The thesis's sections 5.5 to 5.7.*

# %% tags=["show"]
import numpy as np

import runoff as ro

lines = dict(zip(case.names, case.lines.triangles, strict=True))
premiums = dict(zip(case.names, case.lines.premiums.T, strict=True))

# %% [markdown]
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

# %% tags=["show"]
for name, paid in lines.items():
    test = ro.backtest("chain_ladder", paid, diagonals=1)
    cell_error = np.sqrt(np.nansum(test.errors**2) / np.nansum(test.expected**2))
    print(f"{name}: the chain ladder's cell error on the last diagonal is {cell_error:.1%}")

# %% [markdown] tags=["show"]
# **By hand.** Without its last diagonal, a triangle of three origins can forecast one cell.

# %% tags=["show"]
C = np.array([[100, 150, 165], [120, 190, np.nan], [130, np.nan, np.nan]])
forecast = C[1, 0] * (C[0, 1] / C[0, 0] - 1)
by_hand = (C[1, 1] - C[1, 0] - forecast) ** 2

assert np.isclose(by_hand, ro.backtest("chain_ladder", ro.Triangle.from_cumulative(C)).mse)
print(f"{by_hand:.0f}")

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
        "those of the additive normal model give cell errors of {a:.2%} and {b:.2%}. Casco's printed scores "
        "follow from them if the last cell is left out of the sum of squares, with ratios to the premiums as "
        "printed; the cell error is then {casco:.4f}%. Liability's do not. @tbl-table524 has the cell errors "
        "that the thesis prints for all eight models.",
        casco=errors_of_printed_forecasts("normal", 1, left_out=1)["cell_error_percent"],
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

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Back-test the multiplicative gamma model on the last diagonal yourself. Fit it to `paid.earlier(1)`, and
# hand each line's estimate to `ro.backtest`.

# %% tags=["solution"]
shorter = {name: paid.earlier(1) for name, paid in lines.items()}
earned = {name: premium[:-1] for name, premium in premiums.items()}
fit = ro.latent_effects(shorter, earned, form="multiplicative", effect="gamma", draws=0)
for name, line in zip(fit.names, fit.lines, strict=True):
    test = ro.backtest(line, lines[name])
    print(f"{name}: {np.sqrt(np.nansum(test.errors**2) / np.nansum(test.expected**2)):.1%}")

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# The cell error squares amounts. With three diagonals removed, what share of the chain ladder's score comes
# from its single worst cell?

# %% tags=["solution"]
for name, paid in lines.items():
    squares = ro.backtest("chain_ladder", paid, diagonals=3).errors ** 2
    print(f"{name}: {np.nanmax(squares) / np.nansum(squares):.0%} in 1 of {np.isfinite(squares).sum()} cells")
# A ranking of ten models by such a score rests on one or two numbers.

# %% [markdown]
# ## References {.unnumbered}
#
# - Karataş (2021), sections 5.5 to 5.7.
