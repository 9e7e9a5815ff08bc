# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import judgement as show

review, page = ro.open_review(settings)
page.section("judgement")

# %%
if review.plan.judgements:
    page.say("judgement.intro")
    show.judgements(page, review)
    show.tails(page, review)
else:
    page.say("judgement.none")

# %%
if review.plan.selections:
    page.say("judgement.selections_intro")
    show.selections(page, review)
else:
    page.say("judgement.no_selection")
show.booked(page, review)

# %%
show.findings(page, review)
