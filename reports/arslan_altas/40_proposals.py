# %% tags=["parameters"]
paid = None  # a file; None for the study's own square
cumulative = None

# %%
import pandas as pd

from runoff import correlated_glm
from runoff.present.page import Page
from runoff.studies.arslan_altas.application import application
from runoff.studies.examples import example

page, study = Page(), application(paid, cumulative)

# %% [markdown]
# # What the article proposes {#sec-proposals}
#
# Every model so far takes the cells to be independent. The article's conclusion proposes relaxing that, to
# see how the risk measures move. It gives no model and no figure, so **all the figures here are ours**.

# %% tags=["show"]
import numpy as np

import runoff as ro

paid = study.paid

# %% [markdown]
# ## Correlated cells
#
# Keep the over-dispersed Poisson model's mean and variance, and let
#
# $$\mathrm{Cov}(X_a, X_b) = \phi \sqrt{\mu_a \mu_b}\; R_{ab}.$$
#
# - **Along a diagonal**, two cells of one calendar period have $R = \rho$. They share that year's
#   inflation, or a backlog in the claims department.
# - **Along an origin**, two cells $k$ ages apart have $R = \rho^k$. A large claim is paid over several years.
#
# The fit solves the generalised estimating equations: least squares, weighted by the inverse of this
# covariance and repeated until the means settle. The prediction error keeps its two parts,
#
# $$\mathrm{MSEP} = \underbrace{\phi \sum_{a,b} \sqrt{\mu_a \mu_b}\, R_{ab}}_{\text{process}}
# + \underbrace{h' \,\mathrm{Cov}(\hat\beta)\, h}_{\text{parameters}},$$
#
# where the sum is over the future cells and $h$ is the reserve's derivative in $\beta$. Independent errors
# partly cancel in a total, and correlated ones do not. Along an origin, the latest residual also predicts
# the next cells: the reserve carries it forward, and both parts of the error allow for that.

# %% tags=["show"]
ro.correlated_glm(paid, along="diagonal", correlation=0.3)

# %%
with example(page):
    models = {"Independent": ("origin", 0)} | {
        f"Along {words}, ρ = {rho}": (along, rho)
        for along, words in (("origin", "origins"), ("diagonal", "diagonals"))
        for rho in (0.3, 0.6)
    }
    fits = {name: correlated_glm(study.paid, along=a, correlation=rho) for name, (a, rho) in models.items()}
    table = pd.DataFrame(
        [[fit.reserve, fit.std_error, fit.quantile(0.95), fit.quantile(0.995)] for fit in fits.values()],
        pd.Index(fits, name="Cells"),
        ["Reserve", "Prediction error", "VaR 95%", "VaR 99.5%"],
    )
    plain, shared = fits["Independent"], fits["Along diagonals, ρ = 0.3"]
    page.text(
        "A correlation of 0.3 along diagonals takes the reserve from {before} to {after}, and its prediction "
        "error from {narrow} to {wide} (@tbl-correlated).",
        before=study.amount(plain.reserve),
        after=study.amount(shared.reserve),
        narrow=study.amount(plain.std_error),
        wide=study.amount(shared.std_error),
    )
    if study.actual is not None and plain.std_error:
        page.text(
            "What was later paid, {actual}, is {first:.1f} errors from the independent model's reserve, and "
            "{second:.1f} from this one's.",
            actual=study.amount(study.actual),
            first=abs(study.actual - plain.reserve) / plain.std_error,
            second=abs(study.actual - shared.reserve) / shared.std_error,
        )
    note = "The first row is the ODP model. Each VaR is that of a log-normal with the row's mean and error."
    page.table("correlated", table, "The ODP model with correlated cells", study.spec, note=note)

# %% [markdown] tags=["show"]
# **By hand.** The estimating equations on four origins, with a correlation of 0.3 along diagonals.

