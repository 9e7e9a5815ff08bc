# %% tags=["parameters"]
classes = None  # a table with a row for each policy or class; None for the thesis's
factors = None  # its rating factors; None for all its other columns
claims_column = "claims"
exposure_column = "policies"  # None if each row is one policy for one year
amount_column = None  # each row's total amount, if there is one
r = 0.01  # the tolerance, as a share of the mean
p = 0.9  # the probability required
criterion = "aic"
counts = None  # a table of how many `policies` had each number of `claims`
as_printed = True

# %%
from runoff.classes import credibility
from runoff.present.page import Page
from runoff.studies import ledger
from runoff.studies.chapter import show_comparison
from runoff.studies.karadag2014 import exhibits
from runoff.studies.karadag2014.portfolio import STUDY, portfolio

page = Page()
data = portfolio(classes, factors, claims_column, exposure_column, amount_column)
printed = as_printed and data.printed

# %% [markdown]
# # The application
#
# ## The data

# %%
if data.printed:
    page.text(
        "The data are one year of own-damage policies on private cars from a Turkish insurer. The factors "
        "are the policyholder's age (18–29, 30–44 or 45–58) and sex, the size of the city, and the size of "
        "the engine (split at 1,600 and 2,000 cc). The thesis starts from 97,677 policies, whose counts "
        "fail its test for a Poisson law. It removes incomplete records, outliers and some policies "
        "without claims, after which they pass."
    )
total = data.sums([]).iloc[0]
page.text(
    "The table has {claims:,.0f} claims on an exposure of {exposure:,.0f}: a frequency of {frequency:.4f}.",
    **total,
)
page.findings(data.frame.attrs.get("findings", ()))
exhibits.show(page, "one-way", data.one_way(), "Exposure and claims by each factor alone")

# %% [markdown]
# ## Are the counts Poisson?
#
# The Kolmogorov-Smirnov statistic $D$ is the largest gap between the counts' distribution function and the
# Poisson one with the same mean. Its usual p-value is meant for a continuous law that was fixed in advance,
# and is too high for counts. A sound one comes from simulating portfolios and fitting the mean of each.

# %%
with exhibits.or_refusal(page):
    if (table := data.counts(counts)) is None:
        page.text(
            "The test needs the counts of single policies with equal exposure, which this table does not "
            "hold. Give a file as `counts` to run it."
        )
    else:
        test = credibility.poisson_test(table, "claims", policies="policies")
        page.text(
            "The {n:,} counts have the mean {mean:.4f} and the variance {variance:.4f}, and D is "
            "{statistic:.4f}. The usual p-value is {asymptotic_p_value:.3f} and the simulated one "
            "**{p_value:.3f}**, so one Poisson law for all policies is {verdict} at 5%. A GLM needs less: "
            "only that the counts be Poisson within each class.",
            verdict="rejected" if test.p_value < 0.05 else "not rejected",
            **vars(test),
        )
        page.figure("counts", exhibits.count_chart(table, test.mean), "Policies by their number of claims")
if printed:
    tests = [
        entry for entry in ledger.printed(STUDY, "section_5_poisson_tests") if entry.computed is not None
    ]
    show_comparison(page, "poisson", tests, "The thesis's Kolmogorov-Smirnov test, after the removals")
    show_comparison(
        page,
        "described",
        ledger.printed(STUDY, "section_5_descriptive_statistics"),
        "The thesis's statistics of the claim counts",
    )

# %% [markdown]
# ## Choosing the model

# %%
if printed:
    compared = exhibits.both_comparisons(data)
    page.text(
        "Four factors make {count} models (@tbl-fifteen). The thesis fits each to the table summed over "
        "the factors that it leaves out, and compares Models 1, 3 and 11. Of these, Model {own} has the "
        "lowest AIC on its own sums, and Model {common} on common rows (@tbl-both).",
        count=len(compared),
        own=compared["AIC on its own sums"].loc[[1, 3, 11]].idxmin()[0],
        common=compared["AIC on common rows"].loc[[1, 3, 11]].idxmin()[0],
    )
    page.table(
        "fifteen",
        exhibits.all_coefficients(data),
        "The coefficients of all the models, on the log scale",
        ".6f",
        missing="",
        note=exhibits.differing_coefficients(),
    )
    page.table(
        "both",
        compared,
        "AIC as the thesis computes it, and on the same rows for all",
        dict.fromkeys(compared.columns[1:], ",.2f"),
    )

