"""A file of transactions as Records: its sums by segment, month of loss and month of booking."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import compress
from typing import Any

import duckdb
import numpy as np

from runoff.arrays import Mask
from runoff.findings import Finding, InputError, note
from runoff.language import Phrase
from runoff.reading.files import duck
from runoff.reading.layout.long import described
from runoff.reading.layout.records import Records, Tally, read_keys
from runoff.reading.layout.roles import Roles, label_columns
from runoff.reading.layout.spare_rows import is_sum
from runoff.reading.options import Transactions
from runoff.reading.sources import Opened
from runoff.reading.sql.fields import Amounts, Dates, Field, learn_dates, learn_kinds
from runoff.reading.tables.prepare import matching, told_selected
from runoff.reading.tables.table import Table, factorise
from runoff.reading.values import labels


def scan(
    connection: duck.Connection, source: Opened, found: Roles, by: Sequence[int], **named: int
) -> "Scan":
    """Make the view `source` and sum it. `named` may give the columns claim, kind, reported and reserve."""
    table, findings = source.head, list[Finding]()
    spare = label_columns(table, [*found, *named.values(), *by])
    if not source.streams or source.kind == "frame":
        numeric = [found.value, *([named["reserve"]] if "reserve" in named else [])]
        dated = [*found[:2], *([named["reported"]] if "reported" in named else [])]
        used = [*found, *named.values(), *by, *spare]
        findings = _view_table(connection, source.table, used, numeric, dated)
        findings += [told_selected(table.how)] if source.streams and table.how.conditions else []
        held = Scan(connection, table, found, by, named, spare, findings, filed=False)
        held.records.near_month_starts = [source.table.near_month_starts(k) for k in found[:2]]
        return held
    if source.kind == "parquet":
        duck.view_parquet(connection, source.path)
    else:
        text, texts = source.text, ["VARCHAR"] * table.header_width
        if text.encoding.startswith("utf-8") and text.separator != " ":
            typed = _types(table, found)
            for types in [texts] if typed == texts else [typed, texts]:
                # A later row may be of another form, or ragged. A tidy copy mends that, or names the line.
                with suppress(duckdb.InvalidInputException, duckdb.ConversionException):
                    duck.view_text(connection, source.path, text.separator, table.header_line, types)
                    return Scan(connection, table, found, by, named, spare, findings)
        duck.view_text(connection, duck.tidy_copy(connection, text, table), ",", 0, texts)
    return Scan(connection, table, found, by, named, spare, findings)


def _types(table: Table, found: Roles) -> list[str]:
    """The types that the first rows show. DuckDB reads a file quickest with them."""
    types = ["VARCHAR"] * table.header_width
    if all(f.looks_plain and not f.timed for f in (Dates("", table, k) for k in found[:2])):
        types[table.positions[found.origin]] = types[table.positions[found.development]] = "DATE"
    if Amounts("", table, found.value).plain_mark == ".":
        types[table.positions[found.value]] = "DOUBLE"
    return types


def _view_table(
    connection: duck.Connection, table: Table, used: list[int], numeric: list[int], dated: list[int]
) -> list[Finding]:
    """Hand over a table that is in memory already: amounts as numbers, and the rest as text."""
    import pandas as pd

    frame, findings = {}, []
    for k in used:
        if k in numeric and not (numbers := table.numbers([k])).bad.any():
            cells: Any = numbers.values
            findings += numbers.findings
        else:
            values, codes = table.times(k) if k in dated else table.distinct(k)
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


def _tally(labelled: Field, sums: dict[str, Any], own: Mask) -> Tally:
    names, label = factorise(sums[labelled.name][own].tolist())
    # A row without a date has no month, and gets no end.
    end = np.maximum(sums["booked_month"][own] + 1, 0)
    return Tally(labelled.column, names, label, end, sums["rows"][own], np.nan_to_num(sums["paid"][own]))


class Scan:
    """The view `rows` has each transaction, and `records` their sums. `table` holds the first rows.

    `spare` are columns of labels to tally. Unless the view is `filed`, it is filtered and zoned already.
    """

    def __init__(
        self,
        connection: duck.Connection,
        table: Table,
        found: Roles,
        by: Sequence[int],
        named: dict[str, int],
        spare: list[int],
        findings: list[Finding],
        filed: bool = True,
    ) -> None:
        columns = {"loss": found.origin, "booked": found.development, "amount": found.value, **named}
        self.connection, self.table = connection, table
        self.by = [Field(f"by{n}", table, k) for n, k in enumerate(by)]
        self.dates = {
            n: Dates(n, table, k) for n, k in columns.items() if n in ("loss", "booked", "reported")
        }
        self.amounts = {n: Amounts(n, table, k) for n, k in columns.items() if n in ("amount", "reserve")}
        self.others = {n: Field(n, table, k) for n, k in columns.items() if n in ("claim", "kind")}
        self.fields: list[Dates | Amounts] = [*self.dates.values(), *self.amounts.values()]
        self.spare = [Field(f"label{n}", table, k) for n, k in enumerate(spare)]
        self.chosen = self._chosen() if filed else ""
        for f in self.dates.values():
            if filed and table.how.time_zone and table.is_zoned(f.column):
                f.in_zone(connection)
        if "kind" in named and isinstance(table.how, Transactions):
            learn_kinds(connection, self.others["kind"], table.how)
        odd: list[Dates | Amounts] = [f for f in self.dates.values() if not f.looks_plain]
        sums = self._sums(odd + [f for f in self.amounts.values() if not f.start(connection)])
        # The first rows were plain, but a later one may not be.
        if odd := [f for f in self.fields if not f.learnt and sums[f"{f.name}_unread"].any()]:
            sums = self._sums(odd)
        findings = [*described(table, found), *findings, *(said for f in self.fields for said in f.findings)]
        findings += [told_selected(table.how)] if self.chosen else []
        tallied = sums.pop("tallied")
        self.records = self._records(
            {name: values[tallied < 0] for name, values in sums.items()}, found, findings
        )
        self.records.tallies = [_tally(f, sums, tallied == n) for n, f in enumerate(self.spare)]
        if filed:
            self.records.near_month_starts = [
                self.dates[n].near_month_starts(connection) for n in ("loss", "booked")
            ]

    def _chosen(self) -> str:
        """The clause that keeps the rows which the option `where` asks for."""
        tests = []
        for n, (name, label) in enumerate(self.table.how.conditions.items()):
            f = Field(f"where{n}", self.table, self.table.find(name, "where"))
            values = sorted(
                value for (value,) in f.fetch(self.connection, f"SELECT DISTINCT {f.text} FROM source")
            )
            duck.store(
                self.connection, f.name, {"label": list(compress(values, matching(values, name, label)))}
            )
            tests.append(f"{f.text} IN (SELECT label FROM {f.name})")
        return f"WHERE {' AND '.join(tests)}" if tests else ""

    def _sums(self, odd: Sequence[Field]) -> dict[str, Any]:
        """`odd` are the columns that DuckDB cannot cast, and that must first be learnt."""
        if any(isinstance(f, Dates) for f in odd):
            learn_dates(self.connection, list(self.dates.values()))
        for amounts in self.amounts.values():
            if amounts in odd:
                amounts.learn(self.connection)
        self._define_rows()
        groups = ", ".join([*(f.name for f in self.by), "loss_month", "booked_month", "early", "other"])
        more = [f"bit_or(1::BIGINT << {name}_day) AS {name}_days" for name in ("loss", "booked")]
        more += [f"bool_or({name}_unread) AS {name}_unread" for name in self.dates]
        more += [f.unread for f in self.amounts.values()]
        # Each column of labels is tallied by month in the same pass over the file.
        sets = [f"({groups}, rows.paid IS NULL)", *(f"({f.name}, booked_month)" for f in self.spare)]
        tallied = " + ".join(
            ["-1", *(f"{n} * (1 - grouping({f.name}))" for n, f in enumerate(self.spare, 1))]
        )
        more += [f"{tallied} AS tallied", *(f.name for f in self.spare)]
        sums = self.connection.execute(
            f"""SELECT {groups}, count(*) AS rows, coalesce(sum(paid)::DOUBLE, 'NaN') AS paid,
                sum(reserved)::DOUBLE AS reserved, {", ".join(more)}
            FROM rows GROUP BY GROUPING SETS ({", ".join(sets)}) ORDER BY {groups}, rows, paid"""
        ).fetchnumpy()
        return {name: np.ma.getdata(values) for name, values in sums.items()}

    def _define_rows(self) -> None:
        inner = [f.select[0] for f in self.fields] + [
            f"{f.text} AS {f.name}" for f in (*self.by, *self.spare)
        ]
        joins = [f.join for f in self.fields]
        if claim := self.others.get("claim"):
            inner.append(f"nullif(trim({claim.text}), '') AS claim")
        money = "amount AS paid, 0 AS reserved, false AS other"
        if "reserve" in self.amounts:
            money = "coalesce(amount, 0 * reserve) AS paid, coalesce(reserve, 0) AS reserved, false AS other"
        if kind := self.others.get("kind"):
            inner.append("meaning = 'reserve' AS is_reserve, meaning = 'other' AS is_other")
            joins.append(f"JOIN kinds ON {kind.text} = kinds.label")
            money = """if(is_reserve, 0 * amount, amount) AS paid,
                if(is_reserve, coalesce(amount, 0), 0) AS reserved, is_other AS other"""
        self.connection.execute(
            f"""CREATE OR REPLACE TEMP VIEW rows AS
            WITH cells AS (SELECT {", ".join(inner)} FROM source {" ".join(joins)} {self.chosen}),
                parts AS (SELECT *, {", ".join(f.select[1] for f in self.fields)} FROM cells)
            SELECT *, {money}, booked_month = loss_month AND booked_day < loss_day AS early FROM parts"""
        )

    def _records(self, sums: dict[str, Any], found: Roles, findings: list[Finding]) -> Records:
        if not len(sums["rows"]):
            raise InputError("no_rows")
        dates = {"origin": self.dates["loss"], "development": self.dates["booked"]}
        codes = {role: f.codes(sums[f"{f.name}_month"], sums[f"{f.name}_days"]) for role, f in dates.items()}
        origin, development = (f.periods[codes[role]] for role, f in dates.items())
        unread = {f: sums[f"{f.name}_unread"] for f in self.amounts.values()}

        def cell(k: int, role: str) -> tuple[Phrase, Any]:
            if role in dates:
                return dates[role].place(dates[role].values[codes[role][k]])
            f = next((f for f in unread if unread[f][k]), self.amounts["amount"])
            return f.place(unread[f][k] or sums["paid"][k])

        amount, bad = sums["paid"], np.any([examples != "" for examples in unread.values()], axis=0)
        void = np.zeros_like(bad)
        records = Records(self.table, found, origin, development, amount, bad, void, cell, findings, sums)
        columns = [factorise(sums[f.name].tolist()) for f in self.by]
        records.segment, records.keys, spellings = read_keys(columns, len(amount), records.rows)
        findings += spellings
        undated = ~origin.ok & ~development.ok
        total = is_sum(amount, np.nansum(amount[~undated]), records.rows.sum(), not np.nansum(amount % 1)) & (
            records.rows == 1
        )
        empty = np.isnan(amount) & (sums["reserved"] == 0)
        if (skipped := undated & (total | empty) | records.totals).any():
            findings.append(note("read_totals_skipped", count=int(records.rows[skipped].sum())))
        records.screen(skipped)
        return records
