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
from runoff.classes import credibility
from runoff.present.page import Page
from runoff.studies.karadag2014 import charts, quoted, tables
from runoff.studies.karadag2014.portfolio import portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)

# %% [markdown]
# # Credibility for GLMs
#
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
fit = data.example(criterion)
assessed = fit.credibility(r, p)
page.text(
    "Take the model with {factors}. Its least credible class has the variance {variance:.7f}, so its "
    "frequency is uncertain by about {s:.2%}. Against a tolerance of {r:g}%, that gives a probability of "
    "{low:.1%}.",
    **quoted.model(fit, r, p),
)
page.findings(fit.findings)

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
