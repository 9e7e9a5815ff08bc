# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import valuation as show

review, page = ro.open_review(settings)
page.section("valuation")

# %%
show.liability(page, review)
show.discounting(page, review)

# %%
show.margins(page, review)

# %%
show.sensitivities(page, review)
