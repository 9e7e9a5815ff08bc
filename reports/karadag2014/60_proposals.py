# %% tags=["parameters"]
classes = None  # a table with a row for each policy or class; None for the thesis's
factors = None  # its rating factors; None for all its other columns
claims_column = "claims"
exposure_column = "policies"  # None if each row is one policy for one year
amount_column = None  # each row's total amount, if there is one
dispersion = 1.0  # of the claim counts; "pearson" to estimate it
r = 0.01  # the tolerance, as a share of the mean
p = 0.9  # the probability required

# %%
from runoff.present.page import Page
from runoff.studies.examples import example
from runoff.studies.karadag2014.portfolio import portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)
# The thesis's model, within each pair of age and city; or a reader's first factor, within each level of the
# next.
rated = ["engine", "sex"] if classes is None and factors is None else list(data.factors[:1])
grouped = [factor for factor in data.factors if factor not in rated][: len(rated)]

# %% [markdown]
# # What the thesis only describes {#sec-proposals}
#
# The thesis describes three things in words, and prints no figure for them: the bias that a link brings,
# partial credibility for a GLM, and the negative binomial model. **All the figures here are ours.**

# %% tags=["show"]
import numpy as np
import pandas as pd

from runoff.classes import credibility

table, claims, exposure = data.frame, data.claims, data.exposure
print(f"Factors of the model: {rated}. Groups: {grouped}.")

# %% [markdown]
# ## The link's bias
#
# Even if $\hat\beta$ were unbiased, $\hat\mu = \exp(x'\hat\beta)$ would not be. The thesis (section 4.1.6)
# argues from Jensen's inequality that $E[\hat\mu] \le \mu$. **The inequality points the other way**, since
# the exponential is convex. Nor is $\hat\beta$ unbiased. For a Poisson model with the log link, fitted
# claims $m$ and $s_i^2 = x_i' \Sigma x_i$, to first order (Cordeiro and McCullagh 1991),
#
# $$\mathrm{bias}(\hat\beta) = b = -\tfrac12\, \Sigma X' (m \circ s^2), \qquad
# \frac{\mathrm{bias}(\hat\mu_i)}{\mu_i} = x_i' b + \frac{s_i^2}{2}.$$
#
# The last term is Jensen's. The first nearly cancels it, and must: fitted claims add up to actual claims,
# which are unbiased. The mean squared error is the variance plus the squared bias (the thesis's Eq. 4.11).

# %% tags=["show"]
poisson = credibility.frequency_glm(table, claims, rated, exposure=exposure)
credibility.link_bias(poisson).plot()

# %%
with example(page):
    bias = credibility.link_bias(data.fit(rated)).classes
    largest = bias["relative_bias"].abs().max()
    page.text(
        "Jensen's term is at most {jensen:,.0f} millionths of an estimate, and the whole bias at most "
        "{bias:,.1f} (@tbl-link-bias). The tolerance r is {r:,.0f} millionths"
        + (", so **the bias is negligible**." if largest < r / 10 else ", so the bias counts."),
        jensen=1e6 * bias["jensen"].max(),
        bias=1e6 * largest,
        r=1e6 * r,
    )
    heads = {"jensen": "Jensen's term", "relative_bias": "Whole bias", "relative_std_error": "Standard error"}
    shown = 1e6 * bias[list(heads)].rename(columns=heads)[:40]
    page.table("link-bias", shown, "Bias and error, in millionths of each estimate", {"Whole bias": ",.2f"})

# %% [markdown] tags=["show"]
# **By hand.** Four classes and three coefficients.

# %% tags=["show"]
cars = pd.DataFrame({"area": list("aabb"), "sex": list("fmfm"), "cars": [900, 100, 100, 50]})
small = credibility.frequency_glm(cars.assign(n=[90, 14, 21, 12]), "n", ["area", "sex"], exposure="cars")

X = np.array([[1, 0, 0], [1, 0, 1], [1, 1, 0], [1, 1, 1]])
m = cars["cars"].to_numpy() * small.classes["estimate"].to_numpy()
Sigma = np.linalg.inv(X.T * m @ X)
s2 = np.diag(X @ Sigma @ X.T)
by_hand = X @ (-Sigma @ X.T @ (m * s2) / 2) + s2 / 2

assert np.allclose(by_hand, credibility.link_bias(small).classes["relative_bias"])
by_hand.round(4)

# %% [markdown]
# ## Partial credibility for a GLM
#
# Full credibility is all or nothing. The thesis's section 4.2 describes a middle way, a credibility
# *matrix* taken from Hachemeister's regression model, and gives no formula. What follows is derived from
# that description.
#
# Let each group $k$ have coefficients of its own, with mean $\beta_0$ and covariance $A$ over the groups.
# Fitted alone, a group gives $b_k$, with covariance $V_k$. The best linear estimate is
#
# $$\tilde\beta_k = \beta_0 + Z_k (b_k - \beta_0), \qquad Z_k = A (A + V_k)^{-1}.$$
#
# As a group's data grow, $V_k$ vanishes and $Z_k$ tends to the identity. With an intercept alone, this is
# Bühlmann and Straub's formula. $A$ and $\beta_0$ are estimated from the $b_k$, by iteration.

