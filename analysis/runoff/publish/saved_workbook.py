"""A workbook as its reader saved it, against the one that the settings give: its choices and faults."""

import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import openpyxl

from runoff.findings import InputError
from runoff.language import Phrase
from runoff.present.workbook.averages import AVERAGE_NAMES
from runoff.present.workbook.choices import Cell, Offer
from runoff.present.workbook.grid import AS_BUILT
from runoff.present.workbook.review import LaidOut
from runoff.present.workbook.segment import LiveSegment
from runoff.present.workbook.sheets import Kind, Tab
from runoff.present.workbook.stamp import Stamp
from runoff.review.chosen import IF_EMPTY, TAIL, Subject, Topic, Value

Cells = dict[Cell, Any]
_WHOLE_FROM: dict[Topic, int] = {
    "last": 1,
    "trim_high": 0,
    "trim_low": 0,
    "keep": 0,
    "tail_from": 0,
    "tail_age": 1,
}
_BOUNDS: dict[Topic, tuple[float, float]] = {
    "keep": (0, 1),
    "factor": (1e-9, math.inf),
    "tail": (1e-9, math.inf),
    "loss_ratio": (0, math.inf),
    "trend": (-0.5, 2),
    "decay": (0, 1),
    "weight": (0, 1),
}
_NUMBER = re.compile(r"(?<![A-Z\d.])(\d+\.?\d*(?:E[-+]?\d+)?)")


@dataclass(frozen=True)
class Change:
    """One choice that differs from the settings. `reason` is empty only for one that is withdrawn."""

    cell: Cell
    old: Value
    new: Value
    reason: str


@dataclass(frozen=True)
class SavedWorkbook:
    """`typed` has what is in each cell, and `shown` the value that was stored with it."""

    typed: Cells
    shown: Cells
    stamp: Stamp

    @classmethod
    def read(cls, path: Path) -> "SavedWorkbook":
        if not path.is_file():
            raise InputError("file_not_there", path=str(path))
        try:
            typed, shown = _cells(path, data_only=False), _cells(path, data_only=True)
        except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError):
            raise InputError("adopt_no_workbook", path=path.name) from None
        stamp = Stamp.read(typed.get(Cell(AS_BUILT, 0, 0)))
        if stamp is None:
            raise InputError("adopt_no_workbook", path=path.name)
        return cls(typed, shown, stamp)

    def edits(self, built: LaidOut) -> Iterator[Phrase]:
        """Each cell that was not there to be changed, and has been."""
        names = {cell.tab for cell in self.typed}
        # A simulation on another processor can give other figures, and then nothing says what they were.
        compared = {Kind.FORMULA, Kind.INPUT, *[Kind.FIXED] * (self.stamp.fixed == built.stamp.fixed)}
        for tab in built.book.tabs:
            if tab.written and tab.name not in names:
                yield Phrase("adopt.sheet_missing", {"sheet": tab.name})
            elif tab.name != AS_BUILT:
                yield from self._edits_of(tab, compared)

    def _edits_of(self, tab: Tab, compared: set[Kind]) -> Iterator[Phrase]:
        places = {(row, column) for rows, columns in tab.live for row in rows for column in columns}
        for place in sorted(places | tab.written.keys()):
            cell, (kind, content) = Cell(tab.name, *place), tab.written.get(place, (None, None))
            found = self.typed.get(cell)
            if kind is None and found is not None:
                yield Phrase("adopt.filled_in", {"cell": str(cell)})
            elif kind is Kind.FORMULA and _plain(found) != _plain(content):
                yield Phrase("adopt.formula_overwritten", {"cell": str(cell)})
            elif kind in compared and kind is not Kind.FORMULA and not same(found, content):
                yield Phrase(f"adopt.{kind.value}_edited", {"cell": str(cell), "old": content})

    def changes(self, segment: LiveSegment, faults: list[Phrase]) -> dict[Subject, Change]:
        """A segment's changed choices. Adds to `faults` each that cannot be used, or lacks its reason."""
        found, unreasoned = {}, dict[Cell, list[str]]()
        for subject, offer in segment.offers.items():
            new = self._value(subject, offer, faults)
            if not same(new, offer.built):
                reason = " ".join(str(self.shown.get(offer.reason, "")).split())
                found[subject] = Change(offer.cell, offer.built, new, reason)
                if not reason and not _withdraws(subject, new):
                    unreasoned.setdefault(offer.reason, []).append(str(offer.cell).rpartition("!")[2])
        for cell, changed in unreasoned.items():
            faults.append(Phrase("adopt.reason_missing", {"cell": str(cell), "changed": changed}))
        faults += _weight_faults(segment, found)
        return found

    def _value(self, subject: Subject, offer: Offer, faults: list[Phrase]) -> Value:
        """What was chosen; or what the settings have, if that is no choice. A formula gives its result."""
        topic, value = subject.topic, self.shown.get(offer.cell)
        if value is None and offer.cell in self.typed:
            faults.append(Phrase("adopt.not_calculated", {"cell": str(offer.cell)}))
            return offer.built
        if isinstance(value, str):
            value = value.strip().lower() or None
        if value is None or (value == 0 and topic in ("weight", "adjustment")):
            value = IF_EMPTY.get(topic)
        if same(value, offer.built) or _is_allowed(topic, value):
            return int(value) if isinstance(value, float) and value.is_integer() else value
        wanted = Phrase(f"adopt.wanted.{topic}")
        faults.append(
            Phrase("adopt.not_a_choice", {"cell": str(offer.cell), "value": value, "wanted": wanted})
        )
        return offer.built


