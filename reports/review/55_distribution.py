# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff as ro
from runoff.present.review import distribution as show

review, page = ro.open_review(settings)
fit = show.outcome(review)

# %%
if fit is not None:
    page.section("distribution")
if isinstance(fit, ro.InputError):
    page.refusal(page.words("method.bootstrap.name"), fit)

# %%
if isinstance(fit, ro.Estimate) and fit.std_error <= 1e-9 * abs(fit.ultimate):
    page.say("distribution.no_scatter", mean=page.money(fit.reserve))
    page.findings(finding for finding in fit.findings if finding.code == "glm_exact_fit")
elif isinstance(fit, ro.Estimate):
    show.distribution(page, review, fit)
    show.over_time(page, fit)
    show.residuals(page, fit)