# %% tags=["show"]
credibility.glm_credibility(table, claims, rated, group=grouped, exposure=exposure)

# %%
with example(page):
    blended = credibility.glm_credibility(table, claims, rated, group=grouped, exposure=exposure)
    moves = (blended.coefficients - blended.own).abs().max(axis=1)
    volumes = blended.classes["weight"].groupby(level=grouped).sum()
    most = moves.idxmax()
    page.text(
        "We fit a model of {rated} within each group of {grouped} (@fig-partial-credibility). The group "
        "that moves most is {most}, with {share:.1%} of the exposure: one of its coefficients changes by "
        "{move:.2f}. Those of the largest group change by at most {least:.3f}.",
        rated=rated,
        grouped=grouped,
        most=" / ".join(map(str, most)) if len(grouped) > 1 else str(most),
        share=volumes[most] / volumes.sum(),
        move=moves.max(),
        least=moves[volumes.idxmax()],
    )
    page.figure(
        "partial-credibility", blended.plot(), "Each group's coefficients, before and after credibility"
    )
    page.findings(blended.findings)

# %% [markdown]
# ## The negative binomial model
#
# The Poisson model allows no difference between rows of one class. The thesis's section 2.3.3 names the
# usual remedy: multiply each row's frequency by a gamma variable with mean 1 and shape $\theta$. A row with
# $m$ expected claims then has
#
# $$\mathrm{Var}[N] = m + m^2 / \theta.$$
#
# A large row no longer counts in proportion to its size: its weight in the fit is $m / (1 + m/\theta)$,
# which never passes $\theta$.

# %% tags=["show"]
credibility.negative_binomial_glm(table, claims, rated, exposure=exposure)

# %%
with example(page):
    plain = credibility.frequency_glm(table, claims, rated, exposure=exposure)
    mixed = credibility.negative_binomial_glm(table, claims, rated, exposure=exposure)
    first, second = plain.credibility(r, p), mixed.credibility(r, p)
    page.text(
        "The AIC goes from {before:,.0f} to {after:,.0f}. Of the {count} classes, the Poisson model finds "
        "{first} fully credible and the negative binomial model {second} (@tbl-negative-binomial). The two "
        "answer different questions. Poisson's is how well we know the mean of *these* rows, if they are "
        "all alike. The other's is how well we know the mean of rows like them, given that they differ.",
        before=plain.criteria["aic"],
        after=mixed.criteria["aic"],
        count=len(first),
        first=int(first["fully_credible"].sum()),
        second=int(second["fully_credible"].sum()),
    )
    columns = {
        "Poisson frequency": first["estimate"],
        "Its probability": first["probability"],
        "Negative binomial frequency": second["estimate"],
        "Its probability ": second["probability"],
    }
    caption = f"Frequencies, and the probability that each is within {100 * r:g}% of the truth"
    page.table("negative-binomial", pd.DataFrame(columns)[:40], caption, ".3f")
    page.findings(mixed.findings)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Shrink the portfolio to a hundredth. By how much do the bias and the standard error grow? Will the bias ever
# be the larger?

# %% tags=["solution"]
for share in (1, 0.01):
    smaller = table.assign(**{name: share * table[name] for name in (claims, exposure)})
    found = credibility.link_bias(
        credibility.frequency_glm(smaller, claims, rated, exposure=exposure)
    ).classes
    print(
        f"{share:>4}: bias {found['relative_bias'].max():.1e}, error {found['relative_std_error'].max():.1e}"
    )
# The bias grows as 1/n and the error as 1/√n. They would meet only with less than a claim to a class.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# The negative binomial's extra variation stands for whatever the model leaves out. Add the other two factors.
# What happens to the shape?

# %% tags=["solution"]
for used in (rated, rated + grouped):
    shape = credibility.negative_binomial_glm(table, claims, used, exposure=exposure).shape
    print(f"{' + '.join(used)}: shape {shape:,.0f}, so rows differ by about {shape**-0.5:.0%}")
# Most of the overdispersion was the two missing factors. Look for those before changing the family.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Hachemeister's own data are the average claims of five states over twelve quarters. Fit a trend to each with
# `credibility.hachemeister`, and forecast the thirteenth quarter, with and without credibility.

# %% tags=["solution"]
from runoff.bundled import DATA

states = pd.read_csv(DATA / "karadag2014" / "inputs" / "hachemeister.csv")
trends = credibility.hachemeister(states, "average", "state", "quarter", weights="claims")
pd.DataFrame({"alone": trends.own @ [1, 13], "with credibility": trends.coefficients @ [1, 13]}).round()

# %% [markdown]
# ## References {.unnumbered}
#
# - Karadağ (2014), sections 2.3.3, 4.1.6 and 4.2. The last describes the work of Zhou (2011), whose text
#   was not at hand.
# - Cordeiro, G. M. and McCullagh, P. (1991). Bias correction in generalized linear models. *Journal of the
#   Royal Statistical Society B* 53(3).
