# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True

# %%
from runoff.present.page import Page
from runoff.present.paid_incurred import munich_residuals
from runoff.studies.chapter import show_amounts
from runoff.studies.yeldan2018 import diagrams, tables
from runoff.studies.yeldan2018.application import application

page, study = Page(), application(paid, incurred, cumulative, close_oldest)
origin, amount = study.paid.origins[-1], study.money.amount

# %% [markdown]
# # The methods

# %% tags=["show"]
import numpy as np

import runoff as ro

paid, incurred = study.paid, study.incurred
paid

# %% [markdown]
# ## Mack's chain ladder
#
# The chain ladder takes one triangle $C$, paid or incurred, and assumes that every origin grows by the
# same factors. Mack (1993) adds a variance in proportion to the amount:
#
# $$E[C_{i,j+1} \mid C_{i,j}] = f_j C_{i,j}, \qquad
# \mathrm{Var}[C_{i,j+1} \mid C_{i,j}] = \sigma_j^2 C_{i,j}.$$
#
# Over the $n_j$ origins that have taken the step,
#
# $$f_j = \frac{\sum_i C_{i,j+1}}{\sum_i C_{i,j}}, \qquad
# \sigma_j^2 = \frac{1}{n_j - 1} \sum_i C_{i,j} \left( \frac{C_{i,j+1}}{C_{i,j}} - f_j \right)^2.$$
#
# A step with one ratio has no sample variance. Every method here then uses Mack's rule,
#
# $$\sigma_j^2 = \min(\sigma_{j-1}^4 / \sigma_{j-2}^2,\ \sigma_{j-1}^2,\ \sigma_{j-2}^2).$$

# %% tags=["show"]
on_paid = ro.mack(paid, incurred, basis="paid", close_oldest=close_oldest)
on_incurred = ro.mack(paid, incurred, basis="incurred", close_oldest=close_oldest)
on_paid

# %%
page.text(
    "**Example.** {origin} has paid {paid}. The paid factors in @tbl-factors multiply this by {f:.3f}, to "
    "{first}. It has incurred {incurred}, which the incurred factors multiply by {g:.3f}, to {second}. "
    "Nothing in the method makes the two agree.",
    origin=origin,
    paid=amount(study.measured.latest[-1]),
    incurred=amount(study.incurred.latest[-1]),
    f=on_paid.details["cdf"][-1],
    g=on_incurred.details["cdf"][-1],
    first=amount(on_paid.ultimates[-1]),
    second=amount(on_incurred.ultimates[-1]),
)
factors = tables.by_step(
    study, {"Paid": on_paid.details["factors"], "Incurred": on_incurred.details["factors"]}
)
closed = "The last paid factor includes the closing of the oldest origin." * study.closed
page.table("factors", factors, "Chain ladder factors", ".4f", note=closed)

# %% [markdown] tags=["show"]
# **By hand.** On three origins, the chain ladder is two ratios of sums.

# %% tags=["show"]
C = np.array([[100, 150, 165], [120, 186, np.nan], [130, np.nan, np.nan]])
f = [C[:2, 1].sum() / C[:2, 0].sum(), C[0, 2] / C[0, 1]]
by_hand = [C[0, 2], C[1, 1] * f[1], C[2, 0] * f[0] * f[1]]

assert np.allclose(by_hand, ro.chain_ladder(ro.Triangle.from_cumulative(C)).ultimates)
np.round(by_hand, 1)

# %% [markdown]
# ## The Munich chain ladder
#
# Quarg and Mack (2004) observed that an origin which has paid little for its incurred amount tends to
# catch up: its next paid factor is high, or its next incurred factor low. They correct each factor by how
# far the origin's ratio stands from the average $q_j = \sum_i I_{i,j} / \sum_i P_{i,j}$:
#
# $$\frac{P_{i,j+1}}{P_{i,j}} = f_j + \lambda^P \frac{\sigma_j}{\rho_j}
# \left( \frac{I_{i,j}}{P_{i,j}} - q_j \right).$$
#
# Here $\rho_j$ is to the ratio $I/P$ what $\sigma_j$ is to the link ratio. Both are standardised in every
# cell, and $\lambda^P$ is the slope of the one residual on the other, through the origin. Incurred is
# treated alike, with $P$ and $I$ exchanged, and the two triangles are completed together, a step at a time.

# %% tags=["show"]
munich = ro.munich(paid, incurred, basis="paid", close_oldest=close_oldest)
munich

# %%
if "munich_paid" in study.fits:
    page.text(
        "**Example.** {origin} has an incurred amount of {ratio:.3f} times its paid, where the average at "
        "that age is {q:.3f}. The slope λσ/ρ is {slope:.3f}, so its next paid factor moves from {f:.3f} "
        "to {corrected:.3f}. The method expects both lines in @fig-residuals to rise.",
        origin=origin,
        **tables.munich_step(study, munich),
    )
    page.figure("residuals", munich_residuals(munich), "Munich's residuals. The slope of each line is its λ")
    if not study.own:
        page.findings(f for f in munich.findings if f.code.startswith("munich"))
    elif munich.details["lambda_incurred"] < 0:
        page.text("That of incurred falls, so its correction pushes it away from paid, against the premise.")
