# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.arslan_altas import charts
from runoff.studies.arslan_altas.application import STUDY, application
from runoff.studies.arslan_altas.printed import UNIT, variant
from runoff.studies.chapter import show_comparison, show_reading
from runoff.studies.ledger import printed

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # The data and the fits
#
# ## The data

# %%
page.text(
    "The models see the triangle in @tbl-increments, which @fig-development draws."
    + " The rest of the square is known too. It is kept from the fits, and used only to score them."
    * (study.later is not None)
    + " The article names no currency or unit, so amounts are as it prints them." * study.as_printed
)
increments = study.paid.to_frame(cumulative=False).rename_axis("Origin")
page.table("increments", increments, "Incremental payments, by age in months", study.spec, missing="")
if not study.as_printed:
    show_reading(page, cumulative, study.paid)
page.figure("development", charts.development(study), "The development of each origin")

# %% [markdown]
# ## How well the models fit {#sec-fits}
#
# The dispersion $\phi$ is Pearson's $\chi^2$ over its degrees of freedom. So the scaled $\chi^2$ equals the
# degrees of freedom in every model, and tests nothing. Only the scaled deviance is tested (@tbl-fit). For
# the normal model and NONB the deviance *is* that $\chi^2$, so their p-values say nothing of the fit either.
#
# An AIC is minus twice a log-likelihood, plus twice the number of parameters. Two of them can be compared
# only if they are likelihoods of the same observations in the same unit. A density of link ratios, which lie
# close together, is far higher than one of amounts, whichever model is the better.

# %%
table = study.statistics()
formats = {"Scaled deviance": ".2f", "p": ".2f", "AIC": ",.2f"}
page.table("fit", table, "Fit statistics, with the p-value of the scaled deviance", formats)
page.findings(f for fit in study.fits.values() for f in fit.findings if f not in study.paid.findings)

# %% [markdown]
# The residuals say more. If a model's variance is right, they scatter equally at every age (@fig-residuals).

# %%
age, ratios = study.late_scatter()
if ratios:
    page.text(
        "Their root mean square from {age} months on, as a multiple of that before, is: {ratios}. Well "
        "above 1, a model takes its dispersion from the late cells and overstates the risk of the early "
        "ones. Well below 1, it overstates the risk of the late ones.",
        age=age,
        ratios=[f"{name} {ratio:.2f}" for name, ratio in ratios.items()],
    )
page.figure("residuals", charts.residuals_by_age(study), "Each model's residuals by age")

# %% [markdown]
# A likelihood-ratio test compares the fits with and without an effect (@tbl-effects). The recursive models
# have no origin effect, so there the test asks whether the factors need one.

# %%
effects = study.effects()
formats = {head: ",.1f" for head in effects if head.endswith("χ²")}
page.table("effects", effects, "Likelihood-ratio tests of the origin and age effects", formats)

# %%
if study.as_printed:
    page.text("## Beside the article {{#sec-printed-fit}}")
    page.text(
        "Three changes account for most of the printed statistics that our fits do not give directly "
        "(@tbl-printed-fit).\n\n"
        "- Every cell is a whole multiple of {unit}. An AIC depends on the unit of money, as does the whole "
        "ONB fit, and the printed ones are those of the cells divided by {unit}.\n"
        "- If the last three ages of the normal model share a parameter, its reserve is {reserve:,.0f} and "
        "its AIC {aic:.2f}. That model's scaled χ² is {chi:.2f}, which is not the printed figure.\n"
        "- For NONB, each age's variance is divided by the number of link ratios and not by one less, and "
        "the last age repeats the variance before it. Counting one scale parameter, the AIC is then "
        "{nonb:.2f}.",
        unit=UNIT,
        reserve=variant("normal")["reserve"],
        aic=variant("normal")["aic"],
        chi=variant("normal")["scaled_pearson"],
        nonb=variant("nonb")["aic"],
    )
    show_comparison(page, "printed-fit", printed(STUDY, "table_3"), "The article's Table 3: fit statistics")
