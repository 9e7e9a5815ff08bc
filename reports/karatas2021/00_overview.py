# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from contextlib import suppress

from runoff import InputError
from runoff.present.page import Page
from runoff.studies.chapter import p_words
from runoff.studies.karatas2021 import in_print, load, tables
from runoff.studies.karatas2021.conclusions import conclusions
from runoff.studies.ledger import CORRECTED, DIFFERS, REPRODUCED
from runoff.studies.referee import show_causes, show_survival, show_what_fails, show_what_holds

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # Overview
#
# An insurer's lines of business share causes: prices, courts, weather. If each is reserved as if it stood
# alone, the range of the total may be wrong. Karataş's thesis joins two lines with a copula, and adds an
# unobserved effect to every cell in eight different ways. **Do those models forecast better than the chain
# ladder and the plain copula regression?**

# %%
fit, amount = case.regression(), case.money.amount
raw, left, p = tables.correlations(case)
page.facts(
    [
        (
            "Both lines' copula regression reserve",
            amount(fit.reserve),
            f"standard error {amount(fit.std_error)}",
        ),
        ("Correlation of log ratios", f"{raw:.3f}", "before origin and age effects"),
        ("Correlation of residuals", f"{left:.3f}", "what a copula joins"),
    ]
)
if case.removals:
    main = conclusions(case)[-1]
    page.text(
        "**In the back-test they are {answer} better** (@sec-backtests). {evidence}",
        answer="clearly" if main.holds else "not clearly",
        evidence=main.evidence,
    )

# %%
models, plain = tables.models(case), case.plain()
best = models["Log-likelihood"].max()
page.text(
    "Once each line's origin and age effects are removed, the correlation between the lines is "
    "**{verdict}** at the 5% level ({p}). The best of the eight models gains {gain:.2f} in log-likelihood "
    "over having no unobserved effect, and by AIC {aic} better.",
    verdict="significant" if p < 0.05 else "not significant",
    p=p_words(p),
    gain=best - plain.log_likelihood,
    aic="at least one of them is" if models["AIC"].min() < plain.aic - 1e-6 else "none of them is",
)
with suppress(InputError):
    shared = case.calendar("calendar")
    p = shared.lines[0].details["p_value"]
    page.text(
        "The thesis leaves to future work an effect shared by each calendar period. We fit one. It is "
        "**{verdict}** ({p}), and with it the total's standard error is {error}.",
        verdict="significant" if p < 0.05 else "not significant",
        p=p_words(p),
        error=amount(shared.std_error),
    )

# %%
if case.own:
    show_what_holds(page, "karatas2021")
    page.text(
        "The chain ladder's reserves ({ladder} figures). The coefficients of the thesis's "
        "Table 5.6 ({coefficients}), once the two premium columns, the table's two lines, and its origin "
        "and age labels are each exchanged.",
        ladder=in_print.share(REPRODUCED, "table_5_10"),
        coefficients=in_print.share(CORRECTED, "table_5_6"),
    )
    show_what_fails(page)
    page.text(
        "Not reproduced are the copulas and their tests ({copulas} figures differ), the copula "
        "regression's reserves ({reserves}), and the eight models' parameters and reserves ({latent}). "
        "Their best printed log-likelihood is {printed:.2f}. The greatest that we find is {ours:.2f} for "
        "the log ratios, or {ratios:.2f} for the ratios themselves. @sec-checks tests the print "
        "without any fit of ours.",
        copulas=in_print.share(DIFFERS, "table_5_7"),
        reserves=in_print.share(DIFFERS, "table_5_9"),
        latent=in_print.share(DIFFERS, "appendix_8", "appendix_9", "appendix_10", "appendix_11"),
        printed=max(in_print.log_likelihoods()),
        ours=best,
        ratios=best - case.lines.y.sum(),
    )
    show_causes(page, "karatas2021")
    show_survival(page, conclusions(case))
