# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import portfolio as show

portfolio, page = ro.open_review(settings)
page.section("data")
page.say("portfolio.data", files=page.files, by=portfolio.by)
page.findings([*portfolio.findings, *portfolio.shared_findings])
show.failures(page, portfolio)

# %%
page.section("uncertainty")
show.reserves(page, portfolio)
page.say("portfolio.dependence_text")
show.dependence(page, portfolio)
