"""A triangle's link ratios, the averages to choose from, and the one that is chosen, as formulas."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from runoff.language import say
from runoff.present.exhibit import step_heads
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.formulas import (
    ABS,
    AND,
    AVERAGE,
    COUNT,
    GEOMEAN,
    IF,
    IFERROR,
    INDEX,
    ISNUMBER,
    MAX,
    MEDIAN,
    MIN,
    NA,
    OR,
    SUM,
    SUMPRODUCT,
    N,
    Term,
    as_term,
)  # fmt: skip
from runoff.present.workbook.grid import Grid
from runoff.present.workbook.sheets import FACTOR, Kind, Sheet
from runoff.review.chosen import Subject, Topic

if TYPE_CHECKING:
    from runoff.review.factors import Factors

AVERAGE_NAMES = ["volume", "simple", "regression", "geometric"]
_BY_AGE: tuple[Topic, ...] = ("average", "last", "trim_high", "trim_low", "factor")
_AVERAGE, _LAST, _HIGH, _LOW, BY_HAND, _REASON = range(6)


class Averages:
    """The constructor sets out what the reader looks at; `offer_exclusions` and `work` add the rest."""

    def __init__(self, sheet: Sheet, factors: Factors, choices: Choices) -> None:
        self.sheet, self.factors, self.choices = sheet, factors, choices
        self.t = t = factors.pattern.triangle
        self.steps = step_heads(t)
        self.pairs: list[list[int]] = np.argwhere(factors.whole).tolist()
        self.ratios = self._by_origin("link_ratios", FACTOR)

        given = {"previous": factors.previous, "benchmark": np.append(factors.benchmark, np.nan)}
        beside = {name: row for name, row in given.items() if row is not None and np.isfinite(row).any()}
        labels = [say(f"exhibit.{name}", sheet.book.lang) for name in (*factors.averages, *beside)]
        heads = [*self.steps, say("workbook.tail", sheet.book.lang)]
        self.offered = Grid(sheet, self.label("averages"), "", labels, heads, FACTOR)
        self.offered.put_all(list(beside.values()), Kind.INPUT, top=len(factors.averages))
        choices.watch(self.offered, slice(len(factors.averages), None))
        self.by_age = self._offer_by_age()

    def label(self, key: str) -> str:
        return say(f"live.{key}", self.sheet.book.lang)

    def _by_origin(self, title: str, spec: str, *more: str) -> Grid:
        corner = say("label.origin", self.sheet.book.lang)
        return Grid(self.sheet, self.label(title), corner, self.t.origins, [*self.steps, *more], spec)

    def _offer_by_age(self) -> Grid:
        labels = [self.label(f"topic.{topic}") for topic in (*_BY_AGE, "reason")]
        formats = ["General", "0", "0", "0", FACTOR, ""]
        grid = Grid(self.sheet, self.label("by_age"), "", labels, self.steps, formats, by_row=True)
        grid.tab.worksheet.set_row(grid.top + _REASON, 60)
        for j, age in enumerate(self.t.ages[:-1]):
            for i, topic in enumerate(_BY_AGE):
                self.choices.offer(Subject(topic, self.factors.basis, age=age), grid, (i, j), (_REASON, j))
        if self.steps:
            every = slice(None)
            grid.restrict(_AVERAGE, every, validate="list", source=AVERAGE_NAMES)
            grid.restrict(_LAST, every, validate="integer", criteria=">=", value=1)
            grid.restrict(slice(_HIGH, _LOW + 1), every, validate="integer", criteria=">=", value=0)
            grid.restrict(BY_HAND, every, validate="decimal", criteria=">", value=0)
            self.choices.watch(grid, slice(_REASON))
        return grid

    def offer_exclusions(self) -> None:
        self.keep = keep = self._by_origin("keep", "0", self.label("topic.reason"))
        reason = len(self.steps)
        for i, j in self.pairs:
            subject = Subject("keep", self.factors.basis, self.t.origins[i], self.t.ages[j])
            self.choices.offer(subject, keep, (i, j), (i, reason))
        if self.steps:
            keep.restrict(slice(None), slice(reason), validate="list", source=[1, 0])
            self.choices.watch(keep, columns=slice(reason))

    def work(self, amounts: Grid) -> list[Term]:
        """Fill in the ratios and their averages. Gives each step's factor, before any is replaced."""
        for i, j in self.pairs:
            self.ratios[i, j] = IF(amounts[i, j].equals(0), "", amounts[i, j + 1] / amounts[i, j])
        self._fill_offered(amounts)
        used, used_ratios = self._used()
        chosen = Grid(self.sheet, self.label("chosen"), "", [self.label("topic.average")], self.steps, FACTOR)
        for j in range(len(self.steps)):
            chosen[0, j] = self._chosen(j, amounts, used[:, j], used_ratios[:, j])
        self._mark(used)
        own = [chosen[0, j] for j in range(len(self.steps))]
        return self._with_credibility(own, amounts, used) if np.isfinite(self.factors.borrowed).any() else own

    def _first_of_last(self, j: int, count: int) -> int:
        """The row from which a step has the ratios of its last so many whole periods."""
        reached = self.t.calendar[:, j + 1] <= (0 if self.t.part == 1 else -1)
        return int(reached.sum()) - count

    def _fill_offered(self, amounts: Grid) -> None:
        kept, keep = self._by_origin("kept", FACTOR), self.keep
        for i, j in self.pairs:
            kept[i, j] = IF(keep[i, j].equals(1), self.ratios[i, j], "")
        labels = [self.label("highest"), self.label("lowest")]
        places = Grid(self.sheet, self.label("places"), "", labels, self.steps, "0")
        beyond = len(self.t.origins) + 1
        for j in np.flatnonzero(self.factors.whole.any(axis=0)).tolist():
            ratios = kept[:, j]
            # Of equal ratios, the newest counts as the highest and the oldest as the lowest.
            places[0, j] = SUMPRODUCT(MAX(ISNUMBER(ratios) * ratios.equals(MAX(ratios)) * kept.positions))
            backwards = ISNUMBER(ratios) * ratios.equals(MIN(ratios)) * (beyond - kept.positions)
            places[1, j] = beyond - SUMPRODUCT(MAX(backwards))

            found = {"geometric": GEOMEAN(ratios)}
            for span, count in (("all", beyond), ("5", 5), ("3", 3)):
                rows = slice(max(self._first_of_last(j, count), 0), None)
                after, before = (SUMPRODUCT(keep[rows, j], amounts[rows, k]) for k in (j + 1, j))
                found |= {f"volume_{span}": after / before, f"simple_{span}": AVERAGE(kept[rows, j])}
            after, before = (
                SUMPRODUCT(keep[:, j], column) - INDEX(column, places[0, j]) - INDEX(column, places[1, j])
                for column in (amounts[:, j + 1], amounts[:, j])
            )
            middle = (SUM(ratios) - MAX(ratios) - MIN(ratios)) / (COUNT(ratios) - 2)
            found["volume_trim"] = IF(COUNT(ratios) < 3, found["volume_all"], after / before)
            found["simple_trim"] = IF(COUNT(ratios) < 3, found["simple_all"], middle)
            for row, name in enumerate(self.factors.averages):
                self.offered[row, j] = IFERROR(found[name], "")

    def _used(self) -> tuple[Grid, Grid]:
        """The window comes first, then the exclusions, then the trim."""
        chosen = self.by_age
        recent, ranks = self._by_origin("recent", FACTOR), self._by_origin("ranks", "0")
        used, used_ratios = self._by_origin("used", "0"), self._by_origin("used_ratios", FACTOR)

        def counts(i: int, j: int) -> Term:
            in_window = OR(N(chosen[_LAST, j]).equals(0), chosen[_LAST, j] >= self._first_of_last(j, i))
            return AND(self.keep[i, j].equals(1), in_window)

        for i, j in self.pairs:
            recent[i, j] = IF(counts(i, j), self.ratios[i, j], "")
        for j in range(len(self.steps)):
            column, high, low = recent[:, j], chosen[_HIGH, j], chosen[_LOW, j]
            is_ratio, count = ISNUMBER(column), COUNT(column)
            enough = count >= MAX(3, high + low + 1)
            for i in np.flatnonzero(self.factors.whole[:, j]).tolist():
                ratio, so_far = recent[i, j], recent[: i + 1, j]
                rank = SUMPRODUCT(is_ratio * (column < ratio)) + SUMPRODUCT(
                    ISNUMBER(so_far) * so_far.equals(ratio)
                )
                ranks[i, j] = IF(ISNUMBER(ratio), rank, "")
                trimmed = AND(ISNUMBER(ratio), enough, OR(ranks[i, j] <= low, ranks[i, j] > count - high))
                used[i, j] = IF(counts(i, j), IF(trimmed, 0, 1), 0)
                used_ratios[i, j] = IF(used[i, j].equals(1), self.ratios[i, j], "")
        return used, used_ratios

    def _chosen(self, j: int, amounts: Grid, used: Term, ratios: Term) -> Term:
        t, before, after = self.t, amounts[:, j], amounts[:, j + 1]
        current = np.flatnonzero(t.known[:, j] & t.known[:, j + 1]).tolist()
        if current and not self.factors.whole[:, j].any():  # seen in a part period alone, and stretched
            ratio = amounts[current[0], j + 1] / amounts[current[0], j]
            return IFERROR(IF(ratio > 0, ratio ** (as_term(t.step) / round(t.part * t.step)), ""), "")
        averages = {
            "volume": SUMPRODUCT(used, after) / SUMPRODUCT(used, before),
            "simple": AVERAGE(ratios),
            "regression": SUMPRODUCT(used, before, after) / SUMPRODUCT(used, before, before),
            "geometric": GEOMEAN(ratios),
        }
        chosen = NA()
        for name in reversed(AVERAGE_NAMES):
            chosen = IF(self.by_age[_AVERAGE, j].equals(name), averages[name], chosen)
        return IFERROR(chosen, "")

    def _mark(self, used: Grid) -> None:
        """Strike out the ratios that are not used, and shade the outliers."""
        labels = [self.label("median"), self.label("outlier")]
        usual = Grid(self.sheet, self.label("usual"), "", labels, self.steps, FACTOR)
        for j in range(len(self.steps)):
            ratios = self.ratios[:, j]
            usual[0, j] = IFERROR(MEDIAN(ratios), "")
            side = ISNUMBER(ratios) * ((ratios > usual[0, j]) - (ratios < usual[0, j]))
            distance = (SUMPRODUCT(side, ratios) - usual[0, j] * SUMPRODUCT(side)) / COUNT(ratios)
            usual[1, j] = IFERROR(
                IF(COUNT(ratios) > 0, MAX(2.5 * distance, 0.002 * self.t.step / 12), ""), ""
            )
        if not self.steps or usual.tab is not self.ratios.tab:
            return
        ratio, out = self.ratios.address(0, 0), f"{used.address(0, 0)}=0"
        median, far = (f"B${usual.top + row + 1}" for row in range(2))
        # LibreOffice applies only the first rule that holds, so each look has a rule of its own.
        for beyond, colour in ((f"{ratio}-{median}", "#F0AA50"), (f"{median}-{ratio}", "#78B4E1")):
            outlier = f"IF(ISNUMBER({ratio}),{beyond}>={far},FALSE)"
            self.ratios.highlight(f"=AND({outlier},{out})", bg_color=colour, font_strikeout=True)
            self.ratios.highlight(f"={outlier}", bg_color=colour)
        self.ratios.highlight(f"={out}", font_strikeout=True, font_color="#808080")

    def _with_credibility(self, own: list[Term], amounts: Grid, used: Grid) -> list[Term]:
        """Z f + (1 - Z) b, as in `runoff.methods.shared.benchmarks`."""
        names = ("benchmark", "spread", "variance", "noise", "weight", "mixed")
        labels = [self.label(f"credibility.{name}") for name in names]
        grid = Grid(self.sheet, self.label("credibility.title"), "", labels, self.steps, FACTOR)
        benchmark, spread, variance, noise, weight, mixed = range(len(names))
        grid.put_all([self.factors.borrowed, self.factors.benchmark_spread], Kind.INPUT)
        self.choices.watch(grid, slice(2))
        covered, counts = np.isfinite(self.factors.borrowed), []
        for j, f in enumerate(own):
            before, after = amounts[:, j], amounts[:, j + 1]
            total = partial(SUMPRODUCT, used[:, j] * before.differs(0))
            counts.append(IF(ISNUMBER(f), total(), 0))
            squares = total((after - f * before) ** 2 / (ABS(before) + before.equals(0)))
            grid[variance, j] = IF(
                counts[j] > 1, squares / (counts[j] - 1), grid[variance, j - 1] if j else ""
            )
            if covered[j]:
                grid[noise, j] = IFERROR(grid[variance, j] / IF(counts[j] > 0, total(ABS(before)), 1), "")
        years = (np.array(self.t.ages[:-1]) - self.t.ages[0]) // 12
        for j in np.flatnonzero(covered).tolist():
            same = np.flatnonzero(years == years[j])
            year = slice(same[0], same[-1] + 1)
            known = AND(counts[j] > 0, COUNT(grid[noise, year]).equals(int(covered[year].sum())))
            tau2 = SUM(grid[spread, year]) ** 2
            grid[weight, j] = IF(known, tau2 / (tau2 + SUM(grid[noise, year])), 0)
            grid[mixed, j] = grid[weight, j] * N(own[j]) + (1 - grid[weight, j]) * grid[benchmark, j]
        return [grid[mixed, j] if covered[j] else f for j, f in enumerate(own)]
