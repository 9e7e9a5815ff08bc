"""What the models that weigh a class against the collective give back."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from runoff.classes.shown import Shown, short_repr
from runoff.findings import Finding


@dataclass(frozen=True, eq=False, repr=False)
class Premiums(Shown):
    """Credibility-weighted estimates.

    Attributes
    ----------
    classes : DataFrame
        For each class its `weight`, `observed` mean, credibility factor `z` and `estimate`.
    collective : float
        The mean that takes the rest of the weight.
    parameters : dict
        What sets `z`: the standard, the prior or the variances.
    findings : tuple of Finding
    groups : tuple of DataFrame
        The hierarchical model's tables for the levels above the classes, outermost first.
    """

    classes: pd.DataFrame
    collective: float
    parameters: dict[str, Any]
    findings: tuple[Finding, ...]
    groups: tuple[pd.DataFrame, ...] = ()

    def __repr__(self) -> str:
        return short_repr(
            self, f"{len(self.classes)} classes, collective {self.collective:,.6g}", self.findings
        )
