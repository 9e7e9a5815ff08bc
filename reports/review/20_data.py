# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import review_charts as charts
from runoff.present import review_data as tables
from runoff.publish.opening import open_review

review, page = open_review(settings)
paid = review.paid
triangles = {name: review.data[name] for name in ("paid", "incurred", "counts") if name in review.data}
page.section("data")

# %%
page.say("data.extent", files=", ".join(dict.fromkeys(name for name, _ in review.files.values())))
page.heading("data.checks", level=2)
page.findings(finding for triangle in triangles.values() for finding in triangle.findings)
page.table("checks", tables.data_checks(page, review), page.words("data.checks_table"))

# %%
if review.transactions:
    reconciliation = tables.reconciliation(page, review.transactions)
    counted = {page.words("review.rows"): ",.0f"}
    page.amounts("transactions", reconciliation, page.words("data.transactions"), counted, total=True)
    tables.show_large_claims(page, review.transactions)

# %%
page.heading("data.triangles", level=2)
for name, triangle in triangles.items():
    tables.show_triangle(page, name, triangle, page.words(f"data.{name}"))
if "premium" in review.data:
    tables.show_premium(page, review)
page.figure("development", charts.development(page, review), page.words("data.development"))

# %%
if len(paid.ages) > 1 and paid.values[paid.known].any():
    page.heading("data.link_ratios", level=2)
    page.say("data.link_ratios_text")
    for basis, pattern in review.patterns.items():
        tables.show_link_ratios(page, f"ratios-{basis}", pattern, page.words(f"data.ratios_{basis}"))
