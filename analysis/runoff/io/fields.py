"""Dates and amounts as SQL.

A column in ISO or plain form is cast by DuckDB. For any other, `learn` fetches its different labels,
or the different shapes of its amounts, reads them as a small file's would be read, and joins the
answers back. So a large file and a small one follow the same rules.
"""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from runoff.findings import Finding, InputError
from runoff.io import labels, limits
from runoff.io.duck import Connection, store
from runoff.io.numbers import read_numbers
from runoff.io.options import Reading, Transactions
from runoff.io.periods import Periods, read_periods
from runoff.io.table import Table
from runoff.triangle import Index


@dataclass(eq=False)
class Field:
    """One column of the view `source`. Its SQL is named after `name`."""

    name: str
    table: Table
    column: int
    learnt: bool = False
    findings: list[Finding] = field(default_factory=list)

    @property
    def raw(self) -> str:
        return f"source.c{self.table.positions[self.column]}"

    @property
    def text(self) -> str:
        return f"coalesce({self.raw}::VARCHAR, '')"

    def fetch(self, connection: Connection, query: str) -> list[tuple[Any, ...]]:
        rows = connection.execute(f"{query} LIMIT {limits.LABELS + 1}").fetchall()
        if len(rows) > limits.LABELS:
            raise InputError("too_many_labels", column=self.table.title(self.column), limit=limits.LABELS)
        return rows


@dataclass(eq=False)
class Dates(Field):
    """Gives NAME_month and NAME_day. A label that is no date gives -1 - its code as its month."""

    values: list[str] = field(default_factory=lambda: [""])
    periods: Periods = field(init=False)

    @property
    def looks_plain(self) -> bool:
        return all(re.match(r"\d{4}-\d\d-\d\d", labels.text(cell)) for cell in self.table.sample(self.column))

    @property
    def timed(self) -> bool:
        return any(":" in str(cell) for cell in self.table.sample(self.column))

    @property
    def label(self) -> str:
        return rf"regexp_replace({self.text}, '[T ]\d+:\d\d.*', '')" if self.timed else self.text

    @property
    def join(self) -> str:
        return f"JOIN {self.name}_labels ON {self.label} = {self.name}_labels.label" if self.learnt else ""

    @property
    def select(self) -> tuple[str, str]:
        """Two layers of a query, so that each cast is made once."""
        n = self.name
        if self.learnt:
            return f"{n}_labels.month AS {n}_month, {n}_labels.day AS {n}_day", f"false AS {n}_unread"
        return (
            f"try_cast({self.raw} AS DATE) AS {n}_date, {self.raw} IS NOT NULL AS {n}_given",
            f"""coalesce(12 * year({n}_date) + month({n}_date) - 1, -1)::INTEGER AS {n}_month,
            coalesce(day({n}_date), 1) AS {n}_day,
            {n}_given AND coalesce(year({n}_date) NOT BETWEEN 1000 AND 2999, true) AS {n}_unread""",
        )

    def close(self, month: Index, days: Index) -> None:
        """Recover the labels of a cast column from each month's bit mask of days."""
        if not self.learnt:
            months, group = np.unique(month[month >= 0], return_inverse=True)
            masks = np.zeros(len(months), np.int64)
            np.bitwise_or.at(masks, group, days[month >= 0])
            k, day = np.nonzero(masks[:, None] >> np.arange(32) & 1)
            stamps = (months[k] - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]") + (day - 1)
            self.values = ["", *stamps.astype(str).tolist()]
            ordinal = np.append(0, stamps.astype(np.intp) + date(1970, 1, 1).toordinal())
            self.periods = Periods(
                "day", ordinal > 0, np.append(0, months[k]), ordinal, np.zeros(len(ordinal)), ""
            )

    def codes(self, month: Index) -> Index:
        """A label for each month that the query gave."""
        ok = np.flatnonzero(self.periods.ok)
        ok = np.append(ok[np.argsort(self.periods.day[ok])], 0)
        return np.where(month < 0, -1 - month, ok[np.searchsorted(self.periods.month[ok[:-1]], month)])


def learn_dates(connection: Connection, fields: list[Dates], how: Reading) -> None:
    for f in fields:
        f.values = sorted(label for (label,) in f.fetch(connection, f"SELECT DISTINCT {f.label} FROM source"))
    read, fields[0].findings = read_periods([f.values for f in fields], how.day_first)
    for f, periods in zip(fields, read, strict=True):
        f.periods, f.learnt = periods, True
        dated = periods.ok & (periods.kind == "day")
        month = np.where(dated, periods.month, -1 - np.arange(len(dated))).tolist()
        day = [date.fromordinal(max(d, 1)).day for d in periods.day.tolist()]
        store(
            connection,
            f"{f.name}_labels",
            label=("VARCHAR", f.values),
            month=("BIGINT", month),
            day=("BIGINT", day),
        )


