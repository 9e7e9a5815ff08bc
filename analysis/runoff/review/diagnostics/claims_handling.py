"""Whether claims handling has changed: what claim counts show, and when to use Berquist-Sherman.

Three ratios are each fitted with one level for each age and one trend across the origins:

    closing speed    -ln(1 - closed in the period / not yet closed at its start), late reports included
    payment          paid in the period / closed in it
    case reserve     (incurred - paid) / open claims

The fit is on logarithms, weighted by the count behind each ratio. Settlement has changed if the first
has a trend. Case reserves have changed in strength if the third's trend is not the second's. An
origin's cells are not independent, so the tests' errors come from leaving out one origin at a time.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff.estimate import to_jsonable
from runoff.findings import Finding, InputError, attempt, warning
from runoff.methods.berquist_sherman import berquist_sherman
from runoff.methods.chain_ladder import chain_ladder
from runoff.methods.shared.counts import check_counts, ultimate_counts
from runoff.methods.shared.inputs import require_same_periods
from runoff.triangle import Array, Triangle

SIGNIFICANCE = 0.05
MATERIAL = 0.02  # Of the reserve.
FEWEST_ORIGINS = 5


@dataclass(frozen=True)
class Change:
    """One test, and what restating would do to the plain chain ladder's reserve.

    `rate` is a year's rise in the closing speed, or in the average case reserve beyond that in payments.
    """

    rate: float
    p_value: float
    reserve: float | None
    restated_reserve: float | None

    @property
    def in_words(self) -> dict[str, Any]:
        """The values of its finding."""
        effect = (self.restated_reserve or 0) - (self.reserve or 0)
        return {"rate": self.rate, "reserve": self.reserve, "amount": self.restated_reserve, "effect": effect}

    @property
    def matters(self) -> bool:
        if self.reserve is None or self.restated_reserve is None or self.p_value >= SIGNIFICANCE:
            return False
        return abs(self.restated_reserve - self.reserve) > MATERIAL * abs(self.reserve)


@dataclass(frozen=True, eq=False)
class ClaimsHandling:
    """The ratios, as arrays (origins, ages) that are NaN where there is none, and the two tests.

    Attributes
    ----------
    closure_rates
        Closed over reported.
    average_payments
        Paid in the period for each claim that closed in it.
    average_case_reserves
        For each open claim. None without incurred.
    payment_trend, case_trend : float or None
        The yearly trends in those two averages.
    settlement, case_strength : Change or None
        None where the data are too few for a test.
    """

    closure_rates: Array
    average_payments: Array
    average_case_reserves: Array | None
    payment_trend: float | None
    case_trend: float | None
    settlement: Change | None
    case_strength: Change | None

    @property
    def findings(self) -> tuple[Finding, ...]:
        found = []
        if self.settlement and self.settlement.matters:
            found.append(warning("settlement_changed", **self.settlement.in_words))
        if self.case_strength and self.case_strength.matters:
            trends = {"case_trend": self.case_trend, "payment_trend": self.payment_trend}
            found.append(warning("case_strength_changed", **self.case_strength.in_words, **trends))
        return tuple(found)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        figures = {name: vars(x) if isinstance(x, Change) else x for name, x in vars(self).items()}
        return to_jsonable(figures | {"findings": [finding.to_dict(lang) for finding in self.findings]})


def diagnose_counts(
    paid: Triangle, counts: Triangle, closed_counts: Triangle, incurred: Triangle | None = None
) -> ClaimsHandling:
    """Closure rates, average payments and average case reserves, with tests for a change in them.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    counts, closed_counts : Triangle
        The cumulative numbers of claims reported and closed.

    Returns
    -------
    ClaimsHandling
        Its `findings` warn of a change that is significant at 5% and moves the reserve by over 2%.

    Examples
    --------
    >>> import chainladder, runoff as ro
    >>> sample = chainladder.load_sample("berqsherm").loc["Auto"]
    >>> found = diagnose_counts(*(ro.from_chainladder(sample[c]) for c in ("Paid", "Reported", "Closed")))
    >>> round(found.settlement.rate, 3), found.findings[0].code
    (-0.034, 'settlement_changed')
    """
    check_counts(paid, counts, closed_counts)
    K, closings = closed_counts.values, closed_counts.incremental
    waiting = ultimate_counts(counts)[:, None] - (K - closings)
    speeds = -np.log(_ratio(waiting - closings, waiting, positive=True))
    payments = _ratio(paid.incremental, closings)
    speed, payment = _slopes(paid, speeds, closings), _slopes(paid, payments, closings)
    data = (paid, counts, closed_counts, incurred)
    settlement = _change(speed, data, "paid", settlement_speed=True)

    case_reserves = case = strength = None
    if incurred is not None:
        require_same_periods(paid, incurred)
        case_reserves = _ratio(incurred.values - paid.values, counts.values - K)
        case = _slopes(paid, case_reserves, counts.values - K)
        if case is not None and payment is not None:
            strength = _change(case - payment, data, "incurred", case_trend=_yearly(payment))
    ratios = (_ratio(K, counts.values), payments, case_reserves)
    return ClaimsHandling(*ratios, _yearly(payment), _yearly(case), settlement, strength)


def _ratio(top: Array, bottom: Array, positive: bool = False) -> Array:
    defined = (bottom > 0) & ((top > 0) | (not positive))
    return top / np.where(defined, bottom, np.nan)


def _slopes(t: Triangle, ratios: Array, weights: Array) -> Array | None:
    """The yearly slope of a ratio's logarithm: from all origins, and then without each in turn."""
    used = (ratios > 0) & (weights > 0) & ((t.calendar < 0) | (t.part == 1))
    if (used & (used.sum(axis=0) > 1)).any(axis=1).sum() < FEWEST_ORIGINS:
        return None
    n = len(t.origins)
    x, y = np.arange(n)[:, None] * t.origin_months / 12, np.log(np.where(used, ratios, 1.0))
    kept = np.vstack([np.ones(n), 1 - np.eye(n)[~np.isnan(t.latest)]])
    w = kept[:, :, None] * np.where(used, weights, 0.0)  # (fits, origins, ages)
    centred = x - (w * x).sum(axis=1, keepdims=True) / np.maximum(w.sum(axis=1, keepdims=True), 1e-300)
    return (w * centred * y).sum(axis=(1, 2)) / (w * centred**2).sum(axis=(1, 2))


def _yearly(slopes: Array | None) -> float | None:
    return None if slopes is None else float(np.expm1(slopes[0]))


def _change(slopes: Array | None, data: tuple[Any, ...], basis: str, **restatement: Any) -> Change | None:
    from scipy import special

    if slopes is None:
        return None
    others = slopes[1:]
    std_error = max(float(np.sqrt((len(others) - 1) * others.var())), 1e-9)
    p_value = float(2 * special.stdtr(len(others) - 1, -abs(slopes[0]) / std_error))

    def reserves() -> tuple[float, float]:
        restated = berquist_sherman(*data, **restatement)
        pairs = ((data[0], data[3]), (restated.paid, restated.incurred))
        before, after = (chain_ladder(paid, incurred, basis=basis).reserve for paid, incurred in pairs)
        return before, after

    found = attempt(reserves)
    return Change(
        float(np.expm1(slopes[0])), p_value, *((None, None) if isinstance(found, InputError) else found)
    )
