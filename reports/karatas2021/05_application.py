# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff.present.page import Page
from runoff.stats.copulas import COPULAS
from runoff.studies.chapter import show_amounts, show_comparison
from runoff.studies.karatas2021 import charts, in_print, load, tables

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # The copula regression applied
#
# *The thesis's sections 5.2 to 5.4.*

# %% tags=["show"]
import runoff as ro

lines = dict(zip(case.names, case.lines.triangles, strict=True))
premiums = dict(zip(case.names, case.lines.premiums.T, strict=True))

# %% [markdown]
# ## Choosing the margins
#
# The Kolmogorov-Smirnov (KS) distance compares the residuals with the fitted law. Its usual table assumes
# that nothing was fitted, so our p-values come from simulated data put through the same regression. The
# thesis's identity link for the log ratio is our log link for the ratio.

# %%
margins, refused = tables.margins(case)
for line in case.names:
    best = tables.best_margin(margins, line)
    page.text(
        "For {line}, the {margin} margin with the {link} link has the lowest AIC, by {lead:.2f}."
        + " That is too little to decide." * bool(best["lead"] < 2),
        **best,
    )
left_out = f" These cannot be fitted, and are left out: {', '.join(refused)}." * bool(refused)
page.table(
    "margins",
    margins,
    "Margins and links compared",
    dict.fromkeys(margins, ".2f") | {"KS distance": ".3f", "KS p": ".3f"},
    note="Likelihoods are of the log ratios." + left_out,
)
page.figure("residuals", charts.residuals(case), "Standardised residuals of the log-normal margins")
if case.own:
    page.text("@tbl-ks and @tbl-criteria set the printed tests beside ours. We found no cause for the gaps.")
    note = "A printed 0 stands for the thesis's “about 0”."
    show_comparison(page, "ks", in_print.printed("table_5_4"), "The thesis's Table 5.4: KS p-values", note)
    show_comparison(page, "criteria", in_print.printed("table_5_5"), "The thesis's Table 5.5: AIC and BIC")

# %%
links = tables.links(case)
if len(links):
    page.text(
        "**Does the link matter?** The thesis draws the residuals under the identity and the log link, sees "
        "no difference, and uses one for its additive models and the other for its multiplicative ones. That "
        "can be read in three ways.\n\n"
        "- The identity link on log ratios and the log link on log-normal ratios are one model, with the "
        "same residuals.\n"
        "- The log link on log ratios needs positive means, and {negative} of the {cells} are negative.\n"
        "- With normal errors on the ratios themselves, the identity link's sum of squares is {times:.1f} "
        "times the log link's for the two lines, and it forecasts {below} negative payments (@tbl-links, "
        "@fig-links).",
        negative=(case.lines.y < 0).sum(),
        cells=case.lines.y.size,
        times=(links["Squares, identity"] / links["Squares, log"]).tolist(),
        below=links["Negative forecasts, identity"].sum(),
    )
    formats = {"Squares, identity": ".5f", "Squares, log": ".5f"}
    page.table("links", links, "The ratios with normal errors: residual sums of squares by link", formats)
    page.figure("links", charts.links(case), "Residuals against fitted ratios, with normal errors")

# %% tags=["show"]
fit = ro.copula_regression(lines, premiums, copula="frank", margin="lognormal", link="log")
fit

# %%
page.text(
    "We go on, as the thesis does, with log-normal margins and the log link. Their σ is {a:.6f} for "
    "{first} and {b:.6f} for {second}, and @tbl-coefficients has their coefficients.",
    a=fit.lines[0].details["sigma"],
    b=fit.lines[1].details["sigma"],
    first=case.names[0],
    second=case.names[1],
)
page.table(
    "coefficients",
    tables.coefficients(case),
    "Coefficients of the log ratios, with standard errors",
    ".5f",
    note="Ages are in months.",
)
if case.own:
    show_comparison(
        page,
        "table56",
        in_print.printed("table_5_6"),
        "The thesis's Table 5.6: coefficients",
        note="Corrected, the table's line 1 is casco, ky is an age and gy an origin.",
    )

# %% [markdown]
# ## Choosing the copula

# %%
fits, tests, tails = tables.copula_fits(case), tables.blanket(case), fit.tails().iloc[0]
rejected = tests.index[(tests < 0.05).any(axis=1)].tolist()
page.text(
    "Frank's θ is {theta:.4f}, with {error}. It gains {gain:.2f} in log-likelihood over independence. Of the "
    "copulas in @tbl-copulas, {best} has the lowest AIC. At the 5% level, the blanket tests reject "
    "{rejected} (@tbl-blanket).",
    theta=fit.theta,
    error=f"a standard error of {error:.2f}" if (error := fit.theta_std_error) else "no standard error",
    gain=fit.copula_log_likelihood,
    best=fits["AIC"].idxmin(),
    rejected=rejected or "no family, not even independence",
)
page.text(
    "When one line's residual is in its lowest fifth, so is the other's in {lower:.0%} of cases; for "
    "the highest fifth it is {upper:.0%}. Independence would give 20%, and each figure rests on only "
    "a fifth of the {cells} cells.",
    lower=tails["lower_seen"],
    upper=tails["upper_seen"],
    cells=len(case.lines.y),
)
page.table(
    "copulas",
    fits,
    "The copulas, by inference for margins and by joint estimation",
    dict.fromkeys(fits, ".3f") | {"AIC": ".2f"},
    note="Gain is in log-likelihood over independence. Gain, AIC, τ and the tails are for the first θ. A θ "
    "on the boundary of its range has no standard error. The t copula has "
    f"{case.regression(copula='t', draws=0).df:g} degrees of freedom.",
)
page.table("blanket", tests, f"p-values of the blanket tests, from {tables.BOOTSTRAP:,} samples", ".3f")
if case.own:
    show_comparison(
        page,
        "table57",
        in_print.printed("table_5_7"),
        "The thesis's Table 5.7: θ, and the blanket tests' p-values",
        note="A Gumbel θ cannot be below 1.",
    )

