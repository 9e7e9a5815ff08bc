"""The steps of the multivariate chain ladder, in the notation of `runoff.methods.multivariate`."""

from typing import NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared.variance import extrapolate, guesses
from runoff.triangle import Array, Triangle

NEARLY_SINGULAR = 1e-8  # The least eigenvalue of a correlation matrix.


class Step(NamedTuple):
    B: Array  # (lines, lines)
    Sigma: Array  # (lines, lines); NaN if the data cannot give it
    V: Array  # (lines,) * 4: V[a, k, b, l] is the covariance of B[a, k] and B[b, l]


def fit_steps(
    t: Triangle, C: Array, general: bool, separate_last: int | None
) -> tuple[list[Step], list[Finding]]:
    """Every step of the amounts C (origins, ages, lines), and what had to be assumed."""
    p, count = C.shape[-1], len(t.ages) - 1
    q = p if general else 1
    taken = t.known[:, 1:].sum(axis=0)
    if separate_last is None:
        joint = taken > max(p + 1, p + q - 1)
    else:
        joint = np.arange(count) < count - checks.whole("separate_last", separate_last, 0, count)

    steps: list[Step] = []
    singular, estimated = np.zeros((2, count), bool)
    for j in range(count):
        before, after = C[t.known[:, j + 1], j], C[t.known[:, j + 1], j + 1]
        step = _together(before, after, general) if joint[j] and taken[j] > 1 else None
        singular[j] = step is None and joint[j] and taken[j] > 1
        step = step or _separately(before, after)
        estimated[j] = np.isfinite(step.Sigma).all()
        if not estimated[j]:
            step = _extrapolated(step, steps, before, joint[j] and taken[j] == 1)
        steps.append(step)

    apart = ~joint | singular
    findings = guesses(t, estimated, np.True_)
    if singular.any():
        findings.append(warning("multivariate_singular", ages=t.ages_at(singular)))
    erratic = ~apart & (taken > 1) & (taken <= p + q)
    if erratic.any() and separate_last is not None:
        findings.append(warning("multivariate_few_origins", ages=t.ages_at(erratic)))
    if apart.all() and separate_last != count:
        findings.append(warning("multivariate_all_separate"))
    elif (~joint).any():
        findings.append(note("multivariate_separate", ages=t.ages_at(~joint)))
    return steps, findings


def _together(before: Array, after: Array, general: bool) -> Step | None:
    """One step of generalised least squares; None if it is not defined."""
    m, p = before.shape
    q = p if general else 1
    if m <= q or (before <= 0).any():
        return None
    # In units of each line's own size, so that a small line is not lost in rounding beside a large one.
    size = before.mean(axis=0)
    before, after = before / size, after / size
    y = (after / np.sqrt(before)).T  # (lines, origins)
    X = before / np.sqrt(before).T[:, :, None]  # (lines, origins, regressors)
    free = np.ones((p, p), bool) if general else np.eye(p, dtype=bool)

    def solve(precision: np.ndarray) -> tuple[Array, Array, Array] | None:
        information = np.einsum("ab,aik,bil->akbl", precision, X, X)[free][:, free]
        if _is_singular(information):
            return None
        V, B = np.linalg.inv(information), np.zeros((p, p))
        B[free] = V @ np.einsum("ab,aik,bi->ak", precision, X, y)[free]
        e = y - np.einsum("aik,ak->ai", X, B)
        return B, e @ e.T / (m - q), V

    by_line = solve(np.eye(p))
    if by_line is None or np.diag(by_line[1]).min() < 1e-20 or _is_singular(by_line[1]):
        return None
    jointly = solve(np.linalg.inv(by_line[1]))
    if jointly is None:
        return None
    B, Sigma, V = jointly[0], jointly[1], np.zeros((p * p, p * p))
    V[np.ix_(free.ravel(), free.ravel())] = jointly[2]
    scale = size[:, None] / size
    V = V.reshape(p, p, p, p) * np.multiply.outer(scale, scale)
    return Step(B * scale, Sigma * np.sqrt(np.outer(size, size)), V)


def _is_singular(matrix: Array) -> bool:
    root = np.sqrt(np.diag(matrix))
    return bool(np.linalg.eigvalsh(matrix / np.outer(root, root))[0] < NEARLY_SINGULAR)


def _separately(before: Array, after: Array) -> Step:
    """Mack's step for each line. A pair that starts from zero or less says nothing of the variance."""
    f, pairs = after.sum(axis=0) / before.sum(axis=0), (before > 0).sum(axis=0)
    squares = ((after - f * before) ** 2 / np.where(before > 0, before, np.inf)).sum(axis=0)
    return _unrelated_factors(f, np.diag(squares / np.where(pairs > 1, pairs - 1, np.nan)), before)


def _extrapolated(step: Step, earlier: list[Step], before: Array, joint: bool) -> Step:
    """The step, with Mack's rule for the variances that it lacks and, if `joint`, for the covariances."""
    if not earlier:
        raise InputError("multivariate_no_variance")
    run = np.abs([*(s.Sigma for s in earlier[-2:]), np.full_like(step.Sigma, np.nan)])
    guess = extrapolate(np.moveaxis(run, 0, -1))[..., -1]
    if joint:
        # Guessed one by one, covariances may be more than the variances allow.
        values, vectors = np.linalg.eigh(guess)
        Sigma = (vectors * np.maximum(values, 0)) @ vectors.T
    else:
        Sigma = np.where(np.isnan(step.Sigma), guess, step.Sigma)
    return _unrelated_factors(np.diag(step.B), Sigma, before)


def _unrelated_factors(f: Array, Sigma: Array, before: Array) -> Step:
    a = np.arange(len(f))
    V = np.zeros((len(f),) * 4)
    V[a, a, a, a] = np.diag(Sigma) * np.abs(before).sum(axis=0) / before.sum(axis=0) ** 2
    return Step(np.diag(f), Sigma, V)
