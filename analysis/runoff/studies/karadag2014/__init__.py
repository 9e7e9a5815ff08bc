"""Karadağ (2014): limited fluctuation credibility for the classes of a Poisson GLM."""

from runoff.studies.karadag2014.portfolio import results
from runoff.studies.karadag2014.verdicts import entries

__all__ = ["entries", "results"]
