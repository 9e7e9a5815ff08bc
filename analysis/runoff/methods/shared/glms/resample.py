"""The bootstrap's loop: resample residuals, refit, and add process error, a chunk at a time.

    y* = μ + r* √(φ V(μ)),    with r* drawn with replacement from the pool of residuals

One generator serves the chunks in turn, and their size depends on the triangle alone, so a seed
fixes the draws. A resample that has no fit is counted, and another is drawn in its place.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from runoff.findings import InputError
from runoff.methods.shared.glms import odp
from runoff.methods.shared.glms.increments import Increments
from runoff.methods.shared.glms.model import Model
from runoff.methods.shared.timing import periods_ahead, to_come
from runoff.triangle import Array, Mask

# Numbers in a chunk's working array, so that it stays in the cache: a column of the chain ladder,
# or a whole table. Changing either changes the draws that a seed gives.
COLUMN, TABLE = 32_000, 100_000


class Chunk(NamedTuple):
    reserves: Array  # (origins, batch)
    cells: Array | None  # (origins, ages, batch)
    sound: Mask
    floored: Mask


@dataclass
class Draws:
    """The results, with the draws on the last axis. `cell_means` is filled along with `by_period`."""

    by_origin: Array
    by_period: Array | None
    one_year: Array | None
    cell_means: Array
    failed: int = 0
    floored: int = 0


def residual_pool(model: Model, kind: str) -> Array:
    """Residuals, enlarged for the scatter that fitting took out of them."""
    r, cells = model.residuals, model.scattered
    if not cells.any():
        return np.zeros(1)
    if kind == "scaled":
        # Σr² is n − p by the estimate of φ, so this is the factor √(n/(n − p)).
        pool = r[cells] / np.sqrt(np.mean(r[cells] ** 2))
        # A pool that is off centre moves every cell the same way: by 16% of the RAA reserve under
        # nonb. The ODP pool is nearly centred by its estimating equations, and is left as published.
        return pool if model.family.power == 1 else pool - pool.mean()
    h = model.leverages()
    free = cells & (h < 1)
    pool = r[free] / np.sqrt(1 - h[free])
    return pool - pool.mean()


def add_process_error(kind: str, rng: np.random.Generator, mean: Array, variance: Array) -> Array:
    """Outcomes with these moments. A gamma takes the sign of its mean, and NaN stays NaN."""
    if kind == "none":
        return mean
    if kind == "normal":
        return mean + np.sqrt(variance) * rng.standard_normal(mean.shape)
    shape = mean**2 / variance
    random = np.isfinite(shape) & (shape > 0)
    return np.where(random, mean / shape * rng.standard_gamma(np.where(random, shape, 0.0)), mean)


def resample(
    model: Model, pool: Array, process: str, count: int, seed: int, *, calendar: bool, one_year: bool
) -> Draws:
    paid = model.paid
    n, period = len(paid.origins), periods_ahead(paid, len(paid.ages))
    draws = Draws(
        np.empty((n, count)),
        np.zeros((period.max() + 1, count)) if calendar else None,
        np.empty((n, count)) if one_year else None,
        np.zeros(paid.shape),
    )
    rng, splitter = np.random.default_rng(seed).spawn(2)
    if isinstance(model, Increments) and model.by_chain_ladder and model.dispersion and process == "gamma":
        size = max(COLUMN // n, 64)
        draw = partial(_by_chain_ladder, model, pool, rng, splitter if calendar or one_year else None)
    else:
        size = max(TABLE // paid.values.size, 8)
        draw = partial(_by_refitting, model, pool, rng, process)
    # Once glibc has freed a block this large, it keeps a chunk's arrays for the next chunk. Otherwise it
    # hands them back to the system each time, which costs a small triangle a third of its time.
    # A chunk that is split into cells needs twice the room.
    np.empty((10 if calendar or one_year else 5) * TABLE)
    done = 0
    while done < count:
        with np.errstate(all="ignore"):
            reserves, cells, sound, floored = draw(min(size, count - done))
        sound &= np.isfinite(reserves).all(axis=0)
        if not sound.all():
            draws.failed += int((~sound).sum())
            if draws.failed > max(count, 100):
                raise InputError(
                    "bootstrap_mostly_fails",
                    failed=draws.failed,
                    tried=draws.failed + done + int(sound.sum()),
                )
            reserves, cells = reserves[:, sound], None if cells is None else cells[..., sound]
        span = slice(done, done + reserves.shape[1])
        done = span.stop
        draws.by_origin[:, span] = reserves
        draws.floored += int(floored[sound].sum())
        if cells is not None and draws.by_period is not None:
            draws.cell_means += cells.sum(axis=-1) / count
            for k in range(len(draws.by_period)):
                draws.by_period[k, span] = cells[period == k].sum(axis=0)
        if cells is not None and draws.one_year is not None:
            draws.one_year[:, span] = odp.rereserve(model.response, paid.last, cells, 12 // paid.step)
    return draws


def _by_chain_ladder(
    model: Model, pool: Array, rng: np.random.Generator, splitter: np.random.Generator | None, batch: int
) -> Chunk:
    last, mean = model.paid.last, model.mean * model.used
    spread = np.sqrt(model.variance * model.used)

    def pseudo_columns() -> Iterator[Array]:
        for centre, scale in zip(odp.columns_of(mean, last), odp.columns_of(spread, last), strict=True):
            column = pick(pool, rng, (len(centre), batch))
            column *= scale[:, None]
            column += centre[:, None]
            yield column

    fit = odp.chain_ladder(pseudo_columns(), last, batch)
    # A factor is meaningless once a sum behind it is zero or less, if some origin still needs it.
    needed = np.flatnonzero(model.future[:, 1:].any(axis=0))
    sound = (fit.lowest[needed] > 0).all(axis=0) & np.isfinite(fit.ultimates.sum(axis=0))
    fit.ultimates[:, ~sound] = fit.pattern[:, ~sound] = 0
    reserves, cells = odp.simulate(fit, last, to_come(model.paid), model.dispersion, rng, splitter)
    return Chunk(reserves, cells, sound, np.zeros(batch, bool))


def _by_refitting(model: Model, pool: Array, rng: np.random.Generator, process: str, batch: int) -> Chunk:
    used, pseudo = model.used, np.zeros((*model.used.shape, batch))
    residuals = pick(pool, rng, (int(used.sum()), batch))
    pseudo[used] = model.mean[used, None] + residuals * np.sqrt(model.variance[used, None])
    cells, floored = model.project(pseudo, partial(add_process_error, process, rng))
    return Chunk(cells.sum(axis=1), cells, np.ones(batch, bool), floored)


def pick(pool: Array, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Draw with replacement. The indices are in range, and "clip" spares NumPy from checking that."""
    return pool.take(rng.integers(len(pool), size=shape), mode="clip")
