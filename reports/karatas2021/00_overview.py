# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from contextlib import suppress

from runoff import InputError
from runoff.present.page import Page
from runoff.studies.chapter import show_summary, show_verdicts
from runoff.studies.karatas2021 import in_print, load, tables
from runoff.studies.karatas2021.conclusions import conclusions
from runoff.studies.ledger import CORRECTED, DIFFERS, REPRODUCED

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # Overview
#
# An insurer's lines of business share causes: prices, courts, weather. If each is reserved as if it stood
# alone, the range of the total may be wrong. Karataş's thesis joins two lines with a copula, and adds an
# unobserved effect to every cell in eight different ways. **Do those models forecast better than the chain
# ladder and the plain copula regression?**

# %%
fit, models = case.regression(), tables.models(case)
seen, amount = tables.dependence(case), case.money.amount
raw, left = (seen.loc[(between, "Pearson"), "Value"] for between in ("Log ratios", "Residuals"))
page.facts(
    [
        ("Reserve of both lines", amount(fit.reserve), f"standard error {amount(fit.std_error)}"),
        ("Correlation of log ratios", f"{raw:.3f}", "before origin and age effects"),
        ("Correlation of residuals", f"{left:.3f}", "what a copula joins"),
    ]
)
plain, p = case.regression(copula="independence", draws=0), seen.loc[("Residuals", "Kendall")].iloc[-1]
page.text(
    "Once each line's origin and age effects are removed, the dependence between the lines is "
    "**{verdict}** at the 5% level (Kendall's τ, p = {p:.2f}). The best of the eight models gains "
    "{gain:.2f} in log-likelihood over having no unobserved effect, and by AIC {aic}.",
    verdict="significant" if p < 0.05 else "not significant",
    p=p,
    gain=models["Log-likelihood"].max() - plain.log_likelihood,
    aic="it is the better model" if models["AIC"].min() < plain.aic - 1e-6 else "none of them is better",
)

# %%
if case.removals:
    main = conclusions(case)[-1]
    page.text(
        "That the eight models forecast better **{verdict}** in the back-test. {evidence}",
        verdict=main.verdict,
        evidence=main.evidence,
    )
with suppress(InputError):
    shared = case.calendar("calendar")
    page.text(
        "We also fit an effect shared by each calendar period, which the thesis leaves to future work. It "
        "is **{verdict}** (p = {p:.3f}), and with it the total's standard error is {error}.",
        p=(p := shared.lines[0].details["p_value"]),
        verdict="significant" if p < 0.05 else "not significant",
        error=amount(shared.std_error),
    )

# %%
if case.own:
    show_summary(page, "karatas2021")
    page.text(
        "**Reproduced.** The chain ladder's reserves ({ladder} figures). The regression coefficients of "
        "Table 5.6 ({coefficients}), once the two premium columns, the table's two lines, and its origin "
        "and age labels are each exchanged.",
        ladder=in_print.share(REPRODUCED, "table_5_10"),
        coefficients=in_print.share(CORRECTED, "table_5_6"),
    )
    page.text(
        "**Not reproduced.** The copulas and their tests ({copulas} figures differ), the copula "
        "regression's reserves ({reserves}), and the eight models' parameters and reserves ({latent}). "
        "Their best printed log-likelihood is {printed:.2f}. The greatest that we find is {ours:.2f} for "
        "the log ratios, or {ratios:.2f} for the ratios themselves.",
        copulas=in_print.share(DIFFERS, "table_5_7"),
        reserves=in_print.share(DIFFERS, "table_5_9"),
        latent=in_print.share(DIFFERS, "appendix_8", "appendix_9", "appendix_10", "appendix_11"),
        printed=max(float(e.printed) for e in in_print.printed("tables_5_23", columns="loglik")),
        ours=models["Log-likelihood"].max(),
        ratios=models["Log-likelihood"].max() - case.lines.y.sum(),
    )
    show_verdicts(page, "karatas2021")
