# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import front_page, review_tables
from runoff.publish.opening import open_review

review, page = open_review(settings)
page.section("summary")

# %%
front_page.show_figures(page, review.selected.reserve, review.headline.bounds, review.paid.valuation)
method, previous = front_page.methods(page, review), front_page.previous(page, review)
front_page.show_answer(page, review.selected.reserve, method, previous)
page.amounts("booked", review_tables.booked(page, review, most=10), page.words("summary.table"), total=True)

# %%
front_page.show_attention(page, review.findings, review.selected.reserve, "judgement")
front_page.show_range(page, review)
if review.about.purpose:
    page.say("summary.purpose", purpose=review.about.purpose)
