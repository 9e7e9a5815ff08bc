"""In Jupyter every result has a one-line repr, a table and a chart."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from joint_samples import lines
from runoff.bundled import DATA
from runoff.classes import credibility as c
from runoff.methods.hierarchical_copula import hierarchical_copula
from runoff.present.views import VIEWS
from samples import yeldan

ODD = "<b>$\\frac{a"  # a user's label, which must stay text
CLASSES = pd.read_csv(DATA / "karadag2014" / "inputs" / "risk_classes.csv").replace("female", ODD)
STATES = pd.read_csv(DATA / "karadag2014" / "inputs" / "hachemeister.csv")
BY_CLASS = {"frame": CLASSES, "claims": "claims", "exposure": "policies"}
FACTORS = ["sex", "engine"]
PAIR = dict(zip([ODD, "home"], lines(0.1 * np.random.default_rng(0).normal(size=(7, 7, 2)))[0], strict=True))


def by_class():
    cells = [(2022, 0), (2022, 1), (2022, 2), (2023, 0), (2023, 1), (2024, 0)]
    claims = pd.DataFrame(cells * 2, columns=["year", "lag"]).assign(
        kind=[ODD] * 6 + ["injury"] * 6, paid=[90, 9, 1, 100, 12, 100, 10, 60, 30, 12, 60, 20]
    )
    return ro.reserve_by_class(claims, "kind", origin="year", development="lag", value="paid")


def many_classes():
    claims = np.random.default_rng(0).negative_binomial(3, 0.1, 500)
    return c.poisson_gamma(pd.DataFrame({"fleet": range(500), "claims": claims}), "claims", "fleet")


# Each result, and something that its table must say.
RESULTS = {
    "poisson": (lambda: c.frequency_glm(factors=FACTORS, **BY_CLASS), "Warning:"),
    "negative binomial": (lambda: c.negative_binomial_glm(factors=FACTORS, **BY_CLASS), "shape"),
    "bias": (lambda: c.link_bias(c.frequency_glm(factors=FACTORS, **BY_CLASS)), "0.0259%"),
    "random": (lambda: c.random_class_glm(factors=["sex"], group=["age", "city"], **BY_CLASS), "Effect"),
    "groups": (lambda: c.glm_credibility(factors=FACTORS, group=["age", "city"], **BY_CLASS), "-0.3775"),
    "trends": (lambda: c.hachemeister(STATES, "average", "state", "quarter", weights="claims"), "1,469"),
    "limited": (lambda: c.limited_fluctuation(classes=["age", "city"], r=0.02, **BY_CLASS), "100.0%"),
    "nested": (lambda: c.hierarchical(STATES, "average", ["cohort", "state"], weights="claims"), "group"),
    "many": (many_classes, "first 40 of 500 rows"),
    "selection": (lambda: c.select_factors(c.frequency_glm, CLASSES, "claims", FACTORS), "sex + engine"),
    "counts": (lambda: c.poisson_test(pd.DataFrame({"n": [0, 0, 0, 1, 1, 4]}), "n", draws=99), "mean 1 "),
    "joint": (lambda: ro.copula_regression(PAIR, 1, draws=200), "frank copula"),
    "no draws": (lambda: ro.copula_regression(PAIR, 1, draws=0), "Total"),
    "hierarchical": (lambda: hierarchical_copula(PAIR, 1, theta=[0.5, 1, 2], draws=200), "2.000 in home"),
    "by class": (by_class, "All claims pooled"),
    "diagnostics": (lambda: ro.diagnose(yeldan("paid"), yeldan("incurred")), "5,891,402,460"),
    "nothing to test": (lambda: ro.diagnose(ro.Triangle.from_cumulative([[100, 150], [120]])), "Too few"),
    "backtest": (lambda: ro.backtest("mack", yeldan("paid"), diagonals=2), "Difference"),
}


@cache
def result(name):
    return RESULTS[name][0]()


@pytest.mark.parametrize("name", RESULTS)
def test_repr_table_and_chart(name):
    shown = result(name)
    assert "\n" not in repr(shown) and len(repr(shown)) < 220
    html = shown._repr_html_()
    assert html.startswith("<p><b>") and RESULTS[name][1] in html
    assert "<b>$" not in html and html.count("<tr>") <= 43 and "nan" not in html.replace("nant", "")
    figure = shown.plot()
    assert all(axes.get_xlabel() for axes in figure.axes)


def test_every_view_is_tried():
    assert {type(result(name)).__name__ for name in RESULTS} == set(VIEWS)


def test_a_back_test_shows_its_own_total():
    test = result("backtest")
    assert all(f"{amount:,.0f}" in test._repr_html_().split("<tfoot>")[1] for amount in test.total.values())
    assert sum(bar.get_height() for bar in test.plot().axes[0].containers[1]) == pytest.approx(
        test.total["actual"]
    )
