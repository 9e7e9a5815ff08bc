"""A wide or a long table as records: one segment, origin, development label and amount each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.io import labels, limits, roles
from runoff.io.options import Reading
from runoff.io.periods import Periods, full_years, read_periods
from runoff.io.table import Column, Table
from runoff.language import Phrase
from runoff.triangle import Array, Index, Mask

Key = tuple[str, ...]
Cell = Callable[[int, str], tuple[Phrase, Any]]


@dataclass
class Records:
    """`origin` and `development` index the labels in `origins` and `developments`.

    A record of transactions may stand for several `rows`. `cell` gives the place and the content of a
    record's "origin", "development" or "value". `faults` holds each bad segment's first refusal.
    """

    origins: Periods
    developments: Periods
    origin: Index
    development: Index
    amount: Array
    rows: Index
    segment: Index
    keys: list[Key]
    wide: bool
    cell: Cell
    findings: list[Finding]
    hint: str = ""  # The names of the development and value columns.
    names: list[str] | None = None  # Of origins that are words, in the file's order.
    faults: dict[int, InputError] = field(default_factory=dict)
    listed: bool = False  # The user has said that these are transactions.
    extra: dict[str, Any] = field(default_factory=dict)  # Further columns of summed transactions.

    def refuse(self, where: Mask, code: str, role: str, **values: Any) -> None:
        """Hold a refusal for each segment with a marked record."""
        marked = np.flatnonzero(where)
        segments, first = np.unique(self.segment[marked], return_index=True)
        for segment, k in zip(segments.tolist(), marked[first].tolist(), strict=True):
            place, content = self.cell(k, role)
            self.faults.setdefault(
                segment, InputError(code, place=place, value=labels.shown(content), **values)
            )
        if len(self.faults) == len(self.keys):
            raise next(iter(self.faults.values()))

    @property
    def sound(self) -> Mask:
        """The records of the segments that have no fault."""
        return ~np.isin(self.segment, list(self.faults))

    def are_transactions(self, how: Reading) -> bool:
        loose = self.origins.loose or self.developments.loose
        return self.listed or (loose and not self.wide and not how.cumulative)


def read_records(table: Table, how: Reading, by: Sequence[str]) -> Records:
    taken = [table.find(name, "by") for name in by]
    ages = [] if how.development else roles.age_columns(table, taken)
    records, bad, row = _wide(table, how, taken, ages) if ages else _long(table, how, taken)
    undated = ~(records.origins.ok[records.origin] & records.developments.ok[records.development])
    skipped = _not_data(table, records, undated, row)
    segment, records.keys, found = read_keys([table.distinct(k) for k in taken], len(table.lines))
    records.segment = segment[row]
    skipped |= total_segments(records)
    if skipped.any():
        lines = [int(table.lines[k]) for k in np.unique(row[skipped])]
        found.append(note("read_rows_skipped", rows=lines))
    records.findings = table.findings + records.findings + found
    return screen(records, how, ~skipped, bad)


def screen(records: Records, how: Reading, keep: Mask, bad: Mask) -> Records:
    """Keep the rows of data, and refuse those that cannot be read."""
    kept, cell = np.flatnonzero(keep), records.cell
    if not len(kept):
        raise InputError("no_rows")
    used, segment = _ranked(records.segment[kept])
    fields = {name: getattr(records, name)[kept] for name in ("origin", "development", "amount", "rows")}
    fields["extra"] = {name: values[kept] for name, values in records.extra.items()}
    keys = [records.keys[k] for k in used.tolist()]
    records = replace(records, segment=segment, keys=keys, cell=lambda k, role: cell(kept[k], role), **fields)
    for role, periods in (("origin", records.origins), ("development", records.developments)):
        codes = getattr(records, role)
        unread = ~periods.ok[codes]
        if unread.any() and records.are_transactions(how) and periods.ok.any():
            # A transaction with no date is listed; one whose date is mistyped could be mended.
            wrong, first = np.unique(np.where(unread, codes, -1), return_index=True)
            texts = (labels.text(records.cell(k, role)[1]) for k in first.tolist())
            unread &= np.isin(codes, wrong[[any(map(str.isdigit, text)) for text in texts]])
        records.refuse(unread, f"{role}_unreadable", role)
    records.refuse(bad[kept], "amount_unreadable", "value")
    return records


def read_keys(
    columns: list[Column], count: int, rows: Index | None = None
) -> tuple[Index, list[Key], list[Finding]]:
    """Each row's segment. Spellings that differ only in case, spacing or a full stop are one."""
    segment, findings = np.zeros(count, np.intp), []
    keys: list[Key] = [()]
    for values, codes in columns:
        texts = [labels.text(value) or "(blank)" for value in values]
        folded = list(map(labels.spelling, texts))
        usual: dict[str, str] = {}
        for k in np.argsort(-np.bincount(codes, rows, len(texts)), kind="stable").tolist():
            usual.setdefault(folded[k], texts[k])
        if odd := sorted(set(texts) - set(usual.values())):
            findings.append(note("read_spellings_merged", spellings=list(map(labels.shown, odd))))
        names = sorted(usual.values(), key=lambda name: (len(name) if name.isdecimal() else 99, name))
        rank = {name: k for k, name in enumerate(names)}
        codes = np.array([rank[usual[fold]] for fold in folded])[codes]
        pairs, segment = _ranked(segment * len(names) + codes)
        if len(pairs) > limits.SEGMENTS:
            raise InputError("too_many_segments", count=len(pairs), limit=limits.SEGMENTS)
        keys = [(*keys[pair // len(names)], names[pair % len(names)]) for pair in pairs.tolist()]
    return segment, keys, findings


def _ranked(codes: Index) -> tuple[Index, Index]:
    """The different codes, and each one's rank. Counting is quicker than sorting where codes are small."""
    if codes.max() > 10 * len(codes):
        return np.unique(codes, return_inverse=True)
    seen = np.bincount(codes) > 0
    return np.flatnonzero(seen), (seen.cumsum() - 1)[codes]


def total_segments(records: Records) -> Mask:
    """The records of a segment called Total, which would count the others twice."""
    totals = {
        name
        for name in {name for key in records.keys for name in key}
        if not name.isdecimal() and labels.is_only_total(name)
    }
    marked = np.array([not totals.isdisjoint(key) for key in records.keys])
    return (marked & ~marked.all())[records.segment]


def _long(table: Table, how: Reading, taken: list[int]) -> tuple[Records, Mask, Index]:
    found = roles.long_roles(table, how, taken)
    origin, development = roles.origins_in(table, found.origin), table.distinct(found.development)
    (origins, developments), findings = _periods(origin.values, development.values, how)
    unnamed = not how.origin and not how.development and not roles.named_like(table, roles.ORIGIN, found[:1])
    if unnamed and origins.kind == developments.kind != "number":
        later = origins.month[origin.codes] - developments.month[development.codes]
        if (later > 0).sum() > (later < 0).sum():
            found = found._replace(origin=found.development, development=found.origin)
            origin, development, origins, developments = development, origin, developments, origins
    numbers, count = table.numbers([found.value], how.decimal), len(table.lines)

    def cell(k: int, role: str) -> tuple[Phrase, Any]:
        return table.place(k, getattr(found, role)), table.cell(k, getattr(found, role))

    findings = [long_note(table, found), *mixed_kinds(table, how, taken), *findings, *numbers.findings]
    ones = np.ones(count, np.intp)
    columns = (origin.codes, development.codes, numbers.values, ones, ones)
    records = Records(origins, developments, *columns, [], False, cell, findings, hint(table, found))
    return records, numbers.bad, np.arange(count)


def _periods(origins: list[Any], later: list[Any], how: Reading) -> tuple[list[Periods], list[Finding]]:
    """Development labels of two digits are calendar years if they are the origins' own."""
    (down, across), findings = read_periods([origins, later], how.day_first)
    if down.kind == "year" and across.kind == "number":
        (years,), _ = read_periods([full_years(later)], None)
        if years.kind == "year" and set(down.month[down.ok].tolist()) <= set(years.month.tolist()):
            across = years
    return [down, across], findings


def long_note(table: Table, found: roles.Roles) -> Finding:
    return note("read_long", **{role: table.title(k) for role, k in found._asdict().items()})


def mixed_kinds(table: Table, how: Reading, taken: Sequence[int]) -> list[Finding]:
    """A warning if some rows are marked as payments and others as reserve movements."""
    for k in range(0 if how.cumulative else len(table.names)):
        pays = k not in taken and any(labels.PAYMENT.fullmatch(labels.words(c)) for c in table.sample(k))
        if pays and any(labels.RESERVE.fullmatch(labels.words(c)) for c in table.distinct(k).values):
            return [warning("kinds_mixed", column=table.title(k))]
    return []


def hint(table: Table, found: roles.Roles) -> str:
    return labels.words(f"{table.names[found.development]} {table.names[found.value]}")


def _wide(table: Table, how: Reading, taken: list[int], ages: list[int]) -> tuple[Records, Mask, Index]:
    count, others = len(table.lines), [k for k in range(len(table.names)) if k not in {*taken, *ages}]
    if how.value and labels.key(how.value) in {labels.key(table.names[k]) for k in others}:
        return _long(table, how, taken)
    if how.value:
        table.find(how.value, "value")
        raise InputError("value_in_wide_table")
    beside = [k for k in others if k < ages[0] or not labels.is_total(table.names[k])]
    side = roles.origin_column(table, how, beside)
    if side is None and others and others[0] < ages[0]:
        side = others[0]
    down = (
        roles.origins_in(table, side)
        if side is not None
        else Column(list(range(1, count + 1)), np.arange(count))
    )
    across = [table.names[k] for k in ages]
    (origins, developments), findings = _periods(down.values, across, how)
    numbers = table.numbers(ages, how.decimal)
    row, column = np.tile(np.arange(count), len(ages)), np.repeat(np.arange(len(ages)), count)
    origin, development, names = down.codes[row], column, None
    if not origins.ok.any() and not any(map(labels.is_value, down.values)):
        # Words such as A, B, C can only be taken in the order of the file.
        names = [labels.text(v) for v in down.values if not labels.is_blank(v) and not labels.is_summary(v)]
        ranks = [names.index(t) + 1 if (t := labels.text(v)) in names else None for v in down.values]
        (origins,), _ = read_periods([ranks], None)
    corner = "" if side is None else labels.words(table.names[side])
    turned = _is_turned(origins, developments, origin, development, numbers.values, corner) and not names
    if turned:
        origins, developments, origin, development = developments, origins, development, origin

    def cell(k: int, role: str) -> tuple[Phrase, Any]:
        at = ages[column[k]]
        if role == "value":
            return table.place(row[k], at), table.cell(row[k], at)
        if (role == "origin") == turned or side is None:
            return Phrase("reading.header", {"letters": labels.letters(table.positions[at])}), table.names[at]
        return table.place(row[k], side), table.cell(row[k], side)

    findings = [note("read_turned") if turned else note("read_wide"), *findings, *numbers.findings]
    if unused := [k for k in others if k != side and table.sample(k)]:
        # Amounts among the ages, or under no name, may be an age whose header is damaged.
        inside = [
            k
            for k in unused
            if (-1 if side is None else side) < k < ages[-1] or (k > ages[0] and not table.names[k])
        ]
        inside = [k for k in inside if k not in roles.named_like(table, labels.PREMIUM, inside)]
        inside += [k for k in unused if any(map(str.isdigit, table.names[k])) and k > ages[-1]]
        tell = warning if any(roles.holds(table, k, roles.is_amount) for k in inside) else note
        findings.append(tell("read_columns_skipped", columns=list(map(table.title, unused))))
    ones = np.ones(len(row), np.intp)
    columns = (origin, development, numbers.values, ones, ones)
    return Records(origins, developments, *columns, [], True, cell, findings, names=names), numbers.bad, row


def _is_turned(down: Periods, across: Periods, row: Index, column: Index, amount: Array, corner: str) -> bool:
    """Whether the origins run along the top."""
    if across.kind == "number":
        headed = bool(roles.DEVELOPMENT.search(corner)) and not roles.ORIGIN.search(corner)
        return (
            down.kind == "number" and headed and np.ptp(down.number[down.ok]) >= 3 * (down.ok.sum() - 1) > 0
        )
    if down.kind == "number":
        return True
    filled = (np.abs(amount) > 0) & down.ok[row] & across.ok[column]
    lead = (across.month[column] // 12 - down.month[row] // 12)[filled]
    return bool((lead < 0).sum() > (lead > 0).sum())


def _not_data(table: Table, records: Records, undated: Mask, row: Index) -> Mask:
    """The records of rows that name no period and hold totals, factors, units or remarks."""
    count = len(table.lines)
    dated = np.bincount(row, ~undated, count) > 0
    filled = np.bincount(row, ~np.isnan(records.amount) & (records.amount != 0), count) > 0
    # In a long table, a row with either of its labels is data that lack the other.
    half = records.origins.ok[records.origin] | records.developments.ok[records.development]
    labelled = np.zeros(count, bool) if records.wide else half
    skip = np.zeros(count, bool)
    totals = np.nansum(np.where(undated, 0, records.amount).reshape(-1, count), axis=1)
    amounts = np.nan_to_num(records.amount).reshape(-1, count)
    for k in np.flatnonzero(~dated).tolist():
        cells = [table.cell(k, j) for j in range(len(table.names))]
        remark = not filled[k] and not labelled[k] and not any(map(_is_numeral, cells))
        named = any(map(labels.is_only_total if labelled[k] else labels.is_summary, cells))
        sums = not labelled[k] and k == count - 1 and totals.any() and np.allclose(amounts[:, k], totals)
        skip[k] = remark or named or sums
    return skip[row]


def _is_numeral(cell: Any) -> bool:
    return labels.is_value(cell) and labels.text(cell).strip("'s0 ") != ""
