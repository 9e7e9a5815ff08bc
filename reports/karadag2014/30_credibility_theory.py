# %% tags=["parameters"]
classes = None  # a table with a row for each policy or class; None for the thesis's
factors = None  # its rating factors; None for all its other columns
claims_column = "claims"
exposure_column = "policies"  # None if each row is one policy for one year
amount_column = None  # each row's total amount, if there is one
r = 0.01  # the tolerance, as a share of the mean
p = 0.9  # the probability required
criterion = "aic"
experience = None  # ratios by risk and period; None for Hachemeister's
levels = "cohort,state"  # its grouping columns, from the outermost to the risk
ratio_column = "average"
weight_column = "claims"

# %%
from runoff.classes import credibility
from runoff.present.page import Page
from runoff.studies.karadag2014 import exhibits
from runoff.studies.karadag2014.portfolio import RISK, names, panel, portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column)

# %% [markdown]
# # Credibility theory
#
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
page.table("standards", exhibits.standards(), "Claims needed for full credibility")
grouping = data.example(criterion).factors or data.factors
limited = credibility.limited_fluctuation(
    data.frame, claims_column, grouping, exposure=data.exposure, r=r, p=p
)
page.text(
    "Here the tolerance is {r:g}% and the probability {p:g}%, so the standard is **{n:,.0f} claims**. On "
    "their own claims, {full:,} of the {count:,} classes in @tbl-limited would reach it. The rest of the "
    "weight goes to the overall frequency, {mean:.4f}.",
    r=100 * r,
    p=100 * p,
    n=limited.parameters["standard"],
    full=(limited.classes["z"] == 1).sum(),
    count=len(limited.classes),
    mean=limited.collective,
)
exhibits.show(page, "limited", limited.classes, "Claim frequencies by the square-root rule")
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
with exhibits.or_refusal(page):
    bayes = credibility.poisson_gamma(data.frame, claims_column, grouping, exposure=data.exposure)
    if bayes.parameters["rate"] is not None:
        page.text(
            "Estimated from the classes, the prior has the mean {mean:.4f}, and counts as much as an "
            "exposure of {rate:,.1f}. The lowest weight in @tbl-bayes is {low:.3f}, against {other:.3f} by "
            "the square-root rule.",
            mean=bayes.collective,
            rate=bayes.parameters["rate"],
            low=bayes.classes["z"].min(),
            other=limited.classes["z"].min(),
        )
    exhibits.show(page, "bayes", bayes.classes, "Claim frequencies by the Poisson-gamma model")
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
    "weights",
    exhibits.weight_chart(limited.parameters["standard"]),
    "The weight given to a class's own experience",
)
nesting = names(levels)
table = panel(experience, nesting)
if experience is None:
    page.text(
        "These models need several periods for each risk. The example is therefore Hachemeister's: mean "
        "bodily injury claims in dollars, in five US states over twelve quarters, weighted by the number "
        "of claims. The two cohorts are only an illustration."
    )
straub = credibility.buhlmann_straub(table, ratio_column, RISK, weights=weight_column)
plain = credibility.buhlmann(table[table[weight_column] > 0], ratio_column, RISK)
estimates = straub.classes.assign(plain=plain.classes["estimate"])
page.text(
    "With weights, the variance is {within:,.9g} within risks and {between:,.6g} between them, and the "
    "collective mean is {mean:,.6g}.",
    within=straub.parameters["within"],
    between=straub.parameters["between"][RISK],
    mean=straub.collective,
)
amounts = ",.0f" if abs(straub.collective) > 100 else ",.4f"
looks = {"weight": ("Weight", ",.0f"), "observed": ("Observed", amounts), "estimate": ("Estimate", amounts)}
exhibits.show(
    page,
    "straub",
    estimates,
    "Bühlmann-Straub estimates, beside Bühlmann's",
    plain=("Without weights", amounts),
    **looks,
)
page.findings(straub.findings)

# %%
if len(nesting) > 1:
    with exhibits.or_refusal(page):
        nested = credibility.hierarchical(table, ratio_column, nesting, weights=weight_column)
        page.text(
            "In the hierarchy, the variance between classes is {variances}. In @tbl-hierarchy the rest of "
            "each risk's weight goes to its group's estimate.",
            variances=[
                f"{variance:,.6g} for {level}" for level, variance in nested.parameters["between"].items()
            ],
        )
        exhibits.show(page, "hierarchy", nested.classes, "Hierarchical estimates", **looks)
        page.findings(nested.findings)
