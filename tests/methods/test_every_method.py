"""Whatever a method is given, it answers soundly or refuses in words. Nothing else may happen."""

import json

import numpy as np
import pytest

import runoff as ro
from pairs import simulated_pair
from runoff.language import write
from runoff.methods import METHODS, options_of, run

pytestmark = pytest.mark.filterwarnings("error")


def cells(where, value):
    def edit(values):
        values = values.copy()
        values[where] = np.where(np.isnan(values[where]), np.nan, value)
        return values

    return edit


def shaped(origins=6, ages=6, edit=None, newest_age=None, **layout):
    made = []
    for t in simulated_pair(origins, ages, **layout):
        values = t.values if edit is None else edit(t.values)
        made.append(ro.Triangle(values, t.origins, t.ages, t.origin_months, newest_age or t.newest_age))
    return made


def oldest(count, size):
    return [ro.Triangle.from_cumulative(t.values[:count]) for t in simulated_pair(*size)]


SHAPES = {
    "plain": shaped(),
    "1 by 1": shaped(1, 1),
    "2 by 2": shaped(2, 2),
    "3 by 3": shaped(3, 3),
    "one age": shaped(4, 1),
    "one origin": oldest(1, (5, 5)),
    "more origins than ages": shaped(8, 4),
    "more ages than origins": oldest(4, (7, 7)),
    "ages that nobody has reached": shaped(4, 6),
    "full square": oldest(5, (9, 5)),
    "all zero": shaped(edit=lambda values: 0 * values),
    "no movement": shaped(edit=lambda values: 0 * values + 7),
    "zero origin": shaped(edit=cells(2, 0)),
    "zero oldest origin": shaped(edit=cells(0, 0)),
    "zero first age": shaped(edit=cells(np.s_[:, 0], 0)),
    "zero latest": shaped(edit=cells((5, 0), 0)),
    "back to zero": shaped(edit=cells(np.s_[:, 3], 0)),
    "negative cell": shaped(edit=cells((1, 1), -5e5)),
    "negative latest": shaped(edit=cells((4, 1), -5e5)),
    "all negative": shaped(edit=lambda values: -values),
    "falling": shaped(edit=lambda values: values * 0.6 ** np.arange(6)),
    "hole": shaped(edit=cells((1, 2), np.nan)),
    "no early history": shaped(edit=cells(np.s_[:2, :2], np.nan)),
    "missing age": shaped(edit=cells(np.s_[:, 2], np.nan)),
    "missing origin": shaped(edit=cells(2, np.nan)),
    "missing oldest origin": shaped(7, 6, edit=cells(0, np.nan)),
    "missing newest origin": shaped(edit=cells(5, np.nan)),
    "stale latest": shaped(edit=cells((2, 3), np.nan)),
    "part period": shaped(newest_age=6),
    "years by quarters": shaped(4, 16, step=3, stride=4),
    "years by quarters, in mid-year": [t.earlier(2) for t in shaped(4, 16, step=3, stride=4)],
    "monthly": shaped(14, 14, step=1),
}
ODD = [None, True, -1, 0, 0.5, 1e300, 10**400, np.nan, "", "x", object()]
ODD += [[], [[1], [1, 2]], {}, {"x": {}}, np.ones(3), np.array(1.5)]


def outcome(method, paid, incurred, unit=1.0, **options):
    """The estimate, once it has been found sound, or None for a refusal."""
    data = {name: t.with_values(unit * t.values) for name, t in (("paid", paid), ("incurred", incurred))}
    if "curve" in options_of(method):  # These amounts never level off, and a growth curve must.
        ages = np.linspace(0, 1, paid.shape[1])
        data["paid"] = paid.with_values(
            data["paid"].values * np.exp(0.9 * (1 - ages) ** 1.5 - np.exp(-4 * ages))
        )
    data["premium"] = unit * np.linspace(1.2e6, 1.6e6, len(paid.origins))
    data["counts"] = paid.with_values(np.ceil(np.sqrt(np.abs(paid.values))))
    data["closed_counts"] = paid.with_values(
        np.floor(data["counts"].values * np.linspace(0.5, 1, paid.shape[1]))
    )
    usual = {"loss_ratio": 0.7, "draws": 50}
    options = {key: usual[key] for key in options_of(method) if key in usual} | options
    try:
        fit = run(method, data, options)
    except ro.InputError as refusal:
        assert all(write(refusal.phrase, lang=lang) for lang in ("en", "tr"))
        return None
    for lang in ("en", "tr"):
        json.dumps(fit.to_dict(lang), allow_nan=False)
    filled, size = ~np.isnan(paid.latest), np.nansum(np.abs([fit.ultimates, paid.latest]))
    assert np.isfinite(fit.ultimates).tolist() == filled.tolist()
    assert fit.cash_flows.sum(axis=1)[filled] == pytest.approx(fit.reserves[filled], abs=1e-9 * size)
    for error in filter(None, (fit.error, fit.one_year_error)):
        assert all(0 <= value < np.inf for value in (error.total, *error.by_origin[filled]))
    assert set(fit.options) <= set(options_of(method))
    return fit


@pytest.mark.parametrize("method", METHODS)
def test_awkward_triangles_in_any_unit_of_money(method):
    # These two resample weighted points, and a rounding error in the weights can change one pick.
    tolerance = 1e-3 if method in ("csr", "blend") else 1e-5
    for k, (name, pair) in enumerate(SHAPES.items()):
        unit = (1e-12, 1e9)[k % 2]
        fit, scaled = outcome(method, *pair), outcome(method, *pair, unit)
        assert (fit is None) == (scaled is None), name
        if fit is None:
            assert name != "plain"
            continue
        for figure in ("reserve", "std_error", "one_year_std_error"):
            ours, theirs = getattr(fit, figure), getattr(scaled, figure)
            assert (ours is None) == (theirs is None), (name, figure)
            if ours is not None:
                assert abs(theirs / unit - ours) <= tolerance * abs(ours) + 1e-9 * abs(fit.ultimate), (
                    name,
                    figure,
                )


@pytest.mark.parametrize("method", METHODS)
def test_options_of_every_wrong_kind(method):
    for option in options_of(method):
        for value in ODD:
            outcome(method, *SHAPES["plain"], **{option: value})
