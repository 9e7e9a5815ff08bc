# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import valuation as show

portfolio, page = ro.open_review(settings)
if portfolio.first.valuation.given or "valuation" in portfolio.about.commentary:
    page.section("valuation")
    show.segments(page, portfolio)
