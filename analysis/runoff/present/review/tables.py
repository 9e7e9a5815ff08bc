"""What several chapters' tables are made of. Amounts are in the data's unit; the page scales them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from runoff.present.review.page import ReviewPage

if TYPE_CHECKING:
    from runoff.review.amounts import Amounts
    from runoff.review.choices import Selection
    from runoff.review.result import SegmentResult


def by_origin(
    page: ReviewPage, origins: tuple[str, ...], columns: dict[str, Any], most: int | None = None
) -> pd.DataFrame:
    """Amounts by origin with their total. Beyond `most` rows, the oldest origins share one."""
    frame = pd.DataFrame(columns, index=list(origins), dtype=float)
    if most and len(frame) > most:
        old = len(frame) - most + 1
        together = frame[:old].sum(min_count=1).to_frame(f"{origins[0]} – {origins[old - 1]}").T
        frame = pd.concat([together, frame[old:]])
    total = frame.sum(min_count=1).to_frame(page.words("label.total")).T
    return pd.concat([frame, total]).rename_axis(page.words("label.origin"))


def amounts_by_origin(page: ReviewPage, amounts: Amounts, most: int | None = None) -> pd.DataFrame:
    """The selected reserve by origin: split where incurred is known, with loss ratios where premium is."""
    columns = {"label.paid": amounts.paid}
    if amounts.incurred is not None:
        columns["review.case"] = amounts.incurred - amounts.paid
        columns["review.ibnr"] = amounts.ultimates - amounts.incurred
    columns |= {"label.reserve": amounts.reserves, "label.ultimate": amounts.ultimates}
    if amounts.whole_periods is not None:
        columns["review.whole_period"] = amounts.whole_periods
    if amounts.premium is not None:
        columns["label.premium"] = np.where(np.isnan(amounts.paid), np.nan, amounts.premium)
    frame = by_origin(page, amounts.origins, {page.words(key): x for key, x in columns.items()}, most)
    if amounts.premium is not None:
        ultimate, premium = frame[page.words("label.ultimate")], frame.iloc[:, -1]
        frame[page.words("review.loss_ratio")] = ultimate / premium.where(premium > 0)
    return frame


def show_amounts(page: ReviewPage, name: str, amounts: Amounts, most: int | None = None) -> None:
    frame, ratio = amounts_by_origin(page, amounts, most), {page.words("review.loss_ratio"): ".1%"}
    page.amounts(name, frame, page.words("summary.table"), ratio, total=True)


def runs(line: SegmentResult, chosen: Sequence[bool]) -> str:
    """The marked origins, with each unbroken run as its first and last."""
    groups = groupby(zip(line.data.paid.origins, chosen, strict=True), itemgetter(1))
    found = [[origin for origin, _ in group] for marked, group in groups if marked]
    return ", ".join(f"{run[0]} – {run[-1]}" if run[1:] else run[0] for run in found)


def mix(page: ReviewPage, choice: Selection | None) -> str:
    if choice is not None and not choice.mix:
        return page.words("bridge.by_hand")
    weights = {"mack": 1.0} if choice is None else choice.mix
    titles = {page.title(name): weight for name, weight in weights.items()}
    return " + ".join(
        title if len(titles) == 1 else f"{page.write(w, '.0%')} {title}" for title, w in titles.items()
    )
