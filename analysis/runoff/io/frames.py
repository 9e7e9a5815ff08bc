"""A Table as a DataFrame, with each column either all numbers or all text."""

from collections import Counter
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from runoff.findings import Finding, InputError, note, warning
from runoff.reading.layout.roles import holds
from runoff.reading.tables.table import Table
from runoff.reading.values import labels


def to_frame(table: Table) -> pd.DataFrame:
    table = without_remarks(table)
    findings = list(table.findings)
    names = [name or table.title(k) for k, name in enumerate(table.names)]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError("column_repeats", name=repeated[0])
    frame = pd.DataFrame({name: _column(table, k, findings) for k, name in enumerate(names)})
    frame.attrs["findings"] = tuple(f for k, f in enumerate(findings) if f not in findings[:k])
    return frame


def without_remarks(table: Table) -> Table:
    """Without a first row of units, or a last one of totals or remarks."""
    for row, rest in ((-1, slice(-1)), (0, slice(1, None))):
        if len(table.lines) > 2 and _is_apart(table, row):
            findings = [*table.findings, note("read_rows_skipped", rows=[int(table.lines[row])])]
            columns = [cells[rest] for cells in table.columns]
            table = replace(table, columns=columns, lines=table.lines[rest], findings=findings)
    return table


def _is_apart(table: Table, row: int) -> bool:
    """Whether the first or the last row holds totals, or units or a remark where the others hold numbers."""
    cells = table.row(row)
    if any(labels.is_only_total(c) and list(table.columns[k]).count(c) == 1 for k, c in enumerate(cells)):
        return True
    written = [k for k, cell in enumerate(cells) if not labels.is_blank(cell)]
    if any(map(labels.has_digit, cells)) and (row == 0 or len(written) > 1):
        return False
    numeric = [k for k in range(len(cells)) if holds(table, k, labels.is_value)]
    lone = len(written) == 1 < len(numeric) and not labels.is_value(cells[written[0]])
    return lone or (row == 0 and any(k in numeric and not labels.is_error(cells[k]) for k in written))


def _column(table: Table, column: int, findings: list[Finding]) -> Any:
    dated = labels.says(table.names[column], "when", "development")
    values, codes = table.times(column) if dated else table.distinct(column)
    texts = [labels.text(value) for value in values]
    filled = [value for value, text in zip(values, texts, strict=True) if text]
    if filled and all(isinstance(value, date) for value in filled):
        return pd.to_datetime([text or None for text in texts])[codes]
    percent = np.array(["%" in text for text in texts])
    cells = [text.strip("% ") if p else value for value, text, p in zip(values, texts, percent, strict=True)]
    numbers = table.read_numbers(cells, [column])
    coded = any(len(text) > 1 and text.isdecimal() and text[0] == "0" for text in texts)
    read = 0 if coded else int((~np.isnan(numbers.values)).sum())
    if read and not numbers.bad.any():
        findings += numbers.findings
        amounts = np.where(percent, numbers.values / 100, numbers.values)[codes]
        whole = (np.abs(amounts) < 2**53).all() and not (amounts % 1).any()
        return amounts.astype(np.int64) if whole else amounts
    # One slip must not turn a column of amounts into categories. Classes such as 1, 2, 3, 4+ recur.
    slips = np.array(list(map(labels.is_error, texts)))
    if read >= 20 * numbers.bad.sum() or (
        read > 2 and numbers.bad[codes].sum() == 1 and (numbers.values % 1 > 0).any()
    ):
        slips |= numbers.bad
    if slips.any():
        raise table.refusal("amount_unreadable", int(slips[codes].argmax()), column)
    # Codes such as 'a' and 'A' may differ on purpose, so they are named and not merged.
    spellings = Counter(map(labels.spelling, set(texts)))
    if alike := sorted(labels.shown(text) for text in set(texts) if spellings[labels.spelling(text)] > 1):
        findings.append(warning("spellings_differ", column=table.title(column), spellings=alike))
    return np.array([text or None for text in texts], dtype=object)[codes]
