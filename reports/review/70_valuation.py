# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import review_valuation
from runoff.publish.opening import open_review

review, page = open_review(settings)
page.section("valuation")

# %%
review_valuation.show_liability(page, review)

# %%
review_valuation.show_discounting(page, review)

# %%
review_valuation.show_margins(page, review)

# %%
review_valuation.show_sensitivities(page, review)
