"""What the views are made of."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from runoff.present import charts, markup
from runoff.present.tables import Formats, Table

MOST_ROWS = 40


@dataclass(frozen=True)
class Summary:
    """A title, a table and a remark under it. All are plain text."""

    title: str
    frame: pd.DataFrame
    formats: Formats = ",.0f"
    remark: str = ""
    total: bool = False

    def html(self) -> str:
        frame, remark = self.frame, self.remark
        if len(frame) > MOST_ROWS + 2:
            total_row = [-1] if self.total else []
            frame = frame.iloc[[*range(MOST_ROWS), *total_row]]
            count = len(self.frame) - len(total_row)
            remark = f"Only the first {MOST_ROWS} of {count:,} rows are shown. {remark}"
        table = Table.of(frame, self.formats, total=self.total).html()
        below = f"<p>{markup.html(remark)}</p>" if remark else ""
        return f"<p><b>{markup.html(self.title)}</b></p>{table}{below}"


def number_format(values: ArrayLike, digits: int = 4) -> str:
    """The format that gives the largest of these values so many significant digits, or a whole number."""
    largest = np.nanmax(np.abs(np.asarray(values, dtype=float)), initial=0)
    decimals = digits - 1 - int(np.floor(np.log10(largest))) if 0 < largest < np.inf else 0
    return f",.{max(decimals, 0)}f"


def p_value_text(p: float) -> str | None:
    if np.isnan(p):
        return None
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def with_heads(frame: pd.DataFrame, heads: Mapping[str, str]) -> pd.DataFrame:
    """Those of the columns in `heads` that have a value, under the heads given."""
    present = [name for name in heads if name in frame and frame[name].notna().any()]
    return frame[present].rename(columns=heads)


def short_names(keys: Iterable[Hashable]) -> list[str]:
    texts = [" / ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in keys]
    return [text if len(text) <= 48 else f"{text[:47]}…" for text in texts]


def rows_canvas(keys: Iterable[Hashable], label: str) -> tuple[Figure, Axes]:
    """Axes with a named row for each key, from the top down, and `label` under them."""
    rows = short_names(keys)
    figure, axes = charts.canvas(height=1.0 + 0.2 * max(len(rows), 3))
    charts.name_bars(axes, rows)
    axes.set_xlabel(markup.one_line(label))
    return figure, axes
