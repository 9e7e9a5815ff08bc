"""Selections and methods on the data of Friedland's Estimating Unpaid Claims Using Basic Techniques.

Her printed figures are as quoted in open-source reproductions of the exhibits, chiefly the
documentation of chainladder-python. She rounds factors to three decimals before multiplying them,
so a printed total is tested with her printed factors, and the factors are tested on their own.
"""

from functools import cache

import chainladder as cl
import numpy as np
import pytest
from pytest import approx

import runoff as ro
from samples import public

US, XYZ = "friedland_us_industry_auto", "friedland_xyz_auto_bi"
PAID, REPORTED = "Paid Claims", "Reported Claims"
CDF = {
    PAID: [2.390, 1.404, 1.184, 1.085, 1.040, 1.020, 1.011, 1.006, 1.004, 1.002],
    REPORTED: [1.292, 1.110, 1.051, 1.023, 1.011, 1.006, 1.003, 1.001, 1.000, 1.000],
}
LOSS_RATIOS = [0.75] * 5 + [0.65] * 5

pytestmark = pytest.mark.filterwarnings("ignore:::chainladder", "ignore:::numpy")
sample = cache(cl.load_sample)


def column(triangle):
    return triangle.to_frame(origin_as_datetime=True).to_numpy().ravel()


def exposure(name):
    return sample(name)["Earned Premium"].latest_diagonal


def on(claims, method, *data, **options):
    basis = "paid" if claims == PAID else "incurred"
    return method(public(US, PAID), *data, incurred=public(US, REPORTED), basis=basis, **options)


@pytest.mark.parametrize(
    ("claims", "average", "last", "trim", "printed"),
    [
        (REPORTED, "simple", 5, False, [1.168, 1.058, 1.027, 1.011, 1.004, 1.003, 1.002, 1.001, 1.000]),
        (REPORTED, "simple", 3, False, [1.164, 1.056, 1.027, 1.012, 1.005, 1.003, 1.002, 1.001, 1.000]),
        (REPORTED, "simple", 5, True, [1.165, 1.057, 1.027, 1.010, 1.004, 1.003, 1.002, 1.001, 1.000]),
        (PAID, "simple", 3, False, [1.702, 1.186, 1.091, 1.044, 1.019, 1.009, 1.005, 1.002, 1.002]),
        (PAID, "simple", 5, True, [1.708, 1.188, 1.091, 1.044, 1.019, 1.009, 1.005, 1.002, 1.002]),
        (PAID, "volume", 5, False, [1.712, 1.189, 1.091, 1.044, 1.019, 1.010, 1.005, 1.002, 1.002]),
    ],
)
def test_chapter_7_averages(claims, average, last, trim, printed):
    fit = on(claims, ro.chain_ladder, average=average, last=last, trim=trim)
    assert fit.details["factors"] == approx(printed, abs=0.0005)


@pytest.mark.parametrize(("claims", "printed"), [(REPORTED, 569_172_456), (PAID, 572_041_099)])
def test_chapter_7_ultimates_from_factors_set_by_hand(claims, printed):
    cdf = np.array(CDF[claims])
    fit = on(claims, ro.chain_ladder, factors=(cdf[:-1] / cdf[1:]).tolist(), tail=cdf[-1])
    assert fit.ultimate == approx(printed, abs=5)


@pytest.mark.parametrize(("claims", "printed"), [(REPORTED, 569_091_348), (PAID, 570_568_198)])
def test_chapter_9_bornhuetter_ferguson(claims, printed):
    options = {"loss_ratio": LOSS_RATIOS, "pattern": 1 / np.array(CDF[claims])}
    fit = on(claims, ro.bornhuetter_ferguson, column(exposure(US)), **options)
    assert fit.details["prior"].sum() == approx(569_281_839, abs=5)
    assert fit.ultimate == approx(printed, abs=5)


def test_chapter_10_cape_cod():
    fit = on(REPORTED, ro.cape_cod, column(exposure(US)), pattern=1 / np.array(CDF[REPORTED]))
    assert fit.details["loss_ratio"] == approx(0.695, abs=0.0005)
    assert (fit.ultimate, fit.reserve) == approx((570_800_677, 72_750_309), abs=5)


