# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import front_page
from runoff.present.review import portfolio as show
from runoff.review.ranges import measured

portfolio, page = ro.open_review(settings)
page.section("summary")

# %%
show.answer(page, portfolio)

# %%
front_page.attention(page, portfolio.findings, portfolio.total("reserve"), "data")
if portfolio.bounds:
    page.say("portfolio.range", coverage=measured()["mack"]["inside_90"])
front_page.purpose(page)
