# %% tags=["parameters"]
settings = "../inputs/review.yml"
number = 1  # which of the segments that have a chapter

# %%
from runoff.present.review import bridge, movement, payments, regulatory, uncertainty, valuation
from runoff.publish.open_review import open_segment

line, page = open_segment(settings, number)
alone = page.result.only is not None  # among several segments, some charts are drawn for the Total instead

# %%
bridge.section(page, line, chart=alone)

# %%
movement.section(page, line, chart=not alone)

# %%
uncertainty.section(page, line)
bridge.ranges(page, line)

# %%
payments.section(page, line, chart=alone)

# %%
valuation.section(page, line, chart=alone)

# %%
regulatory.section(page, line)
