# %% tags=["parameters"]
classes = None  # a table with a row for each policy or class; None for the thesis's
factors = None  # its rating factors; None for all its other columns
claims_column = "claims"
exposure_column = "policies"  # None if each row is one policy for one year
amount_column = None  # each row's total amount, if there is one
dispersion = 1.0  # of the claim counts; "pearson" to estimate it
r = 0.01  # the tolerance, as a share of the mean
p = 0.9  # the probability required
criterion = "aic"
experience = None  # ratios by risk and period; None for Hachemeister's
levels = "cohort,state"  # its grouping columns, from the outermost to the risk
ratio_column = "average"
weight_column = "claims"  # None if all periods weigh the same

# %%
from runoff.classes.columns import split_names
from runoff.present.page import Page
from runoff.studies.karadag2014 import charts, quoted, tables
from runoff.studies.karadag2014.portfolio import portfolio, read, straub

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)

# %% [markdown]
# # Credibility theory

# %% tags=["show"]
import numpy as np
import pandas as pd

from runoff.classes import credibility

policies, exposure = data.frame, data.exposure

# %% [markdown]
# A class's own experience is relevant but noisy, and the portfolio's is stable but may not apply. Credibility
# takes a share $Z$ of the first:
#
# $$\text{estimate} = Z \times \text{the class's mean} + (1 - Z) \times \text{the collective mean}.$$
#
# The approaches differ in how they set $Z$.
#
# ## Limited fluctuation
#
# Experience is *fully credible* if its mean lies within a share $r$ of the truth with probability $p$. By the
# normal approximation, with $y_p = \Phi^{-1}((1+p)/2)$, a Poisson frequency needs
#
# $$n_0 = (y_p / r)^2$$
#
# expected claims. If one claim has the coefficient of variation $c$, the mean claim needs $n_0 c^2$ and the
# total loss $n_0 (1 + c^2)$ (@tbl-standards). With fewer claims, $n$, the *square-root rule*
# $Z = \sqrt{n / n_0}$ holds the noise in the estimate to that of a fully credible class.

# %%
page.table("standards", tables.standards(), "Claims needed for full credibility")
grouping = data.example(criterion).factors or data.factors

# %% tags=["show"]
limited = credibility.limited_fluctuation(policies, claims_column, grouping, exposure=exposure, r=r, p=p)
print(f"Full credibility at {credibility.full_standard(r=r, p=p):,.0f} claims")

# %%
page.text(
    "Here the tolerance is {r:g}% and the probability {p:g}%, so the standard is **{standard:,.0f} claims**. "
    "On their own claims, {full:,} of the {count:,} classes would reach it (@tbl-limited). The rest of the "
    "weight goes to the overall frequency, {mean:.4f}.",
    r=100 * r,
    p=100 * p,
    **quoted.premiums(limited),
)
tables.show(page, "limited", limited.classes, "Claim frequencies by the square-root rule")
page.findings(limited.findings)

# %% [markdown]
# ## Bayesian credibility
#
# Limited fluctuation never asks how different the classes really are. A Bayesian says so in a prior. If a
# class's frequency is gamma with the shape $\alpha$ and the rate $\beta$, and it has $N$ Poisson claims on
# the exposure $w$, then the frequency's posterior mean is
#
# $$\frac{\alpha + N}{\beta + w} = Z \, \frac{N}{w} + (1 - Z) \, \frac{\alpha}{\beta},
# \qquad Z = \frac{w}{w + \beta} .$$

# %%
with tables.or_refusal(page):
    bayes = credibility.poisson_gamma(data.frame, claims_column, grouping, exposure=data.exposure)
    if bayes.parameters["rate"] is not None:
        page.text(
            "Estimated from the classes, the prior has the mean {mean:.4f}, and counts as much as an "
            "exposure of {rate:,.1f}. The lowest $Z$ is {low:.3f}, against {other:.3f} by the square-root "
            "rule (@tbl-bayes).",
            other=limited.classes["z"].min(),
            **quoted.premiums(bayes),
        )
    tables.show(page, "bayes", bayes.classes, "Claim frequencies by the Poisson-gamma model")
    page.findings(bayes.findings)

