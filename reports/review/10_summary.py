# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present.review import front_page
from runoff.publish.open_review import open_report

result, page = open_report(settings)

# %%
front_page.summary(page, result)
