"""The chain ladder reserve under other link ratios. An effect is the new reserve less the old."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from runoff.findings import InputError
from runoff.methods.shared.pattern import Pattern, average_factors, fit_pattern, times
from runoff.methods.shared.ratios import select
from runoff.triangle import Array, Mask, Triangle

_RERUN = 25


@dataclass(frozen=True)
class Effects:
    """A triangle with the actuary's options for it. An effect is NaN if the changed fit is refused."""

    triangle: Triangle
    options: Mapping[str, Any]

    @cached_property
    def pattern(self) -> Pattern:
        return fit_pattern(self.triangle, **self.options)

    @cached_property
    def future(self) -> Array:
        """What each origin has still to develop."""
        return times(self.triangle.latest, self.pattern.growth).sum(axis=1)

    @cached_property
    def exclusions(self) -> list[Any]:
        exclude = self.options.get("exclude") or []
        return list(exclude) if isinstance(exclude, list | tuple) else [exclude]

    def of(self, **changes: Any) -> float:
        """The effect of other options."""
        try:
            growth = fit_pattern(self.triangle, **{**self.options, **changes}).growth
        except InputError:
            return np.nan
        return float(np.nansum(times(self.triangle.latest, growth)) - np.nansum(self.future))

    def of_factor(self, j: int, factor: float) -> float:
        ages, pattern = self.triangle.ages, self.pattern
        by_hand = {ages[k]: pattern.factors[k] for k in np.flatnonzero(pattern.by_hand)}
        return self.of(factors=by_hand | {ages[j]: factor})

    def without(self, links: Mask) -> float:
        """The effect of excluding link ratios. An age that would be left with none keeps them."""
        t = self.triangle
        links = links & (self.pattern.used & ~links).any(axis=0)
        more = [{"origin": t.origins[i], "age": t.ages[j]} for i, j in np.argwhere(links)]
        return self.of(exclude=self.exclusions + more)

    @cached_property
    def lone(self) -> Mask:
        """The link ratios that a factor rests on alone."""
        inside = self._selected([], trim=False)
        return inside & (inside.sum(axis=0) == 1)

    @cached_property
    def influence(self) -> Array:
        """The effect of excluding each link ratio; for a `lone` one, of a factor of 1 in its place.

        The reserve is linear in any one factor, so one re-run for each age serves all its ratios.
        A fitted tail or a part period bends the line a little, so the largest are re-run in full.
        """
        pattern, inside = self.pattern, self._selected([], trim=False)
        slopes = np.array([self.of_factor(j, f + 1e-4) / 1e-4 for j, f in enumerate(pattern.factors)])
        factors = np.full(inside.shape, np.nan)
        for i in np.flatnonzero(inside.any(axis=1)):
            used = self._selected([{"origin": self.triangle.origins[i]}], self.options.get("trim", False))
            factors[i] = average_factors(pattern.triangle.values, used, pattern.alpha)[0]
        effects = (np.where(self.lone, 1.0, factors) - pattern.factors) * slopes
        effects = np.where(inside, np.where(pattern.by_hand, 0.0, effects), np.nan)
        sizes = np.abs(np.nan_to_num(effects))
        for i, j in zip(*np.unravel_index(np.argsort(-sizes, axis=None)[:_RERUN], sizes.shape), strict=True):
            if sizes[i, j]:
                effects[i, j] = self.of_factor(j, 1.0 if self.lone[i, j] else factors[i, j])
        return effects

    def _selected(self, more: list[Any], trim: bool) -> Mask:
        return select(self.triangle, self.options.get("last"), trim, self.exclusions + more)
