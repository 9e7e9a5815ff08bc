# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import portfolio_tables
from runoff.publish.opening import open_review
from runoff.review.portfolio import name

portfolio, page = open_review(settings)
page.section("segments")

# %%
detailed, count = portfolio.detailed, len(portfolio.reviews)
page.say(
    "portfolio.all_detailed" if len(detailed) == count else "portfolio.some_detailed",
    shown=len(detailed),
    count=count,
)
if count > 12:
    table, counted = portfolio_tables.summary(page, portfolio, 60), {page.words("portfolio.warnings"): ",.0f"}
    page.amounts("segments", table, page.words("portfolio.table"), counted, total=True)

# %%
for number, key in enumerate(detailed, 1):
    portfolio_tables.show_segment(number, name(key), portfolio.reviews[key])
