import json
from dataclasses import replace

import chainladder as cl
import numpy as np
import pytest

import runoff as ro
from runoff.methods.shared.variance import extrapolate
from samples import AWKWARD, codes, mack_squares, public, simulated, upper, yeldan

# R ChainLadder 0.2.21: MackChainLadder(alpha = 1, 0, 2, est.sigma = "Mack"), and CDR.
R = [
    ("raa", "volume", 52135.22826121007, 26909.01115564363, 25181.95094379949),
    ("raa", "simple", 93643.03134322121, 92549.21762089989, None),
    ("raa", "regression", 43771.948059902665, 15741.201569726185, None),
    ("genins", "volume", 18680855.611924276, 2447094.8608346647, 1778967.6633575752),
    ("genins", "simple", 18883073.350380838, 2547153.7267938736, None),
    ("genins", "regression", 18479500.05404888, 2370623.330547408, None),
    ("mw2008", "volume", 2237826.106910487, 108401.38745103565, 81080.54678704294),
    ("mortgage", "volume", 14546730.14446946, 3728870.241257795, 3105043.109779318),
    ("mortgage", "simple", 18294962.07439676, 3764030.6276387284, None),
    ("mortgage", "regression", 12221776.980577793, 4562941.350021155, None),
]


@pytest.mark.parametrize(("name", "average", "reserve", "error", "one_year"), R)
def test_totals_match_r(name, average, reserve, error, one_year):
    fit = ro.mack(public(name), average=average)
    assert (fit.reserve, fit.std_error) == pytest.approx((reserve, error), rel=1e-9)
    assert one_year is None or fit.one_year_std_error == pytest.approx(one_year, rel=1e-9)
    assert not codes(fit, "warning")


@pytest.mark.parametrize("name", ["raa", "genins", "ukmotor"])
def test_log_linear_rule_and_parts_by_origin_match_chainladder_python(name):
    peer = cl.MackChainladder().fit(cl.load_sample(name))
    fit = ro.mack(public(name), last_variance="log_linear")
    assert fit.std_error == pytest.approx(peer.total_mack_std_err_.to_numpy().item())
    for ours, theirs in (("process_error", peer.process_risk_), ("parameter_error", peer.parameter_risk_)):
        assert fit.details[ours]["by_origin"] == pytest.approx(np.nan_to_num(theirs.values[0, 0, :, -1]))


@pytest.mark.parametrize("name", ["mack-zero-sigma", "more-origins-than-ages"])
def test_awkward_errors_by_origin(name):
    expected = json.loads((AWKWARD / f"{name}.expected.json").read_text())["expected"]
    fit = ro.mack(ro.read_triangle(AWKWARD / f"{name}.csv", cumulative=True))
    assert fit.details["sigma"] == pytest.approx(expected["sigma"])
    assert fit.error.by_origin == pytest.approx(expected["mack_se"])
    assert fit.std_error == pytest.approx(expected["mack_se_total"])


def test_one_variance_stands_in_for_the_last_with_a_warning():
    fit = ro.mack(ro.read_triangle(AWKWARD / "sigma-two-observations.csv", cumulative=True))
    assert fit.details["sigma"] == pytest.approx([1.29103545] * 2)
    assert codes(fit, "warning") == {"variance_borrowed"}


@pytest.mark.parametrize(
    ("name", "factor"), [("true-zero-first-age", 2.65648855), ("negative-cumulative", 2.784)]
)
def test_amount_not_above_zero_stays_in_the_factor_and_leaves_the_variance(name, factor):
    paid = ro.read_triangle(AWKWARD / f"{name}.csv", cumulative=True)
    fit, (before, after) = ro.mack(paid), paid.values[:4, :2].T
    kept = before > 0
    by_hand = (before[kept] * (after[kept] / before[kept] - factor) ** 2).sum() / 2
    assert fit.details["factors"][0] == pytest.approx(factor)
    assert fit.details["sigma"][0] ** 2 == pytest.approx(by_hand)
    assert "pairs_without_variance" in codes(fit, "warning")


def test_no_variance_gives_none_and_not_zero():
    fit = ro.mack(ro.Triangle.from_cumulative([[100, 150], [120]]))
    assert (fit.reserve, fit.std_error, fit.one_year_std_error) == (60, None, None)
    assert "no_variance" in codes(fit, "warning")


