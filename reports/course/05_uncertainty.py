# %% tags=["parameters"]
book = None  # a CSV file as the introduction describes; None for the course's own company
line = None  # None for the first; the others are othliab, ppauto, prodliab and wkcomp
year = None  # the year end at which we stand; None for the last accident year

# %%
from runoff.present import charts
from runoff.present.page import Page
from runoff.review.ranges import measured
from runoff.studies.course.company import load_company
from runoff.studies.examples import example

page, company = Page(), load_company(book, line, year)
outcome = company.line.outcome

# %% [markdown]
# # Uncertainty, and whether it holds
#
# Every reserve so far was one number, and every one will turn out wrong. A board needs to know by how much
# it could be. There are three sources of error.
#
# - **Process error.** Even with the right factors, claims are random.
# - **Parameter error.** The factors were estimated from a few link ratios.
# - **Model error.** The future may not be like the past at all.
#
# The standard methods measure the first two. This chapter shows how, and then asks whether that is enough.

# %% tags=["show"]
import numpy as np
import pandas as pd

import runoff as ro

paid, incurred, premium = company.line.paid, company.line.incurred, company.line.premium

# %% [markdown]
# ## Mack's standard error
#
# Mack gave the chain ladder a variance. An origin's next amount has the mean $f_j C_{i,j}$ and the variance
# $\sigma_j^2 C_{i,j}$, where $\sigma_j^2$ is estimated from the scatter of the link ratios. Each step still
# to come then adds to the squared error of the ultimate:
#
# $$\mathrm{se}(U_i)^2 = U_i^2 \sum_j \frac{\sigma_j^2}{f_j^2}
# \left( \frac{1}{C_{i,j}} + \frac{1}{\sum_k C_{k,j}} \right).$$
#
# The first term in the brackets is process error, and is smaller for a large origin. The second is
# parameter error, and is smaller when much history stands behind the factor. All origins share the factors,
# so the total's error is more than if they were independent.

# %% tags=["show"]
mack = ro.mack(paid)
mack

# %%
with example(page):
    page.text(
        "The reserve is {reserve:,.0f}, with a standard error of **{error:,.0f}**, or {share:.0%}. That is "
        "the error over the whole run-off. Only part of it will show in next year's accounts, as that "
        "year's payments and the revised reserve differ from today's. This **one-year** standard error is "
        "{one_year:,.0f}. Solvency capital is based on it.",
        reserve=mack.reserve,
        error=mack.std_error,
        share=mack.std_error / mack.reserve,
        one_year=mack.one_year_std_error,
    )

# %% [markdown] tags=["show"]
# **By hand.** The newest origin has every step to come. We borrow the library's $f$ and $\sigma$.

# %% tags=["show"]
f, sigma = mack.details["factors"], mack.details["sigma"]
C = paid.latest[-1] * np.r_[1, f.cumprod()]  # its expected amount at each age
behind = np.where(paid.known[:, 1:], paid.values[:, :-1], 0).sum(axis=0)

process = C[-1] ** 2 * np.sum(sigma**2 / f**2 / C[:-1])
parameter = C[-1] ** 2 * np.sum(sigma**2 / f**2 / behind)

assert np.isclose(np.sqrt(process + parameter), mack.error.by_origin[-1])
print(f"Process {process**0.5:,.0f}, parameter {parameter**0.5:,.0f}")

# %% [markdown]
# ## A whole distribution
#
# A standard error says nothing of the shape. The **bootstrap** gets that by simulation. It shuffles the
# triangle's residuals to make a history that might have happened, runs the chain ladder on it, and adds
# random future payments. Ten thousand repeats give ten thousand reserves. The middle 90% of them is the
# **90% range**.
#
# Both methods take the chain ladder's assumptions as true. The **blend** does not: it mixes several models,
# on paid and on incurred claims, some of which let the speed of payment drift. Where they disagree, its
# range is wider.

# %% tags=["show"]
bootstrap = ro.bootstrap(paid, draws=10_000, seed=0)
blend = ro.blend(paid, incurred, premium)

for name, fit in {"Mack": mack, "Bootstrap": bootstrap, "Blend": blend}.items():
    print(f"{name:>9}: {fit.quantile(0.05):,.0f} to {fit.quantile(0.95):,.0f}")

