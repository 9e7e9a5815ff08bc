# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import review_charts as charts
from runoff.present import review_tables as tables
from runoff.publish.opening import open_review

review, page = open_review(settings)
plan = review.plan
page.section("methods")

# %%
reserves = tables.reserves(page, review)
totals = tables.by_origin(page, review.paid.origins, reserves).iloc[-1, : len(review.estimates)]
low, high = totals.idxmin(), totals.idxmax()
if page.number(totals[low]) != page.number(totals[high]):
    page.say(
        "methods.span", low=page.money(totals[low]), lowest=low, high=page.money(totals[high]), highest=high
    )
if review.left_out:
    lacks = dict.fromkeys(
        page.words(f"methods.input.{key}") for keys in review.left_out.values() for key in keys
    )
    page.say(
        "methods.left_out",
        inputs=list(lacks),
        methods="; ".join(page.write(plan.title(n)) for n in review.left_out),
    )
tables.show_refusals(page, review)

# %%
tables.show_method_totals(page, "methods", review)
page.figure("methods", charts.method_totals(page, review), page.words("methods.totals_chart"))

# %%
page.amounts(
    "by-origin",
    tables.by_origin(page, review.paid.origins, reserves),
    page.words("methods.by_origin"),
    total=True,
)
page.figure(
    "by-origin", charts.methods_by_origin(page, review, reserves), page.words("methods.by_origin_chart")
)

# %%
in_next_section = ("ultimates_apart", "paid_incurred_unmet")
if remarks := [finding for finding in tables.method_findings(review) if finding.code not in in_next_section]:
    page.heading("methods.findings", level=2)
    page.findings(remarks)
