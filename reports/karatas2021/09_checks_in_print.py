# %%
import numpy as np

from runoff.present.page import Page
from runoff.studies.karatas2021 import check_tables, checks, in_print, load
from runoff.studies.ledger import DIFFERS, UNKNOWN, ledger

page, case = Page(), load()

# %% [markdown]
# # Five checks of the print {#sec-checks}
#
# Where a fit of ours differs from the print, the fault could be in our fit. These five checks need none.
# They use only the thesis's data, its printed figures and its model, so a reader can repeat them with a
# calculator. They show inconsistencies of the print, and say nothing of how those arose.
#
# The coefficients are read with the three exchanges that reproduce Table 5.6, and the multiplicative models
# as in @sec-models. Checks B to E test a *column*: they show that it cannot be right as a whole, not that
# each of its figures is wrong.

# %%
causes = [entry.cause for entry in ledger("karatas2021") if entry.verdict == DIFFERS]
page.text(
    "They bear on **{checked} of the {differing}** figures that differ.",
    checked=len(causes) - causes.count(UNKNOWN),
    differing=len(causes),
)

# %% [markdown]
# ## A. The log-likelihoods have a ceiling {.unnumbered}
#
# In the thesis's Eq. 4.4 and 4.29, a cell's density is a mixture of normal densities with the standard
# deviation $\sigma_m$. Whatever the mean and the effect, it is at most $1 / (\sigma_m \sqrt{2\pi})$. With
# $n$ cells in each line,
#
# $$\ell \le -n \sum_{\text{lines}} \log\left(\sigma_m \sqrt{2\pi}\right).$$
#
# A generous ceiling also allows for a density of the ratios in place of their logs, and for the most that
# Frank's copula can add, $n \log(\theta / (1 - e^{-\theta}))$.

# %% tags=["show"]
sigma_m = np.array([0.15206, 0.01316])  # Appendix 8, the additive normal model
by_hand = -28 * np.log(sigma_m * np.sqrt(2 * np.pi)).sum()

assert np.isclose(by_hand, checks.ceilings(checks.Model("additive", "normal"))[0])
print(f"At most {by_hand:.2f}; printed {in_print.log_likelihoods()[0]}")

# %%
table = check_tables.ceilings()
page.text(
    "Of the {count} models, {above} have a printed log-likelihood above the ceiling, and {far} above the "
    "generous one (@tbl-ceilings). To read σm as a variance, as the text does, lowers both.",
    count=len(table),
    above=(table["Printed"] > table["Ceiling"]).sum(),
    far=(table["Printed"] > table["Generous ceiling"]).sum(),
)
page.table("ceilings", table, "The printed log-likelihoods, and the most that the printed σm allows", ".2f")

# %% [markdown]
# ## B. The corner identity {.unnumbered}
#
# The last origin and the last age each have one cell, and a parameter of their own. At a maximum of the
# likelihood, both cells therefore sit at the mode of the error's law, whatever that law is. With $N$ the
# last index and $y$ the log ratios,
#
# $$\alpha_N - \beta_N = y_{N,0} - y_{0,N}.$$

# %% tags=["show"]
casco, premium = case.lines.triangles[1].incremental, case.lines.premiums[:, 1]
print(f"Casco requires {np.log(casco[-1, 0] / premium[-1]) - np.log(casco[0, -1] / premium[0]):.5f}")

# %%
models = check_tables.EIGHT + check_tables.BACKTESTS
gaps = np.array([checks.corner(model, line).least_gap for model in models for line in (0, 1)])
page.text(
    "The copula regression of Table 5.6 meets it to within {control:.6f}. Of the other {count} columns, "
    "{failing} fail (@tbl-corners). Under any exchange of lines, premiums or labels the gap is {least:.3f} "
    "or more, where rounding allows 0.00001.",
    control=max(checks.corner(check_tables.PLAIN, line).least_gap for line in (0, 1)),
    count=len(gaps),
    failing=(gaps > checks.IDENTITY_TOLERANCE).sum(),
    least=gaps.min(),
)
page.table("corners", check_tables.corners(), "The last origin's effect less the last age's", ".5f")

# %% [markdown]
# ## C. The t-values imply standard errors {.unnumbered}
#
# A coefficient over its t-value is its standard error. The logarithm of a mixture of normals has a curvature
# of at most $1 / \sigma_m^2$. So, with $X$ the design,
#
# $$\text{standard error} \ge \sigma_m\, d, \qquad d = \sqrt{\operatorname{diag}\,(X^\top X)^{-1}}.$$
#
# Under a normal effect the fit is least squares, and the error must *equal* $\sqrt{\sigma_m^2 +
# \sigma_u^2}\; d$.

