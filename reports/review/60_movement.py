# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff import InputError
from runoff.present import review_movement as show
from runoff.publish.opening import open_review
from runoff.review.movement import movement

review, page = open_review(settings)
page.section("movement")

# %%
try:
    moved = movement(review)
except InputError as refusal:
    page.say("movement.chapter.refused", reason=refusal.phrase)
else:
    if not moved.re_estimate:
        show.waterfall(page, moved)
    if moved.months:
        show.payments(page, moved)
    if not moved.re_estimate:
        show.restated(page, moved)
    page.findings(moved.findings)
