"""What every layout comes down to: amounts, each with a segment, an origin and a development label."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from runoff.arrays import Array, Index, Mask
from runoff.findings import Finding, InputError, note
from runoff.language import Phrase
from runoff.reading import limits
from runoff.reading.layout.roles import Roles, Wide
from runoff.reading.options import Reading, Transactions
from runoff.reading.tables.table import Column, Table, refusal
from runoff.reading.values import labels
from runoff.reading.values.periods import Periods

Key = tuple[str, ...]
_T = TypeVar("_T")


class Tally(NamedTuple):
    """Rows and their amounts, by their label in a column that was not used and by the end of their period."""

    column: int
    names: list[Any]
    label: Index
    end: Index
    rows: Index
    amount: Array


@dataclass
class Records:
    """Arrays with one item for each record. Later steps add to `findings` and `faults`."""

    table: Table
    layout: Roles | Wide
    origin: Periods
    development: Periods
    amount: Array
    bad: Mask  # The amount is neither blank nor a number.
    void: Mask  # It is an error or struck out, which is no fault outside the triangle.
    cell: Callable[[int, str], tuple[Phrase, Any]]  # The place and content of a record's part, by its role.
    findings: list[Finding]
    sums: dict[str, Any] = field(default_factory=dict)  # Further columns, if DuckDB has summed the rows.
    faults: dict[int, InputError] = field(default_factory=dict)  # Each bad segment's first refusal.

    def __post_init__(self) -> None:
        # How many rows of the file each record stands for.
        self.rows: Index = self.sums.get("rows", np.ones(len(self.amount), np.intp))
        self.segment: Index = np.zeros(len(self.amount), np.intp)
        self.keys: list[Key] = [()]
        self.labels: dict[int, Column] = {}  # Each record's label in the columns that were not used.
        self.tallies: list[Tally] = []  # The same, if DuckDB has summed the rows.
        self.near_month_starts: list[Counter[int]] = []  # Of origins and development: see `Table`.
        self.left_out: dict[int, str] = {}  # The lines that are no data, and why.
        self.unlike: Table | None = None  # The rows of segments that must be read by themselves.

    @property
    def how(self) -> Reading:
        return self.table.how

    @property
    def wide(self) -> bool:
        return isinstance(self.layout, Wide)

    @property
    def hint(self) -> str:
        """The names of the development and value columns."""
        named = () if isinstance(self.layout, Wide) else self.layout[1:]
        return " ".join(labels.words(self.table.names[k]) for k in named)

    @property
    def transactions(self) -> bool:
        """As the user says, or else if a long table of increments is dated by the day."""
        loose = self.origin.loose or self.development.loose
        return isinstance(self.how, Transactions) or (loose and not self.wide and not self.how.cumulative)

    @property
    def sound(self) -> Mask:
        """The records of the segments that have no fault."""
        return ~np.isin(self.segment, list(self.faults))

    @property
    def totals(self) -> Mask:
        """The records of a segment called Total, which would count the others twice."""
        names = {name for key in self.keys for name in key}
        totals = {name for name in names if not name.isdecimal() and labels.is_only_total(name)}
        marked = np.array([not totals.isdisjoint(key) for key in self.keys])
        return (marked & ~marked.all())[self.segment]

    def screen(self, skipped: Mask) -> None:
        """Drop the records that are no data, and refuse the segments with one that cannot be read."""
        if skipped.all():
            raise InputError("no_rows")
        if skipped.any():
            self._keep(np.flatnonzero(~skipped))
        for role, periods in (("origin", self.origin), ("development", self.development)):
            # A transaction with no date is listed; one whose date is mistyped could be mended.
            listed = self.transactions and periods.kind
            self.refuse(periods.mistyped if listed else ~periods.ok, f"{role}_unreadable", role)
        self.refuse(self.bad & (~self.void | self.transactions), "amount_unreadable", "value")

    def _keep(self, kept: Index) -> None:
        cell = self.cell
        for name in ("origin", "development", "amount", "bad", "void", "rows"):
            setattr(self, name, getattr(self, name)[kept])
        self.sums = {name: values[kept] for name, values in self.sums.items()}
        self.labels = {k: Column(values, codes[kept]) for k, (values, codes) in self.labels.items()}
        self.cell = lambda k, role: cell(kept[k], role)
        left, self.segment = _ranked(self.segment[kept])
        self.keys = [self.keys[k] for k in left.tolist()]

    def refuse(self, where: Mask, code: str, role: str) -> None:
        """Hold a refusal for each segment with a marked record, and raise it if no segment is left."""
        marked = np.flatnonzero(where)
        segments, first = np.unique(self.segment[marked], return_index=True)
        for segment, k in zip(segments.tolist(), marked[first].tolist(), strict=True):
            self.faults.setdefault(segment, refusal(code, *self.cell(k, role)))
        if len(self.faults) == len(self.keys):
            raise next(iter(self.faults.values()))

    def members(self, where: Mask) -> list[Index]:
        """The marked records of each segment."""
        marked = np.flatnonzero(where)
        marked = marked[np.argsort(self.segment[marked], kind="stable")]
        return np.split(marked, np.searchsorted(self.segment[marked], np.arange(1, len(self.keys))))

    def each(self, make: Callable[[int], _T]) -> dict[Key, _T | InputError]:
        """What `make` gives for each segment's number, or why it cannot."""
        made: dict[Key, _T | InputError] = {}
        for k, key in enumerate(self.keys):
            try:
                made[key] = self.faults[k] if k in self.faults else make(k)
            except InputError as error:
                made[key] = error.with_traceback(None)
        return made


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
