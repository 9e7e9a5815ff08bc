"""A short course in claims reserving, on one real company's figures."""

from .company import results

__all__ = ["results"]
