# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.arslan_altas.application import application
from runoff.studies.arslan_altas.conclusions import conclusions

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # Conclusions

# %%
table = conclusions(study)
page.text(
    "Of the {count} conclusions of the article that bear on these data, {held} hold on our figures "
    "(@tbl-conclusions).",
    count=len(table),
    held=int((table["On our figures"] == "holds").sum()),
)
page.table("conclusions", table, "The article's conclusions, tested")

# %%
page.text(
    "The article finds NONB best by AIC, and chooses it. That AIC is of link ratios, while the others are "
    "of amounts, so it cannot support a choice. The residuals, and a test against payments that the fit has "
    "not seen, can."
)
if study.actual is not None and "NONB" in study.scores.index:
    page.text(
        "Here the outcome lies at {percentile:.1%} of NONB's distribution, and NONB is number {rank:.0f} of "
        "{count} by CRPS.",
        percentile=study.scores.loc["NONB", "Percentile of paid"],
        rank=study.scores["CRPS"].rank(method="min")["NONB"],
        count=len(study.scores),
    )

# %% [markdown]
# Every model here takes the origins to be independent, and their development to follow one pattern. If that
# pattern drifts, the cells err together, and the bootstrap does not show it. The article names the assumption
# of independence as the next thing to relax.
