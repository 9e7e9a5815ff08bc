"""The exhibit that factors are chosen from, as rows for the report, Jupyter and the terminal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from runoff.language import say, write

if TYPE_CHECKING:
    import pandas as pd

    from runoff.review.factors import Factors
    from runoff.triangle import Triangle


class Entry(NamedTuple):
    """`distance` is that of `Factors.distances`, and NaN for what is no link ratio."""

    text: str
    left_out: bool = False
    distance: float = np.nan


class Row(NamedTuple):
    label: str
    entries: list[Entry]


@dataclass(frozen=True)
class Exhibit:
    """Link ratios, what may be chosen from them, and what was. `notes` are on the figures, not their look."""

    corner: str
    heads: list[str]
    ratios: list[Row]
    averages: list[Row]
    chosen: list[Row]
    notes: list[str]

    @property
    def rows(self) -> list[Row]:
        return [*self.ratios, *self.averages, *self.chosen]

    def as_table(self, lang: str = "en") -> tuple[pd.DataFrame, dict[str, Any], str]:
        """A frame, the look that `Table.of` takes, and the note to go under it."""
        import pandas as pd

        rows = self.rows
        texts = [[entry.text for entry in row.entries] for row in rows]
        frame = pd.DataFrame(texts, pd.Index([row.label for row in rows], name=self.corner), self.heads)
        styles = [["out" * entry.left_out for entry in row.entries] for row in rows]
        styles[-len(self.chosen) :] = [["bold"] * len(self.heads)] * len(self.chosen)
        look = {"heat": [[entry.distance for entry in row.entries] for row in rows], "styles": styles}
        notes = [say("review.heat_note", lang)]
        notes += [say("review.struck_note", lang)] * any("out" in row for row in styles)
        return frame, look, " ".join([*notes, *self.notes])


def step_heads(t: Triangle) -> list[str]:
    return [f"{age}–{age + t.step}" for age in t.ages[:-1]]


def exhibit_of(factors: Factors, lang: str = "en") -> Exhibit:
    pattern, t = factors.pattern, factors.pattern.triangle
    tails = [pattern.tail.factor, *([] if factors.previous is None else factors.previous[-1:])]
    has_tail = any(tail != 1 and not np.isnan(tail) for tail in tails) or len(t.ages) == 1
    heads = [*step_heads(t), *[say("workbook.tail", lang)] * has_tail]
    spec = ",.3f" if t.step == 12 else ",.4f"

    def row(label: str, values: Any, spec: str = spec) -> Row:
        filled = np.append(values, np.nan)[: len(heads)]
        return Row(label, [Entry("" if np.isnan(value) else write(value, spec, lang)) for value in filled])

    ratios, distances = [], factors.distances
    for i in np.flatnonzero(np.isfinite(distances).any(axis=1)):
        label, entries = row(t.origins[i], np.where(factors.whole[i], factors.link_ratios[i], np.nan))
        for j in np.flatnonzero(np.isfinite(distances[i])):
            entries[j] = Entry(entries[j].text, not pattern.used[i, j], distances[i, j])
        ratios.append(Row(label, entries))

    offered = {**factors.averages, "previous": factors.previous, "benchmark": factors.benchmark}
    averages = [
        row(say(f"exhibit.{name}", lang), values)
        for name, values in offered.items()
        if values is not None and np.isfinite(values).any()
    ]
    chosen = [
        row(say("review.selected", lang), factors.selected),
        row(say("review.to_ultimate", lang), factors.to_ultimate),
        row(say("exhibit.developed", lang), factors.share_developed, ".1%"),
    ]
    return Exhibit(say("review.origin_by_age", lang), heads, ratios, averages, chosen, _notes(factors, lang))


def _notes(factors: Factors, lang: str) -> list[str]:
    """Where each selected factor comes from, and what else bears on them all."""
    pattern, sources = factors.pattern, dict[str, list[int]]()
    for choice in pattern.choices:
        parts = [say(f"exhibit.source.{choice.source}", lang, average=choice.average)]
        if choice.source in ("average", "credibility"):
            parts += [say("exhibit.last", lang, count=choice.last)] if choice.last else []
            parts += [say("exhibit.high", lang, count=choice.trim_high)] if choice.trim_high else []
            parts += [say("exhibit.low", lang, count=choice.trim_low)] if choice.trim_low else []
        sources.setdefault(", ".join(parts), []).append(choice.age)
    usual = max(sources, key=lambda source: len(sources[source]), default=None)
    notes = [say("exhibit.at_ages", lang, ages=ages, source=s) for s, ages in sources.items() if s != usual]
    if usual:
        notes.append(say("exhibit.elsewhere" if notes else "exhibit.everywhere", lang, source=usual))
    notes += [say("exhibit.without_exclusions", lang)] * bool((factors.whole & ~factors.kept).any())
    notes += [say("exhibit.part_period", lang)] * (pattern.triangle.part < 1)
    return notes + [say("review.real_note", lang)] * ("inflation" in pattern.options)
