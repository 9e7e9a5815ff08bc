"""The variance parameters of Mack's model, and the rules for those that have too few data."""

import numpy as np

from runoff.findings import Finding, note, warning
from runoff.methods.shared.averages import AVERAGES, average_factors
from runoff.methods.shared.pattern import Pattern
from runoff.triangle import Array, Mask, Triangle


def variances(pattern: Pattern, rule: str, findings: list[Finding]) -> tuple[Array, Array]:
    """σ² and se²(f) at each age. What had to be assumed is added to `findings`."""
    t = pattern.triangle
    left_out = pattern.used & (t.values[:, :-1] <= 0)
    if left_out.any():
        said = warning if (left_out & (t.values[:, 1:] != 0)).any() else note
        findings.append(said("pairs_without_variance", cells=t.cells(left_out)))
    estimated, per_sigma2 = estimate_variances(t.values, pattern.used, pattern.alpha)
    other_alphas = {AVERAGES[choice.average] for choice in pattern.choices} - {pattern.alpha}
    for alpha in other_alphas:
        own = estimate_variances(t.values, pattern.used, alpha)
        estimated, per_sigma2 = np.where(pattern.alphas == alpha, own, (estimated, per_sigma2))
    unit = _to_one_unit(pattern, pattern.alphas[-1]) if other_alphas else 1.0
    sigma2 = extrapolate(estimated * unit, rule) / unit
    findings += guesses(t, ~np.isnan(estimated), pattern.ahead[t.latest != 0].any(axis=0), rule)
    if "exclude" in pattern.options or any(choice.trim_high or choice.trim_low for choice in pattern.choices):
        findings.append(note("variance_after_selection"))
    if t.part < 1:  # a factor that rests on the part period alone
        alone = 1 / np.where(pattern.weights > 0, pattern.weights, np.nan)
        per_sigma2 = np.where(np.isnan(per_sigma2), alone, per_sigma2)
    se2 = sigma2 * per_sigma2
    if pattern.by_hand.any():  # where it has no data, such a factor is as uncertain as its neighbours
        se2 = np.where(pattern.by_hand, extrapolate(se2, rule), se2)
    return sigma2, se2


def _to_one_unit(pattern: Pattern, alpha: float) -> Array:
    """What each step's σ² is multiplied by, to be as if that step had this α.

    σ² is in money to the power α, so the variances of ages with different averages cannot be compared as
    they are. A link ratio's variance, σ² / C^α, can: here it is taken at the age's mean amount.
    """
    sizes = np.abs(np.nan_to_num(pattern.triangle.values[:, :-1]))
    count = np.count_nonzero(sizes, axis=0)
    mean = np.divide(sizes.sum(axis=0), count, out=np.ones(len(count)), where=count > 0)
    return mean ** (alpha - pattern.alphas)


def estimate_variances(values: Array, used: Mask, alpha: int) -> tuple[Array, Array]:
    """σ², NaN with fewer than two pairs, and se²(f) / σ². There may be leading batch axes."""
    before, after = values[..., :-1], values[..., 1:]
    f, weights = average_factors(values, used, alpha)
    pairs = used & (before > 0)
    C, count = np.where(pairs, before, 1.0), pairs.sum(axis=-2)
    squares = np.where(pairs, C**alpha * (after / C - f[..., None, :]) ** 2, 0.0).sum(axis=-2)
    # Var(f) is σ² Σ |C|^α / (Σ C^α)², which is σ² / Σ C^α unless an amount is negative.
    sizes = np.abs(np.where(used, before, 0.0)).sum(axis=-2) if alpha == 1 else weights
    sigma2 = squares / np.where(count > 1, count - 1, np.nan)
    return sigma2, sizes / np.where(weights == 0, np.nan, weights) ** 2


def guesses(t: Triangle, estimated: Mask, needed: Mask | np.bool_, rule: str = "mack") -> list[Finding]:
    """Say at which steps a variance is needed and has to be extrapolated."""
    ages = t.ages_at(needed & ~estimated)
    if not ages or not estimated.any():
        return []
    if borrowed(estimated, needed):
        return [warning("variance_borrowed", ages=ages)]
    return [note("variance_extrapolated", ages=ages, rule=rule)]


def borrowed(estimated: Mask, needed: Mask | np.bool_) -> Mask:
    """Whether a variance is extrapolated without the two estimated ones before it that the rules need."""
    early = needed & ~estimated & (estimated.cumsum(axis=-1) < 2)
    return np.asarray(early.any(axis=-1) & estimated.any(axis=-1))


def tail_variances(
    pattern: Pattern, sigma2: Array, se2: Array, given: dict[str, float], findings: list[Finding]
) -> tuple[float, float]:
    """The tail's σ² and se²: as given, or where a factor of its size lies on the log-linear trends."""
    assumed = abs(pattern.tail.factor - 1) > 0 and len(given) < 2
    usual_sigma2, usual_se2 = _like_the_tail(pattern, sigma2, se2) if assumed else (0.0, 0.0)
    sigma, se = given.get("tail_sigma", usual_sigma2**0.5), given.get("tail_std_error", usual_se2**0.5)
    if assumed and not np.isnan(sigma + se):
        findings.append(note("tail_variance", sigma=sigma, std_error=se))
    return sigma**2, se**2


def _like_the_tail(pattern: Pattern, sigma2: Array, se2: Array) -> tuple[float, float]:
    """σ² and se² at the age where f - 1 has fallen to the tail's size; failing that, the last age's."""
    excess, sigma2 = pattern.factors - 1, sigma2 * _to_one_unit(pattern, pattern.alpha)
    if min((excess > 0).sum(), (sigma2 > 0).sum(), (se2 > 0).sum()) >= 2:
        first, second = np.log(log_linear(excess, np.arange(2.0)))
        if second < first - 1e-9:
            position = max((np.log(abs(pattern.tail.factor - 1)) - first) / (second - first), 0.0)
            return float(log_linear(sigma2, position)), float(log_linear(se2, position))
    return (sigma2[-1], se2[-1]) if len(sigma2) else (np.nan, np.nan)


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
        return np.where(unknown, log_linear(s, np.arange(len(s), dtype=float)), s)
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