def test_extrapolation_is_the_same_for_a_batch():
    nan = np.nan
    batch = np.array([[16, 4, nan, nan], [nan, 9, 0, nan], [5, nan, nan, nan], [nan] * 4])
    expected = [[16, 4, 1, 0.25], [9, 9, 0, 0], [5, 5, 5, 5], [nan] * 4]
    np.testing.assert_equal(extrapolate(batch), expected)
    np.testing.assert_equal([extrapolate(row) for row in batch], expected)


def test_errors_scale_with_the_unit_of_money():
    paid = simulated()
    fit, scaled = (ro.mack(paid.with_values(paid.values * k), tail=1.02) for k in (1, 1e-3))
    assert scaled.by_origin.to_numpy() * 1e3 == pytest.approx(fit.by_origin.to_numpy())


def test_errors_are_those_of_simulated_outcomes():
    squares, *_ = mack_squares(np.random.default_rng(1), 9, 1500)
    missed, revised, claimed = [], [], []
    for square in squares:
        fit = ro.mack(ro.Triangle.from_cumulative(upper(square)))
        next_year = np.where(np.add.outer(range(9), range(9)) <= 9, square, np.nan)
        missed.append(square[:, -1].sum() - fit.ultimate)
        revised.append(ro.chain_ladder(ro.Triangle.from_cumulative(next_year)).ultimate - fit.ultimate)
        claimed.append([fit.std_error, fit.one_year_std_error])
    actual = np.mean(np.square([missed, revised]), axis=1)
    assert np.mean(np.square(claimed), axis=0) == pytest.approx(actual, rel=0.12)


def test_one_year_spans_four_quarterly_diagonals():
    square = mack_squares(np.random.default_rng(2), 8, 1)[0][0]
    fit = ro.mack(ro.Triangle.from_cumulative(upper(square), grain="quarter"))
    assert fit.one_year_error.by_origin[:5] == pytest.approx(fit.error.by_origin[:5])
    assert (fit.one_year_error.by_origin[5:] < fit.error.by_origin[5:]).all()


def test_a_tail_is_one_more_step():
    paid = simulated(5)
    plain, fit = ro.mack(paid), ro.mack(paid, tail=1.1, tail_sigma=3, tail_std_error=0.02)
    by_hand = (1.1 * plain.std_error) ** 2 + 3**2 * plain.ultimate + (0.02 * plain.ultimate) ** 2
    assert fit.std_error**2 == pytest.approx(by_hand)


def test_error_under_inflation_follows_the_slope_of_the_reserve():
    paid, options = simulated(6), {"inflation": 0.2, "future_inflation": [0.3, 0.1]}
    fit = ro.mack(paid, **options)
    moved = fit.details["factors"] + 1e-6 * np.eye(5)
    slopes = [(ro.chain_ladder(paid, factors=f, **options).reserve - fit.reserve) / 1e-6 for f in moved]
    expected = np.linalg.norm(slopes * fit.details["factor_std_error"])
    assert fit.details["parameter_error"]["total"] == pytest.approx(expected, rel=1e-5)


def test_error_of_a_tail_under_inflation_is_at_the_prices_of_its_payments():
    paid, options = simulated(6), {"inflation": 0, "future_inflation": 0.3, "tail": 1.2}
    fit = ro.mack(paid, tail_sigma=0, tail_std_error=0.01, **options)
    assert fit.error.by_origin[0] == pytest.approx(fit.reserves[0] * 0.01 / 0.2)


def test_incurred_reserve_is_measured_from_paid():
    paid, incurred = yeldan("paid"), yeldan("incurred")
    fit, alone = ro.mack(paid, incurred, basis="incurred"), ro.mack(incurred)
    assert fit.ultimates == pytest.approx(alone.ultimates)
    assert fit.std_error == pytest.approx(alone.std_error)
    assert fit.details["case_reserves"] == pytest.approx(incurred.latest - paid.latest)
    assert fit.details["case_reserves"] + fit.details["ibnr"] == pytest.approx(fit.reserves)
    assert fit.cash_flows.sum(axis=1) == pytest.approx(fit.reserves)


