"""The chain ladder: each origin's latest amount, times the factors that it has still to pass."""

from typing import Any

from runoff.estimate import Estimate
from runoff.findings import Finding, warning
from runoff.methods import with_steps
from runoff.methods.shared.basis import Basis, select_basis
from runoff.methods.shared.pattern import Pattern, fit_pattern, times
from runoff.triangle import Array, Triangle


@with_steps
def chain_ladder(
    paid: Triangle,
    incurred: Triangle | None = None,
    *,
    basis: str | None = None,
    close_oldest: bool = False,
    **development: Any,
) -> Estimate:
    """Project each origin with the average link ratios.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    basis : "paid" (default) or "incurred"
        Which triangle to develop. The reserve is measured from paid either way.
    close_oldest : bool
        Set paid to incurred at the last age.
    average : "volume" (default), "simple", "regression" or "geometric"
    last : int
        Use only the link ratios of the last so many periods.
    trim : bool, "high", "low" or dict
        Then drop the highest and the lowest at each age that has three or more: ``{"high": 2, "low": 1}``.
    by_age : dict
        `average`, `last`, `trim` or a `benchmark`'s factor for single ages: ``{12: {"last": 3}}``.
    exclude : list of dict
        Ratios to leave out: ``{"origin": 2019, "age": 12}`` (the age it starts from), a whole
        ``{"origin": 2019}``, or all that end in ``{"calendar": 2020}``.
    factors : dict or list
        Factors set by hand, by the age that they start from: ``{72: 1.01}``.
    benchmark : name or dict
        A pattern to borrow from, by credibility.
    tail : number, "exponential", "inverse_power", "weibull" or "bondy"
        `tail_from` is the first age that a curve is fitted to. From `tail_age` on, the tail replaces the
        link ratios.
    inflation : rate, or dict of rates by calendar period
        Past yearly inflation, taken out before averaging.
    future_inflation : rate, or list of rates for the next years
        Put into the projected payments. The last rate goes on.
    interpolation : "pro_rata" (default) or "exposure"
        The rule for the rest of a part period. A list of the shares of an origin's claims that occur in
        each of its months stands for ``exposure`` where they are not even.

    Returns
    -------
    Estimate
        With cash flows, and no standard error: `mack` adds that. Its details hold the ``factors``, the
        ``tail``, and the factors to ultimate as ``cdf``.

    References
    ----------
    T. Mack (1993), ASTIN Bulletin 23(2), for the model behind it.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]])
    >>> chain_ladder(paid, tail=1.02).ultimates.round(1).tolist()
    [168.3, 202.0, 218.8]
    """
    data = select_basis(paid, incurred, basis, close_oldest)
    pattern = fit_pattern(data.developed, data.name, **development)
    future, findings = project(data, pattern)
    return data.estimate("chain_ladder", future, dict(pattern.options), findings, pattern.details)


def project(data: Basis, pattern: Pattern) -> tuple[Array, list[Finding]]:
    """The future movements, and what is to be said of them."""
    latest = data.developed.latest
    findings = list(pattern.findings)
    if (latest <= 0).any():
        developing = pattern.cdf != 1
        stuck, negative = developing & (latest == 0), developing & (latest < 0)
        if stuck.any():
            findings.append(warning("zero_latest", origins=data.paid.origins_at(stuck)))
        if negative.any():
            findings.append(warning("negative_latest", origins=data.paid.origins_at(negative)))
    return times(latest, pattern.growth), findings
