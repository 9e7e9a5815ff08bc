# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.arslan_altas.application import application
from runoff.studies.arslan_altas.conclusions import conclusions
from runoff.studies.chapter import show_conclusions

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # Conclusions

# %%
show_conclusions(page, conclusions(study))

# %%
page.text(
    "The article sets aside the AICs of ODP and ONB as not comparable, finds NONB's the lowest, and chooses "
    "NONB. But that AIC is of link ratios, while the others are of amounts, so it cannot support a choice "
    "either. The residuals, and a test against payments that the fit has not seen, can."
)
if study.actual is not None and "NONB" in study.scores.index:
    page.text(
        "Here {percentile:.1%} of NONB's draws are at or below what was paid.",
        percentile=study.scores.loc["NONB", "Percentile of paid"],
    )

# %% [markdown]
# Every model here takes the origins to be independent, and their development to follow one pattern. If that
# pattern drifts, the cells err together, and the bootstrap does not show it. The article names the assumption
# of independence as the next thing to relax, and @sec-proposals does so.
