# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}

# %% [markdown]
# # The largest surprises
#
# A miss far out in the tail matters most for capital. Look at these squares for a cause that a model
# cannot see, such as a large claim, a commutation or a change in reinsurance.

# %%
from runoff.present import track_record as report
from runoff.present.page import Page
from runoff.review.calibration import summary

page, record = Page(), report.opened(settings)
scores = record.main

# %%
if len(extremes := report.furthest(scores, record.methods[0])):
    formats = dict.fromkeys(extremes, ",.0f") | {"Percentile": ".1%"}
    caption = f"The outcomes furthest out in the distribution of {record.methods[0]}, in the data's money"
    page.table("furthest", extremes, caption, formats)

# %%
if record.group:
    page.text("# By {group}", group=record.group)
    page.text("A small group says little: the KS limit shows how far chance alone can take it.")
    whole = [method for method in record.methods if ":" not in method] or record.methods
    rows = scores[scores["method"].isin(whole)].sort_values("group", kind="stable")
    table = summary(rows, ("group", "method")).rename_axis([record.group, "method"])
    columns = "squares failed inside_90 above_99_5 ks ks_limit crps"
    report.show(page, "groups", table, f"Coverage and accuracy by {record.group}", columns)
    panels = dict(list(rows.groupby("group"))[: report.MOST_LISTED])
    shown = "" if len(panels) == rows["group"].nunique() else f", for the first {len(panels)}"
    page.figure("groups", report.pp_plots(panels, whole), f"The p-p plots by {record.group}{shown}.")
