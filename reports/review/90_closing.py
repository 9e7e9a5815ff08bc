# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present.review import appendix
from runoff.publish.open_review import open_report

result, page = open_report(settings)

# %%
page.heading("appendix.methods", level=2)
appendix.methods(page, result)

# %%
page.heading("appendix.rebuild", level=2)
appendix.rebuilding(page, result)

# %%
page.heading("appendix.signing", level=2)
page.say("appendix.limits")
appendix.signatures(page)