# %%
errors = check_tables.standard_errors()
below = errors["implied"] < errors["floor"]
unequal = errors[errors["impossible"] & ~below].eval("implied / exact")
columns = errors.groupby(["model", "line"])["impossible"].any()
page.text(
    "Of the {count} printed t-values, **{below}** imply an error below that floor, by up to {times:.0f} "
    "times. Another {unequal} are of the normal models, and imply {low:.1f} to {high:.1f} times the error "
    "that they must have. Of the {columns} columns, {failing} fail.",
    count=len(errors),
    below=below.sum(),
    times=errors.eval("floor / implied").max(),
    unequal=len(unequal),
    low=unequal.min(),
    high=unequal.max(),
    columns=len(columns),
    failing=columns.sum(),
)

# %% [markdown]
# ## D. The reserves must follow from the coefficients {.unnumbered}
#
# An origin's expected reserve is
#
# $$R_i = K\, P_i \sum_{\text{future } j} e^{\zeta + \alpha_i + \beta_j},$$
#
# where $K = E\,e^{\varepsilon}$ is one number for the whole line. So the six values of $K$ that a printed
# column implies must be equal. This takes the print to be expected values. The thesis does not say how many
# draws it made, and a single draw would scatter.

# %%
table = check_tables.reserves()
models = [check_tables.PLAIN, *check_tables.EIGHT]
page.text(
    "The largest is {low:.2f} to {high:.2f} times the smallest (@tbl-multiples). No exchange of lines, "
    "premiums or labels brings any column below {least:.2f}.",
    low=table.min(axis=None),
    high=table.max(axis=None),
    least=min(checks.reserve_multiples(model, line).least_spread for model in models for line in (0, 1)),
)
note = "Appendix 8 prints one coefficient as 0.20135 and Table 5.14 as −0.20135. We take the second."
page.table("multiples", table, "The largest implied K over the smallest. It must be 1", ".2f", note=note)

# %% [markdown]
# ## E. So must the back-test's forecasts {.unnumbered}
#
# The same holds cell by cell for the forecasts $F$ of the back-tests. And whatever the coefficients, a model
# of origin plus age gives four cells of a rectangle the cross-ratio
#
# $$\frac{F_{2014,2}\, F_{2015,3}}{F_{2014,3}\, F_{2015,2}} = 1.$$

# %%
table, (above, count) = check_tables.forecasts(), in_print.forecasts_above_paid(case)
multiples, cross_ratios = table.filter(like=" K"), table.filter(like="cross")
page.text(
    "The printed forecasts are {low:.2f} to {high:.0f} times what Appendices 12 and 13 give, and their "
    "cross-ratios run from {least:.3f} to {most:.3f} (@tbl-cross-ratios). Of the {count}, {above} are above "
    "what was paid; that alone proves nothing, since forecasts share their errors.",
    low=multiples.min(axis=None),
    high=multiples.max(axis=None),
    least=cross_ratios.min(axis=None),
    most=cross_ratios.max(axis=None),
    above=above,
    count=count,
)
formats = {head: ".3f" if "cross" in head else ".2f" for head in table}
page.table("cross-ratios", table, "The printed forecasts against their own model", formats)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# A check is worth little if a right answer fails it too. Fit the multiplicative exponential model, and test
# the corner identity on its coefficients.

# %% tags=["solution"]
import runoff as ro

fit = ro.latent_effects(
    case.lines.triangles, case.lines.premiums.T, form="multiplicative", effect="exponential", draws=0
)
for k, line in enumerate(fit.lines):
    coefficients = list(line.details["coefficients"].values())  # the constant, six origins, six ages
    required = checks.corner(check_tables.PLAIN, k).required
    print(f"{case.names[k]}: {coefficients[6] - coefficients[12]:.5f}, required {required:.5f}")

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# How small would σm have to be, in both lines, for a log-likelihood of 325.42? Compare that with the
# residuals' standard deviation.

# %% tags=["solution"]
print(f"At most {np.exp(-325.42 / 56) / np.sqrt(2 * np.pi):.4f}")
print("Residuals:", np.round([line.details["sigma"] for line in case.plain().lines], 4))
# Even that needs every cell to be fitted exactly.

# %% [markdown]
# ## References {.unnumbered}
#
# - Karataş (2021), chapters 4 and 5, and Appendices 8 to 13.
