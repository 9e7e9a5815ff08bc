"""Dates and amounts as SQL.

A column in ISO or plain form is cast by DuckDB. For any other, `learn` fetches its different labels,
or the different shapes of its amounts, reads them as a small file's would be read, and joins the
answers back. So a large file and a small one follow the same rules.
"""

import re
from collections import Counter
from datetime import date
from typing import Any

import numpy as np

from runoff.arrays import Index
from runoff.findings import Finding, InputError
from runoff.language import Phrase
from runoff.reading import limits
from runoff.reading.files.duck import Connection, store
from runoff.reading.options import Transactions
from runoff.reading.tables.table import Table
from runoff.reading.values import labels, zones
from runoff.reading.values.numbers import proven_mark, read_numbers
from runoff.reading.values.periods import Periods, read_periods


class Field:
    """One column of the view `source`. Its SQL is named after `name`."""

    def __init__(self, name: str, table: Table, column: int) -> None:
        self.name, self.table, self.column = name, table, column
        self.raw = f"source.c{table.positions[column]}"
        self.text = f"coalesce({self.raw}::VARCHAR, '')"
        self.learnt = False
        self.findings: list[Finding] = []

    def place(self, content: Any) -> tuple[Phrase, Any]:
        """Where some content stands. In Parquet, its row is known only if it is among those in memory."""
        values, codes = self.table.distinct(self.column)
        if found := [k for k, value in enumerate(values) if labels.text(value) == labels.text(content)]:
            return self.table.place(int((codes == found[0]).argmax()), self.column), content
        further = self.table.search(self.column, content) if isinstance(content, str) else None
        return further or Phrase("reading.column", {"column": self.table.title(self.column)}), content

    def fetch(self, connection: Connection, query: str) -> list[tuple[Any, ...]]:
        rows = connection.execute(f"{query} LIMIT {limits.LABELS + 1}").fetchall()
        if len(rows) > limits.LABELS:
            raise InputError("too_many_labels", column=self.table.title(self.column), limit=limits.LABELS)
        return rows


