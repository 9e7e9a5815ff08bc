# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import diagnostics as show
from runoff.review.backtest import backtests

review, page = ro.open_review(settings)
page.section("diagnostics")
page.say("diagnostics.chapter.intro")
show.conventions(page, review.diagnostics.values())

# %%
for basis, result in review.diagnostics.items():
    page.heading(f"diagnostics.chapter.on_{basis}", level=2)
    show.verdicts(page, basis, result)
    show.residuals(page, basis, result)
    show.influence(page, basis, result)

# %%
if review.incurred is not None:
    show.drift(page, review.paid, review.incurred)

# %%
show.backtests(page, review, backtests(review))
