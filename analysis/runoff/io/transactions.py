"""Claim transactions to paid, incurred and count triangles, with every row accounted for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runoff.findings import InputError
from runoff.io.files import duck
from runoff.io.files.sources import Opened, locate, located
from runoff.io.layout.records import Key
from runoff.io.layout.roles import long_roles
from runoff.io.options import Transactions
from runoff.io.read import alone, as_names
from runoff.io.shape.build import summed_triangle
from runoff.io.shape.plan import Plan, make_plan
from runoff.io.sql.claims import Columns, History
from runoff.io.sql.scan import scan
from runoff.language import Phrase
from runoff.triangle import Array, Index, Triangle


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
    opened = Opened(source, how)
    with located(source), duck.connect() as connection:
        head = opened.head
        taken = [head.find(name, "by") for name in as_names(by)]
        given = {"claim": how.claim, "kind": how.kind, "reported": how.reported, "reserve": how.reserve}
        named = {role: head.find(name, role) for role, name in given.items() if name}
        scanned = scan(connection, opened, long_roles(head, [*taken, *named.values()]), taken, **named)
        if scanned.records.development.kind == "number":
            raise InputError("transactions_need_dates")
        plan, counts, excess, large = make_plan(scanned.records), None, None, None
        if how.claim:
            history = History(scanned, plan)
            if how.large_threshold or how.large_fence:
                excess, large = history.large(how)
            counts = history.counts(without_large=how.large == "exclude")
    members = plan.records.members(np.ones_like(plan.used))
    read = plan.records.each(
        lambda k: _claims(plan, how, k, members[k], *(_of(k, part) for part in (counts, excess, large)))
    )
    return {key: locate(claims, source) for key, claims in read.items()}


def _of(segment: int, columns: Columns | None) -> Columns:
    """One segment's rows of a result that is in order of segment."""
    if columns is None:
        return {}
    first, last = np.searchsorted(columns["segment"], [segment, segment + 1])
    return {name: values[first:last] for name, values in columns.items()}


def _claims(
    plan: Plan,
    how: Transactions,
    segment: int,
    members: Index,
    counts: Columns,
    excess: Columns,
    large: Columns,
) -> Claims:
    """`members` are the segment's records, and `excess` is what large claims take out of each cell."""
    records, used = plan.records, plan.used[members]
    if not used.any():
        raise InputError("no_usable_rows")
    rows, payments, reserves = (records.sums[name][members] for name in ("rows", "paid", "reserved"))
    payments = np.nan_to_num(payments)

    def triangle(amount: Array, more: Columns, name: str, sign: int) -> Triangle:
        cells: list[Any] = [plan.axes.start[members[used]], plan.axes.end[members[used]], amount]
        if more:
            cells = list(map(np.append, cells, (more["start"], more["stop"], sign * more[name])))
        return summed_triangle(plan, segment, *cells)

    def line(reason: str, count: Any, paid: Any, reserve: Any) -> Line:
        return Line(
            Phrase(f"reading.{reason}"), int(np.sum(count)), float(np.sum(paid)), float(np.sum(reserve))
        )

    paid, incurred, listed, apart = triangle(payments[used], excess, "paid", -1), None, None, 0
    if how.reserve or how.kind:
        incurred = triangle(payments[used] + reserves[used], excess, "incurred", -1)
    parts = {"in_file": np.ones_like(used)} | {
        reason: where[members] for reason, where in plan.dropped.items()
    }
    whole, *left_out = (line(name, rows[k], payments[k], reserves[k]) for name, k in parts.items() if k.any())
    if excess:
        apart = excess["rows"].sum() if how.large == "exclude" else 0
        left_out.append(
            line(f"large_{how.large or 'cap'}", apart, excess["paid"], excess["incurred"] - excess["paid"])
        )
        origins = [plan.labels[i] for i in plan.own.row(large["start"])]
        columns = {"origin": origins, "paid": large["paid"], "incurred": large["incurred"]}
        listed = pd.DataFrame(columns, pd.Index(large["claim"], name="claim"))
    # This line is read back from the triangles, so that the reconciliation is a real check.
    inside = line(
        "in_triangles", rows[used].sum() - apart, paid.latest, (incurred or paid).latest - paid.latest
    )
    counted = triangle(np.zeros(used.sum()), counts, "count", 1) if counts else None
    return Claims(paid, incurred, counted, listed, (whole, inside, *left_out))
