"""A Table's rows as Records, without those that hold totals, factors or remarks."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from runoff.findings import note
from runoff.io import labels
from runoff.io.files.table import Table
from runoff.io.layout.long import read_long
from runoff.io.layout.records import Records, read_keys
from runoff.io.layout.roles import age_columns
from runoff.io.layout.wide import read_wide
from runoff.triangle import Mask


def read_records(table: Table, by: Sequence[str]) -> Records:
    taken, count = [table.find(name, "by") for name in by], len(table.lines)
    ages = age_columns(table, taken)
    records = read_wide(table, taken, ages) if ages else read_long(table, taken)
    segment, records.keys, spellings = read_keys([table.distinct(k) for k in taken], count)
    records.findings += spellings
    # The records run down each column of amounts in turn.
    records.segment = np.tile(segment, len(ages) or 1)
    skipped = _not_data(table, records) | records.totals[:count]
    if skipped.any():
        lines = [int(table.lines[k]) for k in np.flatnonzero(skipped).tolist()]
        records.findings.append(note("read_rows_skipped", rows=lines))
    records.screen(np.tile(skipped, len(ages) or 1))
    return records


def _not_data(table: Table, records: Records) -> Mask:
    """The rows that name no period and hold totals, factors, units or remarks."""
    count = len(table.lines)
    dated = (records.origin.ok & records.development.ok).reshape(-1, count)
    amounts = np.nan_to_num(records.amount).reshape(-1, count)
    totals = np.where(dated, amounts, 0).sum(axis=1)
    skip = np.zeros(count, bool)
    for k in np.flatnonzero(~dated.any(axis=0)).tolist():
        cells = table.row(k)
        # In a long table, a row with either of its labels is data that lack the other.
        if not records.wide and (records.origin.ok[k] or records.development.ok[k]):
            skip[k] = any(map(labels.is_only_total, cells))
        else:
            remark = not amounts[:, k].any() and not any(map(_is_numeral, cells))
            sums = k == count - 1 and totals.any() and np.allclose(amounts[:, k], totals)
            skip[k] = remark or sums or any(map(labels.is_summary, cells))
    return skip


def _is_numeral(cell: Any) -> bool:
    return labels.is_value(cell) and labels.text(cell).strip("'s0 ") != ""
