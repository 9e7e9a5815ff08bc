# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present.review import (
    against_expected,
    bridge,
    company,
    movement,
    payments,
    regulatory,
    uncertainty,
    valuation,
)
from runoff.publish.open_review import open_report

result, page = open_report(settings)
company.opening(page, result)
total, page = result.total, page.nested()

# %%
bridge.section(page, total)

# %%
movement.section(page, total, chart=False)
against_expected.by_segment(page, result)

# %%
uncertainty.section(page, total)
company.diversification(page, result)
bridge.ranges(page, total)

# %%
payments.section(page, total)

# %%
valuation.section(page, total)
company.margins_by_segment(page, result)

# %%
regulatory.section(page, total)
