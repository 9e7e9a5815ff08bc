# %% tags=["parameters"]
settings = "../inputs/review.yml"
number = 1  # which of the segments that have a chapter

# %%
from runoff.present.review import appendix, diagnostics, methods, paid_incurred, uncertainty
from runoff.publish.open_review import open_segment

line, page = open_segment(settings, number)
if not page.result.only:
    page.text("## {name}", name=line.name)
page.commentary("diagnostics")

# %%
appendix.reading(page, line)

# %%
diagnostics.section(page, line)

# %%
uncertainty.mack_errors(page, line.estimates["mack"])
paid_incurred.munich(page, line)
methods.findings(page, line)
