"""A segment's data as they were read, which every formula starts from."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from runoff.language import say
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.formulas import Term
from runoff.present.workbook.grid import Grid
from runoff.present.workbook.sheets import RATIO, Kind, Sheet
from runoff.triangle import Triangle

if TYPE_CHECKING:
    from runoff.review.segment_data import SegmentData


class Inputs:
    def __init__(self, sheet: Sheet, data: SegmentData, choices: Choices) -> None:
        self.data, lang = data, sheet.book.lang
        self.grids: dict[str, Grid] = {}
        columns = {**data, **({"earned_share": data.earned_shares} if (data.earned_shares < 1).any() else {})}
        for name, given in columns.items():
            is_triangle = isinstance(given, Triangle)
            title = say("live.earned_share" if name == "earned_share" else f"data.{name}", lang)
            heads, spec = given.ages if is_triangle else [None], RATIO if name == "earned_share" else ""
            grid = self.grids[name] = Grid(
                sheet, title, say("label.origin", lang), data.paid.origins, heads, spec
            )
            values = given.values if is_triangle else np.asarray(given, float)[:, None]
            for i, j in np.argwhere(np.isfinite(values)).tolist():
                grid.put(i, j, values[i, j], Kind.INPUT)
            choices.watch(grid)
        self.premium = self.grids.get("premium")
        self._to_date = data.earning is not None and data.earning.premium_to_date

    def latest(self, name: str, i: int) -> Term:
        return self.grids[name][i, self.data[name].last[i]]

    def earned_share(self, i: int) -> Term | None:
        """None for an origin that is finished."""
        shares = self.grids.get("earned_share")
        return shares[i, 0] if shares and shares.numbers[i, 0] < 1 else None

    def whole_premium(self, i: int) -> Term:
        given, share = self.grids["premium"][i, 0], self.earned_share(i)
        return given / share if share and self._to_date else given

    def earned_premium(self, i: int) -> Term:
        given, share = self.grids["premium"][i, 0], self.earned_share(i)
        return given * share if share and not self._to_date else given
