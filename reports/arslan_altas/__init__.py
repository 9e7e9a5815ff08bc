"""Arslan and Altaş: five GLMs on a motor liability square whose run-off is known."""

from .application import results
from .printed import entries

__all__ = ["entries", "results"]
