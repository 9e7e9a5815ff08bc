"""What a review expects of the months after it. It is stored, and the next review is measured against it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from runoff.findings import InputError, attempt
from runoff.methods.shared.earning import Earning
from runoff.methods.shared.expected import MONTHS, Expected, expected_amounts
from runoff.review.fitting import Fitting
from runoff.review.segment_data import SegmentData
from runoff.triangle import Array, Triangle

Expectation = dict[str, Expected]  # by basis


def expect(
    data: SegmentData,
    whole_period_flows: Array,
    on_paid: Mapping[str, Any],
    on_incurred: Mapping[str, Any],
    earning: Earning | None,
) -> Expectation:
    """With the judgement on each triangle. Incurred is left out if it has no pattern."""
    for inputs in (data, {"paid": data.paid}):
        found = attempt(expected_amounts, inputs, whole_period_flows, on_paid, on_incurred, earning)
        if not isinstance(found, InputError):
            return found
    return {}


def expectation_of(fitting: Fitting, whole_period_flows: Array) -> Expectation:
    on_paid, on_incurred = (fitting.plan.assumptions(basis).options for basis in ("paid", "incurred"))
    return expect(fitting.data, whole_period_flows, on_paid, on_incurred, fitting.data.earning)


def stored_expectation(stored: Mapping[str, Any]) -> Expectation:
    return {
        basis: Expected(**{name: np.array(values, float) for name, values in own.items()})
        for basis, own in stored["expectation"].items()
    }


def expected_after(
    months: int, expectation: Expectation, before: Triangle, flows: Array
) -> dict[str, tuple[Array, Array, float]]:
    """By basis: each origin's movement over so many months, its standard error, and that of the sum.

    Beyond a year there are only the cash flows, each period's spread evenly over it, and no error.
    """
    if 0 < months <= MONTHS and expectation:
        k = months - 1
        return {
            basis: (own.amounts[:, k], own.std_errors[:, k], float(own.total_std_errors[k]))
            for basis, own in expectation.items()
        }
    first = round((1 - before.part) * before.step) or before.step
    ends = first + before.step * np.arange(flows.shape[1])
    lengths = np.diff(ends, prepend=0)
    payments = flows @ ((months - ends + lengths) / lengths).clip(0, 1)
    return {"paid": (payments, np.full(len(payments), np.nan), np.nan)}