# %%
with example(page):
    fits = {"Mack": mack, "Bootstrap": ro.bootstrap(paid), "Blend": ro.blend(paid, incurred, premium)}
    rows = [[fit.reserve, fit.std_error, fit.quantile(0.05), fit.quantile(0.95)] for fit in fits.values()]
    table = pd.DataFrame(rows, pd.Index(fits, name="Method"), ["Reserve", "Standard error", "5%", "95%"])
    if outcome:
        inside = (table["5%"] <= outcome) & (outcome <= table["95%"])
        table["What happened"] = np.where(inside, "inside", "outside")
        page.text(
            "What was later paid, {outcome:,.0f}, lies inside {count} of the three ranges (@tbl-ranges). It "
            "is above {level:.0%} of the bootstrap's draws (@fig-draws).",
            outcome=outcome,
            count=["none", "one", "two", "each"][inside.sum()],
            level=(fits["Bootstrap"].draws < outcome).mean(),
        )
    note = "Mack's range is that of a log-normal distribution with his mean and standard error."
    page.table("ranges", table, f"Three 90% ranges, in {company.unit}", note=note)
    figure, axes = charts.canvas()
    edges = np.linspace(*np.quantile([*fits["Bootstrap"].draws, *fits["Blend"].draws], [0.0005, 0.998]), 50)
    for name in ("Bootstrap", "Blend"):
        axes.stairs(np.histogram(fits[name].draws, edges)[0], edges, fill=True, alpha=0.6, label=name)
    if outcome:
        axes.axvline(outcome, color="black", ls=":", label="What happened")
    axes.set(xlabel=f"Reserve, in {company.unit}", ylabel="Draws")
    charts.legend_above(axes)
    page.figure("draws", figure, "Two simulated distributions of the reserve")

# %% [markdown]
# ## Does a 90% range hold 90% of outcomes?
#
# One outcome cannot say: a true 90% range is missed one time in ten. But many American insurers' triangles
# are public, with the years that followed. So we can compute each range as it would have been, and count.

# %%
record = measured()
titles = {"mack": "Mack", "bootstrap": "Bootstrap", "blend": "Blend"}
heads = {
    "inside_90": "Inside the 90% range",
    "below_5": "Below it",
    "above_95": "Above it",
    "above_99_5": "Above the 99.5th percentile",
}
table = pd.DataFrame([record[key] for key in titles], list(titles.values()))[list(heads)]
table.loc["If the ranges were right"] = [0.9, 0.05, 0.05, 0.005]
page.text(
    "On {count} such triangles (@tbl-coverage), **Mack's 90% range held {mack:.0%} of the outcomes**, and "
    "the bootstrap's {bootstrap:.0%}. An outcome that Mack's model expects once in two hundred times came "
    "once in {rare:.0f}. The arithmetic is right; what is missing is model error. The blend held "
    "{blend:.0%}, though it was developed on these same years, which flatters it.",
    count=record["mack"]["squares"],
    rare=1 / record["mack"]["above_99_5"],
    **{key: record[key]["inside_90"] for key in titles},
)
note = "From Schedule P filings. The manual's page on calibration says how the triangles were chosen."
page.table(
    "coverage",
    table.rename(columns=heads).rename_axis("Method"),
    "Where real outcomes fell",
    ".1%",
    total=True,
    note=note,
)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Is Mack's formula at fault, or its assumptions? Simulate 300 full squares from his own model, with this
# line's $f$ and $\sigma$. Fit each upper triangle, and count how often the 90% range holds the outcome.

# %% tags=["solution"]
rng, held = np.random.default_rng(0), []
for _ in range(300):
    square = np.tile(paid.values[:, :1], len(paid.ages))
    for j in range(len(f)):
        square[:, j + 1] = rng.normal(f[j] * square[:, j], sigma[j] * np.sqrt(np.abs(square[:, j])))
    fit = ro.mack(paid.with_values(np.where(paid.known, square, np.nan)))
    held.append(fit.quantile(0.05) <= square[:, -1].sum() - fit.latest <= fit.quantile(0.95))
print(f"{np.mean(held):.0%}")
# Close to 90%, and far better than on real triangles. In its own world the formula works.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# For each of the company's lines, by how many of Mack's standard errors did the outcome miss the reserve?

# %% tags=["solution"]
for each in company.lines.values():
    fit = ro.mack(each.paid)
    print(f"{each.name:>22}: {(each.outcome - fit.reserve) / fit.std_error:+.1f}")
# If the errors were right, about two in three would lie between −1 and +1. Five lines are too few to
# prove anything, which is why the chapter counts hundreds.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Drop each age's highest and lowest link ratio, with `trim=True`. What happens to the standard error? Has
# the business become safer?

# %% tags=["solution"]
print(f"{ro.mack(paid, trim=True).std_error:,.0f}, against {mack.std_error:,.0f}")
# No. We have removed the evidence of the risk, and the risk is still there.

# %% [markdown]
# ## References {.unnumbered}
#
# - Mack, T. (1993). Distribution-free calculation of the standard error of chain ladder reserve estimates.
#   *ASTIN Bulletin* 23(2).
# - England, P. D. and Verrall, R. J. (2002). Stochastic claims reserving in general insurance. *British
#   Actuarial Journal* 8(3).
# - Meyers, G. (2019). *Stochastic Loss Reserving Using Bayesian MCMC Models*, 2nd edition. CAS Monograph 8.