else:
    page.text("**No example on these data.** {why}", why=str(study.refusals["munich_paid"]))

# %% [markdown]
# ## The extended complementary loss ratio method
#
# Dahms (2008) takes the case reserve, and not the cumulative amount, as the measure of what is to come.
# In each period a share $\alpha_j$ of it is paid, and a share $\beta_j$ is added to incurred:
#
# $$E[P_{i,j+1} - P_{i,j}] = \alpha_j R_{i,j}, \qquad E[I_{i,j+1} - I_{i,j}] = \beta_j R_{i,j}.$$
#
# Each share is estimated as the sum of the movements over the sum of the case reserves behind them. The
# case reserve then runs off by the factor $f_j = 1 - \alpha_j + \beta_j$, and one unit of it is worth
# $u_j = \alpha_j + f_j u_{j+1}$ of future payments, with $u_J = 0$. If the oldest origin has no case
# reserve left, the last factor is zero, and paid and incurred reach exactly the same ultimate.

# %% tags=["show"]
eclr = ro.eclr(paid, incurred, close_oldest=close_oldest)
eclr

# %%
if "eclr_paid" in study.fits:
    steps = tables.eclr_steps(study, eclr)
    page.text(
        "**Example.** {origin} has case reserves of {case}. At its age each unit is worth {u:.3f} "
        "(@tbl-eclr), so its reserve is {reserve}. Were the handlers' estimates complete and right, a "
        "unit would be worth one.",
        origin=origin,
        case=amount(eclr.details["case_reserves"][-1]),
        u=[*steps["Worth, u"], 0][study.paid.last[-1]],
        reserve=amount(eclr.reserves[-1]),
    )
    page.table("eclr", steps, "What becomes of one unit of case reserve in each step", ".3f")
else:
    page.text("**No example on these data.** {why}", why=str(study.refusals["eclr_paid"]))

# %% [markdown] tags=["show"]
# **By hand.** Here the oldest origin is settled, so the two triangles meet.

# %% tags=["show"]
P = np.array([[50, 82, 100], [66, 96, np.nan], [45, np.nan, np.nan]])
R = np.array([[35, 14, 0], [26, 16, np.nan], [54, np.nan, np.nan]])
alpha = [(P[:2, 1] - P[:2, 0]).sum() / R[:2, 0].sum(), (P[0, 2] - P[0, 1]) / R[0, 1]]
left = R[:2, 1].sum() / R[:2, 0].sum()  # f = 1 − α + β
by_hand = [0, R[1, 1] * alpha[1], R[2, 0] * (alpha[0] + left * alpha[1])]

small = ro.eclr(ro.Triangle.from_cumulative(P), ro.Triangle.from_cumulative(P + R))
assert np.allclose(by_hand, small.reserves)
np.round(by_hand, 1)

# %% [markdown]
# ## The paid-incurred chain
#
# Merz and Wüthrich (2010) build the meeting of the two triangles into the model (@fig-model). The log link
# ratios are independent and normal:
#
# $$\xi_{i,j} = \log \frac{P_{i,j+1}}{P_{i,j}} \sim N(\Phi_j, \sigma_j^2), \qquad
# \zeta_{i,j} = \log \frac{I_{i,j+1}}{I_{i,j}} \sim N(\Psi_j, \tau_j^2).$$
#
# Paid runs forwards to the ultimate, and incurred runs backwards from it (@fig-recursion).

# %%
page.figure(
    "model", diagrams.chain_model(), "Paid and incurred end at one ultimate (after the thesis's Figure 3.1)"
)
page.figure("recursion", diagrams.chain_recursion(), "The two recursions (after the thesis's Figure 3.2)")

# %% [markdown]
# An open origin thus has two forecasts of $\log U_i$. With sums over the steps still to come, paid gives
# $a = \log P_{i,j} + \sum \Phi_l$ with variance $A = \sum \sigma_l^2$, and incurred gives
# $b = \log I_{i,j} + \sum \Psi_l$ with variance $B = \sum \tau_l^2$. The more certain one gets more weight:
#
# $$\log U_i \sim N((1 - \beta) a + \beta b,\ (1 - \beta) A), \qquad \beta = \frac{A}{A + B}.$$
#
# The method has three variants:
#
# - **On paid**, there is no $b$. This is Hertig's log-normal chain ladder.
# - **On incurred**, $a$ is the mean log ultimate of all origins, and $A$ its variance before any payment
#   is seen. Each origin is drawn a little towards that mean, as in Gogol's model.
# - **On both**, the difference $a - b$ must be noise with variance $A + B$. Each open origin is therefore one
#   more observation of $\Phi$ and $\Psi$, and pulls the two sets of factors towards agreement.

