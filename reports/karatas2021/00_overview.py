# %% tags=["parameters"]
line1 = None
line2 = None
premium = None

# %%
from contextlib import suppress

from runoff import InputError
from runoff.present.page import Page
from runoff.studies.chapter import show_verdicts
from runoff.studies.karatas2021 import in_print, load, tables
from runoff.studies.karatas2021.conclusions import conclusions
from runoff.studies.ledger import CORRECTED, DIFFERS, REPRODUCED, tally

page, case = Page(), load(line1, line2, premium)

# %% [markdown]
# # Overview
#
# An insurer's lines of business share causes: prices, courts, weather. If each is reserved as if it stood
# alone, the range of the total may be wrong. Karataş (2021) joins two lines with a copula, and adds an
# unobserved effect to every cell in eight different ways. The thesis asks whether those models forecast
# better than the chain ladder and the plain copula regression.

# %%
fit, models = case.regression(), tables.models(case)
seen, risk = tables.dependence(case), tables.risk(case, case.regression())
page.facts(
    [
        ("Reserve of both lines", f"{fit.reserve / case.scale:,.0f}", case.unit),
        ("Its standard error", f"{risk.loc['Total', 'Standard error']:,.0f}", "by copula regression"),
        (
            "Correlation of log ratios",
            f"{seen.loc[('Log ratios', 'Pearson'), 'Value']:.3f}",
            "before origin and age effects",
        ),
        (
            "Correlation of residuals",
            f"{seen.loc[('Residuals', 'Pearson'), 'Value']:.3f}",
            "what a copula joins",
        ),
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
    claim, verdict, evidence = list(conclusions(case))[-1]
    page.text(
        "That the eight models forecast better is **{verdict}** by the back-test. {evidence}",
        verdict=verdict.lower(),
        evidence=evidence,
    )
with suppress(InputError):
    shared = case.calendar("calendar")
    page.text(
        "We also fit an effect shared by each calendar period, which the thesis leaves to future work. It "
        "is **{verdict}** (p = {p:.3f}), and with it the total's standard error is {error:,.0f}.",
        p=(p := shared.lines[0].details["p_value"]),
        verdict="significant" if p < 0.05 else "not significant",
        error=shared.std_error / case.scale,
    )

# %%
if case.own:

    def count(verdict, *files):
        entries = in_print.printed(*files)
        return f"{tally(entries)[verdict]} of {len(entries)}"

    page.text("## What was and was not reproduced")
    page.text(
        "**Reproduced.** The chain ladder's reserves ({ladder} figures). The regression coefficients of "
        "Table 5.6 ({coefficients}), once the two premium columns, the table's two lines, and its origin "
        "and age labels are each exchanged.",
        ladder=count(REPRODUCED, "table_5_10"),
        coefficients=count(CORRECTED, "table_5_6"),
    )
    page.text(
        "**Not reproduced.** The copulas and their tests ({copulas} figures differ), the copula "
        "regression's reserves ({reserves}), and the eight models' parameters and reserves ({latent}). "
        "Their best printed log-likelihood is {printed:.2f}, where the greatest that we find is "
        "{ours:.2f}.",
        copulas=count(DIFFERS, "table_5_7"),
        reserves=count(DIFFERS, "table_5_9"),
        latent=count(DIFFERS, "appendix_8", "appendix_9", "appendix_10", "appendix_11"),
        printed=max(float(e.printed) for e in in_print.printed("tables_5_23", columns="loglik")),
        ours=models["Log-likelihood"].max(),
    )
    show_verdicts(page, "karatas2021")
else:
    page.text("This run uses your two triangles, so nothing is compared with the printed figures.")
