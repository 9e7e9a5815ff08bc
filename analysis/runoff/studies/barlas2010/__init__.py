"""Barlas (2010): risk classes from CHAID and CART, and Mack's reserve by class."""

from runoff.studies.barlas2010.book import results
from runoff.studies.barlas2010.portfolio import simulate
from runoff.studies.barlas2010.verdicts import entries

__all__ = ["entries", "results", "simulate"]
