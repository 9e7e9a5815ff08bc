# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import review_charts as charts
from runoff.present import review_tables as tables
from runoff.publish.opening import open_review

review, page = open_review(settings)
page.section("payments")

# %%
payments = tables.payments(page, review.selected)
if len(payments) > 1:
    page.say("payments.intro", amount=page.money(payments.iloc[0, 0]), period=payments.index[0])
    page.amounts(
        "payments", payments, page.words("payments.table"), {page.words("review.share"): ".1%"}, total=True
    )
    page.figure("payments", charts.payments(page, payments), page.words("payments.chart"))
else:
    page.say("payments.none")
