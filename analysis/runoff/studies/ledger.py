"""The reproduction ledger: one verdict for every figure that a study prints.

``data/<study>/study.toml`` describes a study, and names the key columns of each file in its
``published/`` folder. Every other cell of those files that is not blank is a printed figure.
Its ``[labels]`` put those files' keys and columns into words. The module ``runoff.studies.<study>``
has ``entries()``, which gives each figure an `Entry`, and ``results(**parameters)``.
"""

import csv
import io
import math
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from importlib import import_module
from typing import NamedTuple, TypedDict, cast

from runoff.bundled import DATA

STUDIES = ("yeldan2018", "arslan_altas", "karatas2021", "karadag2014", "barlas2010")
MEANINGS = {
    "reproduced": "equal to the printed precision, allowing for the rounding of printed inputs.",
    "reproduced with a correction": "equal once a stated change is made.",
    "consistent": "a simulated figure, inside a stated Monte Carlo interval.",
    "consistent with a correction": "inside that interval once a stated change is made.",
    "not testable": "it needs data that were not published, or served as an input or a calibration target.",
    "differs": "the printed data and method give another figure.",
}
VERDICTS = tuple(MEANINGS)
LEDGER_COLUMNS = ("study", "table", "item", "printed", "computed", "verdict", "note", "cause")
REPRODUCED, CORRECTED, CONSISTENT, CONSISTENT_CORRECTED, NOT_TESTABLE, DIFFERS = VERDICTS
UNKNOWN = "unknown"


class Interval(NamedTuple):
    """Our simulated figure, the range that chance allows the print, and what that range is in words."""

    computed: float
    low: float
    high: float
    meaning: str


@dataclass(frozen=True)
class Entry:
    """A printed figure beside ours. `printed` is text, so that it keeps its printed precision.

    Where the verdict needs a correction, `computed` has it and `uncorrected` does not. The `cause` is
    then that correction. For a figure that differs, it is a check that the print fails, or `UNKNOWN`.
    """

    study: str
    table: str
    row: tuple[str, ...]
    column: str
    printed: str
    computed: float | None
    verdict: str
    note: str
    uncorrected: float | None = None
    cause: str = ""

    def failing(self, check: str, evidence: str) -> "Entry":
        """With the check that shows that a differing figure cannot follow from the study's own inputs."""
        return replace(self, cause=check, note=f"{evidence} {self.note}") if self.verdict == DIFFERS else self

    @property
    def item(self) -> str:
        return " / ".join((*self.row, self.column))

    def to_row(self) -> dict[str, str]:
        """As a row of ``ledger.csv``."""
        row = {name: getattr(self, name) for name in LEDGER_COLUMNS}
        if self.uncorrected is not None:
            row["note"] += f" Without the correction, ours is {self.uncorrected:,.11g}."
        return row | {"computed": "" if self.computed is None else f"{self.computed:.13g}"}


