# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.karatas2021 import charts, load, tables

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # Integrating and maximising
#
# *The thesis's section 3.6, and Appendices 6 and 7.*

# %% tags=["show"]
import numpy as np

import runoff as ro

lines = dict(zip(case.names, case.lines.triangles, strict=True))
premiums = dict(zip(case.names, case.lines.premiums.T, strict=True))

# %% [markdown]
# ## How many nodes are enough
#
# Four of the eight densities have a closed form: the three normal ones and the additive exponential. The
# others need a numerical integral. Both methods replace it by a weighted sum over nodes $z_k$:
#
# $$\int q(v)\,dv \approx \sum_k w_k\, \frac{q(c + s z_k)}{\varphi(z_k)} \cdot s.$$
#
# **Monte Carlo** draws the nodes from the standard normal, with equal weights. **Gauss-Hermite** quadrature
# places them so that polynomials are integrated exactly. The *plain* rules, which the thesis uses, take the
# centre $c$ and scale $s$ from the effect's own distribution. If $\sigma_m$ is small, the integrand is a
# spike that falls between their nodes. The *adaptive* rules, which we use, take $c$ and $s$ from each
# cell's own spike.

# %% [markdown] tags=["show"]
# **By hand.** Under a normal effect the integral is known, so the plain rule can be checked: it must give
# the normal density with the variance $\sigma_m^2 + \sigma_u^2$.


# %% tags=["show"]
def density(x, sigma):
    return np.exp(-((x / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))


def plain_rule(x, sigma_m, sigma_u, nodes):
    z, w = np.polynomial.hermite_e.hermegauss(nodes)
    return density(x - sigma_u * z, sigma_m) @ w / w.sum()


assert np.isclose(plain_rule(0.1, 0.4, 0.3, nodes=20), density(0.1, 0.5))

# %%
errors, enough = tables.integration_errors(case), 0.001
needs = tables.nodes_needed(errors, enough)
page.text(
    "@fig-nodes takes the residuals of {line} under an additive log-normal effect with σu = 3σm. Of "
    "the numbers tried, for an error below {enough}, Gauss-Hermite needs {adaptive} nodes if adaptive and "
    "{plain} if plain. Adaptive Monte Carlo needs {random}.",
    line=case.names[0],
    enough=enough,
    adaptive=needs["Gauss-Hermite, adaptive"],
    plain=needs["Gauss-Hermite, plain"],
    random=needs["Monte Carlo, adaptive"],
)
page.figure(
    "nodes",
    charts.integration(errors),
    "The error of each rule, cut off at 10⁻¹⁰. For Monte Carlo it is the root mean square over 20 seeds",
)

# %%
reached = tables.searches(case, tables.RULES, "log_likelihood")
gaps = tables.widest_gaps(reached)
page.text(
    "Refitting every model with each rule (@tbl-rules), seven agree to within {most:.4f}. The widest "
    "gap is {worst:.3f}, for the {model} model.",
    most=max(gaps.iloc[1], 1e-4),
    worst=gaps.iloc[0],
    model=gaps.index[0],
)
page.table(
    "rules",
    reached,
    "The maximised log-likelihood, by rule and number of nodes",
    ".4f",
    note="The default is the closed form where there is one, or else 64 Gauss-Hermite nodes. With a "
    "numerical integral, the additive exponential model cannot quite reach σm = 0.",
)

# %% [markdown]
# ## Four ways to climb
#
# Each optimiser steps from $x$ along $Hg$, where $g$ is the gradient, and a line search chooses how far.
# **Newton-Raphson** takes $H$ as the inverse of the negative Hessian. The quasi-Newton methods save that
# work by updating $H$ from the last step $s$ and the fall in the gradient $y$:
#
# $$\text{DFP:}\quad H + \frac{ss^\top}{s^\top y} - \frac{Hyy^\top H}{y^\top Hy}$$
#
# $$\text{BFGS:}\quad \left(I - \frac{sy^\top}{s^\top y}\right) H \left(I - \frac{ys^\top}{s^\top y}\right) +
# \frac{ss^\top}{s^\top y}$$
#
# $$\text{Symmetric rank one (SR1):}\quad H + \frac{(s - Hy)(s - Hy)^\top}{(s - Hy)^\top y}$$
#
# A cell's density depends on the coefficients only through its own residual. So every derivative follows
# from a handful of evaluations, however many coefficients there are.

# %% tags=["show"]
for optimiser in ("newton", "dfp", "bfgs", "sr1"):
    fit = ro.latent_effects(
        lines, premiums, form="multiplicative", effect="exponential", optimiser=optimiser, draws=0
    )
    steps = sum(line.details["iterations"] for line in fit.lines)
    print(f"{optimiser:<7} log-likelihood {fit.log_likelihood:.5f} after {steps} steps")

# %%
gaps = tables.widest_gaps(tables.searches(case, tables.OPTIMISERS, "log_likelihood"))
steps, cost = tables.costs(case, "iterations"), tables.costs(case, "evaluations")
page.text(
    "On every model, the four optimisers' log-likelihoods are within {gap:.6f} of each other. The normal "
    "models take no step, since least squares is already their maximum. Over all eight, the fewest steps "
    "are {fewest}'s, and the fewest evaluations of the likelihood {cheapest}'s (@tbl-cost). One model can "
    "decide that: the costliest accounts for {share:.0%} of all evaluations.",
    gap=max(gaps.iloc[0], 1e-6),
    fewest=steps.iloc[-1].idxmin(),
    cheapest=cost.iloc[-1].idxmin(),
    share=cost.iloc[:-1].sum(axis=1).max() / cost.iloc[-1].sum(),
)
page.table(
    "cost",
    steps.add_suffix(" steps").join(cost.add_suffix(" evaluations")),
    "What each optimiser spends on both lines together",
    total=True,
    note="One evaluation covers all of a line's cells. Unlike times, counts are the same on every run.",
)
if case.own:
    page.text(
        "Appendices 6 and 7 compare eight fixed step lengths, from 1/32 to 4, and report hours for one fit. "
        "Their counts and times are not testable, and are not in the ledger: they depend on a program, a "
        "starting point and a machine that we do not have, and our steps come from a line search."
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Keep the total spread at 0.5, and shrink σm to 0.05. How many nodes does `plain_rule` need now?

# %% tags=["solution"]
for nodes in (10, 20, 40, 80, 160):
    ratio = plain_rule(0.1, 0.05, np.sqrt(0.5**2 - 0.05**2), nodes) / density(0.1, 0.5)
    print(f"{nodes:>3} nodes: {ratio - 1:+.1%}")
# The integrand is now a spike, and the answer depends on how near a node happens to fall to it.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Write the plain Monte Carlo rule for the first, easy integral. How does its error fall with the number of
# nodes?

# %% tags=["solution"]
rng = np.random.default_rng(0)
for nodes in (10, 100, 1000, 10_000):
    found = density(0.1 - 0.3 * rng.standard_normal((100, nodes)), 0.4).mean(axis=1)  # 100 trials
    print(f"{nodes:>6} nodes: {found.std() / density(0.1, 0.5):.2%}")
# Each further digit costs a hundred times the nodes. Gauss-Hermite had five digits with twenty.

# %% [markdown]
# ## References {.unnumbered}
#
# - Liu, Q. and Pierce, D. A. (1994). A note on Gauss-Hermite quadrature. *Biometrika* 81.
# - Nocedal, J. and Wright, S. J. (2006). *Numerical Optimization*. Springer.
# - Karataş (2021), section 3.6.
