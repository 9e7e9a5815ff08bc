"""Each figure that the thesis prints, beside ours."""

import math
from collections.abc import Iterator
from functools import partial
from statistics import NormalDist

import pandas as pd

from runoff.classes import credibility
from runoff.studies import ledger
from runoff.studies.ledger import Entry

from . import as_printed
from .portfolio import CHOSEN, STUDY, P, R, count_table, portfolio

figures = partial(ledger.figures, STUDY)
IDENTITY = (
    "The printed model gives a class x'β + log(policies) claims, so that claims do not grow with exposure. "
    "It is fitted to R's stopping rule, and a probability takes x'β to the nearest claim as the mean."
)
EXTRA_ZERO = (
    "The share with 7 claims has one zero too many. That with 3 is 100 less the other printed shares, so it "
    "takes up the slip."
)
SMALL_CITIES = ("13", "city=small")  # the model and the term
ROW_ABOVE = (
    "In Model 13, small cities' exposure is the large cities' claims, from the row above in Appendix 14."
)
ZERO_FOR_NINE = (
    "A 0 stands for the first decimal, 9, of the printed identity-link model. Table 5.6 has it right."
)
SUMMED = "An input, summed."


def entries() -> Iterator[Entry]:
    yield from _counts()
    yield from _models()
    yield from _credibility()
    yield from _text()


def _counts() -> Iterator[Entry]:
    table = count_table()
    test = credibility.poisson_test(table, "claims", policies="policies", draws=1)
    for figure in figures("section_5_poisson_tests"):
        if figure.row == ("before removals",):
            yield figure.not_testable("The counts of these policies were not published.")
        elif figure.column == "n":
            yield figure.restated(test.n, SUMMED)
        else:
            yield figure.compare(getattr(test, figure.column))
    statistics = as_printed.describe(table)
    for figure in figures("section_5_descriptive_statistics"):
        value = statistics[figure.row[0]]
        yield figure.restated(value, SUMMED) if figure.row == ("policies",) else figure.compare(value)
    yield from _shares(table.set_index("claims")["policies"])


def _shares(policies: pd.Series) -> Iterator[Entry]:
    shares, printed = 100 * policies / policies.sum(), list(figures("section_5_count_shares"))
    for figure in printed:
        claims = int(figure.row[0])
        entry = figure.restated(shares[claims], "An input, as a share.")
        if entry.verdict == ledger.DIFFERS:
            rest = 100 - sum(other.value for other in printed if other != figure)
            corrected = shares[claims] / 10 if claims == shares.index.max() else rest
            entry = figure.compare(shares[claims], corrected=corrected, correction=EXTRA_ZERO)
        yield entry


def _models() -> Iterator[Entry]:
    data = portfolio()
    coefficients = {number: fit.coefficients for number, fit in data.numbered.items()}
    stopped = {
        number: as_printed.scoring(data.frame, fit.factors, "log") for number, fit in data.numbered.items()
    }
    city = data.sums(["city"])
    city.loc["small", "exposure"] = city.loc["large", "claims"]
    slipped = credibility.frequency_glm(city.reset_index(), "claims", ["city"], exposure="exposure")
    for figure in figures("appendix_17_coefficients"):
        model, term = figure.row
        value = coefficients[int(model)].loc[term, figure.column]
        drift = abs(stopped[int(model)].std_error[term] - value) if figure.column == "std_error" else 0
        yield figure.compare(
            value,
            tolerance=drift,
            allowing="where R stops iterating",
            corrected=slipped.coefficients.loc[term, figure.column] if figure.row == SMALL_CITIES else None,
            correction=ROW_ABOVE,
        )
    for figure in figures("appendix_17_z_values"):
        model, term = figure.row
        z = coefficients[int(model)].loc[term, "statistic"]
        if figure.row == SMALL_CITIES:
            yield figure.compare(
                z, corrected=slipped.coefficients.loc[term, "statistic"], correction=ROW_ABOVE
            )
        else:
            twice = "Rounded to three decimals before two, as R prints it."
            yield figure.compare(z, corrected=round(z, 3), correction=twice)
    for figure in figures("appendix_17_steps"):
        yield figure.compare(stopped[int(figure.row[0])].steps)
    for figure in figures("appendix_18_criteria"):
        fit = data.numbered[int(figure.row[0])]
        yield figure.compare({**fit.criteria, "loglik": fit.log_likelihood}[figure.column])


def _credibility() -> Iterator[Entry]:
    data = portfolio()
    fit, sums = data.fit(CHOSEN), data.sums(CHOSEN).rename(columns={"exposure": "policies"})
    for figure in figures("table_5_3_classes"):
        yield figure.restated(sums.loc[figure.row, figure.column], SUMMED)
    for figure in figures("section_5_covariance"):
        yield figure.compare(fit.covariance.loc[figure.row[0], figure.column])

    log, rates = fit.credibility(R, P), data.fit(CHOSEN, link="identity").credibility(R, P)
    counts = as_printed.identity_link(data.frame, CHOSEN, R)
    for figure in figures("tables_5_4_to_5_6_credibility"):
        quantity, link = figure.column.split("_")
        if link == "log":
            yield figure.compare(log.loc[figure.row, quantity])
        else:
            ours, corrected = rates.loc[figure.row, quantity], counts.loc[figure.row, quantity]
            yield figure.compare(ours, corrected=corrected, correction=IDENTITY)
    cut = "a last digit that is cut and not rounded"
    for figure in figures("section_5_3_sample_size"):
        # Dividing the dispersion by m divides every variance by m, as m times the data would.
        more = data.fit(CHOSEN, dispersion=1 / int(figure.row[2])).credibility(R, P)
        tolerance = figure.rounding if figure.column == "variance" else 0
        yield figure.compare(more.loc[figure.row[:2], figure.column], tolerance=tolerance, allowing=cut)


def _text() -> Iterator[Entry]:
    data = portfolio()
    standard, bound, female, chance = figures("figures_in_the_text")
    z = NormalDist().inv_cdf((1 + P) / 2)
    rounded = "With the normal quantile rounded to 1.645."
    yield standard.compare(
        credibility.full_standard(r=R, p=P), corrected=(round(z, 3) / R) ** 2, correction=rounded
    )
    step = math.log(1 - R)
    yield bound.compare((step / z) ** 2, corrected=(step / round(z, 3)) ** 2, correction=rounded)
    ours = data.fit(CHOSEN).coefficients.loc["sex=female", "estimate"]
    yield female.compare(
        ours, corrected=-ours, correction="With the sign reversed; Table 5.1 has it positive."
    )
    ours = as_printed.identity_link(data.frame, CHOSEN, R).loc[("small", "male"), "probability"]
    yield chance.compare(ours, corrected=ours - 0.9, correction=ZERO_FOR_NINE)