@dataclass(eq=False)
class Amounts(Field):
    """Gives NAME, and NAME_unread for a cell that is neither blank nor a number."""

    decimal: str | None = None

    def start(self, connection: Connection, how: Reading) -> bool:
        """Whether the first rows are plain numbers. They may also prove that the mark is a point."""
        typed = str(connection.sql(f"SELECT {self.raw} FROM source").types[0]) != "VARCHAR"
        mark = "." if typed else self.plain_mark(how)
        self.decimal = mark or None
        return mark is not None

    def plain_mark(self, how: Reading) -> str | None:
        """Of the first rows: "." if they prove it, "" if they leave it open, None if they are not plain."""
        cells = [text for text in map(labels.text, self.table.distinct(self.column).values) if text]
        if how.decimal == "," or not all(re.fullmatch(r"-?\d+(\.\d+)?", cell) for cell in cells):
            return None
        # Only 1.234 and its like could have a mark of thousands.
        proven = any("." in cell and not re.fullmatch(r"-?[1-9]\d?\d?\.\d{3}", cell) for cell in cells)
        return "." if how.decimal or proven else ""

    @property
    def unread(self) -> str:
        """A group's example of a cell that is no number. Until the column is learnt, any text will do."""
        n = f"{self.name}_unread"
        return f"coalesce(min({n}), '') AS {n}" if self.learnt else f"if(bool_or({n}), '?', '') AS {n}"

    @property
    def shape(self) -> str:
        return f"regexp_replace({self.text}, '[0-9]', '1', 'g')"

    @property
    def join(self) -> str:
        return f"JOIN {self.name}_shapes ON {self.shape} = {self.name}_shapes.shape" if self.learnt else ""

    @property
    def select(self) -> tuple[str, str]:
        n, given = self.name, f"{self.raw} IS NOT NULL"
        value = f"try_cast({self.raw} AS DOUBLE)"
        if self.learnt:
            mark, given = "," if self.decimal == "," else ".", f"NOT {n}_shapes.blank"
            digits = f"""if({n}_shapes.exponent, regexp_extract({self.text}, '[0-9.,]+[eE][-+]?[0-9]+'),
                regexp_replace({self.text}, '[^0-9{mark}]', '', 'g'))"""
            value = f"{n}_shapes.sign * try_cast(replace({digits}, ',', '.') AS DOUBLE)"
            value = f"if(contains({n}_shapes.shape, '1'), {value}, {n}_shapes.fixed)"
        elif self.decimal is None:
            value = f"if(contains({self.text}, '.'), NULL, {value})"
        unread = f"{n} IS NULL AND {n}_given"
        unread = f"if({unread}, {n}_raw::VARCHAR, NULL)" if self.learnt else unread
        # Decimals add up to the same sum in any order. Casting text straight to one is far slower.
        # The narrow kind is quicker; an amount that overflows it is unread, so the column is learnt.
        return (
            f"try_cast({value} AS DECIMAL({30 if self.learnt else 18}, 9)) AS {n}, "
            f"{given} AS {n}_given, {self.raw} AS {n}_raw",
            f"{unread} AS {n}_unread",
        )

    def learn(self, connection: Connection, how: Reading) -> None:
        query = f"SELECT {self.shape}, min({self.text}), max({self.text}) FROM source GROUP BY 1 ORDER BY 1"
        shapes, low, high = map(list, zip(*self.fetch(connection, query), strict=True))
        examples = read_numbers(low + high, self.decimal or how.decimal, self.table.separator)
        self.decimal, self.findings, self.learnt = examples.decimal, examples.findings, True
        read = read_numbers([re.sub("(?<=[eE])([-+]?)1+", r"\g<1>0", s) for s in shapes], self.decimal)
        bad = read.bad | examples.bad.reshape(2, -1).any(axis=0)
        store(
            connection,
            f"{self.name}_shapes",
            shape=("VARCHAR", shapes),
            sign=("DOUBLE", np.where(bad, np.nan, np.sign(read.values)).tolist()),
            blank=("BOOLEAN", list(map(labels.is_blank, shapes))),
            fixed=("DOUBLE", read.values.tolist()),  # For a shape without digits, such as a dash.
            exponent=("BOOLEAN", [bool(re.search("1[eE][-+]?1", shape)) for shape in shapes]),
        )


def learn_kinds(connection: Connection, kind: Field, how: Transactions) -> None:
    """Make the table `kinds`, which says of each label whether it is a payment or a reserve movement."""
    found = sorted(label for (label,) in kind.fetch(connection, f"SELECT DISTINCT {kind.text} FROM source"))
    listed = [
        {labels.key(name) for name in (text or "").split(",")} - {""}
        for text in (how.payment_kinds, how.reserve_kinds)
    ]
    if both := listed[0] & listed[1]:
        raise InputError("kinds_overlap", kinds=sorted(both))
    if unseen := sorted((listed[0] | listed[1]) - set(map(labels.key, found))):
        raise InputError("kinds_not_found", kinds=unseen, found=list(map(labels.shown, found)))
    payment, reserve = (
        [
            labels.key(label) in names if names else bool(usual.fullmatch(labels.words(label)))
            for label in found
        ]
        for names, usual in zip(listed, (labels.PAYMENT, labels.RESERVE), strict=True)
    )
    reserve = [r and not (p and listed[0]) for p, r in zip(payment, reserve, strict=True)]
    unknown = [
        label
        for label, p, r in zip(found, payment, reserve, strict=True)
        if label.strip() and not p and not r
    ]
    if unknown and not listed[0]:
        raise InputError("kinds_unknown", kinds=list(map(labels.shown, unknown)))
    store(
        connection,
        "kinds",
        label=("VARCHAR", found),
        is_payment=("BOOLEAN", payment),
        is_reserve=("BOOLEAN", reserve),
    )
