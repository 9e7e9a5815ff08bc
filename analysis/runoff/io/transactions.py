"""Claim transactions to paid, incurred and count triangles, with every row accounted for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runoff.findings import InputError
from runoff.io import roles
from runoff.io.build import by_segment, dropped_findings, summed_triangle
from runoff.io.claims import History
from runoff.io.options import Transactions
from runoff.io.plan import Plan, make_plan
from runoff.io.read import alone, as_names
from runoff.io.records import Key
from runoff.io.scan import scan
from runoff.io.sources import Source, locate, located
from runoff.language import Phrase
from runoff.triangle import Triangle


class Line(NamedTuple):
    """One line of a reconciliation. `reserve` is the sum of the movements in case reserves."""

    reason: Phrase
    rows: int
    paid: float
    reserve: float


@dataclass(frozen=True)
class Claims:
    """What a list of transactions holds.

    Attributes
    ----------
    paid, incurred, counts : Triangle
        `incurred` is None without reserve movements, and `counts` without a claim column.
    large : DataFrame or None
        Each large claim's origin, paid and incurred amount, before any cap; the largest first.
    reconciliation : tuple of Line
        The first line is the file and the second the triangles. The rest make up the difference.
    """

    paid: Triangle
    incurred: Triangle | None
    counts: Triangle | None
    large: pd.DataFrame | None
    reconciliation: tuple[Line, ...]


def read_transactions(source: Any, **options: Any) -> Claims:
    """Read one row for each payment or case-reserve movement. A large file is never loaded whole.

    Parameters
    ----------
    origin, development, value : str
        The columns of the loss date, the booking date and the payment.
    claim, reported : str
        The columns of the claim's number and report date.
    reserve : str
        The column of reserve movements. Or give `kind`, the column that says which a row is, with
        `payment_kinds` and `reserve_kinds` if its words are not plain.
    large_threshold, large_fence : float
        A claim is large above this amount, or above Q3 + fence × (Q3 - Q1) of the claims' sizes.
    large : "cap" (default) or "exclude"

    The other options are those of `read_triangle`.

    Examples
    --------
    >>> rows = pd.DataFrame(
    ...     [["A", "2022-03-05", "2022-06-10", 100, 400], ["A", "2022-03-05", "2023-02-11", 450, -400],
    ...      ["B", "2023-07-19", "2023-12-20", 80, 120]],
    ...     columns=["claim", "loss_date", "paid_date", "paid", "case"])
    >>> claims = read_transactions(rows, claim="claim", reserve="case", large_threshold=500)
    >>> claims.paid.latest.tolist(), claims.incurred.latest.tolist(), claims.large.index.tolist()
    ([500.0, 80.0], [500.0, 200.0], ['A'])
    """
    claims: Claims = alone(read_transaction_segments(source, (), **options))[()]
    return claims


def read_transaction_segments(
    source: Any, by: str | Sequence[str], **options: Any
) -> dict[Key, Claims | InputError]:
    """`read_transactions` for each combination of the columns `by`. A bad segment holds its error."""
    how = Transactions.of(options)
    opened = Source(source, how)
    with located(source):
        head = opened.head
        taken = [head.find(name, "by") for name in as_names(by)]
        given = {"claim": how.claim, "kind": how.kind, "reported": how.reported, "reserve": how.reserve}
        named = {role: head.find(name, role) for role, name in given.items() if name}
        found = roles.long_roles(head, how, [*taken, *named.values()])
        with scan(opened, found, taken, **named) as scanned:
            if scanned.records.developments.kind == "number":
                raise InputError("transactions_need_dates")
            plan = make_plan(scanned.records, how)
            history = History(scanned, plan) if how.claim else None
            large = history.large(how) if history and (how.large_threshold or how.large_fence) else None
            counts = history.counts(bool(large) and how.large == "exclude") if history else None
    book = _Book(plan, how, history, counts, *(large or (None, None)))
    read: dict[Key, Claims | InputError] = {}
    for k, key in enumerate(plan.records.keys):
        try:
            read[key] = book.claims(k)
        except InputError as error:
            read[key] = locate(error, source)
    return read


class _Book:
    """The sums of a whole file, handed out by segment."""

    def __init__(
        self, plan: Plan, how: Transactions, history: History | None, counts: Any, taken: Any, listed: Any
    ) -> None:
        records = plan.records
        self.plan, self.how = plan, how
        self.findings = [dropped_findings(plan), history.findings if history else {}]
        sums: dict[str, Any] = {
            "segment": records.segment,
            "start": plan.start,
            "stop": plan.end,
            "rows": records.rows,
        }
        sums |= {
            "paid": np.nan_to_num(records.amount),
            "reserve": records.extra["reserved"],
            "used": plan.used,
        }
        self.sums, self.counts, self.taken, self.listed = map(
            self._split, (sums | plan.dropped, counts, taken, listed)
        )

    def _split(self, columns: dict[str, Any] | None) -> list[dict[str, Any]]:
        if columns is None:
            return []
        segment = columns["segment"]
        members = by_segment(segment, np.ones(len(segment), bool), len(self.plan.records.keys))
        return [{name: values[own] for name, values in columns.items()} for own in members]

    def claims(self, k: int) -> Claims:
        plan, sums = self.plan, self.sums[k]
        if k in plan.records.faults:
            raise plan.records.faults[k]
        used = sums["used"]
        if not used.any():
            raise InputError("no_usable_rows")
        findings = [*plan.findings, *(finding for found in self.findings for finding in found.get(k, ()))]
        start, stop, paid, reserve = (sums[name][used] for name in ("start", "stop", "paid", "reserve"))

        def line(reason: str, where: Any) -> Line:
            totals = (float(sums[name][where].sum()) for name in ("paid", "reserve"))
            return Line(Phrase(f"reading.{reason}"), int(sums["rows"][where].sum()), *totals)

        def built(
            amount: Any, more: dict[str, Any] | None = None, name: str = "", sign: int = -1
        ) -> Triangle:
            cells = (start, stop, amount)
            if more:
                extras = (more["start"], more["stop"], sign * more[name])
                cells = tuple(map(np.append, cells, extras))  # type: ignore[assignment]
            row = plan.own.row(cells[0])
            return summed_triangle(plan, row, plan.own.column(row, cells[1]), cells[2], list(findings))

        taken = self.taken[k] if self.taken else None
        paid_triangle = built(paid, taken, "paid")
        incurred = built(paid + reserve, taken, "incurred") if self.how.reserve or self.how.kind else None
        counts = built(0 * paid, self.counts[k], "count", 1) if self.counts else None
        lines = [line(reason, sums[reason]) for reason in plan.dropped if sums[reason].any()]
        rows, large = int(sums["rows"][used].sum()), None
        if taken:
            apart = int(taken["rows"].sum()) if self.how.large == "exclude" else 0
            amounts = float(taken["paid"].sum()), float((taken["incurred"] - taken["paid"]).sum())
            lines.append(Line(Phrase(f"reading.large_{self.how.large or 'cap'}"), apart, *amounts))
            listed, rows = self.listed[k], rows - apart
            origins = [plan.labels[i] for i in plan.own.row(listed["start"])]
            columns = {"origin": origins, "paid": listed["paid"], "incurred": listed["incurred"]}
            large = pd.DataFrame(columns, pd.Index(listed["claim"], name="claim"))
        # This line is read back from the triangles, so that the reconciliation is a real check.
        kept = float(paid_triangle.latest.sum())
        inside = Line(
            Phrase("reading.in_triangles"),
            rows,
            kept,
            float(incurred.latest.sum()) - kept if incurred else 0.0,
        )
        return Claims(paid_triangle, incurred, counts, large, (line("in_file", slice(None)), inside, *lines))