def test_chapter_11_exhibit_1_frequency_severity():
    data = sample("friedland_auto_freq_sev")
    claims, counts = (
        ro.Triangle.from_cumulative(data[name].values[0, 0], grain="half")
        for name in (REPORTED, "Reported Claim Counts")
    )
    selections = {"average": "simple", "last": 5, "trim": True}
    fit = ro.frequency_severity(claims, counts, count_options={"average": "simple", "last": 3}, **selections)
    to_ultimate = {
        "count_factors": [0.975, 0.997, 0.999, 1, 1, 1, 1, 1, 1],
        "severity_factors": [1.036, 0.997, 0.998, 0.999, 1, 1, 1, 1, 1],
    }
    for name, printed in to_ultimate.items():
        assert fit.details[name].round(3)[::-1].cumprod()[::-1] == approx(printed, abs=0.0005)
    rounded = {name: fit.details[name].round(3).tolist() for name in to_ultimate}
    hers = ro.frequency_severity(
        claims,
        counts,
        severity_options={"factors": rounded["severity_factors"]},
        count_options={"factors": rounded["count_factors"]},
    )
    severities = [4510, 4507, 4632, 4295, 4465, 4356, 4754, 4535, 4613, 4644]
    assert hers.details["ultimate_severity"] == approx(severities, abs=1)
    # For older origins she averages this count with one from closed claims.
    assert hers.details["ultimate_counts"][-1] == approx(3061, abs=1)


def test_chapter_11_exhibit_2_frequency_severity():
    claims, counts = public(XYZ, REPORTED), public(XYZ, "Reported Claim Counts")
    fit = ro.frequency_severity(claims, counts, average="simple", last=2, count_options={"last": 2})
    to_ultimate = {
        "count_factors": [1.131, 1.035, 1.013, 1.005, 1.002, 1.001, 1, 1, 1, 1],
        "severity_factors": [2.310, 1.498, 1.212, 1.100, 1.066, 1.016, 1.003, 0.992, 0.990, 0.999],
    }
    for name, printed in to_ultimate.items():
        assert fit.details[name].round(3)[::-1].cumprod()[::-1] == approx(printed, abs=0.0005)


def test_frequency_severity_agrees_with_two_chain_ladders_of_the_package():
    counts = sample(XYZ)["Closed Claim Counts"]
    number, severity = (
        column(cl.Chainladder().fit(x).ultimate_) for x in (counts, sample(XYZ)[PAID] / counts)
    )
    fit = ro.frequency_severity(public(XYZ, PAID), public(XYZ, "Closed Claim Counts"))
    assert fit.ultimates == approx(number * severity, rel=1e-9)


@pytest.mark.parametrize("name", [US, XYZ])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"last": 3}, {"n_periods": 3}),
        ({"last": 4, "average": "regression"}, {"n_periods": 4, "average": "regression"}),
        ({"trim": True}, {"drop_high": 1, "drop_low": 1}),
        ({"last": 5, "trim": True}, {"n_periods": 5, "drop_high": 1, "drop_low": 1}),
        ({"exclude": [{"origin": 2003, "age": 24}]}, {"drop": [("2003", 24)]}),
        ({"exclude": [{"origin": 2005, "age": 12}], "last": 3}, {"drop": [("2005", 12)], "n_periods": 3}),
        # The package names a link ratio by the year that it starts in.
        ({"exclude": [{"calendar": 2005}]}, {"drop_valuation": "2004"}),
    ],
)
def test_selections_agree_with_the_package(name, ours, theirs):
    expected = column(cl.Development(**theirs).fit(sample(name)[PAID]).ldf_)
    assert ro.chain_ladder(public(name, PAID), **ours).details["factors"] == approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", [US, XYZ])
@pytest.mark.parametrize("curve", ["exponential", "inverse_power", "weibull", "bondy"])
def test_tails_agree_with_the_package(name, curve):
    tail = cl.TailBondy() if curve == "bondy" else cl.TailCurve(curve)
    expected = tail.fit(sample(name)[PAID]).tail_.to_numpy().item()
    assert ro.chain_ladder(public(name, PAID), tail=curve).details["tail"] == approx(expected, rel=1e-9)


@pytest.mark.parametrize("tail", [1.002, "exponential"])
def test_macks_error_with_a_tail_agrees_with_the_package(tail):
    developed = cl.Development(sigma_interpolation="mack").fit_transform(sample(US)[PAID])
    theirs = cl.TailCurve(tail) if isinstance(tail, str) else cl.TailConstant(tail)
    expected = cl.MackChainladder().fit(theirs.fit_transform(developed))
    fit = ro.mack(public(US, PAID), tail=tail)
    assert fit.std_error == approx(expected.total_mack_std_err_.to_numpy().item(), rel=1e-6)
    assert fit.error.by_origin == approx(expected.summary_.values[0, 0, :, -1], rel=1e-6)


@pytest.mark.parametrize("name", [US, XYZ])
@pytest.mark.parametrize(("trend", "decay"), [(0, 1), (0, 0.75), (0.05, 1), (0.034, 0.8)])
def test_cape_cod_with_trend_and_decay_agrees_with_the_package(name, trend, decay):
    expected = cl.CapeCod(trend=trend, decay=decay).fit(sample(name)[REPORTED], sample_weight=exposure(name))
    fit = ro.cape_cod(public(name, REPORTED), column(exposure(name)), trend=trend, decay=decay)
    # The package counts days between origins, so leap years move its trend a little.
    assert fit.ultimates == approx(column(expected.ultimate_), rel=1e-4 if trend else 1e-9)
