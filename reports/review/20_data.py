# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import data as show

review, page = ro.open_review(settings)
page.section("data")
page.say("data.extent", files=page.files)

# %%
page.heading("data.checks", level=2)
show.checks(page, review)
if review.transactions:
    show.transactions(page, review.transactions)

# %%
page.heading("data.triangles", level=2)
show.triangles(page, review)
if "premium" in review.data:
    show.premium(page, review)
show.development(page, review)

# %%
show.link_ratios(page, review)
