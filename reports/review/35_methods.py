# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import methods as show

review, page = ro.open_review(settings)
page.section("methods")
show.overview(page, review)
show.refusals(page, review)

# %%
show.totals(page, review)
show.totals_chart(page, review)

# %%
show.by_origin(page, review)

# %%
show.findings(page, review)
