# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from contextlib import suppress

from runoff import InputError
from runoff.present.page import Page
from runoff.studies.chapter import p_words, show_conclusions
from runoff.studies.karatas2021 import load
from runoff.studies.karatas2021.conclusions import conclusions

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # Conclusions

# %%
note = (
    "A gap of under 2 in AIC, or of a tenth in evaluations, decides nothing. To count as better, a forecast "
    "must cut the cell error by a tenth in both lines."
)
show_conclusions(page, conclusions(case), note)

# %%
page.text(
    "That an unobserved effect acts on each cell is the thesis's premise, which it assumes and does not "
    "test. So it is not in the table."
)
with suppress(InputError):
    page.text(
        "Our own result is for another effect, shared by each calendar period: {p} (@sec-calendar).",
        p=p_words(case.calendar("calendar").lines[0].details["p_value"]),
    )

# %% [markdown]
# Measure dependence on residuals, since raw ratios mostly share a development pattern. Before adding an
# unobserved effect, ask what in the data could identify it. An effect in every cell can only reshape the
# error; one that cells share can change the range of the total. The thesis also names hierarchical
# copulas as future work; they are in @sec-proposals.
