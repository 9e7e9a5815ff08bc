"""A yield curve's file, as terms in years and yearly spot rates."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from runoff.arrays import Array
from runoff.findings import Finding, InputError, note, warning
from runoff.io.frames import without_remarks
from runoff.language import Phrase
from runoff.reading.options import Reading
from runoff.reading.sources import Opened, located
from runoff.reading.tables.table import Table
from runoff.reading.values import labels

# A 'half year' is no year, so the year is last.
_IN_A_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4, "half": 2, "year": 1}
_WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d]+)\.?")


class Rates(NamedTuple):
    terms: Array
    rates: Array
    findings: tuple[Finding, ...]


def read_rates(path: str | Path) -> Rates:
    """Read a column of terms and one of rates. Their headers say the units, and what kind of rate it is.

    Returns
    -------
    Rates
        Rising terms in years, yearly compounded spot rates as fractions, and how the file was read.
    """
    with located(path):
        whole = Opened(path, Reading(), purpose=None).table
        table = without_remarks(whole)
        # A row of units under the header belongs to it.
        units = whole.row(0) if table.lines[0] != whole.lines[0] else [""] * len(table.names)
        heads = [f"{name} {labels.text(unit)}".strip() for name, unit in zip(table.names, units, strict=True)]
        term, rate = _columns(table, heads)
        findings = list(table.findings)
        terms, unit = _terms(table, term, heads[term], findings)
        order = np.argsort(terms)
        if (np.diff(terms[order]) <= 0).any():
            raise InputError("curve_form")
        rates = _fractions(table, rate, heads[rate], findings)[order]
        rates = _as_spot(terms[order], rates, heads[rate], findings)
    said = note("read_curve", term=table.title(term), rate=table.title(rate), unit=Phrase(f"reading.{unit}"))
    return Rates(terms[order], rates, (*findings, said))


def _unit_in(text: str) -> str | None:
    return next((unit for unit in _IN_A_YEAR if labels.says(text, unit)), None)


def _columns(table: Table, heads: list[str]) -> tuple[int, int]:
    """Those of the terms and of the rates. Among several kinds of rate, spot rates come first."""

    def holds_numbers(k: int) -> bool:
        cells = [labels.text(cell).strip("% ") for cell in table.sample(k)]
        return 2 * sum(bool(labels.is_value(cell) or _WITH_UNIT.fullmatch(cell)) for cell in cells) > len(
            cells
        )

    numeric = [k for k in table.without() if holds_numbers(k) and not labels.says(heads[k], "identifier")]
    numeric = [
        k
        for k in numeric
        if not all(re.search(r"\d{4}\D\d\d?\D|\D\d\d?\D\d{4}", labels.text(c)) for c in table.sample(k))
    ]
    rated = [k for k in numeric if labels.says(heads[k], "rate", "discount_factor") or "%" in heads[k]]
    others = [k for k in numeric if k not in rated] or [k for k in rated if labels.is_just(heads[k], "term")]
    if len(numeric) < 2 or not others or not any(map(str.isalpha, "".join(heads))):
        raise InputError("curve_form")
    term = next((k for k in others if labels.says(heads[k], "term") or _unit_in(heads[k])), others[0])
    rated = [k for k in rated or numeric if k != term]
    spot = [k for k in rated if not labels.says(heads[k], "forward", "discount_factor")]
    rated = spot or [k for k in rated if labels.says(heads[k], "discount_factor")] or rated
    if len(rated) > 1:
        raise InputError("curve_columns_unclear", columns=table.titles(rated))
    return term, rated[0]


def _numbers(table: Table, column: int, cells: list[object], findings: list[Finding]) -> Array:
    numbers = table.read_numbers(cells, [column])
    for row in np.flatnonzero(np.isnan(numbers.values)).tolist():
        raise InputError("number_needed", row=row + 1, column=table.title(column))
    findings += [finding for finding in numbers.findings if finding not in findings]
    return numbers.values


def _terms(table: Table, column: int, head: str, findings: list[Finding]) -> tuple[Array, str]:
    """In years, and their unit in the file. A term such as 6M has its own."""
    cells, units = list(table.columns[column]), []
    for k, cell in enumerate(cells):
        own = _WITH_UNIT.fullmatch(labels.text(cell))
        units.append(_unit_in(own[2]) if own else None)
        cells[k] = own[1] if own and units[-1] else cell
    terms, unit = _numbers(table, column, cells, findings), _unit_in(head)
    if not unit and not any(units) and len(terms) > 1 and not (terms % 3).any():
        findings.append(warning("curve_terms_unclear", column=table.title(column)))
    in_a_year = [_IN_A_YEAR[own or unit or "year"] for own in units]
    return terms / in_a_year, "as_written" if any(units) else unit or "year"


def _fractions(table: Table, column: int, head: str, findings: list[Finding]) -> Array:
    cells = list(table.columns[column])
    marked = np.array([isinstance(cell, str) and "%" in cell for cell in cells])
    bare = [cell.strip("% ") if isinstance(cell, str) else cell for cell in cells]
    # No rate is in the thousands, so 3.125 leaves no doubt of its decimal mark.
    marks = {mark for cell in bare if isinstance(cell, str) for mark in ".," if mark in cell}
    if len(marks) == 1:
        bare = [
            float(c.replace(",", ".")) if re.fullmatch(r"\d+[.,]\d{3}", str(c)) and isinstance(c, str) else c
            for c in bare
        ]
    rates = _numbers(table, column, bare, findings)
    if labels.says(head, "basis_points"):
        return rates / 10_000
    if "%" in head or labels.says(head, "percent"):
        # Under such a header, 0.5 may be half of one per cent, or a cell that a spreadsheet shows as 50%.
        if not marked.any() and np.abs(rates).max() < 1:
            raise InputError("curve_percent_unclear", column=table.title(column))
        return rates / 100
    return np.where(marked, rates / 100, rates)


def _as_spot(terms: Array, rates: Array, head: str, findings: list[Finding]) -> Array:
    column = labels.shown(head)
    if re.search(r"\bmonthly|\bquarterly|per (month|quarter)|\baylik", labels.words(head)):
        raise InputError("curve_not_yearly", column=column)
    if labels.says(head, "discount_factor"):
        if terms[0] <= 0 or rates.min() <= 0:
            raise InputError("curve_form")
        findings.append(note("curve_from_factors", column=column))
        return rates ** (-1 / terms) - 1
    if np.abs(rates).max() >= 1:
        return rates  # They are in per cent without saying so, which the curve itself refuses.
    if labels.says(head, "continuous"):
        findings.append(note("curve_from_continuous", column=column))
        rates = np.expm1(rates)
    if labels.says(head, "forward"):
        if terms[0] <= 0:
            raise InputError("curve_forwards_unclear", column=column)
        findings.append(warning("curve_from_forwards", column=column))
        rates = np.expm1(np.cumsum(np.diff(terms, prepend=0) * np.log1p(rates)) / terms)
    return rates
