# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import paid_incurred as show
from runoff.review.gaps import on_both_bases

review, page = ro.open_review(settings)

# %%
if review.incurred is not None:
    page.section("paid_incurred")
    show.case_and_ibnr(page, review)

# %%
if review.incurred is not None:
    outcomes = on_both_bases(review)
    show.gaps(page, review, outcomes)
    if isinstance(outcomes.get("munich"), tuple):
        show.munich(page, outcomes["munich"][0])
