# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.language import write
from runoff.present.page import Page
from runoff.studies.arslan_altas import charts
from runoff.studies.arslan_altas.application import LABELS, STUDY, application
from runoff.studies.arslan_altas.printed import PRINTED_DRAWS, process_alone
from runoff.studies.chapter import show_comparison
from runoff.studies.ledger import DIFFERS, ledger

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # Reserves and risk measures
#
# ## The reserves

# %%
page.text("@tbl-reserves gives each model's reserve. ODP and NONB both give the chain ladder's.")
page.table("reserves", study.reserves(), "Reserves by origin", study.money, total=True)
page.text(
    "The article names further models without printing their results (@tbl-others). A link decides how "
    "origin and age combine, so it changes the mean itself, where a family changes only the weights of the "
    "cells."
    + " The inverse Gaussian fit with the inverse squared link does not converge by plain reweighted least "
    "squares. It does once each step is shortened to keep the means positive, and that is the fit shown."
    * study.as_printed
)
formats = {"Reserve": study.money, "Analytic error": study.money, "AIC": ",.2f"}
page.table("others", study.others(), "Other families and links", formats)

# %% [markdown]
# ## The predictive distributions

# %%
risk = study.risks()
errors = risk["Bootstrap error"]
narrow, wide = errors.idxmin(), errors.idxmax()
page.text(
    "Each model is bootstrapped {draws:,} times (@tbl-risk, @fig-distributions). The prediction error runs "
    "from {low} ({narrow}) to {high} ({wide}).",
    draws=next(iter(study.simulations.values())).options["draws"],
    low=write(errors.min(), study.money),
    high=write(errors.max(), study.money),
    narrow=narrow,
    wide=wide,
)
note = "± is the Monte Carlo standard error: how far another seed would move the figure."
page.table("risk", risk, "The total reserve and its risk", study.money, note=note)
page.findings(f for fit in study.simulations.values() for f in fit.findings if f.code.startswith("bootstrap"))
page.figure("distributions", charts.distributions(study), "The predictive distributions, on one scale")
families = [family for end in dict.fromkeys((narrow, wide)) for family in LABELS if LABELS[family] == end]
page.figure("fans", charts.fans(study, families), "Future payments under the narrowest and the widest model")

# %%
if study.actual is not None:
    scores = study.scores
    page.text("## Against what was paid")
    page.text(
        "In the end {actual} was paid. @tbl-scores scores each model against it. The percentile is the "
        "share of the draws at or below the outcome: a value near 0% or 100% means that the model thought "
        "it unlikely. The continuous ranked probability score (CRPS) is a distance from the whole "
        "distribution to the outcome, which penalises both a miss and needless width. It is lowest for "
        "**{best}** and highest for **{worst}**. One outcome can count against a model, but it cannot rank "
        "several.",
        actual=write(study.actual, study.money),
        best=scores["CRPS"].idxmin(),
        worst=scores["CRPS"].idxmax(),
    )
    formats = dict.fromkeys(scores, study.money) | {"Share of paid": "+.1%", "Percentile of paid": ".1%"}
    page.table("scores", scores, "The models against what was paid", formats)

# %%
if study.as_printed:
    printed = [entry for entry in ledger(STUDY) if entry.table == "table_4_reserves"]
    gaps = [(e, float(e.printed) / e.computed - 1) for e in printed if e.verdict == DIFFERS]
    odp = [gap for e, gap in gaps if e.row == ("odp",)]
    page.text("## Beside the article {{#sec-printed-risk}}")
    page.text(
        "The article's figures come from {draws:,} draws. One is called consistent if it lies within a 99% "
        "interval for the Monte Carlo error of both simulations, and {differ} do not "
        "(@tbl-printed-risk).\n\n"
        "- The printed ODP figures are {low:.1%} to {high:.1%} above ours. We found no cause.\n"
        "- The printed normal distribution is much narrower than ours. With the last three ages merged and "
        "process error alone, VaR is {var:,.0f} and CVaR {cvar:,.0f}, which are close to the printed "
        "figures.\n"
        "- Any other figure that differs does so by at most {rest:.1%}.",
        draws=PRINTED_DRAWS,
        differ=len(gaps),
        low=min(odp),
        high=max(odp),
        rest=max((abs(gap) for e, gap in gaps if e.row[0] not in ("odp", "normal")), default=0),
        **process_alone(),
    )
    show_comparison(page, "printed-risk", printed, "The article's Table 4: reserves and risk measures")
