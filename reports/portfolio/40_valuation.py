# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import review_valuation
from runoff.publish.opening import open_review

portfolio, page = open_review(settings)
if portfolio.first.valuation.given or "valuation" in portfolio.about.commentary:
    page.section("valuation")
    review_valuation.show_segments(page, portfolio)
