"""Yeldan (2018): four methods on Turkish motor liability's paid and incurred triangles."""

from .application import results
from .printed import entries

__all__ = ["entries", "results"]
