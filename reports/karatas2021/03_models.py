# %% tags=["parameters"]
line1 = None  # a file of paid claims; None for the study's own lines
line2 = None
premium = None  # a file with the columns origin, line1 and line2
cumulative = None

# %%
from runoff.present.page import Page
from runoff.studies.karatas2021 import charts, load

page, case = Page(), load(line1, line2, premium, cumulative)

# %% [markdown]
# # The unobserved-effect models
#
# *The thesis's chapter 4.*
#
# ## One likelihood, eight models
#
# The thesis supposes that something unseen, such as driving habits or legislation, acts on each cell. It
# gives each cell of each line an independent effect $u$, beside the usual normal error:
#
# $$y_{ij} = \log(X_{ij}/P_i) = \eta_{ij} + t(u_{ij}) + \sigma_m z_{ij}, \qquad \eta_{ij} = \zeta + \alpha_i
# + \beta_j.$$
#
# The effect is normal with mean zero, or log-normal, gamma or exponential with mean one. Its spread is
# $\sigma_u$: the standard deviation of $u$, or of $\log u$ for the log-normal. The exponential fixes it at
# one. In the **additive** form $t(u) = u$. In the **multiplicative** form the effect multiplies the
# expected claim, so $t(u) = \log u$; a normal effect is taken to be on the log scale already. With $h$ the
# effect's density, a cell's density is
#
# $$f(y) = \int \frac{1}{\sigma_m}\,\varphi\left(\frac{y - \eta - t(u)}{\sigma_m}\right) h(u)\, du.$$
#
# Each line is fitted by maximising $\sum \log f$, and Frank's copula then joins the lines. As in the
# thesis, a model's log-likelihood is the sum over both lines, without the copula's part.

# %%
page.figure(
    "laws",
    charts.laws(),
    "The error's density under each model, with σm = 0.15 and, where it is free, σu = 0.5",
)

# %% [markdown]
# ## The multiplicative mean as printed
#
# The thesis's Eq. 4.28 gives the log ratio the mean $e^{\eta} + e^{u}$. That is always positive, while a
# log ratio is negative whenever a cell's payment is less than the premium.

# %%
page.text(
    "In these data {negative} of the {cells} log ratios are negative, and that mean could reach none "
    "of them. We fit the reading given above.",
    negative=int((case.lines.y < 0).sum()),
    cells=case.lines.y.size,
)

# %% [markdown]
# ## What the data can identify
#
# A cell shows only the sum of its effect and its error, so the two can be told apart only by shape.
#
# - **A normal term changes nothing.** The sum of two independent normals is normal, with variance
#   $\sigma_m^2 + \sigma_u^2$. Both normal models and the multiplicative log-normal one *are* the plain
#   log-normal model. They have its likelihood and its forecasts, and no data can split the variance.
# - **Skewness identifies three more.** An added log-normal or gamma effect skews the errors to the right,
#   and a multiplicative gamma effect to the left. If the residuals lean the other way, $\sigma_u$ goes to
#   zero. If they lean further than the effect can, $\sigma_m$ does.
# - **The exponential effect cannot shrink.** Its variance is one. If the residual variance is far below
#   that, $\sigma_m$ goes to zero and the fit is still poor. The additive form then becomes a linear
#   programme, which may have many solutions.
#
# An effect added to a logarithm is raised to a power in the claim. $E\,e^u$ is infinite for a log-normal or
# exponential $u$, so under those two additive models a claim has no mean. We give their reserves with the
# effect held at its own mean.

# %%
plain, normal = case.plain(), case.latent("additive", "normal", integration="gauss_hermite")
page.text(
    "As a check, integrating the additive normal model numerically gives a log-likelihood of "
    "{latent:.4f} and a reserve of {reserve}. The plain model gives {plain:.4f} and {plain_reserve}.",
    latent=normal.log_likelihood,
    reserve=case.money.amount(normal.reserve),
    plain=plain.log_likelihood,
    plain_reserve=case.money.amount(plain.reserve),
)
