# %% tags=["parameters"]
line1 = None
line2 = None
premium = None

# %%
from runoff.present.page import Page
from runoff.studies.karatas2021 import load
from runoff.studies.karatas2021.conclusions import conclusions

page, case = Page(), load(line1, line2, premium)

# %% [markdown]
# # Conclusions
#
# Each of the thesis's conclusions is set against the figures of this report. A lead of less than 2 in AIC,
# or of less than a tenth of the cell error, is counted as no difference.

# %%
for claim, verdict, evidence in conclusions(case):
    page.text("**{claim}** *{verdict}.* {evidence}", claim=claim, verdict=verdict, evidence=evidence)

# %% [markdown]
# ## For practice
#
# Measure dependence on residuals, since raw ratios mostly share a development pattern. Before adding an
# unobserved effect, ask what in the data could identify it. An effect in every cell can only reshape the
# error; one that cells share can change the range of the total.
