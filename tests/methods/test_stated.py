"""The methods that state an ultimate: the expected loss ratio, and incurred as it stands."""

import numpy as np
import pytest

import runoff as ro
from runoff.methods.expected_loss_ratio import expected_loss_ratio
from runoff.methods.incurred import incurred
from samples import codes, public

PAID, INCURRED = (public("friedland_us_industry_auto", name) for name in ("Paid Claims", "Reported Claims"))
PREMIUM = public("friedland_us_industry_auto", "Earned Premium").latest


def test_expected_claims_are_friedlands():
    """Her chapter 8, as chainladder-python 0.10.1 computes and quotes it."""
    fit = expected_loss_ratio(PAID, PREMIUM, INCURRED, loss_ratio=[0.75] * 5 + [0.65] * 5)
    ultimates = [51430656.75, 51408735.75, 51680982.75, 54408716.25, 59421665.25]
    ultimates += [56318302.3, 59646289.95, 61174952.8, 61926981.35, 61864556.0]
    assert fit.ultimates == pytest.approx(ultimates, rel=1e-8)
    assert (fit.reserve, fit.details["ibnr"].sum()) == pytest.approx((71231471.15, 25800252.15), rel=1e-8)
    assert fit.cash_flows.sum(axis=1) == pytest.approx(fit.reserves)


def test_a_ratio_in_per_cent_is_doubted_and_a_missing_one_is_named():
    assert "loss_ratio_unusual" in codes(expected_loss_ratio(PAID, PREMIUM, loss_ratio=65), "warning")
    with pytest.raises(ro.InputError, match="1998"):
        expected_loss_ratio(PAID, PREMIUM, loss_ratio={2007: 0.65})


def test_incurred_reserves_the_case_reserves_and_no_more():
    fit = incurred(PAID, INCURRED)
    assert fit.reserve == pytest.approx(71231471.15 - 25800252.15)
    assert not np.any(fit.details["ibnr"])
    assert fit.cash_flows.sum(axis=1) == pytest.approx(fit.reserves)