class Dates(Field):
    """Gives NAME_month and NAME_day. A label that is no date gives -1 - its code as its month."""

    values: list[str]
    periods: Periods

    def in_zone(self, connection: Connection) -> None:
        """Date the column's instants by the zone that the user named."""
        connection.execute("SET TimeZone = 'UTC'")
        connection.execute("SET VARIABLE zone = ?", [self.table.how.time_zone])
        local = f"timezone(getvariable('zone'), try_cast({self.raw} AS TIMESTAMPTZ))"
        self.raw = f"coalesce({local}::VARCHAR, {self.raw}::VARCHAR)"
        self.text = f"coalesce({self.raw}, '')"

    def near_month_starts(self, connection: Connection) -> Counter[int]:
        """As `Table.near_month_starts`, of the whole file."""
        if not self.table.lacks_zone(self.column):
            return Counter()
        query = f"""SELECT 12 * year(late) + month(late) - 1, count(*) FROM (
            SELECT try_cast({self.raw} AS TIMESTAMP) + INTERVAL {zones.AHEAD} HOUR AS late FROM source
        ) WHERE day(late - INTERVAL {zones.AHEAD + zones.BEHIND} HOUR) > day(late) GROUP BY 1"""
        return Counter(dict(connection.execute(query).fetchall()))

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

    def codes(self, month: Index, days: Index) -> Index:
        """A label for each month that the query gave. `days` are the bit masks of the days seen in it."""
        if not self.learnt:
            self._recover(month[month >= 0], days[month >= 0])
        ok = np.flatnonzero(self.periods.ok)
        ok = np.append(ok[np.argsort(self.periods.day[ok])], 0)
        return np.where(month < 0, -1 - month, ok[np.searchsorted(self.periods.month[ok[:-1]], month)])

    def _recover(self, month: Index, days: Index) -> None:
        """The labels of a column that was cast: a blank, and then each date."""
        months, group = np.unique(month, return_inverse=True)
        masks = np.zeros(len(months), np.int64)
        np.bitwise_or.at(masks, group, days)
        k, day = np.nonzero(masks[:, None] >> np.arange(32) & 1)
        dates = ((months[k] - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]") + (day - 1)).tolist()
        ordinal = np.array([0, *map(date.toordinal, dates)])
        self.values = ["", *map(date.isoformat, dates)]
        zeros = np.zeros(len(ordinal))
        self.periods = Periods(
            "day", "", dates, ordinal > 0, zeros > 0, np.append(0, months[k]), ordinal, zeros
        )


def learn_dates(connection: Connection, fields: list[Dates]) -> None:
    for f in fields:
        f.values = sorted(label for (label,) in f.fetch(connection, f"SELECT DISTINCT {f.label} FROM source"))
    read, fields[0].findings = read_periods([f.values for f in fields], fields[0].table.how.day_first)
    for f, periods in zip(fields, read, strict=True):
        f.periods, f.learnt = periods, True
        dated = periods.ok & (periods.kind == "day")
        month = np.where(dated, periods.month, -1 - np.arange(len(dated))).tolist()
        day = [date.fromordinal(max(d, 1)).day for d in periods.day.tolist()]
        columns = {"label": f.values, "month": month, "day": day}
        store(connection, f"{f.name}_labels", columns)


class Amounts(Field):
    """Gives NAME, and NAME_unread for a cell that is neither blank nor a number."""

    decimal: str | None = None

    def start(self, connection: Connection) -> bool:
        """Whether the first rows are plain numbers. They may also prove that the mark is a point."""
        typed = str(connection.sql(f"SELECT {self.raw} FROM source").types[0]) != "VARCHAR"
        mark = "." if typed else self.plain_mark
        self.decimal = mark or None
        return mark is not None

    @property
    def plain_mark(self) -> str | None:
        """Of the first rows: "." if they prove it, "" if they leave it open, None if they are not plain."""
        cells = [text for text in map(labels.text, self.table.distinct(self.column).values) if text]
        if self.table.how.decimal == "," or not all(re.fullmatch(r"-?\d+(\.\d+)?", cell) for cell in cells):
            return None
        return self.table.how.decimal or proven_mark(cells) or ""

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

    def learn(self, connection: Connection) -> None:
        query = f"SELECT {self.shape}, min({self.text}), max({self.text}) FROM source GROUP BY 1 ORDER BY 1"
        shapes, low, high = map(list, zip(*self.fetch(connection, query), strict=True))
        examples = self.table.read_numbers(low + high, [self.column], self.decimal)
        self.decimal, self.findings, self.learnt = examples.decimal, examples.findings, True
        read = read_numbers([re.sub("(?<=[eE])([-+]?)1+", r"\g<1>0", s) for s in shapes], self.decimal)
        bad = read.bad | examples.bad.reshape(2, -1).any(axis=0)
        columns = {
            "shape": shapes,
            "sign": np.where(bad, np.nan, np.sign(read.values)).tolist(),
            "blank": list(map(labels.is_blank, shapes)),
            "fixed": read.values.tolist(),  # For a shape without digits, such as a dash.
            "exponent": [bool(re.search("1[eE][-+]?1", shape)) for shape in shapes],
        }
        store(connection, f"{self.name}_shapes", columns)


def learn_kinds(connection: Connection, kind: Field, how: Transactions) -> None:
    """Make the table `kinds`, which says of each label whether it is a payment or a reserve movement."""
    found = sorted(label for (label,) in kind.fetch(connection, f"SELECT DISTINCT {kind.text} FROM source"))
    payments, reserves = (
        set(map(labels.key, listed or ())) - {""} for listed in (how.payment_kinds, how.reserve_kinds)
    )
    if both := payments & reserves:
        raise InputError("kinds_overlap", kinds=sorted(both))
    if unseen := sorted((payments | reserves) - set(map(labels.key, found))):
        raise InputError("kinds_not_found", kinds=unseen, found=list(map(labels.shown, found)))

    def meaning(label: str) -> str:
        """The kinds that are listed come before the usual words."""
        key = labels.key(label)
        if key in reserves or (
            not reserves and key not in payments and labels.is_just(label, "reserve_kind")
        ):
            return "reserve"
        return (
            "payment"
            if key in payments or (not payments and labels.is_just(label, "payment_kind"))
            else "other"
        )

    if not payments and (
        unknown := [label for label in found if label.strip() and meaning(label) == "other"]
    ):
        raise InputError("kinds_unknown", kinds=list(map(labels.shown, unknown)))
    store(connection, "kinds", {"label": found, "meaning": list(map(meaning, found))})