# %% [markdown]
# ## Reserves and their range
#
# Each draw takes errors for the future cells from the copula. It also takes errors for the known cells, to
# see how wrong the coefficients and $\sigma$ could have been, and it draws $\theta$ from its bootstrap,
# corrected for bias. The range therefore includes parameter error, and its mean lies above the reserve.
#
# VaR is a quantile of the draws, and CVaR the mean beyond it. Capital is CVaR less the mean. The total's
# capital is allocated by what each line costs, on average, in the total's worst outcomes. What that saves
# against the lines' own capitals is the diversification benefit.

# %%
risk = tables.risk(case, fit)
total = (risk.loc["Total"] * case.money.scale).map(case.money.amount)
page.text(
    "The reserve is **{reserve}** (@tbl-reserves), with a standard error of {error}. At 99.5%, the lines "
    "together need capital of {capital}, which is {saved} less than apart (@tbl-risk). @tbl-ranges gives "
    "the total under the other copulas.",
    reserve=total["Reserve"],
    error=total["Standard error"],
    capital=total["Allocated"],
    saved=total["Saved"],
)
page.findings(f for f in fit.findings if f.severity == "warning")
show_amounts(
    page,
    case.money,
    "reserves",
    tables.reserves(case, {"copula": fit.lines, "chain ladder": case.chain_ladder()}),
    "Reserves",
    finer=1,
    total=True,
)
show_amounts(
    page,
    case.money,
    "risk",
    risk,
    "Risk at 99.5% under Frank's copula",
    total=True,
    note=f"From {len(fit.draws):,} draws. Capital adds up over the lines; VaR and CVaR do not.",
)
show_amounts(
    page,
    case.money,
    "ranges",
    tables.ranges(case, {tables.name(c): case.regression(copula=c) for c in COPULAS}),
    "The total under each copula",
    {"Correlation": ".2f"},
    note="VaR and CVaR are at 99.5%, with simulation error. The correlation is of the lines' reserves.",
)
if case.own:
    page.text(
        "The printed coefficients are the same as ours, but the printed reserves (@tbl-table59) are not "
        "the expected values that they give, whatever the law of the errors (@sec-checks)."
    )
    show_comparison(
        page,
        "table59",
        in_print.printed("table_5_9"),
        "The thesis's Table 5.9: copula regression reserves, in lira",
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Show that under inference for margins the copula moves no reserve. Does it under joint estimation?

# %% tags=["solution"]
for estimation in ("margins", "joint"):
    for copula in ("frank", "gaussian"):
        other = ro.copula_regression(lines, premiums, copula=copula, estimation=estimation, draws=0)
        print(f"{estimation:<8}{copula:<9}{other.reserve:,.0f}")
# A mean of a sum is the sum of the means. Only a copula that moves the coefficients can change it.
# The Gaussian does not: both lines have the same regressors, so least squares is still best.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Exchange the two lines' premiums. What changes: the coefficients, the reserves, or θ?

# %% tags=["solution"]
exchanged = dict(zip(premiums, reversed(premiums.values()), strict=True))
for given in (premiums, exchanged):
    other = ro.copula_regression(lines, given, draws=0)
    constant = next(iter(other.lines[0].details["coefficients"].values()))
    print(f"Constant {constant:.5f}, reserve {other.reserve:,.0f}, θ {other.theta:.4f}")
# Each origin has a coefficient of its own, which takes up whatever its premium is.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Use `fit.risk` at 95% and at 99.5%. How much capital does holding the two lines together save?

# %% tags=["solution"]
for level in (0.95, 0.995):
    print(f"{level:.1%}: {fit.risk(level).loc['total'].iloc[-1]:,.0f}")
# It is the lines' own capitals less the total's. Beside a large line, a small one adds almost no risk.

# %% [markdown]
# ## References {.unnumbered}
#
# - Shi, P. and Frees, E. (2011). Dependent loss reserving using copulas. *ASTIN Bulletin* 41.
# - Genest, C., Rémillard, B. and Beaudoin, D. (2009). Goodness-of-fit tests for copulas: a review and a
#   power study. *Insurance: Mathematics and Economics* 44(2).
# - Karataş (2021), sections 5.2 to 5.4.
