"""Claim transactions to paid, incurred and count triangles, with every row accounted for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runoff.arrays import Array, Index
from runoff.findings import InputError
from runoff.io.read import as_names
from runoff.language import Phrase, write
from runoff.reading.files import duck
from runoff.reading.layout.records import Key
from runoff.reading.layout.roles import long_roles
from runoff.reading.options import Transactions
from runoff.reading.pipeline import alone, plan_for
from runoff.reading.shape.build import summed_triangle
from runoff.reading.shape.plan import Plan
from runoff.reading.sources import Opened, locate, located
from runoff.reading.sql.claims import Columns, History
from runoff.reading.sql.scan import scan
from runoff.triangle import Triangle


class Line(NamedTuple):
    """One line of a reconciliation. `reserve` is the sum of the movements in case reserves."""

    reason: Phrase
    rows: int
    paid: float
    reserve: float


class LargeHistory(NamedTuple):
    """Each large claim's cumulative amounts before any cap, as (claims, ages), in the order of the list.

    The triangles hold up to `cap` of each: nothing, if the claims were set apart.
    """

    paid: Array
    incurred: Array
    cap: float


@dataclass(frozen=True, eq=False, repr=False)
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
    large_history : LargeHistory or None
    """

    paid: Triangle
    incurred: Triangle | None
    counts: Triangle | None
    large: pd.DataFrame | None
    reconciliation: tuple[Line, ...]
    large_history: LargeHistory | None = None

    def __repr__(self) -> str:
        held = [f"{name}: {t!r}" for name in ("paid", "incurred", "counts") if (t := getattr(self, name))]
        lines = [f"{write(r.reason)}: {r.rows:,} rows, paid {r.paid:,.0f}" for r in self.reconciliation]
        return "\n  ".join(["<Claims>", *held, *lines])


def read_transactions(source: Any, **options: Any) -> Claims:
    """Read one row for each payment or case-reserve movement. A large file is never loaded whole.

    Parameters
    ----------
    source : path or DataFrame
    origin, development, value : str
        The columns of the loss date, the booking date and the payment.
    claim, reported : str
        The columns of the claim's number and report date.
    reserve : str
        The column of reserve movements. Or give `kind`, the column that says which a row is, with
        `payment_kinds` and `reserve_kinds` (lists) if its words are not plain.
    large_threshold, large_fence : float
        A claim is large above this amount, or above Q3 + fence × (Q3 - Q1) of the claims' sizes.
    large : "cap" (default) or "exclude"
    **options
        The others are those of `read_triangle`.

    Returns
    -------
    Claims
        The triangles, the large claims, and a reconciliation to the file.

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
    opened = Opened(source, how, by=as_names(by))
    with located(source), duck.connect() as connection:
        head = opened.head
        taken = [head.find(name, "by") for name in as_names(by)]
        given = {"claim": how.claim, "kind": how.kind, "reported": how.reported, "reserve": how.reserve}
        named = {role: head.find(name, role) for role, name in given.items() if name}
        scanned = scan(connection, opened, long_roles(head, [*taken, *named.values()]), taken, **named)
        if scanned.records.development.kind == "number":
            raise InputError("transactions_need_dates")
        plan, counts, excess, large = plan_for(scanned.records, "paid"), None, None, None
        moves = None
        if how.claim:
            history = History(scanned, plan)
            if how.large_threshold or how.large_fence:
                excess, large = history.large(how)
                moves = history.large_moves()
            counts = history.counts(without_large=how.large == "exclude")
    members = plan.records.members(np.ones_like(plan.used))

    def claims(k: int) -> Claims:
        own, taken = members[k], _of(k, excess)
        used = own[plan.used[own]]
        if not len(used):
            raise InputError("no_usable_rows")
        payments, reserves = plan.records.amount[used], plan.records.sums["reserved"][used]
        paid, incurred, counted = _triangle(plan, k, used, payments, taken, "paid"), None, None
        if how.reserve or how.kind:
            incurred = _triangle(plan, k, used, payments + reserves, taken, "incurred")
        if counts:
            counted = _triangle(plan, k, used, 0 * payments, _of(k, counts), "count")
        lines = _reconciled(plan, own, paid, incurred or paid, taken, how.large or "cap")
        if not large:
            return Claims(paid, incurred, counted, None, lines)
        listed = _listed(plan, _of(k, large))
        by_age = _large_history(plan, _of(k, moves), listed.index, paid)
        return Claims(paid, incurred, counted, listed, lines, by_age)

    return {key: locate(made, source) for key, made in plan.records.each(claims).items()}


def _of(segment: int, columns: Columns | None) -> Columns:
    """One segment's rows of a result that is in order of segment."""
    if columns is None:
        return {}
    first, last = np.searchsorted(columns["segment"], [segment, segment + 1])
    return {name: values[first:last] for name, values in columns.items()}


def _triangle(plan: Plan, segment: int, used: Index, amount: Array, more: Columns, name: str) -> Triangle:
    """The records' amounts, with the counts that are `more`, or without the large claims' excess."""
    start, end = plan.axes.start[used], plan.axes.end[used]
    if more:
        start, end = np.append(start, more["start"]), np.append(end, more["stop"])
        amount = np.append(amount, more[name] if name == "count" else -more[name])
    return Triangle(*summed_triangle(plan, segment, start, end, amount))


def _listed(plan: Plan, large: Columns) -> pd.DataFrame:
    origins = [plan.labels[i] for i in plan.own.row(large["start"])]
    columns = {"origin": origins, "paid": large["paid"], "incurred": large["incurred"]}
    return pd.DataFrame(columns, pd.Index(large["claim"], name="claim"))


def _large_history(plan: Plan, moves: Columns, names: pd.Index, paid: Triangle) -> LargeHistory:
    rows = names.get_indexer(pd.Index(moves["claim"]))
    columns = plan.own.column(plan.own.row(moves["start"]), moves["stop"]).clip(0, len(paid.ages) - 1)

    def cumulative(name: str) -> Array:
        amounts = np.zeros((len(names), len(paid.ages)))
        np.add.at(amounts, (rows, columns), moves[name])
        return amounts.cumsum(axis=1)

    capped = [said.values["threshold"] for said in paid.findings if said.code == "large_claims_capped"]
    cap = float(capped[0] or 0) if capped else 0.0
    return LargeHistory(cumulative("paid"), cumulative("incurred"), cap)


def _reconciled(
    plan: Plan, own: Index, paid: Triangle, incurred: Triangle, excess: Columns, large: str
) -> tuple[Line, ...]:
    def line(reason: str, *columns: Any) -> Line:
        rows, *amounts = map(np.nansum, columns)
        return Line(Phrase(f"reading.{reason}"), int(rows), *map(float, amounts))

    def summed(reason: str, records: Index) -> Line:
        return line(reason, *(plan.records.sums[name][records] for name in ("rows", "paid", "reserved")))

    left_out = [summed(reason, own[where[own]]) for reason, where in plan.dropped.items() if where[own].any()]
    rows = plan.records.rows[own[plan.used[own]]].sum()
    if excess:
        apart = excess["rows"].sum() if large == "exclude" else 0
        left_out.append(line(f"large_{large}", apart, excess["paid"], excess["incurred"] - excess["paid"]))
        rows -= apart
    # This line is read back from the triangles, so that the reconciliation is a real check.
    inside = line("in_triangles", rows, paid.latest, incurred.latest - paid.latest)
    return summed("in_file", own), inside, *left_out
