"""The variance parameters of Mack's model, and the rules for those that have too few data."""

import numpy as np

from runoff import checks
from runoff.findings import Finding, note, warning
from runoff.methods.pattern import Pattern, average_factors
from runoff.triangle import Array


def variances(pattern: Pattern, rule: str, findings: list[Finding]) -> tuple[Array, Array]:
    """σ² and se²(f) at each age. What had to be assumed is added to `findings`."""
    t, alpha = pattern.triangle, pattern.alpha
    before, after = t.values[:, :-1], t.values[:, 1:]
    pairs = pattern.used & (before > 0)
    if (left_out := pattern.used & ~pairs).any():
        said = warning if (left_out & (after != 0)).any() else note
        findings.append(said("pairs_without_variance", cells=t.cells(left_out)))
    C = np.where(pairs, before, 1.0)
    # A factor set by hand is no mean of the ratios: their spread is taken around their own.
    f = average_factors(t.values, pattern.used, alpha)[0] if pattern.by_hand.any() else pattern.factors
    count = pairs.sum(axis=0)
    squares = np.where(pairs, C**alpha * (after / C - f) ** 2, 0.0).sum(axis=0)
    estimated = np.where(count > 1, squares / np.maximum(count - 1, 1), np.nan)
    sigma2 = extrapolate(estimated, rule)

    (guessed,) = np.nonzero(
        np.isnan(estimated) & ~np.isnan(sigma2) & pattern.ahead[t.latest != 0].any(axis=0)
    )
    if guessed.size:
        usual = guessed[0] >= 2 and (count[: guessed[0]] > 1).sum() >= 2
        ages = [t.ages[j] for j in guessed]
        findings.append(
            note("variance_extrapolated", ages=ages, rule=rule)
            if usual
            else warning("variance_borrowed", ages=ages)
        )
    # Var(f) is σ² Σ |C|^α / (Σ C^α)², which is σ² / Σ C^α unless an amount is negative.
    total = np.where(pattern.weights == 0, np.nan, pattern.weights)
    negative = np.where(pattern.used & (before < 0), before, 0.0).sum(axis=0) if alpha == 1 else 0.0
    se2 = sigma2 * (total - 2 * negative) / total**2
    return sigma2, np.where(
        pattern.by_hand & np.isnan(se2), extrapolate(se2, rule), se2
    ) if pattern.by_hand.any() else se2


def tail_variances(
    pattern: Pattern, sigma2: Array, se2: Array, given: dict[str, float | None], findings: list[Finding]
) -> tuple[float, float]:
    """Place the tail among the factors on a log-linear scale, and read both variances off there."""
    size, excess = abs(pattern.tail.factor - 1), pattern.factors - 1
    found = [0.0, 0.0]
    if size and None in given.values():
        found = [sigma2[-1], se2[-1]] if len(sigma2) else [np.nan, np.nan]
        if min((excess > 0).sum(), (sigma2 > 0).sum(), (se2 > 0).sum()) >= 2:
            first, second = np.log(log_linear(excess, np.arange(2)))
            if second < first - 1e-9:
                position = max((np.log(size) - first) / (second - first), 0.0)
                found = [float(log_linear(sigma2, position)), float(log_linear(se2, position))]
        findings.append(note("tail_variance", sigma=found[0] ** 0.5, std_error=found[1] ** 0.5))
    sigma, se = (
        v if x is None else checks.number(name, x, 0) ** 2
        for (name, x), v in zip(given.items(), found, strict=True)
    )
    return sigma, se


def extrapolate(variances: Array, rule: str = "mack") -> Array:
    """Fill each NaN in a run of variances by age.

    Mack's rule is ``min(s[-1]² / s[-2], s[-1], s[-2])`` on the two before it. With only one before
    it, that one is repeated; with none, the first that is known stands in. The ``log_linear`` rule
    fits a line to the logarithms of those above zero, and falls back on Mack's if fewer than two
    are. If no variance is known, all stay NaN.

    >>> extrapolate(np.array([16.0, 4.0, np.nan])).tolist()
    [16.0, 4.0, 1.0]
    """
    s = np.array(variances, dtype=float)
    unknown = np.isnan(s)
    if unknown.all():
        return s
    if rule == "log_linear" and (s > 0).sum() >= 2:
        return np.where(unknown, log_linear(s, np.arange(len(s))), s)
    for j in np.flatnonzero(unknown):
        if j < 2:
            s[j] = s[unknown.argmin()]
        else:
            s[j] = min(s[j - 1] ** 2 / s[j - 2] if s[j - 2] else 0.0, s[j - 1], s[j - 2])
    return s


def log_linear(values: Array, at: Array | float) -> Array:
    """Read a line through the logarithms of the positive values at other positions."""
    (positions,) = np.nonzero(values > 0)
    return np.exp(np.polyval(np.polyfit(positions, np.log(values[positions]), 1), at))