# %% tags=["show"]
rows = [[100, 50, 15, 6], [110, 70, 14], [130, 61], [125]]
i, j = np.indices((4, 4)).reshape(2, -1)
X, known = np.c_[np.eye(4)[i], np.eye(4)[j, 1:]], i + j < 4
y, diagonal = np.concatenate(rows), (i + j)[known]
W = np.linalg.inv(0.3 * (diagonal[:, None] == diagonal) + 0.7 * np.eye(len(y)))

beta = np.linalg.lstsq(X[known], np.log(y))[0]
for _ in range(30):
    mu = np.exp(X[known] @ beta)
    Z, e = np.sqrt(mu)[:, None] * X[known], (y - mu) / np.sqrt(mu)
    beta += np.linalg.solve(Z.T @ W @ Z, Z.T @ W @ e)
by_hand = np.exp(X[~known] @ beta).sum()

assert np.isclose(by_hand, ro.correlated_glm(ro.Triangle.from_incremental(rows), correlation=0.3).reserve)
print(f"{by_hand:.2f}")

# %% [markdown]
# ## Does the triangle show a correlation?
#
# The residuals' own correlation is no answer. Fitting an effect for each origin makes its residuals sum to
# zero, so neighbours are negatively correlated even when the cells are independent. We use the restricted
# likelihood, which is that of what the fit leaves, and get its p-value by simulating independent cells.

# %% tags=["show"]
ro.correlated_glm(paid, along="origin").findings[-1]

# %%
with example(page):
    by_origin, by_diagonal = (correlated_glm(study.paid, along=a).details for a in ("origin", "diagonal"))
    page.text(
        "Along origins the estimate is {origin:.2f} (p = {p:.2f}). Along diagonals, where it cannot be "
        "negative, it is {diagonal:.2f} (p = {q:.2f}). ",
        origin=by_origin["correlation"],
        p=by_origin["p_value"],
        diagonal=by_diagonal["correlation"],
        q=by_diagonal["p_value"],
    )
    if min(by_origin["p_value"], by_diagonal["p_value"]) > 0.05:
        page.text(
            "**The triangle shows no correlation**, and the figures above are a sensitivity. But one "
            "triangle could easily miss a correlation that matters."
        )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Simulate triangles with *independent* cells about the gamma fit. What is the average correlation between
# neighbouring residuals of one origin?

# %% tags=["solution"]
rng, fitted = np.random.default_rng(0), ro.glm(paid, family="gamma").details["fitted"]
found = []
for _ in range(40):
    drawn = ro.Triangle.from_incremental(fitted * rng.gamma(100, 0.01, fitted.shape))
    residuals = ro.glm(drawn, family="gamma").details["residuals"]
    pairs = ~np.isnan(residuals[:, 1:])
    found.append(np.corrcoef(residuals[:, :-1][pairs], residuals[:, 1:][pairs])[0, 1])
print(f"{np.mean(found):.2f}")
# It is well below zero. Taking it as ρ would narrow the range for no reason.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Simulate triangles whose diagonals do have a correlation of 0.3. How often does the test find it?

# %% tags=["solution"]
rng, period, found = np.random.default_rng(0), paid.calendar - paid.calendar.min(), []
for _ in range(30):
    errors = np.sqrt(0.3) * rng.normal(size=period.max() + 1)[period] + np.sqrt(0.7) * rng.normal(
        size=paid.shape
    )
    drawn = ro.Triangle.from_incremental(fitted * np.exp(0.1 * errors))
    found.append(ro.correlated_glm(drawn, family="gamma").details["p_value"] < 0.05)
print(f"{sum(found)} of {len(found)}")
# It misses some, even where the model is exactly right. A test that finds nothing does not prove
# independence.

# %% [markdown]
# ## References {.unnumbered}
#
# - Arslan and Altaş, the conclusion.
# - The fitted means are checked against `GEE` in statsmodels, with ρ held fixed.
