# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True

# %%
from runoff.present.page import Page
from runoff.studies.ledger import CORRECTED, DIFFERS, REPRODUCED
from runoff.studies.referee import show_causes, show_survival, show_what_fails, show_what_holds
from runoff.studies.yeldan2018 import tables
from runoff.studies.yeldan2018.application import STUDY, application
from runoff.studies.yeldan2018.conclusions import conclusions
from runoff.studies.yeldan2018.printed import ERRORS, RESERVES, with_verdict

page, study = Page(), application(paid, incurred, cumulative, close_oldest)

# %% [markdown]
# # Overview
#
# An insurer has two records of the same claims: what it has paid, and what it has incurred, which adds
# the case reserves. Both must end at the same ultimate, yet the chain ladder gives one answer for each.
# **Which method uses the two best, and how certain is its reserve?** Yeldan's thesis puts this question
# to Mack's chain ladder, the Munich chain ladder, the extended complementary loss ratio method (ECLR)
# and the paid-incurred chain (PIC), and ranks them by their prediction error.

# %%
page.facts(tables.headline(study))
if surest := tables.surest(study):
    page.text(
        "By that measure the best is **{best}**, with a reserve of {reserve} and a standard error of "
        "{error}. The methods' reserves span {ratio:.1f} times that error.",
        **surest,
    )
page.text(
    "The data are {data}, origins {first} to {last}. Every reserve is an ultimate less the latest paid "
    "amount."
    + " As in the thesis, the oldest origin is closed: its case reserves of {moved} count as paid, and are "
    "in none of the reserves (@sec-closing)." * study.closed,
    moved=study.money.amount(study.moved),
    data="Turkey's compulsory motor third-party liability, for the whole market" if study.own else "your own",
    first=study.paid.origins[0],
    last=study.paid.origins[-1],
)
for reason in dict.fromkeys(map(str, study.refusals.values())):
    page.text("**A method is left out.** {reason}", reason=reason)

# %%
if study.as_printed:
    show_what_holds(page, STUDY)
    for verdict in (REPRODUCED, CORRECTED, DIFFERS):
        if verdict == CORRECTED:
            show_what_fails(page)
        page.text(
            "**{verdict}.** Reserves: {reserves}. Prediction errors: {errors}.",
            verdict=verdict.capitalize(),
            reserves=with_verdict(RESERVES, verdict),
            errors=with_verdict(ERRORS, verdict),
        )
    page.text("@sec-print sets each beside ours.")
    show_causes(page, STUDY)
    show_survival(page, conclusions(study))
