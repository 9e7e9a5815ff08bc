"""What several chapters' tables are made of. Amounts are in the data's unit; the page scales them."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

import pandas as pd

from runoff.present.review.page import ReviewPage
from runoff.review.choices import Selection
from runoff.review.plan import BASE
from runoff.review.review import Review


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


def booked(page: ReviewPage, review: Review, most: int | None = None) -> pd.DataFrame:
    """The selected reserve by origin, split where incurred is known."""
    paid, selected = review.paid, review.selected
    columns = {"label.paid": paid.latest}
    if review.incurred is not None:
        columns["review.case"] = review.incurred.latest - paid.latest
        columns["review.ibnr"] = selected.ultimates - review.incurred.latest
    columns |= {"label.reserve": selected.reserves, "label.ultimate": selected.ultimates}
    return by_origin(page, paid.origins, {page.words(key): values for key, values in columns.items()}, most)


def runs(review: Review, chosen: Sequence[bool]) -> str:
    """The marked origins, with each unbroken run as its first and last."""
    groups = groupby(zip(review.paid.origins, chosen, strict=True), itemgetter(1))
    found = [[origin for origin, _ in group] for marked, group in groups if marked]
    return ", ".join(f"{run[0]} – {run[-1]}" if run[1:] else run[0] for run in found)


def mix(page: ReviewPage, choice: Selection | None) -> str:
    weights = {BASE: 1.0} if choice is None else choice.mix
    titles = {page.title(name): weight for name, weight in weights.items()}
    return " + ".join(
        title if len(titles) == 1 else f"{page.write(w, '.0%')} {title}" for title, w in titles.items()
    )
