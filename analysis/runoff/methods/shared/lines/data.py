"""Several lines' triangles as one regression: y = log(increment / premium) on origin and age."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff.findings import InputError
from runoff.methods.shared.inputs import data_findings, per_origin, require_complete, require_same_periods
from runoff.triangle import Array, Mask, Triangle


@dataclass(frozen=True, eq=False)
class Lines:
    """Checked data. Cells run through each origin in turn, and lines along the last axis.

    `X` and `X_future` are the design for the known and the future cells: a constant, then each
    origin and each age but the first.
    """

    names: tuple[str, ...]
    triangles: tuple[Triangle, ...]
    premiums: Array
    y: Array
    X: Array
    X_future: Array

    @property
    def future(self) -> Mask:
        return self.triangles[0].calendar > 0

    @property
    def df(self) -> int:
        """The degrees of freedom in each line's residuals."""
        return self.X.shape[0] - self.X.shape[1]

    @property
    def terms(self) -> list[str]:
        origins, ages = self.triangles[0].origins[1:], self.triangles[0].ages[1:]
        return ["constant", *(f"origin {o}" for o in origins), *(f"age {a}" for a in ages)]


def prepare(method: str, lines: Any, premiums: Any) -> Lines:
    """Check a list of triangles and one of premiums, or two mappings by the lines' names."""
    if not isinstance(lines, Mapping):
        listed = lines if np.iterable(lines) else [lines]
        lines = {f"line {k}": triangle for k, triangle in enumerate(listed, 1)}
    if len(lines) < 2:
        raise InputError("lines_too_few", method=method, count=len(lines))
    if hasattr(premiums, "items"):
        lacking = [str(name) for name in lines if name not in premiums]
        if lacking:
            raise InputError("lines_premium_names", lines=lacking)
        premiums = [premiums[name] for name in lines]
    premiums = list(premiums) if np.iterable(premiums) else [premiums] * len(lines)
    if len(premiums) != len(lines):
        raise InputError("lines_premium_count", count=len(premiums), lines=len(lines))

    names, triangles, exposures = tuple(map(str, lines)), tuple(lines.values()), []
    for name, triangle, premium in zip(names, triangles, premiums, strict=True):
        try:
            data_findings(triangle)
            require_same_periods(triangles[0], triangle, name)
            exposures.append(_checked_premium(method, triangle, premium))
        except InputError as error:
            raise error.at(name) from None

    first = triangles[0]
    (n, m), known = first.shape, first.known
    if not known[0].all():
        raise InputError("lines_ages_unseen", cells=first.cells(~known & (np.arange(n) == 0)[:, None]))
    if known.sum() < n + m:
        raise InputError("lines_too_small", method=method, cells=int(known.sum()), coefficients=n + m - 1)
    i, j = np.indices((n, m))
    design = np.concatenate([np.ones((n, m, 1)), np.eye(n)[i, 1:], np.eye(m)[j, 1:]], axis=-1)
    ratios = np.stack([t.incremental / p[:, None] for t, p in zip(triangles, exposures, strict=True)], -1)
    return Lines(
        names, triangles, np.stack(exposures, -1), np.log(ratios[known]), design[known], design[~known]
    )


def _checked_premium(method: str, triangle: Triangle, premium: Any) -> Array:
    """A line's premium by origin, once it is sure that every ratio has a logarithm."""
    require_complete(method, triangle)
    unfit = triangle.incremental <= 0
    if unfit.any():
        raise InputError("lines_not_positive", method=method, cells=triangle.cells(unfit))
    if premium is None:
        raise InputError("lines_no_premium", origins=list(triangle.origins))
    premium = per_origin("premium", premium, triangle)
    if (premium <= 0).any():
        raise InputError("lines_no_premium", origins=triangle.origins_at(premium <= 0))
    return premium
