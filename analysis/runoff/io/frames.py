"""A Table as a DataFrame, with each column either all numbers or all text."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from runoff.findings import Finding, InputError, note
from runoff.io import labels
from runoff.io.numbers import read_numbers
from runoff.io.table import Table


def to_frame(table: Table, decimal: str | None) -> pd.DataFrame:
    findings, count = list(table.findings), len(table.lines)
    names = [name or table.title(k) for k, name in enumerate(table.names)]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError("column_repeats", name=repeated[0])
    if count > 1 and any(labels.is_only_total(table.cell(-1, k)) for k in range(len(names))):
        last = [k for k in range(len(names)) if labels.is_only_total(table.cell(-1, k))]
        if all(list(table.columns[k]).count(table.cell(-1, k)) == 1 for k in last):
            findings.append(note("read_rows_skipped", rows=[int(table.lines[-1])]))
            table = replace(table, columns=[cells[:-1] for cells in table.columns], lines=table.lines[:-1])
    frame = pd.DataFrame({name: _column(table, k, decimal, findings) for k, name in enumerate(names)})
    frame.attrs["findings"] = tuple(f for k, f in enumerate(findings) if f not in findings[:k])
    return frame


def _column(table: Table, column: int, decimal: str | None, findings: list[Finding]) -> Any:
    values, codes = table.distinct(column)
    texts = [labels.text(value) for value in values]
    filled = [value for value, text in zip(values, texts, strict=True) if text]
    if filled and all(isinstance(value, date) for value in filled):
        return pd.to_datetime([text or None for text in texts])[codes]
    percent = np.array(["%" in text for text in texts])
    cells = [text.strip("% ") if p else value for value, text, p in zip(values, texts, percent, strict=True)]
    numbers = read_numbers(cells, decimal, table.separator)
    coded = any(len(text) > 1 and text.isdecimal() and text[0] == "0" for text in texts)
    read = int((~np.isnan(numbers.values)).sum())
    if not coded and read and not numbers.bad.any():
        findings += numbers.findings
        amounts = np.where(percent, numbers.values / 100, numbers.values)[codes]
        whole = (np.abs(amounts) < 2**53).all() and not (amounts % 1).any()
        return amounts.astype(np.int64) if whole else amounts
    # One slip must not turn a column of amounts into categories.
    if not coded and read >= 20 * numbers.bad.sum() > 0:
        row = int(numbers.bad[codes].argmax())
        raise InputError(
            "amount_unreadable", place=table.place(row, column), value=labels.shown(values[codes[row]])
        )
    return np.array([text or None for text in texts], dtype=object)[codes]
