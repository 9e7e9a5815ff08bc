# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import payments as show

review, page = ro.open_review(settings)
page.section("payments")

# %%
show.expected(page, review.selected)
