# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import valuation_tables as tables
from runoff.publish.opening import open_review
from runoff.review import valuation

review, page = open_review(settings)
valued = valuation.value(review)
page.section("regulatory")
page.say("regulatory.intro")
page.findings(valued.table_findings)

# %%
page.heading("regulatory.s19_heading", level=2)
page.say("regulatory.s19_text")
for name in ("paid", "best_estimate", "reported")[: 2 if review.incurred is None else 3]:
    triangle = tables.s19(page, valued, name)
    page.amounts(f"s19-{name}", triangle, page.words(f"regulatory.s19.{name}"), total=True, missing="")

# %%
page.heading("regulatory.ifrs_heading", level=2)
page.say("regulatory.ifrs_text")
development = tables.claims_development(page, valued)
page.amounts("ifrs", development, page.words("regulatory.development"), total=True, missing="")
lines = tables.reconciliation(page, valued)
page.amounts("ifrs-lines", lines, page.words("regulatory.reconciliation"), total=True)
