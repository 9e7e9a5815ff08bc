"""Yeldan (2018): four methods on Turkish motor liability's paid and incurred triangles."""

from runoff.studies.yeldan2018.application import results
from runoff.studies.yeldan2018.printed import entries

__all__ = ["entries", "results"]
