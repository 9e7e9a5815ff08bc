# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}

# %% [markdown]
# # The largest surprises
#
# A miss far out in the tail matters most for capital. Look at these squares for a cause that a model
# cannot see, such as a large claim, a commutation or a change in reinsurance.

# %%
from runoff.present import track_record as show
from runoff.present.page import Page
from runoff.review.calibration.track_record import opened

page, record = Page(), opened(settings)

# %%
if len(extremes := show.furthest(record.main, record.methods[0])):
    formats = dict.fromkeys(extremes, ",.0f") | {"Percentile": ".1%"}
    caption = f"The outcomes furthest out in the distribution of {record.methods[0]}, in the data's money"
    page.table("furthest", extremes, caption, formats)

# %%
if record.group:
    page.text("# By {group}", group=record.group)
    page.text("A small group says little: the KS limit shows how far chance alone can take it.")
    show.by_group(page, record)
