# %% [markdown]
# # What was really paid
#
# The filings follow each accident year for ten years, so we know how this reserve ran off. The selections
# were fixed before this chapter was first built. No real review has such a chapter.

# %%
import pandas as pd

import runoff as ro

review, page = ro.open_review("../inputs/review.yml")
filings = pd.read_csv("../inputs/schedule_p.csv")
year = review.valuation_date.year
filings = filings[filings["accident_year"] <= year]
then = filings[filings["calendar_year"] == year].groupby("line").sum()
after_ten_years = filings[filings["calendar_year"] == filings["accident_year"] + 9].groupby("line").sum()

# %%
rows = {}
for (code,), line in review.result.segments.items():
    paid, last = then.loc[code, "paid"], after_ten_years.loc[code]
    rows[line.name] = {
        "Our reserve": line.reserve,
        "5th percentile": line.range_90[0],
        "95th percentile": line.range_90[1],
        "The company's reserve": then.loc[code, "booked_ultimate"] - paid,
        "Paid later": last["paid"] - paid,
        "Still open": last["incurred"] - last["paid"],
        "Outcome": last["incurred"] - paid,
    }
table = pd.DataFrame(rows).T.rename_axis("Segment")
inside = table["Outcome"].between(table["5th percentile"], table["95th percentile"])
table.loc["Total"] = table.sum()
table.loc["Total", ["5th percentile", "95th percentile"]] = review.range_90
total = table.loc["Total"]

page.text(
    "The claims went on to cost **{outcome}**. Our reserve was {ours:+.1%} from that, and the company's own "
    "{theirs:+.1%}. The outcome fell {place} the total's 90% range, and inside the range of {inside} of the "
    "{count} segments (@tbl-hindsight). One company in one year is no test of a method.",
    outcome=page.money(total["Outcome"]),
    ours=total["Our reserve"] / total["Outcome"] - 1,
    theirs=total["The company's reserve"] / total["Outcome"] - 1,
    place="inside" if total["5th percentile"] <= total["Outcome"] <= total["95th percentile"] else "outside",
    inside=int(inside.sum()),
    count=len(inside),
)
note = (
    "The outcome is what was paid up to each accident year's tenth year, and the case reserves still open "
    "then. What the tails allow for beyond those is not known."
)
page.amounts("hindsight", table, "The reserve, and what the claims went on to cost", total=True, note=note)
