# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import regulatory as show
from runoff.review.valuation.value import value

review, page = ro.open_review(settings)
page.section("regulatory")
page.say("regulatory.intro")
page.findings(value(review).table_findings)

# %%
page.heading("regulatory.s19_heading", level=2)
page.say("regulatory.s19_text")
show.s19(page, review)

# %%
page.heading("regulatory.ifrs_heading", level=2)
page.say("regulatory.ifrs_text")
show.ifrs(page, review)
