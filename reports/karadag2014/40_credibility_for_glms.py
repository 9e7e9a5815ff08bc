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

# %%
from runoff.present.page import Page
from runoff.studies.karadag2014 import charts, quoted, tables
from runoff.studies.karadag2014.portfolio import portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)

# %% [markdown]
# # Credibility for GLMs

# %% tags=["show"]
import numpy as np
import pandas as pd
from scipy.stats import norm

from runoff.classes import credibility

policies, exposure = data.frame, data.exposure

# %% [markdown]
# ## The probability of credibility
#
# In a GLM a class does not stand on its own claims alone: it borrows from every class that shares one of its
# levels. The classical standard counts claims, so it cannot see this. The covariance of the coefficients can.
# For a class with the design row $x$, the estimate $x'\hat\beta$ has the variance
#
# $$s^2 = x' \Sigma \, x .$$
#
# The estimated mean is within a share $r$ of the true mean $\mu$ when $x'\hat\beta$ lies between
# $g((1-r)\mu)$ and $g((1+r)\mu)$. For an increasing link that has the probability
#
# $$\pi = \Phi\left(\frac{g((1+r)\mu) - g(\mu)}{s}\right) -
# \Phi\left(\frac{g((1-r)\mu) - g(\mu)}{s}\right),$$
#
# which is the thesis's equation 4.5. A decreasing link swaps the terms. The class is fully credible if
# $\pi \ge p$. Under the log link the mean drops out:
#
# $$\pi = \Phi\left(\frac{\log(1+r)}{s}\right) - \Phi\left(\frac{\log(1-r)}{s}\right).$$
#
# The thesis also gives a bound on the variance, $s^2 \le (\log(1-r) / y_p)^2$. It uses the longer
# side of the interval twice, so a class can just pass the bound and still fail. Here the probability decides.
#
# All this takes the model to be right. It measures the noise in an estimate, and not the bias from a factor
# that was left out.

# %%
chosen = data.example(criterion).factors

# %% tags=["show"]
fit = credibility.frequency_glm(policies, claims_column, chosen, exposure=exposure, dispersion=dispersion)
assessed = fit.credibility(r, p)
assessed.head(10).round(5)

# %%
page.text(
    "Take the model with {factors}. Its least credible class has the variance {variance:.7f}, so its "
    "frequency is uncertain by about {s:.2%}. Against a tolerance of {r:g}%, that gives a probability of "
    "{low:.1%}.",
    **quoted.model(fit, r, p),
)
tables.show_doubts(page, data, fit, fit.findings)

# %% [markdown] tags=["show"]
# **By hand.** With one factor a class borrows nothing, and $s^2$ is one over its claims.

# %% tags=["show"]
small = pd.DataFrame({"area": ["country", "town"], "years": [400, 1000], "claims": [30, 120]})
s = 1 / np.sqrt(small["claims"])
by_hand = norm.cdf(np.log(1.1) / s) - norm.cdf(np.log(0.9) / s)

found = credibility.frequency_glm(small, "claims", ["area"], exposure="years").credibility(r=0.1, p=0.9)
assert np.allclose(by_hand, found.loc[small["area"], "probability"])
by_hand.round(3)

# %% [markdown]
# ## How much more data
#
# With $m$ times the data in every class the estimates stay and $s^2$ becomes $s^2 / m$. Solving $\pi = p$ for
# $m$ says how far a class is from full credibility (@fig-growth).

# %%
caption = "The most, the middle and the least credible class as the data grow. Dots mark full credibility"
page.figure("growth", charts.growth(assessed, r, p), caption)

# %% [markdown]
# ## The link
#
# Multiplying a link by a constant scales the interval and $s$ alike, so $\pi$ stays. A link of another kind
# is another model. Under the identity link the factors add to the frequency, and $\pi = 2\Phi(r\mu / s) - 1$.

# %%
with tables.or_refusal(page):
    both = tables.both_links(data, fit, r, p)
    page.text(
        "Between the two links, no probability moves by more than {gap:.1f} points (@tbl-links).",
        gap=quoted.link_gap(both),
    )
    caption = "Frequencies and their probabilities of credibility under two links"
    tables.show(page, "links", both, caption, **tables.LINKS)

# %% [markdown]
# ## A random class effect
#
# Where the factors do not explain all the differences between classes, each class can have an effect of its
# own:
#
# $$\log \mu = x'\beta + u, \qquad u \sim \text{Normal}(0, \sigma^2).$$
#
# The predicted $\hat u$ moves a large class nearly to its own experience and leaves a small one with the GLM,
# as Bühlmann's $Z$ would. The same formula gives $\pi$, with $s^2$ now the variance of the error in
# $x'\hat\beta + \hat u$. The thesis describes this model in its section 4.3 and does not fit it.

# %%
with tables.or_refusal(page):
    mixed = credibility.random_class_glm(
        data.frame, claims_column, fit.factors, group=data.factors, exposure=data.exposure
    )
    shrunk = mixed.credibility(r, p)
    page.text(
        "Keep {factors} fixed, and give each of the {count:,} combinations of all the factors a random "
        "effect. Then $\\sigma$ is {sigma:.3f}, and the probabilities run from {low:.1%} to {high:.1%} "
        "(@fig-random).",
        factors=quoted.factors(fit),
        sigma=mixed.sigma,
        **quoted.spread(shrunk),
    )
    chart = charts.probabilities(
        {"Fixed factors alone": assessed, "With a random class effect": shrunk}, r, p
    )
    page.figure("random", chart, "Each class's probability of credibility. The line marks full credibility")
    page.findings(mixed.findings)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# How much does each class borrow? Alone, a class with $n$ claims has $s^2 = 1/n$. Compare $1/s^2$ in the
# model with the class's own claims.

# %% tags=["solution"]
own = data.sums(chosen)["claims"]
pd.DataFrame({"own claims": own, "as good as": 1 / assessed["variance"]}).round(0)  # small classes gain most

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# How many classes are fully credible at a tolerance of 1%, 2.5% and 5%?

# %% tags=["solution"]
for tolerance in (0.01, 0.025, 0.05):
    full = fit.credibility(tolerance, p)["fully_credible"]
    print(f"r = {tolerance}: {full.sum()} of {len(full)}")
# The tolerance is a choice, and it decides the answer as much as the data do.

# %% [markdown]
# ## References {.unnumbered}
#
# - Schmitter (2004), on the sample size that a GLM tariff needs, as the thesis cites it.
# - Garrido and Zhou (2009), on full credibility for GLMs, as the thesis cites them.
# - Karadağ (2014), chapter 4.
