"""Yeldan (2018): four methods on Turkish motor liability's paid and incurred triangles."""

from runoff.studies.yeldan2018.printed import entries, results

__all__ = ["entries", "results"]
