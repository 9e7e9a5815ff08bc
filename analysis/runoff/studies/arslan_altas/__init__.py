"""Arslan and Altaş: five GLMs on a motor liability square whose run-off is known."""

from runoff.studies.arslan_altas.application import results
from runoff.studies.arslan_altas.printed import entries

__all__ = ["entries", "results"]
