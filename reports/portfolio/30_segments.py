# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import portfolio as show

portfolio, page = ro.open_review(settings)
page.section("segments")

# %%
show.segments(page, portfolio)