# %%
found, steps = data.selection(criterion), data.selection(criterion, "stepwise")
page.text(
    "On common rows, the lowest {criterion} is that of the model with **{factors}** (@tbl-models). A "
    "stepwise search from no factors reaches {end}.",
    criterion=criterion.upper(),
    factors=list(found.best.factors) or "no factors",
    end="the same model"
    if steps.best.factors == found.best.factors
    else list(steps.best.factors) or "no other model",
)
exhibits.show(page, "models", found.models, "The models on common rows, best first")

# %%
if printed:
    chosen = data.example(criterion)
    page.text("## The classes of the thesis's model")
    page.text(
        "Model 11 has a class for each engine size and sex. @tbl-chosen shows how credible each is, and how "
        "many times the data would make it just so."
    )
    exhibits.show(
        page,
        "chosen",
        chosen.credibility(r, p),
        f"Model 11: the probability of being within {100 * r:g}% of the true frequency",
    )
    page.findings(chosen.findings)
    page.text(
        "The thesis's figures for the identity link come from a model of claim counts in which the "
        "logarithm of the policies is added to the mean, so that a class twice the size does not have "
        "twice the claims. In @tbl-printed the corrected figures follow that model, and the computed ones "
        "our model of claims per policy, whose variances are in another unit."
    )
    show_comparison(
        page,
        "printed",
        ledger.printed(STUDY, "tables_5_4_to_5_6_credibility"),
        "The thesis's Tables 5.4 to 5.6: variances and probabilities under each link",
    )
    show_comparison(
        page,
        "more",
        ledger.printed(STUDY, "section_5_3_sample_size"),
        "The thesis's section 5.3: credibility with a multiple of the data",
    )

# %% [markdown]
# ## The classes of the best model

# %%
assessed = found.best.credibility(r, p)
page.text(
    "Fully credible classes: **{full:,} of {count:,}**. The probabilities in @tbl-best run from {low:.1%} "
    "to {high:.1%}. More factors mean less bias and more variance, so a better model can have fewer "
    "credible classes.",
    full=assessed["fully_credible"].sum(),
    count=len(assessed),
    low=assessed["probability"].min(),
    high=assessed["probability"].max(),
)
page.findings(found.findings)
if any(finding.code == "classes_overdispersed" for finding in found.findings):
    scaled = data.fit(found.best.factors, dispersion="pearson")
    page.text(
        "With the dispersion that the rows show, {phi:.2f}, the highest probability is {high:.1%}.",
        phi=scaled.dispersion,
        high=scaled.credibility(r, p)["probability"].max(),
    )
exhibits.show(
    page,
    "best",
    assessed,
    f"The best model: the probability of being within {100 * r:g}% of the true frequency",
)

# %%
if amount_column is not None:
    page.text("## The mean claim")
    with exhibits.or_refusal(page):
        sizes = credibility.select_factors(
            credibility.severity_glm,
            data.frame,
            amount_column,
            data.factors,
            claims=claims_column,
            criterion=criterion,
            search="stepwise",
        )
        page.text(
            "A stepwise search among gamma models keeps {factors}.",
            factors=list(sizes.best.factors) or "no factors",
        )
        looks = {
            "weight": ("Claims", ",.0f"),
            "observed": ("Observed", ",.2f"),
            "estimate": ("Estimate", ",.2f"),
        }
        exhibits.show(
            page,
            "sizes",
            sizes.best.credibility(r, p),
            f"The probability of being within {100 * r:g}% of the true mean claim",
            **looks,
        )
        page.findings(sizes.findings)
