"""The cells in which a workbook's reader chooses, which `runoff adopt` reads back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from runoff.present.workbook.formulas import Term
from runoff.present.workbook.grid import AsBuilt, Grid
from runoff.present.workbook.sheets import Kind
from runoff.review.chosen import Subject, Value


class Cell(NamedTuple):
    tab: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"'{self.tab}'!{xl_rowcol_to_cell(self.row, self.column)}"


class Offer(NamedTuple):
    """A choice's cell, what the settings have there, and the cell for the reason of a change."""

    cell: Cell
    built: Value
    reason: Cell


@dataclass
class Choices:
    """Those of one segment. `watched` counts the changes to the cells that have been handed to `watch`."""

    values: Mapping[Subject, Value]
    as_built: AsBuilt
    offers: dict[Subject, Offer] = field(default_factory=dict)
    watched: list[Term] = field(default_factory=list)

    def offer(self, subject: Subject, grid: Grid, at: tuple[int, int], reason: tuple[int, int]) -> None:
        grid.put(*at, self.values.get(subject), Kind.CHOICE)
        grid.put(*reason, None, Kind.REASON)
        cell, why = (Cell(grid.tab.name, grid.top + i, j + 1) for i, j in (at, reason))
        self.offers[subject] = Offer(cell, self.values.get(subject), why)

    def watch(self, grid: Grid, rows: slice = slice(None), columns: slice = slice(None)) -> None:
        self.watched.append(self.as_built.changes(grid, rows, columns))

    def changes_so_far(self) -> Term:
        return self.as_built.any_of(self.watched)
