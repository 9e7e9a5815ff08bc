# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.language import write
from runoff.present.page import Page
from runoff.studies.arslan_altas.application import LABELS, STUDY, application
from runoff.studies.chapter import show_summary, show_verdicts
from runoff.studies.ledger import DIFFERS, ledger

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # Overview
#
# The chain ladder gives a reserve, and says nothing of how far the outcome may be from it. A generalised
# linear model (GLM) gives both, but only once a distribution has been chosen. **How much do the reserve and
# its risk depend on that choice, and which model should be used?** Arslan and Altaş fit five GLMs to one
# triangle, bootstrap each, and choose among them by Akaike's criterion (AIC).

# %%
risk = study.risks()
reserves, var = risk["Reserve"], risk["VaR 95%"]
facts = [
    (name, f"{write(x.min(), study.money)} to {write(x.max(), study.money)}", f"{x.idxmin()} to {x.idxmax()}")
    for name, x in (("Reserve", reserves), ("VaR at 95%", var))
]
if study.actual is not None:
    facts.append(("Paid later", write(study.actual, study.money), "hidden from the fits"))
page.facts(facts)
page.text(
    "The data are {data}, origins {first} to {last}. The models' reserves span {span}, and their values at "
    "risk {risk}.",
    data="one insurer's motor third-party liability payments" if study.as_printed else "your own",
    first=study.paid.origins[0],
    last=study.paid.origins[-1],
    span=write(reserves.max() - reserves.min(), study.money),
    risk=write(var.max() - var.min(), study.money),
)
if study.actual is not None:
    page.text(
        "The later payments are known, so each model can be scored. They fell at these percentiles of the "
        "predictive distributions: {percentiles}.",
        percentiles=[f"{name} {share:.0%}" for name, share in study.scores["Percentile of paid"].items()],
    )
for family, reason in study.refusals.items():
    page.text("**{model} has no distribution here.** {reason}", model=LABELS[family], reason=str(reason))

# %%
if study.as_printed:
    show_summary(page, STUDY)
    page.text(
        "@sec-printed-fit states the corrections. The figures that differ belong to {models} "
        "(@sec-printed-risk).",
        models=list(dict.fromkeys(LABELS[e.row[0]] for e in ledger(STUDY) if e.verdict == DIFFERS)),
    )
    show_verdicts(page, STUDY)
