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

# %% tags=["show"]
import numpy as np

import runoff as ro

paid = study.paid

# %% [markdown]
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

# %% tags=["show"]
ro.compare_glms(paid, ["odp", "onb", "gamma", "normal", "nonb"])[["reserve", "aic", "aic_of"]].round(2)

# %%
table = study.statistics()
formats = {"Scaled deviance": ".2f", "p": ".2f", "AIC": ",.2f"}
page.table("fit", table, "Fit statistics, with the p-value of the scaled deviance", formats)
page.findings(f for fit in study.fits.values() for f in fit.findings if f not in study.paid.findings)

# %% [markdown] tags=["show"]
# **By hand.** The ODP's dispersion is Pearson's $\chi^2$ over the cells less the parameters.

# %% tags=["show"]
X = np.array([[100, 50, 15], [110, 70, np.nan], [130, np.nan, np.nan]])
small = ro.glm(ro.Triangle.from_incremental(X), family="odp")
mean = small.details["fitted"]
by_hand = np.nansum((X - mean) ** 2 / mean) / (6 - 5)

assert np.isclose(by_hand, small.details["dispersion"])
print(f"{by_hand:.4f}")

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

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# State the amounts in thousands, and fit the gamma model and NONB again. What happens to each AIC, and to
# their difference?

# %% tags=["solution"]
for unit in (1, 1000):
    scaled = paid.with_values(paid.values / unit)
    gamma, nonb = (ro.glm(scaled, family=family).details["aic"] for family in ("gamma", "nonb"))
    print(f"Unit {unit}: gamma {gamma:,.1f}, NONB {nonb:,.1f}, difference {gamma - nonb:,.1f}")
# Link ratios have no unit and amounts do. A choice between the two by AIC is a choice of currency.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Find the cell with the largest ODP residual. Is it the same cell under the gamma model?

# %% tags=["solution"]
for family in ("odp", "gamma"):
    residuals = ro.glm(paid, family=family).details["residuals"]
    i, j = np.unravel_index(np.nanargmax(np.abs(residuals)), residuals.shape)
    print(f"{family}: {paid.origins[i]} at {paid.ages[j]} months, {residuals[i, j]:+.2f}")
# The gamma judges a miss as a share of the mean, so small late cells stand out most.

# %% [markdown]
# ## References {.unnumbered}
#
# - England, P. D. and Verrall, R. J. (2002). Stochastic claims reserving in general insurance. *British
#   Actuarial Journal* 8(3).
# - Arslan and Altaş, Tables 1 and 3.
