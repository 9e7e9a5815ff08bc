# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.arslan_altas import charts
from runoff.studies.arslan_altas.application import STUDY, application
from runoff.studies.arslan_altas.printed import PRINTED_DRAWS, gaps, process_alone
from runoff.studies.chapter import show_comparison
from runoff.studies.ledger import CONSISTENT_CORRECTED, printed, tally

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # Reserves and risk measures

# %% tags=["show"]
import numpy as np

import runoff as ro

paid = study.paid

# %% [markdown]
# ## The reserves

# %%
page.text(
    "@tbl-reserves gives each model's reserve. If no cell is missing, ODP and NONB give the chain ladder's."
)
page.table("reserves", study.reserves(), "Reserves by origin", study.spec, total=True)
page.text(
    "The article names further models without printing their results (@tbl-others). A link decides how "
    "origin and age combine, so it changes the mean itself, where a family changes only the weights of the "
    "cells."
    + " The inverse Gaussian fit with the inverse squared link does not converge by plain reweighted least "
    "squares. It does once each step is shortened to keep the means positive, and that is the fit shown."
    * study.as_printed
)
formats = {"Reserve": study.spec, "Analytic error": study.spec, "AIC": ",.2f"}
page.table("others", study.others(), "Other families and links", formats)

# %% [markdown]
# ## The predictive distributions

# %% tags=["show"]
simulated = ro.bootstrap(paid, family="nonb", draws=10_000, seed=0)  # the article's choice
simulated

# %%
risk = study.risks()
errors = risk["Bootstrap error"]
page.text(
    "Each model is bootstrapped {draws:,} times (@tbl-risk, @fig-distributions). The prediction error runs "
    "from {low} ({narrow}) to {high} ({wide}).",
    draws=next(iter(study.simulations.values())).options["draws"],
    low=study.amount(errors.min()),
    high=study.amount(errors.max()),
    narrow=errors.idxmin(),
    wide=errors.idxmax(),
)
note = "± is the Monte Carlo standard error: how far another seed would move the figure."
page.table("risk", risk, "The total reserve and its risk", study.spec, note=note)
page.findings(f for fit in study.simulations.values() for f in fit.findings if f.code.startswith("bootstrap"))
page.figure("distributions", charts.distributions(study), "The predictive distributions, on one scale")
page.figure("fans", charts.fans(study), "Future payments under the narrowest and the widest model")

# %%
if study.actual is not None:
    scores = study.scores
    page.text("## Against what was paid {{#sec-scores}}")
    page.text(
        "In the end {actual} was paid. @tbl-scores scores each model against it. The percentile is the "
        "share of the draws at or below the outcome: a value near 0% or 100% means that the model thought "
        "it unlikely. The continuous ranked probability score (CRPS) is a distance from the whole "
        "distribution to the outcome, which penalises both a miss and needless width. It is lowest for "
        "**{best}** and highest for **{worst}**. One outcome can count against a model, but it cannot rank "
        "several.",
        actual=study.amount(study.actual),
        best=scores["CRPS"].idxmin(),
        worst=scores["CRPS"].idxmax(),
    )
    formats = dict.fromkeys(scores, study.spec) | {"Share of paid": "+.1%", "Percentile of paid": ".1%"}
    note = "The share and the root mean square are of the reserve less what was paid."
    page.table("scores", scores, "The models against what was paid", formats, note=note)

# %%
if study.as_printed:
    page.text("## Beside the article {{#sec-printed-risk}}")
    page.text(
        "The article's figures come from {draws:,} draws. A figure is consistent if it lies within a 99% "
        "interval for the Monte Carlo error of both simulations; {differ} lie outside it "
        "(@tbl-printed-risk).\n\n"
        "- The printed ODP figures are {low:.1%} to {high:.1%} above ours. We found no cause.\n"
        "- The printed normal distribution is much narrower than ours. It is what the model with the last "
        "three ages merged gives if the future cells are drawn around a fixed fit, with no parameter error. "
        "The total is then exactly normal, with the mean {mean:,.0f}, VaR {var:,.0f} and CVaR {cvar:,.0f}. "
        "Nothing is fitted to the three printed figures, and {inside} lie within their intervals.\n"
        "- Any other figure that differs does so by at most {rest:.1%}.",
        draws=PRINTED_DRAWS,
        **gaps(),
        inside=tally(printed(STUDY, "table_4"))[CONSISTENT_CORRECTED],
        **{key: interval.computed for key, interval in process_alone().items()},
    )
    show_comparison(
        page, "printed-risk", printed(STUDY, "table_4"), "The article's Table 4: reserves and risk measures"
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Repeat the NONB bootstrap with twenty seeds, at 1,000 draws and at 10,000. How far does the VaR at 95%
# move?

# %% tags=["solution"]
for draws in (1_000, 10_000):
    found = [ro.bootstrap(paid, family="nonb", draws=draws, seed=seed).quantile(0.95) for seed in range(20)]
    print(f"{draws:,} draws: standard deviation {np.std(found, ddof=1):,.0f}")
# Ten times the draws cut it about threefold. Digits of a VaR below that size mean nothing.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Could the miss have been foreseen? Use `ro.backtest` to forecast each of the last diagonals of the triangle
# from those before it.

# %% tags=["solution"]
for back in (2, 1, 0):
    test = ro.backtest("chain_ladder", paid.earlier(back))
    print(f"Diagonal {-back}: actual over expected {test.total['actual'] / test.total['expected']:.1%}")
# Misses on one side point to a drifting pattern, which a bootstrap of independent cells cannot show.

# %% [markdown]
# ## References {.unnumbered}
#
# - England, P. D. and Verrall, R. J. (1999). Analytic and bootstrap estimates of prediction errors in claims
#   reserving. *Insurance: Mathematics and Economics* 25.
# - England, P. D. (2002). Addendum to the above. *Insurance: Mathematics and Economics* 31.
# - Arslan and Altaş, Tables 2 and 4.
