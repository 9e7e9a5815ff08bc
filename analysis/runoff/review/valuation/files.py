"""A yield curve, from its file."""

from pathlib import Path

from runoff.findings import Finding, InputError
from runoff.io.curves import read_rates
from runoff.review.valuation.discounting import Curve


def read_curve(path: str) -> tuple[Curve, tuple[Finding, ...]]:
    terms, rates, findings = read_rates(path)
    try:
        return Curve.of(terms, rates), findings
    except InputError as error:
        raise error.at(Path(path).name) from None
