# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.arslan_altas.application import LABELS, STUDY, application
from runoff.studies.arslan_altas.conclusions import conclusions
from runoff.studies.ledger import DIFFERS, ledger
from runoff.studies.referee import show_causes, show_survival, show_what_fails, show_what_holds

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # Overview
#
# The chain ladder gives a reserve, and says nothing of how far the outcome may be from it. A generalised
# linear model (GLM) gives both, but only once a distribution has been chosen. **How much do the reserve and
# its risk depend on that choice, and which model should be used?** Arslan and Altaş fit five GLMs to one
# triangle: the over-dispersed Poisson (ODP), the over-dispersed negative binomial (ONB), its normal
# approximation (NONB), the gamma and the normal. They bootstrap each for its value at risk (VaR), and choose
# NONB by Akaike's criterion (AIC).

# %%
page.facts(study.headline())
risk = study.risks()
span = (risk.max() - risk.min()).map(study.amount)
page.text(
    "The models' reserves span {reserves}, and their VaRs {risks}. **The AIC cannot support the choice of "
    "NONB**, because its likelihood is of link ratios and the others' are of amounts (@sec-fits).",
    reserves=span["Reserve"],
    risks=span["VaR 95%"],
)
if study.actual is not None:
    page.text(
        "The later payments are known, so each model can be scored (@sec-scores). They lie outside the "
        "middle 95% of **{missed}**. The share of draws at or below them is {shares}.",
        missed=study.missed() or "no model",
        shares=[f"{share:.0%} for {name}" for name, share in study.scores["Percentile of paid"].items()],
    )
page.text(
    "The data are {data}, origins {first} to {last}."
    + " The article names no currency or unit." * study.as_printed,
    data="one insurer's motor third-party liability payments" if study.as_printed else "your own",
    first=study.paid.origins[0],
    last=study.paid.origins[-1],
)
for family, reason in study.refusals.items():
    page.text("**{model} has no distribution here.** {reason}", model=LABELS[family], reason=str(reason))

# %%
if study.as_printed:
    show_what_holds(page, STUDY)
    page.text("Every printed reserve follows from the data, some once a stated change is made.")
    show_what_fails(page)
    page.text(
        "@sec-printed-fit states the corrections. The figures that differ belong to {models} "
        "(@sec-printed-fit, @sec-printed-risk).",
        models=list(dict.fromkeys(LABELS[e.row[0]] for e in ledger(STUDY) if e.verdict == DIFFERS)),
    )
    show_causes(page, STUDY)
    show_survival(page, conclusions(study))
