# %% tags=["parameters"]
settings = "../inputs/review.yml"
number = 1  # which of the segments that have a chapter

# %%
from runoff.present.review import data, front_page, judgement, methods, paid_incurred
from runoff.publish.open_review import open_segment

line, page = open_segment(settings, number)
front_page.segment_opening(page, line)

# %%
judgement.section(page, line)

# %%
methods.section(page, line)

# %%
paid_incurred.section(page, line)

# %%
page.section("data")
data.triangles(page, line)
data.development(page, line)
data.link_ratios(page, line)
