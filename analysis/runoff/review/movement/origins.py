"""The origins of two reviews, lined up."""

from dataclasses import dataclass

import numpy as np

from runoff.triangle import Array, Mask, Triangle


@dataclass(frozen=True)
class Origins:
    """The origins of either date, oldest first, with their ages in months at the later one."""

    labels: tuple[str, ...]
    ages: tuple[int, ...]

    @classmethod
    def of_either(cls, old: Triangle, new: Triangle, months: int) -> "Origins":
        """`new` is so many `months` after `old`."""
        ages = origin_ages(old, months) | origin_ages(new)
        labels = tuple(sorted(ages, key=lambda origin: -ages[origin]))
        return cls(labels, tuple(ages[origin] for origin in labels))

    def along(self, amounts: Array, triangle: Triangle, absent: float = 0.0) -> Array:
        """Amounts by a triangle's origins, by these. One that is not there, or is NaN, becomes `absent`."""
        by_origin = dict(zip(triangle.origins, np.where(np.isnan(amounts), absent, amounts), strict=True))
        return np.array([by_origin.get(origin, absent) for origin in self.labels])

    def held_by(self, triangle: Triangle) -> Mask:
        return np.isin(self.labels, triangle.origins)


def origin_ages(triangle: Triangle, later: int = 0) -> dict[str, int]:
    """Each origin's age in months, so many months after the triangle's valuation date."""
    newest, length = triangle.newest_age + later, triangle.origin_months
    return {o: newest + length * (len(triangle.origins) - 1 - i) for i, o in enumerate(triangle.origins)}
