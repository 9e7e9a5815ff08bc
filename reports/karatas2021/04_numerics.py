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
#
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
    page.text("The thesis reports hours for one fit. Our times are in the manual's `benchmarks.md`.")
