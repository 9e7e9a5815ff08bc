# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import uncertainty as show

review, page = ro.open_review(settings)
page.section("uncertainty")

# %%
if review.headline.ranges:
    page.heading("uncertainty.ranges", level=2)
    page.say("uncertainty.ranges_text")
    show.ranges(page, review.headline)

# %%
page.heading("uncertainty.mack", level=2)
show.mack_errors(page, review.booked["mack"])
