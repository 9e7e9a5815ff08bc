# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.arslan_altas import charts
from runoff.studies.arslan_altas.application import STUDY, application
from runoff.studies.arslan_altas.printed import PRINTED_DRAWS, gaps, process_alone
from runoff.studies.chapter import show_comparison
from runoff.studies.ledger import printed

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # Reserves and risk measures
#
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
        "- The printed normal distribution is much narrower than ours. With the last three ages merged and "
        "process error alone, VaR is {var:,.0f} and CVaR {cvar:,.0f}, which are close to the printed "
        "figures.\n"
        "- Any other figure that differs does so by at most {rest:.1%}.",
        draws=PRINTED_DRAWS,
        **gaps(),
        **process_alone(),
    )
    show_comparison(
        page, "printed-risk", printed(STUDY, "table_4"), "The article's Table 4: reserves and risk measures"
    )
