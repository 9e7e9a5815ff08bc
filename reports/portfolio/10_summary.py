# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import front_page, portfolio_tables
from runoff.publish.opening import open_review
from runoff.review.ranges import measured

portfolio, page = open_review(settings)
page.section("summary")

# %%
reserve = portfolio.total("reserve")
front_page.show_figures(page, reserve, portfolio.bounds, portfolio.valuation_date)
method = page.words("portfolio.selected") if portfolio.plan.selections else portfolio.plan.title("mack")
count = page.words("portfolio.count", done=len(portfolio.reviews), count=len(portfolio.segments))
front_page.show_answer(page, reserve, method, count)

# %%
dependence = page.words(f"portfolio.dependence.{portfolio.assumed}")
table, counted = portfolio_tables.summary(page, portfolio, 12), {page.words("portfolio.warnings"): ",.0f"}
note = page.words("portfolio.error_note", dependence=dependence)
page.amounts("summary", table, page.words("portfolio.table"), counted, total=True, note=note)

# %%
front_page.show_attention(page, portfolio.findings, reserve, "data")
if portfolio.bounds:
    page.say("portfolio.range", coverage=measured()["mack"]["inside_90"])
if portfolio.about.purpose:
    page.say("summary.purpose", purpose=portfolio.about.purpose)
