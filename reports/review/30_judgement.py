# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.present import review_charts as charts
from runoff.present import review_tables as tables
from runoff.publish.opening import open_review

review, page = open_review(settings)
plan = review.plan
page.section("judgement")

# %%
if plan.judgements:
    page.say("judgement.intro")
    tables.show_judgements(page, "judgement", review)
else:
    page.say("judgement.none")

# %%
if tails := {basis: pattern for basis, pattern in review.patterns.items() if pattern.tail.factor != 1}:
    page.figure("tails", charts.tails(page, tails), page.words("judgement.tails"))

# %%
if plan.selections:
    page.say("judgement.selections_intro")
    page.amounts("selections", tables.selections(page, review), page.words("judgement.selections"))
else:
    page.say("judgement.no_selection")
page.figure("booked", charts.paid_and_reserve(page, review), page.words("judgement.booked"))

# %%
page.heading("judgement.findings", level=2)
reading = [finding for data in review.data.values() for finding in getattr(data, "findings", ())]
findings = [finding for finding in review.findings if finding.severity == "warning" or finding not in reading]
page.say("judgement.findings_intro" if findings else "judgement.no_findings")
page.findings(findings)
