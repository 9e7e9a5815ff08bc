"""Transactions summed by segment and month in DuckDB, so that only the sums come into memory."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import duckdb
import numpy as np

from runoff.findings import Finding, InputError, note
from runoff.io import duck, labels
from runoff.io.fields import Amounts, Dates, Field, learn_dates, learn_kinds
from runoff.io.options import Reading, Transactions
from runoff.io.records import Records, hint, long_note, mixed_kinds, read_keys, screen, total_segments
from runoff.io.roles import Roles
from runoff.io.sources import Source
from runoff.io.table import Table, factorise
from runoff.language import Phrase


@dataclass
class Scan:
    """Once `run`, the view `rows` has each transaction, and `records` their sums."""

    connection: duck.Connection
    table: Table
    how: Reading
    found: Roles
    by: list[Field]
    dates: dict[str, Dates]
    amounts: dict[str, Amounts]
    others: dict[str, Field]
    findings: list[Finding] = field(default_factory=list)
    spellings: dict[tuple[str, ...], tuple[str, ...]] = field(default_factory=dict)
    records: Records = field(init=False)

    def run(self) -> None:
        dates, connection = list(self.dates.values()), self.connection
        if not all(f.looks_plain for f in dates):
            learn_dates(connection, dates, self.how)
        for amounts in self.amounts.values():
            if not amounts.start(connection, self.how):
                amounts.learn(connection, self.how)
        if "kind" in self.others and isinstance(self.how, Transactions):
            learn_kinds(connection, self.others["kind"], self.how)
        sums = self._sums()
        # The first rows were plain, but a later one may not be.
        unread = [
            f for f in (*dates, *self.amounts.values()) if not f.learnt and sums[f"{f.name}_unread"].any()
        ]
        if any(f in dates for f in unread):
            learn_dates(connection, dates, self.how)
        for amounts in self.amounts.values():
            if amounts in unread:
                amounts.learn(connection, self.how)
        self.records = self._records(self._sums() if unread else sums)

    def _define_rows(self) -> None:
        fields: list[Dates | Amounts] = [*self.dates.values(), *self.amounts.values()]
        inner = [f.select[0] for f in fields] + [f"{f.text} AS {f.name}" for f in self.by]
        joins = [f.join for f in fields]
        if claim := self.others.get("claim"):
            inner.append(f"nullif(trim({claim.text}), '') AS claim")
        money = "amount AS paid, 0 AS reserved, false AS other"
        if "reserve" in self.amounts:
            money = "coalesce(amount, 0 * reserve) AS paid, coalesce(reserve, 0) AS reserved, false AS other"
        if kind := self.others.get("kind"):
            inner.append("is_payment, is_reserve")
            joins.append(f"JOIN kinds ON {kind.text} = kinds.label")
            money = """if(is_reserve, 0 * amount, amount) AS paid,
                if(is_reserve, coalesce(amount, 0), 0) AS reserved,
                NOT is_reserve AND NOT is_payment AS other"""
        self.connection.execute(
            f"""CREATE OR REPLACE TEMP VIEW rows AS
            WITH cells AS (SELECT {", ".join(inner)} FROM source {" ".join(joins)}),
                parts AS (SELECT *, {", ".join(f.select[1] for f in fields)} FROM cells)
            SELECT *, {money}, booked_month = loss_month AND booked_day < loss_day AS early FROM parts"""
        )

    def _sums(self) -> dict[str, Any]:
        self._define_rows()
        groups = ", ".join([*(f.name for f in self.by), "loss_month", "booked_month", "early", "other"])
        more = [f"bit_or(1::BIGINT << {name}_day) AS {name}_days" for name in ("loss", "booked")]
        more += [f"bool_or({name}_unread) AS {name}_unread" for name in self.dates]
        more += [f.unread for f in self.amounts.values()]
        return self.connection.execute(
            f"""SELECT {groups}, count(*) AS rows, coalesce(sum(paid)::DOUBLE, 'NaN') AS paid,
                sum(reserved)::DOUBLE AS reserved, {", ".join(more)}
            FROM rows GROUP BY {groups}, rows.paid IS NULL ORDER BY {groups}, rows, paid"""
        ).fetchnumpy()

    def _records(self, sums: dict[str, Any]) -> Records:
        if not len(sums["rows"]):
            raise InputError("no_rows")
        loss, booked = self.dates["loss"], self.dates["booked"]
        for f in (loss, booked):
            f.close(sums[f"{f.name}_month"], sums[f"{f.name}_days"])
        codes = {"origin": loss.codes(sums["loss_month"]), "development": booked.codes(sums["booked_month"])}
        spelt = [sums[f.name].tolist() for f in self.by]
        segment, keys, findings = read_keys(list(map(factorise, spelt)), len(sums["rows"]), sums["rows"])
        pairs = set(zip(segment.tolist(), *spelt, strict=True))
        self.spellings = {tuple(texts): keys[k] for k, *texts in pairs}

        def cell(k: int, role: str) -> tuple[Phrase, Any]:
            if role == "value":
                f: Field = next(
                    (f for f in self.amounts.values() if sums[f"{f.name}_unread"][k]), self.amounts["amount"]
                )
                return _place(f, sums[f"{f.name}_unread"][k] or sums["paid"][k])
            dates = loss if role == "origin" else booked
            return _place(dates, dates.values[codes[role][k]])

        read = [finding for f in (*self.dates.values(), *self.amounts.values()) for finding in f.findings]
        if "kind" not in self.others:
            read += mixed_kinds(self.table, self.how, [f.column for f in self.by])
        findings = [*self.table.findings, long_note(self.table, self.found), *self.findings, *read, *findings]
        columns = (codes["origin"], codes["development"], sums["paid"], sums["rows"], segment)
        records = Records(loss.periods, booked.periods, *columns, keys, False, cell, findings)
        records.hint, records.listed = hint(self.table, self.found), isinstance(self.how, Transactions)
        records.extra = {
            name: sums[name] for name in ("loss_month", "booked_month", "early", "other", "reserved")
        }
        undated = ~loss.periods.ok[records.origin] & ~booked.periods.ok[records.development]
        total = np.isclose(records.amount, np.nansum(records.amount[~undated]), rtol=1e-9) & (
            records.rows == 1
        )
        empty = np.isnan(records.amount) & (sums["reserved"] == 0)
        skipped = undated & (total | empty) | total_segments(records)
        if skipped.any():
            findings.append(note("read_totals_skipped", count=int(records.rows[skipped].sum())))
        bad = np.any([sums[f"{name}_unread"] != "" for name in self.amounts], axis=0)
        return screen(records, self.how, ~skipped, bad)


def _place(f: Field, content: Any) -> tuple[Phrase, Any]:
    """The row is known only if it is among those in memory."""
    values, codes = f.table.distinct(f.column)
    if found := [k for k, value in enumerate(values) if labels.text(value) == labels.text(content)]:
        return f.table.place(int((codes == found[0]).argmax()), f.column), content
    return Phrase("reading.column", {"column": f.table.title(f.column)}), content


@contextmanager
def scan(source: Source, found: Roles, by: Sequence[int], **named: int) -> Iterator[Scan]:
    """`named` may give the columns of claim, kind, reported and reserve."""
    table = source.head
    columns = {"loss": found.origin, "booked": found.development, "amount": found.value, **named}

    def attempt(connection: duck.Connection, findings: list[Finding]) -> Scan:
        dates = {n: Dates(n, table, k) for n, k in columns.items() if n in ("loss", "booked", "reported")}
        amounts = {n: Amounts(n, table, k) for n, k in columns.items() if n in ("amount", "reserve")}
        others = {n: Field(n, table, k) for n, k in columns.items() if n in ("claim", "kind")}
        segments = [Field(f"by{n}", table, k) for n, k in enumerate(by)]
        scanned = Scan(connection, table, source.how, found, segments, dates, amounts, others, findings)
        scanned.run()
        return scanned

    with duck.connect() as (connection, folder):
        if source.kind == "text" and source.streams:
            yield _from_text(source, found, connection, folder, attempt)
        elif source.kind == "parquet" and source.streams:
            duck.view_parquet(connection, source.path)
            yield attempt(connection, [])
        else:
            numeric = [k for name, k in columns.items() if name in ("amount", "reserve")]
            yield attempt(connection, _view_table(connection, source, [*columns.values(), *by], numeric))


def _from_text(source: Source, found: Roles, connection: duck.Connection, folder: Path, attempt: Any) -> Any:
    """The quickest way that works: with the types that the first rows show, as text, or from a tidy copy."""
    text, table = source.text, source.head
    texts = ["VARCHAR"] * table.header_width
    if text.encoding.startswith("utf-8") and text.separator != " ":
        typed = list(texts)
        if all(Dates("", table, k).looks_plain and not Dates("", table, k).timed for k in found[:2]):
            typed[table.positions[found.origin]] = typed[table.positions[found.development]] = "DATE"
        if Amounts("", table, found.value).plain_mark(source.how) == ".":
            typed[table.positions[found.value]] = "DOUBLE"
        for types in [typed] * (typed != texts) + [texts]:
            # A later row may be of another form, or ragged. The copy mends that, or names the line.
            with suppress(duckdb.InvalidInputException, duckdb.ConversionException):
                duck.view_text(connection, source.path, text.separator, table.header_line, types)
                return attempt(connection, [])
    duck.rewrite(text, table, folder / "rows.csv")
    duck.view_text(connection, folder / "rows.csv", ",", 0, texts)
    return attempt(connection, [])


def _view_table(
    connection: duck.Connection, source: Source, used: list[int], numeric: list[int]
) -> list[Finding]:
    """Hand over a table that is in memory already: amounts as numbers, and the rest as text."""
    import pandas as pd

    table, frame, findings = source.table, {}, []
    for k in used:
        if k in numeric and not (numbers := table.numbers([k], source.how.decimal)).bad.any():
            cells: Any = numbers.values
            findings += numbers.findings
        else:
            values, codes = table.distinct(k)
            texts, again = factorise([labels.text(value) for value in values])
            cells = pd.Categorical.from_codes(again[codes], texts)
        frame[f"c{table.positions[k]}"] = cells
    connection.register("held", pd.DataFrame(frame))
    casts = [
        name if cells.dtype == float else f"nullif({name}::VARCHAR, '') AS {name}"
        for name, cells in frame.items()
    ]
    connection.execute(f"CREATE TEMP VIEW source AS SELECT {', '.join(casts)} FROM held")
    return findings