@dataclass(frozen=True)
class Figure:
    """One printed figure. Each method weighs it against our numbers and gives its `Entry`."""

    study: str
    table: str
    row: tuple[str, ...]
    column: str
    printed: str

    @property
    def value(self) -> float:
        return float(self.printed)

    @property
    def rounding(self) -> float:
        """Half a unit of the last printed digit."""
        return 0.5 * 10.0 ** int(Decimal(self.printed).as_tuple().exponent)

    def compare(
        self,
        computed: float | None,
        *,
        tolerance: float = 0.0,
        allowing: str = "the rounding of the printed inputs",
        corrected: float | None = None,
        correction: str = "",
        evidence: str = "",
    ) -> Entry:
        """Reproduced if `computed` is within the printed rounding plus `tolerance`.

        `allowing` says what a `tolerance` is for. Failing that, `corrected` is tried:
        our figure once the change stated in `correction` is made. `evidence` is the note if both fail.
        """
        allowed = self.rounding * (1 + 1e-9) + tolerance
        why = f", allowing for {allowing}" if tolerance else ""
        within = f"Tolerance {Decimal(f'{allowed:.3g}'):,f}{why}."
        if computed is not None and abs(computed - self.value) <= allowed:
            return self._entry(computed, REPRODUCED, within)
        if corrected is not None and abs(corrected - self.value) <= allowed:
            entry = self._entry(corrected, CORRECTED, f"{correction} {within}")
            return replace(entry, uncorrected=computed, cause=correction)
        return self._entry(corrected if computed is None else computed, DIFFERS, f"{evidence} {within}")

    def restated(self, computed: float, why: str, *, tolerance: float = 0.0, evidence: str = "") -> Entry:
        """A figure that only restates the inputs. It can differ from them, but it is no result."""
        entry = self.compare(computed, tolerance=tolerance, evidence=evidence)
        if entry.verdict == DIFFERS:
            return entry
        return self.not_testable(f"{why} It agrees with the printed data. {entry.note}", computed)

    def simulated(
        self, ours: Interval, *, corrected: Interval | None = None, correction: str = "", evidence: str = ""
    ) -> Entry:
        """Consistent if the figure lies in our interval. Failing that, `corrected` is tried."""

        def holds(interval: Interval) -> bool:
            return interval.low - self.rounding <= self.value <= interval.high + self.rounding

        def stated(interval: Interval) -> str:
            spec = ",.6g" if interval.high < 1e5 else ",.0f"
            return f"{interval.meaning}: {interval.low:{spec}} to {interval.high:{spec}}."

        if holds(ours):
            return self._entry(ours.computed, CONSISTENT, stated(ours))
        if corrected and holds(corrected):
            entry = self._entry(corrected.computed, CONSISTENT_CORRECTED, f"{correction} {stated(corrected)}")
            return replace(entry, uncorrected=ours.computed, cause=correction)
        return self._entry(ours.computed, DIFFERS, f"{evidence} {stated(ours)}")

    def not_testable(self, why: str, computed: float | None = None) -> Entry:
        return self._entry(computed, NOT_TESTABLE, why)

    def _entry(self, computed: float | None, verdict: str, note: str) -> Entry:
        value = None if computed is None or math.isnan(computed) else float(computed)
        place = self.study, self.table, self.row, self.column
        cause = UNKNOWN if verdict == DIFFERS else ""
        return Entry(*place, self.printed, value, verdict, note.strip(), cause=cause)


class PrintedTable(TypedDict):
    title: str
    keys: list[str]  # the columns of its file that name a row


class About(TypedDict):
    """What a ``study.toml`` holds."""

    title: str
    teaches: str
    authors: str
    citation: str
    provenance: str
    tables: dict[str, PrintedTable]
    labels: dict[str, str]


@cache
def about(study: str) -> About:
    return cast(About, tomllib.loads((DATA / study / "study.toml").read_text("utf-8")))


def figures(study: str, table: str) -> Iterator[Figure]:
    """The printed figures of one file in ``published/``, named without its ending."""
    keys = about(study)["tables"][table]["keys"]
    with (DATA / study / "published" / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        for record in csv.DictReader(file):
            row = tuple(record[key] for key in keys)
            for column, text in record.items():
                if text and column not in keys:
                    yield Figure(study, table, row, column, text)


def to_csv(rows: Iterable[dict[str, str]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, LEDGER_COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


@cache
def ledger(study: str) -> tuple[Entry, ...]:
    """Compute a study and weigh each of its printed figures."""
    return tuple(import_module(f"runoff.studies.{study}").entries())


def printed(study: str, *tables: str) -> list[Entry]:
    """The entries of those files in ``published/`` whose names start so."""
    return [entry for entry in ledger(study) if entry.table.startswith(tables)]


def tally(entries: Iterable[Entry]) -> dict[str, int]:
    verdicts = [entry.verdict for entry in entries]
    return {verdict: verdicts.count(verdict) for verdict in VERDICTS}
