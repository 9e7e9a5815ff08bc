"""The cells in which a workbook's reader chooses, which `runoff adopt` reads back."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from runoff.present.workbook.formulas import Term
from runoff.present.workbook.grid import AsBuilt, Grid

Topic = Literal[
    "average", "last", "trim_high", "trim_low", "factor", "keep", "tail", "tail_from", "tail_age",
    "loss_ratio", "trend", "decay", "weight", "ultimate", "adjustment",
]  # fmt: skip
Value = float | str | None


class Cell(NamedTuple):
    tab: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"'{self.tab}'!{xl_rowcol_to_cell(self.row, self.column)}"


class Subject(NamedTuple):
    """What is chosen, and for which triangle, origin, age or method."""

    topic: Topic
    basis: str | None = None
    origin: str | None = None
    age: int | None = None
    method: str | None = None


class Offer(NamedTuple):
    """A choice's cell, what the settings have there, and the cell for the reason of a change."""

    cell: Cell
    built: Value
    reason: Cell


@dataclass
class Choices:
    """Those of one segment. `watched` counts the changes to the cells that have been handed to `watch`."""

    as_built: AsBuilt
    offers: dict[Subject, Offer] = field(default_factory=dict)
    watched: list[Term] = field(default_factory=list)

    def offer(self, subject: Subject, grid: Grid, at: tuple[int, int], reason: tuple[int, int]) -> None:
        cell, why = (Cell(grid.tab.name, grid.top + i, j + 1) for i, j in (at, reason))
        self.offers[subject] = Offer(cell, grid.tab.written[cell.row, cell.column].content, why)

    def watch(self, grid: Grid, rows: slice = slice(None), columns: slice = slice(None)) -> None:
        self.watched.append(self.as_built.changes(grid, rows, columns))

    def changes_so_far(self) -> Term:
        return self.as_built.any_of(self.watched)
