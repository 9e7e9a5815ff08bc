# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import front_page as show

review, page = ro.open_review(settings)
page.section("summary")

# %%
show.answer(page, review)

# %%
show.attention(page, review.findings, review.selected.reserve, "judgement")
show.ranges(page, review)
show.purpose(page)
