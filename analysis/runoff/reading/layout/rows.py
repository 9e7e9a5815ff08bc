"""A Table's rows as Records, without those that hold totals, factors or remarks."""

from collections.abc import Sequence

import numpy as np

from runoff.arrays import Mask
from runoff.findings import Finding, InputError, note, warning
from runoff.reading.layout.long import read_long
from runoff.reading.layout.records import Records, read_keys
from runoff.reading.layout.roles import age_columns
from runoff.reading.layout.spare_rows import why_not_data
from runoff.reading.layout.wide import read_wide
from runoff.reading.tables.table import Table
from runoff.reading.values import labels


def read_records(table: Table, by: Sequence[str]) -> Records:
    taken = [table.find(name, "by") for name in by]
    ages = age_columns(table, taken)
    records = _read(table, taken, ages)
    reasons = why_not_data(records)
    skipped = np.zeros(len(table.lines), bool)
    skipped[list(reasons)] = True
    said = _told(records, reasons)
    left_out = {int(table.lines[k]): reason for k, reason in sorted(reasons.items())}
    if skipped.all():
        raise InputError("no_rows")
    if ages and reasons:
        # Factors such as 1.522 must have no say in the decimal mark, nor totals in the axes.
        table, skipped = table.with_rows(~skipped), skipped[~skipped]
        records = _read(table, taken, ages)
    records.findings += said
    records.left_out = left_out
    records.unlike = _unlike_the_rest(records, skipped)
    records.screen(np.tile(skipped, len(records.amount) // len(skipped)))
    return records


def _read(table: Table, taken: list[int], ages: list[int]) -> Records:
    records = read_wide(table, taken, ages) if ages else read_long(table, taken)
    segment, records.keys, spellings = read_keys([table.distinct(k) for k in taken], len(table.lines))
    records.findings += spellings
    # The records run down each column of amounts in turn.
    records.segment = np.tile(segment, len(records.amount) // len(segment))
    return records


def _told(records: Records, reasons: dict[int, str]) -> list[Finding]:
    pooled = [k for k, reason in reasons.items() if reason == "pooled"]
    others = sorted(int(records.table.lines[k]) for k, reason in reasons.items() if reason != "pooled")
    said = [note("read_rows_skipped", rows=others)] if others else []
    if pooled:
        names = dict.fromkeys(labels.shown(records.cell(k, "origin")[1]) for k in pooled)
        said.append(warning("pooled_left_out", labels=list(names)))
    return said


def _unlike_the_rest(records: Records, skipped: Mask) -> Table | None:
    """The rows of the segments in which no label is of the file's kind, as 1, 2, 3 among years."""
    if len(records.keys) == 1 or (records.origin.ok.all() and records.development.ok.all()):
        return None
    count = len(skipped)
    segment, dated = records.segment[:count], (records.origin.ok & records.development.ok).reshape(-1, count)
    unlike = ~skipped & (np.bincount(segment, dated.any(axis=0)) == 0)[segment]
    return records.table.with_rows(unlike) if 0 < unlike.sum() < (~skipped).sum() else None
