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
counts = None  # a table of how many `policies` had each number of `claims`
as_printed = True

# %%
from runoff.present.page import Page
from runoff.studies.karadag2014 import charts, quoted, tables
from runoff.studies.karadag2014.portfolio import portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)
printed = as_printed and data.printed

# %% [markdown]
# # The application

# %% tags=["show"]
from runoff.classes import credibility

policies, exposure = data.frame, data.exposure

# %% [markdown]
# ## The data

# %%
if classes is None:
    page.text(
        "The data are one year of own-damage policies on private cars from a Turkish insurer. The factors "
        "are the policyholder's age (18–29, 30–44 or 45–58) and sex, the size of the city, and the size of "
        "the engine (split at 1,600 and 2,000 cc). The thesis starts from 97,677 policies, whose counts "
        "fail its test for a Poisson law. It removes incomplete records, outliers and some policies "
        "without claims, after which they pass."
    )
page.text(
    "The table has {claims:,.0f} claims on an exposure of {exposure:,.0f}: a frequency of {frequency:.4f} "
    "(@tbl-one-way).",
    **data.sums([]).iloc[0],
)
page.findings(data.frame.attrs.get("findings", ()))
tables.show(page, "one-way", tables.one_way(data), "Exposure and claims by each factor alone")

# %% [markdown]
# ## Are the counts Poisson?
#
# The Kolmogorov-Smirnov statistic $D$ is the largest gap between the counts' distribution function and the
# Poisson one with the same mean. Its usual p-value is meant for a continuous law that was fixed in advance,
# and is too high for counts. A sound one comes from simulating portfolios and fitting the mean of each.

# %%
with tables.or_refusal(page):
    if (table := data.counts(counts)) is None:
        page.text(
            "The test needs the counts of single policies with equal exposure, which this table does not "
            "hold. Give a file as `counts` to run it."
        )
    else:
        test = credibility.poisson_test(table, "claims", policies="policies")
        page.text(
            "The {n:,} counts (@fig-counts) have the mean {mean:.4f} and the variance {variance:.4f}, and "
            "$D$ is {statistic:.4f}. The usual p-value is {usual} and the simulated one **{simulated}**, so "
            "one Poisson law for all policies is {verdict} at 5%. A GLM needs less: only that the counts "
            "be Poisson within each class.",
            **quoted.counts(test),
        )
        page.figure("counts", charts.counts(table, test.mean), "Policies by their number of claims")
        page.findings(table.attrs.get("findings", ()))

# %%
if printed:
    page.text("@tbl-poisson and @tbl-described set the thesis's test and statistics beside ours.")
    caption = "The thesis's Kolmogorov-Smirnov test, after the removals"
    tables.show_printed(page, "poisson", "section_5_poisson_tests", caption)
    caption = "The thesis's statistics of the claim counts"
    tables.show_printed(page, "described", "section_5_descriptive_statistics", caption)

# %% [markdown]
# ## Choosing the model

# %%
if printed:
    page.text(
        "Four factors make {count} models (@tbl-fifteen). The thesis fits each to the table summed over "
        "the factors that it leaves out, and compares Models {compared}. Of these, Model {own} has the "
        "lowest AIC on its own sums, and Model {common} on common rows (@tbl-both).",
        **quoted.numbered(data),
    )
    tables.show_numbered(page, data)

# %% tags=["show"]
found = credibility.select_factors(
    credibility.frequency_glm,
    policies,
    claims_column,
    data.factors,
    exposure=exposure,
    dispersion=dispersion,
    criterion=criterion,
    search=data.search,
)
found.best.factors

# %%
page.text(
    "Of the {count:,} models that our {search} search fits to common rows (@tbl-models), the lowest "
    "{criterion} is that of the one with **{factors}**. {steps}",
    **quoted.search(data, criterion),
)
tables.show(page, "models", found.models, "The models on common rows, best first")

# %%
within = f"the probability of being within {100 * r:g}% of the true"
if printed:
    chosen = data.example(criterion)
    page.text("## The classes of the thesis's model")
    page.text(
        "Model 11 has a class for each engine size and sex. @tbl-chosen shows how credible each is, and how "
        "many times the data would make it just fully credible."
    )
    tables.show(page, "chosen", chosen.credibility(r, p), f"Model 11: {within} frequency")
    tables.show_doubts(page, data, chosen, chosen.findings)

# %%
if printed:
    page.text(
        "@tbl-log and @tbl-more set the thesis's figures for the log link beside ours, at its own tolerance. "
        "Those for the identity link come from a model of claim counts in which the logarithm of the "
        "policies is added to the mean, so that a class twice the size does not have twice the claims. In "
        "@tbl-identity the corrected figures follow that model, and the computed ones our model of claims "
        "per policy, whose variances are in another unit."
    )
    tables.show_printed(page, "log", "tables_5_4", "The thesis's Table 5.4: the log link", "_log")
    caption = "The thesis's section 5.3: credibility with a multiple of the data"
    tables.show_printed(page, "more", "section_5_3_sample_size", caption)
    caption = "The thesis's Tables 5.5 and 5.6: the identity link"
    tables.show_printed(page, "identity", "tables_5_4", caption, "_identity")

# %% [markdown]
# ## The classes of the best model

# %%
page.text(
    "Fully credible classes: **{full:,} of {count:,}** (@tbl-best). The probabilities run from {low:.1%} "
    "to {high:.1%}. More factors mean less bias and more variance, so a better model can have fewer "
    "credible classes.",
    **quoted.model(found.best, r, p),
)
tables.show_doubts(page, data, found.best, found.findings)
if scaled := data.rescaled(found.best):
    page.text(
        "With the dispersion that the rows show, {phi:.2f}, the highest probability is {high:.1%}, and the "
        "least credible class needs {multiple:,.2f} times the data.",
        phi=scaled.dispersion,
        **quoted.model(scaled, r, p),
    )
tables.show(page, "best", found.best.credibility(r, p), f"The best model: {within} frequency")

# %%
if amount_column is not None:
    page.text("## The mean claim")
    with tables.or_refusal(page):
        sizes = data.severity_selection(criterion)
        page.text("A stepwise search among gamma models keeps {factors}.", factors=quoted.factors(sizes.best))
        caption = f"The gamma model: {within} mean claim"
        tables.show_amounts(page, "sizes", sizes.best.credibility(r, p), caption, weight="Claims")
        page.findings(sizes.findings)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# BIC charges more for each parameter than AIC. Does it choose other factors? Does allowing for
# overdispersion?

# %% tags=["solution"]
for options in ({"criterion": "bic"}, {"criterion": "bic", "dispersion": "pearson"}):
    search = credibility.select_factors(
        credibility.frequency_glm, policies, claims_column, data.factors, exposure=exposure, **options
    )
    print(options, search.best.factors)

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Add the factors one at a time. Follow the AIC, and the probability of the least credible class.

# %% tags=["solution"]
for count in range(1, len(data.factors) + 1):
    model = credibility.frequency_glm(policies, claims_column, data.factors[:count], exposure=exposure)
    least = model.credibility(r, p)["probability"].min()
    print(f"+ {data.factors[count - 1]:<8} AIC {model.criteria['aic']:>8,.1f}  least credible {least:.1%}")
# The worst model has the most credible classes. The probability measures noise, and not bias.

# %% [markdown]
# ## References {.unnumbered}
#
# - Garrido and Zhou (2009), on full credibility for GLMs, as the thesis cites them.
# - Karadağ (2014), chapter 5.
