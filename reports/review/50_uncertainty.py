# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import review_tables as tables
from runoff.publish.opening import open_review

review, page = open_review(settings)
page.section("uncertainty")

# %%
if review.headline.ranges:
    page.heading("uncertainty.ranges", level=2)
    page.say("uncertainty.ranges_text")
    held = {page.words("uncertainty.held"): ".0%"}
    added = any(map(review.headline.added, review.headline.ranges))
    note = page.words("uncertainty.added_note", age=review.paid.ages[-1]) if added else ""
    page.amounts(
        "ranges", tables.ranges(page, review), page.words("uncertainty.ranges_table"), held, note=note
    )

# %%
mack = review.booked["mack"]
page.heading("uncertainty.mack", level=2)
if mack.error is None:
    page.say("finding.no_variance")
else:
    page.say(
        "uncertainty.mack_text",
        error=page.money(mack.std_error),
        one_year=page.money(mack.one_year_std_error),
    )
    shares = {page.words("review.cv"): ".1%"}
    page.amounts("errors", tables.errors(page, mack), page.words("uncertainty.errors"), shares, total=True)
