"""Karadağ (2014): limited fluctuation credibility for the classes of a Poisson GLM."""

from .portfolio import results
from .verdicts import entries

__all__ = ["entries", "results"]
