# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import appendix as show

review, page = ro.open_review(settings)
page.section("appendix")

# %%
page.heading("appendix.methods", level=2)
show.methods(page, review)

# %%
page.heading("appendix.rebuild", level=2)
show.rebuilding(page, review)

# %%
page.heading("appendix.signing", level=2)
page.say("appendix.limits")
show.signatures(page)
