# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True

# %%
from runoff.present.page import Page
from runoff.present.paid_incurred import gap_chart, gap_table
from runoff.studies.chapter import show_amounts
from runoff.studies.yeldan2018 import tables
from runoff.studies.yeldan2018.application import application

page, study = Page(), application(paid, incurred, cumulative, close_oldest)

# %% [markdown]
# # How the methods compare
#
# The four methods treat the second triangle in four ways. Mack ignores it. Munich lets it adjust the factors,
# which may narrow the gap between the two ultimates but does not close it. ECLR projects the difference
# between the triangles down to nothing. The paid-incurred chain makes their meeting a condition, and pays for
# its single answer and its quantiles with the assumption of a distribution (@tbl-features).

# %%
page.table(
    "features", tables.features(study), "What each method needs and gives (after the thesis's Table 5.1)"
)

# %%
pairs = tables.pairs(study)
gaps = gap_table(pairs, study.fits["mack_paid"].latest, scale=study.money.scale)
page.text(
    "@tbl-gaps and @fig-gaps measure the gap on these data. It is widest under {widest} and narrowest "
    "under {narrowest}. The row for PIC compares its two one-triangle variants; on both triangles it has "
    "one reserve.",
    widest=gaps["Gap"].abs().idxmax(),
    narrowest=gaps["Gap"].abs().idxmin(),
)
show_amounts(page, study.money, "gaps", gaps, "The gap between paid and incurred", {gaps.columns[-1]: ".1%"})
page.figure(
    "gaps", gap_chart(pairs), "The ultimate on paid as a share of that on incurred. At 100% they agree"
)
