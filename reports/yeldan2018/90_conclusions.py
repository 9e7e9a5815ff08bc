# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True

# %%
from runoff.present.page import Page
from runoff.studies.chapter import show_conclusions
from runoff.studies.yeldan2018 import tables
from runoff.studies.yeldan2018.application import application
from runoff.studies.yeldan2018.conclusions import conclusions

page, study = Page(), application(paid, incurred, cumulative, close_oldest)

# %% [markdown]
# # Conclusions

# %%
show_conclusions(page, conclusions(study))

# %%
if surest := tables.surest(study):
    page.text(
        "The thesis takes the method with the smallest prediction error to be the best. On our figures "
        "that is **{best}**, with a reserve of {reserve} and a standard error of {error}. But each error "
        "assumes that its own model is right. The methods' reserves span {span}, which is {ratio:.1f} "
        "times that error. A small error shows that a model is sure of itself; only later payments can "
        "show that it is accurate.",
        **surest,
    )

# %% [markdown]
# The thesis proposes three further steps. The claims development result is in @sec-one-year. The other two,
# a paid-incurred chain with dependence between the triangles and one with a tail beyond the last age, are in
# @sec-proposals.
