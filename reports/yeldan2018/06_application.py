# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True

# %%
from runoff.present.page import Page
from runoff.studies import ledger
from runoff.studies.chapter import show_amounts, show_comparison, show_reading
from runoff.studies.yeldan2018 import charts, printed, tables
from runoff.studies.yeldan2018.application import STUDY, application

page, study = Page(), application(paid, incurred, cumulative, close_oldest)

# %% [markdown]
# # The application
#
# ## The data

# %%
page.text(
    "@tbl-paid and @tbl-incurred are the two triangles, and @fig-development draws them. "
    + "The thesis summed them from quarterly figures of the Turkish Treasury, and added the case "
    "reserves to paid to get incurred." * study.own
)
money = "lira" if study.own else "the data's units"
for name, triangle, number in (("paid", study.paid, "6.1"), ("incurred", study.incurred, "6.2")):
    caption = (
        f"Cumulative {name} claims by age in months, in {money}"
        + f" (the thesis's Table {number})" * study.own
    )
    page.table(name, tables.triangle(triangle), caption, study.money.spec(), missing="")
if not study.own:
    show_reading(page, cumulative, study.paid, study.incurred)
page.figure("development", charts.development(study), "Cumulative claims of each origin")

# %% [markdown]
# ## Closing the oldest origin {#sec-closing}
#
# ECLR and the paid-incurred chain assume that nothing is left to pay at the last age. The thesis meets this
# by setting the oldest origin's last paid amount to its incurred amount. The last paid factor then carries
# those case reserves, and acts as a tail factor for every later origin.

# %% tags=["show"]
import runoff as ro

ro.mack(study.paid, study.incurred, basis="paid", close_oldest=False)  # left open

# %%
closed, left_open = (application(paid, incurred, cumulative, close) for close in (True, False))
page.text(
    "Here closing moves {moved} from case reserves to paid, and the last paid factor from {before:.4f} to "
    "{after:.4f}. The amount moved is still owed, and is in none of the closed reserves. @tbl-closing shows "
    "the effect. Every other fit in this document has the oldest origin {state}."
    + " The thesis mentions closing for the paid-incurred chain; its figures for Mack on paid and "
    "for ECLR need it too." * study.own,
    moved=study.money.amount(closed.moved),
    before=left_open.fits["mack_paid"].details["factors"][-1],
    after=closed.fits["mack_paid"].details["factors"][-1],
    state="closed" if study.closed else "left open",
)
show_amounts(
    page,
    study.money,
    "closing",
    tables.closing(closed, left_open),
    "The total ultimate with and without closing",
)

# %% [markdown]
# ## Reserves and their errors
#
# @tbl-reserves and @fig-reserves give the reserves by origin. @tbl-totals and @fig-totals set the totals
# beside their standard errors.

# %%
show_amounts(page, study.money, "reserves", tables.reserves(study), "Reserves", total=True)
page.figure("reserves", charts.by_origin(study), "Reserves by origin, with the other methods in grey")
show_amounts(page, study.money, "totals", tables.totals(study), "Totals", {"Error ÷ reserve": ".1%"})
page.figure("totals", charts.totals(study), "Total reserves and standard errors")
if not study.own:
    page.findings(f for fit in study.fits.values() for f in fit.findings if f.severity == "warning")

# %%
if study.as_printed:
    page.text("## Printed and computed {{#sec-print}}")
    page.text(
        "@tbl-print-ladders and @tbl-print-joint set the printed reserves beside ours, and "
        "@tbl-print-errors the prediction errors."
    )
    for name, (title, columns) in printed.GROUPS.items():
        found = [e for e in ledger.printed(STUDY, printed.RESERVES) if e.column in columns]
        show_comparison(page, f"print-{name}", found, f"The thesis's Table 6.3, in lira: {title}")
    fit = study.fits["mack_incurred"]
    page.text(
        "**Mack on incurred** (@tbl-print-ladders). The printed reserves are our ultimates less one and "
        "the same amount, {amount:,.0f}, which is the latest paid amount of {origin}. With each year's "
        "own paid amount, the total is {ours} and not {theirs}.",
        amount=fit.paid.latest[1],
        origin=fit.paid.origins[1],
        ours=study.money.amount(fit.reserve),
        theirs=study.money.amount(printed.printed_totals()[0]["mack_incurred"]),
    )
    page.text(
        "**Munich.** We did not find the cause of the differences. If the same amount was subtracted "
        "throughout, the printed figures imply ultimates up to {distance:.0%} from ours. The thesis "
        "prints no λ, but 2011 has one step left, so its printed reserves can be solved for one. That "
        "inference gives {paid:.4f} on paid and {incurred:+.4f} on incurred, where ours are "
        "{on_paid:.4f} and {on_incurred:+.4f}. The second has the other sign, yet the implied pair does not "
        "give the rest of the table. "
        "On Quarg and Mack's own example, our figures agree with those of R's "
        "ChainLadder and of chainladder-python.",
        distance=printed.munich_distance(),
        on_paid=study.fits["munich_paid"].details["lambda_paid"],
        on_incurred=study.fits["munich_paid"].details["lambda_incurred"],
        **printed.implied_lambdas(),
    )

# %%
if study.as_printed:
    found = ledger.printed(STUDY, printed.ERRORS)
    show_comparison(page, "print-errors", found, "The thesis's Table 6.4: root MSEP, in lira")
    page.text(
        "**ECLR's errors** (@tbl-print-errors). The printed error on incurred follows if each variance is "
        "divided by the number of ratios. With the unbiased divisor, one less, it is {ours}. The thesis's "
        "formulas show no divisor. On paid, the same change gives {paid}, which is not the printed "
        "figure.",
        ours=study.money.amount(study.fits["eclr_incurred"].std_error),
        paid=study.money.amount(printed.eclr_error_over_n(study, "eclr_paid")),
    )
    page.text(
        "**The chain on paid.** Its parameter error sums over the steps that an origin has still to take. "
        "If the sum starts one age early, the error rises from {ours:,.0f} to {early:,.0f}, which is the "
        "printed figure. For the youngest origin, the extra term is the variance of the first payment, "
        "which is already known.",
        ours=printed.paid_chain_error(study),
        early=printed.paid_chain_error(study, early=1),
    )
    page.text(
        "**Mack's errors.** We tried other divisors, other rules for the last variance, and the factors "
        "unsquared as the thesis's formula shows them. None gives the printed figures."
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Closing acts as a tail factor. Find that factor, give it to the chain ladder as `tail`, and show that the
# ultimates are those of the closed triangle.

# %% tags=["solution"]
tail = study.incurred.latest[0] / study.paid.latest[0]
with_tail = ro.chain_ladder(study.paid, tail=tail)
with_closing = ro.chain_ladder(study.paid, study.incurred, basis="paid", close_oldest=True)
print(f"Tail {tail:.4f}; ultimates {with_tail.ultimate:,.0f} and {with_closing.ultimate:,.0f}")
print(f"The reserves differ by {with_tail.reserve - with_closing.reserve:,.0f}")
# That difference is the oldest origin's case reserve. It is still owed, and only the tail keeps it.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# The thesis does not test the chain ladder's assumptions. Run `ro.diagnose` on the two triangles, and read
# its warnings.

# %% tags=["solution"]
for finding in ro.diagnose(study.paid, study.incurred).findings:
    if finding.severity == "warning":
        print(finding.message)

# %% [markdown]
# ## References {.unnumbered}
#
# - Mack, T. (1993). Distribution-free calculation of the standard error of chain ladder reserve estimates.
#   *ASTIN Bulletin* 23(2).
# - Yeldan (2018), chapter 6.