def same(one: Any, other: Any, tolerance: float = 1e-12) -> bool:
    """A spreadsheet keeps fifteen digits."""
    if _is_number(one) and _is_number(other):
        return math.isclose(one, other, rel_tol=tolerance)
    return bool(one == other)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_allowed(topic: Topic, value: Any) -> bool:
    if topic == "average":
        return value in AVERAGE_NAMES
    if not _is_number(value):
        return value is None or (topic == "tail" and isinstance(value, str) and value.isidentifier())
    if topic in _WHOLE_FROM and (value % 1 or value < _WHOLE_FROM[topic]):
        return False
    low, high = _BOUNDS.get(topic, (-math.inf, math.inf))
    return bool(low <= value <= high)


def _withdraws(subject: Subject, new: Value) -> bool:
    """Taking a judgement back leaves no entry in the settings that could hold a reason."""
    if subject.topic == "keep":
        return new == 1
    return new is None and subject.topic not in (*TAIL, "weight", "ultimate")


def _weight_faults(segment: LiveSegment, changes: dict[Subject, Change]) -> Iterator[Phrase]:
    for origin in dict.fromkeys(s.origin for s in changes if s.topic in ("weight", "ultimate")):
        now = {
            subject: changes[subject].new if subject in changes else offer.built
            for subject, offer in segment.offers.items()
            if subject.origin == origin and subject.topic in ("weight", "ultimate")
        }
        total = sum(float(weight or 0) for subject, weight in now.items() if subject.topic == "weight")
        if now.get(Subject("ultimate", origin=origin)) is None and abs(total - 1) > 1e-6:
            yield Phrase("adopt.weights", {"cell": str(segment.offers[next(iter(now))].cell), "total": total})


def _plain(formula: Any) -> str:
    """Without what programs write in their own ways: spaces, quotes round a sheet's name, and numbers."""
    text = re.sub(r"[\s'$]", "", str(formula)).upper()
    return _NUMBER.sub(lambda number: f"{float(number[1]):.12g}", text)


def _cells(path: Path, *, data_only: bool) -> Cells:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of formatting that openpyxl would lose, were it to save
        book = openpyxl.load_workbook(file, read_only=True, data_only=data_only)
        return {
            Cell(sheet.title, row, column): getattr(value, "text", value)  # an array formula has text
            for sheet in book.worksheets
            for row, values in enumerate(sheet.iter_rows(values_only=True))
            for column, value in enumerate(values)
            if value is not None
        }
