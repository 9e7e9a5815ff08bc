# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True

# %%
import pandas as pd

from runoff import paid_incurred_chain
from runoff.present.page import Page
from runoff.studies.chapter import show_amounts
from runoff.studies.examples import example
from runoff.studies.yeldan2018.application import application

page, study = Page(), application(paid, incurred, cumulative, close_oldest)
amount = study.money.amount


def figures(fits, head):
    rows = [[fit.reserve, fit.std_error, fit.one_year_std_error] for fit in fits.values()]
    columns = ["Reserve", "Standard error", "Over one year"]
    return pd.DataFrame(rows, pd.Index(fits, name=head), columns) / study.money.scale


# %% [markdown]
# # What the thesis proposes {#sec-proposals}
#
# The thesis ends by naming two extensions of the paid-incurred chain: dependence between the two triangles,
# and a tail. It gives no formula and no figure for either. The models here are derived from the chain's own
# normal model, after the ideas of the two papers in the references, and **all their figures are ours**.

# %% tags=["show"]
import numpy as np

import runoff as ro

paid, incurred = study.paid, study.incurred

# %% [markdown]
# ## Dependence between paid and incurred
#
# The chain takes an origin's log link ratios of paid, $\xi_j$, and of incurred, $\zeta_j$, to be independent.
# That is hard to believe. Bad news raises the case reserves, and the payments follow, in the same period or
# soon after. So let
#
# $$\mathrm{Cov}(\zeta_j, \xi_{j+l}) = \rho_l\, \tau_j\, \sigma_{j+l}, \qquad l = 0, 1, 2.$$
#
# Everything is still normal. An origin shows its past link ratios, and one fact about its future ones: paid
# and incurred must meet, so that over the steps to come
#
# $$\sum_j (\xi_j - \zeta_j) = \log (I / P).$$
#
# Call all of this $y$. The log ultimate $\log P + \sum_j \xi_j$ is jointly normal with $y$, and its
# forecast is the usual regression on $y$. The means of the link ratios come from generalised least squares.

# %% tags=["show"]
ro.paid_incurred_chain(paid, incurred, close_oldest=close_oldest, correlation=[0.3, 0.25, 0.4])

# %%
with example(page):
    choices = ([0, 0, 0], [0.3, 0, 0], [0.5, 0, 0], [0.3, 0.25, 0.4])
    fits = {
        "; ".join(map(str, rho)): paid_incurred_chain(
            study.paid, study.incurred, close_oldest=close_oldest, correlation=rho, draws=0
        )
        for rho in choices
    }
    plain, _, strong, _ = fits.values()
    page.text(
        "The first row of @tbl-dependence is the chain without dependence. With ρ₀ = 0.5 the reserve "
        "changes by {reserve:+.1%} and its standard error by {error:+.1%}. Correlated triangles tell us "
        "less than two independent witnesses would.\n\nThe residuals, standardised by age, have the "
        "correlations {seen:.2f} at lags 0, 1 and 2. They rest on {pairs} pairs, so they are a guide and no "
        "estimate: ρ is the actuary's choice.",
        reserve=strong.reserve / plain.reserve - 1,
        error=strong.std_error / plain.std_error - 1 if plain.std_error else None,
        seen=plain.details["residual_correlations"],
        pairs=plain.details["residual_pairs"],
    )
    show_amounts(page, study.money, "dependence", figures(fits, "ρ₀; ρ₁; ρ₂"), "The chain with dependence")

# %% [markdown] tags=["show"]
# **By hand.** Take two ages, so that there is one step. Three old origins have taken it. The newest shows
# only the gap $\log(I/P) = \xi - \zeta$, and its $\xi$ is forecast by a regression on that gap. The means
# are uncertain too, which adds to the variance.

# %% tags=["show"]
P = np.array([[60, 100], [70, 120], [58, 90], [80, np.nan]])
I = np.array([[90, 100], [104, 120], [88, 90], [118, np.nan]])  # noqa: E741
rho = 0.5

z = np.log([P[:3, 1] / P[:3, 0], I[:3, 1] / I[:3, 0]])  # ξ and ζ of the old origins
sd = z.std(axis=1, ddof=1)
V = np.outer(sd, sd) * [[1, rho], [rho, 1]] * (1 + 1 / 3)  # a new origin's, and that of the two means
gap = np.array([1, -1])
slope = V[0] @ gap / (gap @ V @ gap)
mean = z[0].mean() + slope * (np.log(118 / 80) - gap @ z.mean(axis=1))
by_hand = 80 * np.exp(mean + (V[0, 0] - slope * V[0] @ gap) / 2)

