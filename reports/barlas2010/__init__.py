"""Barlas (2010): risk classes from CHAID and CART, and Mack's reserve by class."""

from .book import results
from .portfolio import simulate
from .verdicts import entries

__all__ = ["entries", "results", "simulate"]
