# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import front_page, portfolio_tables
from runoff.publish.opening import open_review
from runoff.review.portfolio import name

portfolio, page = open_review(settings)
page.section("data")

# %%
page.say(
    "portfolio.data",
    files=", ".join(dict.fromkeys(file for file, _ in portfolio.files.values())),
    by=portfolio.by,
)
page.findings([*portfolio.findings[front_page.WARNINGS :], *portfolio.shared_findings])
if failed := list(portfolio.failed.items()):
    page.heading("portfolio.failed", level=2)
    reasons = page.frame({name(key): [error.phrase] for key, error in failed[:25]}, "", "judgement.reason")
    more = page.words("portfolio.more_failed", count=len(failed) - 25) if failed[25:] else ""
    page.table("failed", reasons, page.words("portfolio.failed"), note=more)

# %%
page.section("uncertainty")
page.figure("reserves", portfolio_tables.reserves(page, portfolio), page.words("portfolio.chart"))
page.say("portfolio.dependence_text")
page.amounts(
    "dependence", portfolio_tables.dependence(page, portfolio), page.words("portfolio.dependence_table")
)