small = ro.paid_incurred_chain(*map(ro.Triangle.from_cumulative, (P, I)), correlation=rho)
assert np.isclose(by_hand, small.ultimates[-1])
print(f"{by_hand:.2f}")

# %% [markdown]
# ## A tail
#
# The chain needs paid and incurred to meet at the last age. Where case reserves remain, the thesis closes the
# oldest origin: it counts them as paid. They then drop out of the reserve, though they are still owed.
#
# Instead, let the two triangles meet **one step after** the last age. No origin has taken that step, but
# each one's gap $\log(I/P)$ includes it. The gaps show only the difference of its two means, $\Phi - \Psi$,
# so we fix $\Psi = -\tau^2/2$, which makes the last incurred amount an unbiased forecast of the ultimate,
# and estimate the paid tail $\Phi$. The step's standard deviations $\sigma$ and $\tau$ cannot come from the
# data.

# %% tags=["show"]
ro.paid_incurred_chain(paid, incurred, tail_paid_sd=0.01, tail_incurred_sd=0.01)

# %%
with example(page):
    choices = {"0; 0": (1e-7, 1e-7), "0.01; 0.01": (0.01, 0.01), "0.02; 0.01": (0.02, 0.01)}
    fits = {
        name: paid_incurred_chain(study.paid, study.incurred, tail_paid_sd=s, tail_incurred_sd=t, draws=0)
        for name, (s, t) in choices.items()
    }
    closed = paid_incurred_chain(study.paid, study.incurred, close_oldest=True, draws=0)
    certain, uncertain, _ = fits.values()
    page.text(
        "With no uncertainty in the tail (@tbl-tail), the reserve is {certain}. Closing gives {closed}, and "
        "leaves out case reserves of {owed}. A standard deviation of 1% in each triangle takes the standard "
        "error from {before} to {after}.",
        certain=amount(certain.reserve),
        closed=amount(closed.reserve),
        owed=amount(closed.latest - certain.latest),
        before=amount(certain.std_error),
        after=amount(uncertain.std_error),
    )
    if study.own:
        page.text(
            "So **closing the oldest origin is a tail with no uncertainty**, but for the case reserves that "
            "it leaves out."
        )
    table = figures(fits, "σ; τ").assign(
        **{"Paid tail factor": [f.details["paid_tail"] for f in fits.values()]}
    )
    show_amounts(page, study.money, "tail", table, "The chain with a tail", {"Paid tail factor": ".4f"})

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Use the three correlations that the residuals show as ρ. What happens, and why? Then use half of each.

# %% tags=["solution"]
seen = np.array(
    ro.paid_incurred_chain(paid, incurred, close_oldest=True, correlation=0).details["residual_correlations"]
)
try:
    ro.paid_incurred_chain(paid, incurred, close_oldest=True, correlation=seen.round(2))
except ro.InputError as refusal:
    print(refusal)
print(ro.paid_incurred_chain(paid, incurred, close_oldest=True, correlation=seen / 2))
# Each is measured on different pairs, so nothing makes the three consistent. One change in incurred
# cannot be strongly tied to three payments that are independent of each other.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# How uncertain must the tail be, with σ = τ, before the standard error is half as large again as with a
# certain tail?

# %% tags=["solution"]
errors = {
    sd: ro.paid_incurred_chain(paid, incurred, tail_paid_sd=sd, tail_incurred_sd=sd, draws=0).std_error
    for sd in (1e-7, 0.005, 0.01, 0.015, 0.02, 0.03)
}
for sd, error in errors.items():
    print(f"{sd:.3f}: {error / errors[1e-7]:.2f} times")
# The tail acts on every origin's whole ultimate, which is several times the reserve. An assumption that
# the data cannot check soon outweighs all that they can.

# %% [markdown]
# ## References {.unnumbered}
#
# - Yeldan (2018), chapter 7.
# - Happ, S. and Wüthrich, M. V. (2013). Paid-incurred chain reserving method with dependence modeling.
#   *ASTIN Bulletin* 43.
# - Merz, M. and Wüthrich, M. V. (2013). Estimation of tail development factors in the paid-incurred chain
#   reserving method. *Variance* 7(1).
#
# The two papers' full texts were not at hand, so our formulas may differ from theirs.