def test_many_segments_at_once_agree_with_each_by_itself(monkeypatch):
    monkeypatch.setattr("runoff.methods.mack_by_segment.BATCH_CELLS", 1000)  # several batches of each shape
    rng, segments = np.random.default_rng(3), {"unread": ro.InputError("no_amounts")}
    for k, square in enumerate(mack_squares(rng, 6, 300)[0]):
        odd = rng.choice([1, 0, -1, np.nan], (6, 6), p=[1 - k / 500, k / 750, k / 3000, k / 3000])
        segments[k] = ro.Triangle.from_cumulative(upper(square * odd)[:, : 6 - k % 3])
    segments["part"] = ro.read_triangle(AWKWARD / "partial-latest-diagonal.csv", cumulative=True)
    table = ro.mack_by_segment(segments)
    assert list(table.index) == list(segments)
    assert table.loc["unread", "reason"] == str(segments.pop("unread"))
    for key, paid in segments.items():
        row = table.loc[key]
        try:
            fit = ro.mack(paid)
        except ro.InputError as refusal:
            assert row["reason"] == str(refusal) and np.isnan(row["reserve"])
            continue
        totals = np.array(list(fit.to_dict()["total"].values()), dtype=float)
        assert row.iloc[:5].tolist() == pytest.approx(totals, nan_ok=True, abs=1e-6)
        assert row["warnings"] == ", ".join(sorted(codes(fit, "warning")))
        assert bool(row["reason"]) == (fit.std_error is None)
    assert table["warnings"].nunique() > 20


def test_errors_are_the_formulas_written_out_in_full():
    paid = public("genins")
    fit = ro.mack(paid)
    f, sigma2, U = fit.details["factors"], fit.details["sigma"] ** 2, fit.ultimates
    S = np.array([paid.values[: 9 - k, k].sum() for k in range(9)])
    total = 0
    for i in range(1, 10):
        k = np.arange(9 - i, 9)
        C = np.array([U[i] / f[j:].prod() for j in k])
        mse = U[i] ** 2 * (sigma2[k] / f[k] ** 2 * (1 / C + 1 / S[k])).sum()
        assert fit.error.by_origin[i] ** 2 == pytest.approx(mse)
        later = paid.latest[9 - k[1:]] / (S[k[1:]] + paid.latest[9 - k[1:]]) / S[k[1:]]
        one_year = U[i] ** 2 * sigma2[k] / f[k] ** 2 @ np.append(1 / C[0] + 1 / S[k[0]], later)
        assert fit.one_year_error.by_origin[i] ** 2 == pytest.approx(one_year)
        total += mse + U[i] * U[i + 1 :].sum() * (2 * sigma2[k] / f[k] ** 2 / S[k]).sum()
    assert fit.std_error**2 == pytest.approx(total)


def test_part_of_a_step_has_that_part_of_its_variance():
    paid = replace(
        ro.Triangle.from_cumulative([[90, 150], [110, 160], [100, 170], [105, 140], [60]]), newest_age=9
    )
    fit = ro.mack(paid)
    (f,), (sigma,), (se,) = (fit.details[name] for name in ("factors", "sigma", "factor_std_error"))
    slope = 140 * 0.25 * f**-0.75  # of 140 f^(1/4)
    assert fit.error.by_origin[3] ** 2 == pytest.approx(slope**2 * (sigma**2 / (140 * 0.25) + se**2))
    assert fit.error.by_origin[4] ** 2 == pytest.approx(80 * sigma**2 * 1.25 + 80**2 * se**2)
    assert next(x for x in fit.findings if x.code == "one_year_of_part_period").values == {"months": 15}
    assert fit.one_year_error.by_origin == pytest.approx(fit.error.by_origin)


def test_factor_seen_only_in_a_part_period_is_stretched_to_a_whole_one():
    paid = replace(simulated(5), newest_age=3)
    details, (before, after) = ro.mack(paid).details, paid.values[0, 3:]
    assert details["factors"][-1] == pytest.approx((after / before) ** 4)
    assert details["factor_std_error"][-1] == pytest.approx(details["sigma"][-1] / np.sqrt(before / 4))


def test_factor_set_by_hand_keeps_its_error_and_is_not_revised_next_year():
    paid = simulated(5)
    plain = ro.mack(paid)
    fit = ro.mack(paid, factors=plain.details["factors"])
    assert fit.std_error == pytest.approx(plain.std_error)
    f, sigma, se = (fit.details[name] for name in ("factors", "sigma", "factor_std_error"))
    first_step = fit.ultimates[-1] / f[0] * np.sqrt(sigma[0] ** 2 / paid.latest[-1] + se[0] ** 2)
    assert fit.one_year_error.by_origin[-1] == pytest.approx(first_step)


def test_trimming_says_that_it_narrows_the_error():
    plain, trimmed = ro.mack(simulated()), ro.mack(simulated(), trim=True)
    assert trimmed.std_error < plain.std_error
    assert codes(trimmed) - codes(plain) == {"variance_after_selection"}