# %% tags=["show"]
chain = ro.paid_incurred_chain(paid, incurred, basis="both", close_oldest=close_oldest)
chain

# %%
if "pic_both" in study.fits:
    forecasts = tables.chain_forecasts(study, chain)
    a, b, weight, ultimate = forecasts.iloc[-1]
    page.text(
        "**Example.** On both triangles, paid takes {origin} to {a} and incurred to {b}. Incurred has the "
        "weight {weight:.2f}. With the log-normal's allowance for variance, the ultimate is {ultimate} "
        "(@tbl-forecasts).",
        origin=origin,
        a=amount(a * study.money.scale),
        b=amount(b * study.money.scale),
        weight=weight,
        ultimate=amount(ultimate * study.money.scale),
    )
    show_amounts(
        page,
        study.money,
        "forecasts",
        forecasts,
        "The chain's two forecasts of each ultimate",
        {"Weight β": ".2f"},
    )
else:
    page.text("**No example on these data.** {why}", why=str(study.refusals["pic_both"]))

# %% [markdown]
# ## Priors in the paid-incurred chain
#
# The variances are estimated from the triangles and then treated as known. Each mean has a normal prior,
# $\Phi_j \sim N(\phi_j, s_j^2)$ and likewise for $\Psi_j$, so the posterior is normal too. From its own
# $n_j$ link ratios, a mean is a credibility average:
#
# $$E[\Phi_j \mid \xi] = z_j \bar\xi_j + (1 - z_j) \phi_j,
# \qquad z_j = \frac{n_j}{n_j + \sigma_j^2 / s_j^2}.$$
#
# The thesis lets every $s_j$ grow without limit, so that the data alone speak. So does the rest of this
# document.

# %%
if "pic_both" in study.fits:
    page.text(
        "**Example.** Suppose that an actuary believes the latest link ratio at each age to be the best "
        "guide. @tbl-priors centres the priors there, and tightens them. It shows the mechanism only: "
        "these ratios are also in the data, so they count twice, and a real prior must come from "
        "elsewhere."
    )
    show_amounts(
        page,
        study.money,
        "priors",
        tables.priors(study),
        "The chain on both triangles under informative priors",
    )

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# The claims handlers raise every case reserve on the latest diagonal by 10%, and nothing else changes. Which
# of the chain ladder on paid, the chain ladder on incurred and ECLR moves the most? Guess, then compute.
# Leave the oldest origin open.

# %% tags=["solution"]
latest = paid.calendar == paid.calendar[paid.known].max()
stronger = incurred.with_values(incurred.values + 0.1 * latest * (incurred.values - paid.values))
for name, method, basis in [
    ("Chain ladder, paid", ro.mack, "paid"),
    ("Chain ladder, incurred", ro.mack, "incurred"),
    ("ECLR, incurred", ro.eclr, "incurred"),
]:
    before, after = (method(paid, each, basis=basis).reserve for each in (incurred, stronger))
    print(f"{name}: {after / before - 1:+.1%}")
# Paid does not see the change. The other two count it twice: in the latest amounts, and again in
# the factors, which take it for development that will recur.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Munich is meant to narrow the gap between the ultimates on paid and on incurred. Compute their ratio for
# each origin, with `ro.mack` and with `ro.munich`. Does every origin come closer to 1?

# %% tags=["solution"]
for method in (ro.mack, ro.munich):
    first, second = (
        method(paid, incurred, basis=basis, close_oldest=close_oldest).ultimates
        for basis in ("paid", "incurred")
    )
    print(f"{method.__name__:>6}", np.round(first / second, 3))
# The young origins do, though a gap remains. An old one has too few steps left to be corrected.

# %% [markdown] tags=["exercise"]
# ### Exercise 3 {.unnumbered}
#
# Show that if the oldest origin is closed, ECLR gives one reserve whichever triangle is projected, and that
# if it is left open it gives two.

# %% tags=["solution"]
for closed in (True, False):
    first, second = (ro.eclr(paid, incurred, basis=b, close_oldest=closed) for b in ("paid", "incurred"))
    print(f"close_oldest={closed}: {first.reserve:,.0f} and {second.reserve:,.0f}")
# The two differ by the case reserves that are left at the last age. Closing makes the last
# factor f zero, so that none are left.

# %% [markdown]
# ## References {.unnumbered}
#
# - Mack, T. (1993). Distribution-free calculation of the standard error of chain ladder reserve estimates.
#   *ASTIN Bulletin* 23(2).
# - Quarg, G. and Mack, T. (2004). Munich chain ladder. Reprinted in *Variance* 2(2), 2008.
# - Dahms, R. (2008). A loss reserving method for incomplete data. *Bulletin of the Swiss Association
#   of Actuaries*.
# - Merz, M. and Wüthrich, M. V. (2010). Paid-incurred chain claims reserving method. *Insurance: Mathematics
#   and Economics* 46(3).
# - Yeldan (2018), chapter 3.
