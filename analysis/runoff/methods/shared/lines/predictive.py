"""The joint predictive distribution of several lines, with parameter error.

A draw takes errors from the copula for the known cells (e) and the future ones (e_f). Had e been the
data's errors, the fitted log m would be out by G·e in the future cells, where G = J_f (J′J)⁻¹J′ and J
is the derivative of log m in the coefficients, and the residuals would be (I − H)·e. So

    log(payment / premium) = log m + (e_f − G·e) · (the data's residual size) / (the draw's residual size).

For a log-normal margin this is exactly the Student t predictive distribution of a linear model. For
others it holds to first order. The copula itself is drawn from its parametric bootstrap.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from runoff.methods.shared.lines.data import Lines
from runoff.methods.shared.lines.margin import Margin
from runoff.stats.copulas import Copula, inside
from runoff.stats.nested_clayton import NestedClayton
from runoff.triangle import Array

# With few degrees of freedom the ratio of sizes has so long a tail that no moment would settle.
# The cap binds in 5% of draws with 3 degrees of freedom, and in 0.02% with 10.
MOST_WIDENING = 3.0
Shared = Callable[[np.random.Generator, int], Array]


def simulate(
    lines: Lines,
    margins: Sequence[Margin],
    copulas: Sequence[Copula | NestedClayton],
    draws: int,
    rng: np.random.Generator,
    shared: Shared | None = None,
) -> Array:
    """Reserves (draws, origins, lines). `shared` draws a further term for each future cell and line."""
    n, origin = len(lines.X), np.nonzero(lines.future)[0]
    to_origins = np.eye(len(lines.premiums))[origin]
    solvers = [np.linalg.pinv(margin.jacobian) for margin in margins]
    batches = max(len(copulas), draws * lines.future.size * len(margins) // 2_000_000)
    result = np.empty((draws, *lines.premiums.shape))
    for b, rows in enumerate(np.array_split(result, min(batches, draws))):
        u = copulas[b % len(copulas)].sample(rng, (len(rows), lines.future.size))
        scores = special.ndtri(inside(u))
        more = shared(rng, len(rows)) if shared else None
        for k, (margin, solver) in enumerate(zip(margins, solvers, strict=True)):
            noise = margin.noise
            e = noise.from_scores(scores[..., k]) - noise.mean
            miss = e[:, :n] @ solver.T  # in the coefficients
            error = e[:, n:] - miss @ margin.jacobian_future.T
            if noise.effect != "exponential":
                size = np.sqrt(((e[:, :n] - miss @ margin.jacobian.T) ** 2).sum(axis=1, keepdims=True))
                # A shared effect's fit gives an unbiased variance; the others' divides by n.
                seen = noise.std * np.sqrt(lines.df if shared else n)
                error *= np.minimum(seen / size, MOST_WIDENING * seen / noise.std / np.sqrt(lines.df))
            logs = margin.log_future + noise.mean + error + (0 if more is None else more[..., k])
            rows[..., k] = np.exp(np.minimum(logs, 100)) @ to_origins * lines.premiums[:, k]
    return result
