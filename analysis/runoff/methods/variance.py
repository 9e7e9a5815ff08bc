"""The variance parameters of Mack's model, and the rules for those that have too few data."""

import numpy as np

from runoff import checks
from runoff.findings import Finding, note, warning
from runoff.methods.pattern import Pattern, average_factors
from runoff.triangle import Array, Mask


def variances(pattern: Pattern, rule: str, findings: list[Finding]) -> tuple[Array, Array]:
    """σ² and se²(f) at each age. What had to be assumed is added to `findings`."""
    t = pattern.triangle
    if (left_out := pattern.used & (t.values[:, :-1] <= 0)).any():
        said = warning if (left_out & (t.values[:, 1:] != 0)).any() else note
        findings.append(said("pairs_without_variance", cells=t.cells(left_out)))
    estimated, per_sigma2 = estimate_variances(t.values, pattern.used, pattern.alpha)
    sigma2 = extrapolate(estimated, rule)
    guessed = np.isnan(estimated) & ~np.isnan(sigma2) & pattern.ahead[t.latest != 0].any(axis=0)
    if guessed.any():
        ages = [t.ages[j] for j in np.flatnonzero(guessed)]
        unusual = borrowed(estimated, guessed)
        findings.append(
            warning("variance_borrowed", ages=ages)
            if unusual
            else note("variance_extrapolated", ages=ages, rule=rule)
        )
    if t.part < 1:  # a factor that rests on the part period alone
        per_sigma2 = np.where(
            np.isnan(per_sigma2), 1 / np.where(pattern.weights > 0, pattern.weights, np.nan), per_sigma2
        )
    se2 = sigma2 * per_sigma2
    # A factor set by hand where there are no data is taken to be as uncertain as its neighbours.
    return sigma2, np.where(pattern.by_hand, extrapolate(se2, rule), se2) if pattern.by_hand.any() else se2


def estimate_variances(values: Array, used: Mask, alpha: int) -> tuple[Array, Array]:
    """σ², NaN with fewer than two pairs, and se²(f) / σ². There may be leading batch axes."""
    before, after = values[..., :-1], values[..., 1:]
    f, weights = average_factors(values, used, alpha)
    pairs = used & (before > 0)
    C, count = np.where(pairs, before, 1.0), pairs.sum(axis=-2)
    squares = np.where(pairs, C**alpha * (after / C - f[..., None, :]) ** 2, 0.0).sum(axis=-2)
    # Var(f) is σ² Σ |C|^α / (Σ C^α)², which is σ² / Σ C^α unless an amount is negative.
    sizes = np.abs(np.where(used, before, 0.0)).sum(axis=-2) if alpha == 1 else weights
    return squares / np.where(count > 1, count - 1, np.nan), sizes / np.where(
        weights == 0, np.nan, weights
    ) ** 2


def borrowed(estimated: Array, guessed: Mask) -> Mask:
    """Whether a guessed variance has fewer than the two estimated ones before it that the rules need."""
    return np.asarray((guessed & ((~np.isnan(estimated)).cumsum(axis=-1) < 2)).any(axis=-1))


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
    are. If no variance is known, all stay NaN. Mack's rule takes leading batch axes.

    >>> extrapolate(np.array([16.0, 4.0, np.nan])).tolist()
    [16.0, 4.0, 1.0]
    """
    s = np.array(variances, dtype=float)
    unknown = np.isnan(s)
    if rule == "log_linear" and (s > 0).sum() >= 2:
        return np.where(unknown, log_linear(s, np.arange(len(s))), s)
    for j in np.flatnonzero(unknown.any(axis=tuple(range(s.ndim - 1)))):
        if j < 2:
            guess = np.take_along_axis(s, unknown.argmin(axis=-1)[..., None], -1)[..., 0]
        else:
            earlier, last = s[..., j - 2], s[..., j - 1]
            guess = np.minimum(last**2 / np.where(earlier == 0, np.inf, earlier), np.minimum(last, earlier))
        s[..., j] = np.where(unknown[..., j], guess, s[..., j])
    return s


def log_linear(values: Array, at: Array | float) -> Array:
    """Read a line through the logarithms of the positive values at other positions."""
    (positions,) = np.nonzero(values > 0)
    return np.exp(np.polyval(np.polyfit(positions, np.log(values[positions]), 1), at))
