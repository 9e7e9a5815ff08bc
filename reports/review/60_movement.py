# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import movement as show
from runoff.review.movement.waterfall import movement

review, page = ro.open_review(settings)
page.section("movement")

# %%
try:
    moved = movement(review)
except ro.InputError as refusal:
    page.say("movement.chapter.refused", reason=refusal.phrase)
else:
    if not moved.re_estimate:
        show.waterfall(page, moved)
    if moved.months:
        show.payments(page, moved)
    if not moved.re_estimate:
        show.restated(page, moved)
    page.findings(moved.findings)