# %% [markdown]
# ## Greatest accuracy
#
# Bühlmann drops the distributions and asks for the linear estimate with the least squared error. With $s^2$
# the variance within a risk and $a$ the variance between risks,
#
# $$Z = \frac{w}{w + k}, \qquad k = \frac{s^2}{a} .$$
#
# In his model $w$ is the number of periods. In Bühlmann and Straub's each period has its own weight, and $w$
# is their sum. Jewell's hierarchical model puts risks in groups: a risk leans on its group, and the group on
# the portfolio. Unlike the square-root rule, this $Z$ never reaches 1 (@fig-weights).

# %%
page.figure(
    "weights", charts.weights(limited.parameters["standard"]), "The weight given to a class's own experience"
)

# %% [markdown] tags=["show"]
# **By hand.** Bühlmann's model for three risks over four years. The variance between the risks' means is
# partly noise, which is taken off.

# %% tags=["show"]
X = np.array([[3, 5, 4, 8], [9, 7, 12, 8], [5, 8, 6, 9]])
means, within = X.mean(axis=1), X.var(axis=1, ddof=1).mean()
between = means.var(ddof=1) - within / 4
Z = 4 / (4 + within / between)
by_hand = Z * means + (1 - Z) * X.mean()

small = pd.DataFrame({"risk": np.repeat(["a", "b", "c"], 4), "ratio": X.ravel()})
assert np.allclose(by_hand, credibility.buhlmann(small, "ratio", "risk").classes["estimate"])
print(f"Z = {Z:.3f}", by_hand.round(2))

# %%
panel = read(experience, "hachemeister")
if experience is None:
    page.text(
        "These models need several periods for each risk. The example is therefore Hachemeister's: mean "
        "bodily injury claims in dollars, in five US states over twelve quarters, weighted by the number "
        "of claims. The two cohorts are only an illustration."
    )
fit = straub(panel, ratio_column, levels, weight_column)
page.text(
    "In Bühlmann and Straub's model (@tbl-straub), the variance is {within:,.9g} within risks for one unit "
    "of weight, and {between:,.6g} between them. The collective mean is {mean:,.6g}.",
    **quoted.premiums(fit),
)
tables.show_amounts(page, "straub", fit.classes, "Bühlmann-Straub estimates, beside Bühlmann's")
page.findings([*panel.attrs.get("findings", ()), *fit.findings])

# %%
if len(nesting := split_names(levels)) > 1:
    with tables.or_refusal(page):
        fit = credibility.hierarchical(panel, ratio_column, nesting, weights=weight_column)
        page.text(
            "In the hierarchy, the variances at the levels {levels} are {between:,.6g}. In @tbl-hierarchy "
            "the rest of each risk's weight goes to its group's estimate.",
            **quoted.premiums(fit),
        )
        tables.show_amounts(page, "hierarchy", fit.classes, "Hierarchical estimates")
        page.findings(fit.findings)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# The usual standard for full credibility is 1,082 claims. Which tolerance gives it, at a probability of 90%?
# What does halving the tolerance cost?

# %% tags=["solution"]
for tolerance in (0.1, 0.05, 0.025):
    print(f"r = {tolerance}: {credibility.full_standard(r=tolerance, p=0.9):,.0f} claims")
# Half the tolerance needs four times the claims.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# In the small example, add 10 to every figure of the second risk. What happens to Bühlmann's $Z$? What would
# happen to the square-root rule's?

# %% tags=["solution"]
apart = small.assign(ratio=small["ratio"] + 10 * (small["risk"] == "b"))
print(f"Z goes from {Z:.3f} to {credibility.buhlmann(apart, 'ratio', 'risk').classes['z'].iloc[0]:.3f}")
# It rises for every risk, since the collective now says less about each. The square-root rule
# looks at one class alone, so the other two risks would keep their Z.

# %% [markdown]
# ## References {.unnumbered}
#
# - Bühlmann, Bühlmann and Straub, and Jewell, on greatest-accuracy credibility, as the thesis cites them.
# - Karadağ (2014), chapter 3.
