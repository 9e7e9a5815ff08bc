"""The exhibit and the quick answer as plain text. It needs no heavy library."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from runoff.findings import InputError, merged
from runoff.language import Phrase, capital, say, write
from runoff.present.exhibit import Entry, exhibit_of
from runoff.present.markup import one_line
from runoff.present.summary import amount_format

if TYPE_CHECKING:
    from runoff.review.factors import Factors
    from runoff.review.quick import QuickAnswer, QuickLine

_BY_ORIGIN_UP_TO = 24  # segments
Rows = Sequence[Sequence[str]]


def _width() -> int:
    return shutil.get_terminal_size((120, 24)).columns


def wrapped(text: str) -> list[str]:
    return textwrap.wrap(one_line(text), min(_width(), 110), subsequent_indent="  ", break_on_hyphens=False)


def table(heads: Sequence[str], *parts: Rows, words_last: bool = False) -> list[str]:
    """Parts with a rule between them. What is too wide goes on below, with its row heads again.

    A column that is empty is left out. With `words_last` the last one is text, and may run over.
    """
    groups = [[[one_line(cell) for cell in row] for row in rows] for rows in ([heads], *parts) if rows]
    body = [row for rows in groups[1:] for row in rows]
    widths = [max(len(row[j]) for row in (*groups[0], *body)) for j in range(len(heads))]
    words = len(heads) - 1 if words_last else None
    blocks, used = [list[int]()], widths[0]
    for j in (j for j in range(1, len(heads)) if any(row[j].strip() for row in body)):
        if blocks[-1] and j != words and used + widths[j] + 2 > _width():
            blocks.append([])
            used = widths[0]
        blocks[-1].append(j)
        used += widths[j] + 2

    def line(row: Sequence[str], block: list[int]) -> str:
        cells = (row[j] if j == words else row[j].rjust(widths[j]) for j in block)
        return "  ".join([row[0].ljust(widths[0]), *cells]).rstrip()

    lines = []
    for block in blocks:
        rule = "-" * min(widths[0] + sum(widths[j] + 2 for j in block), _width())
        for rows in groups:
            lines += [*(line(row, block) for row in rows if any(row[j].strip() for j in block)), rule]
        lines[-1] = ""
    return lines


def factors_text(factors: Factors, name: str = "", lang: str = "en") -> str:
    exhibit = exhibit_of(factors, lang)

    def marked(entry: Entry) -> str:
        mark = "*" if abs(entry.distance) >= 1 else ""
        return f"{mark}[{entry.text}]" if entry.left_out else f"{mark}{entry.text} "

    parts = [
        [[row.label, *map(marked, row.entries)] for row in rows]
        for rows in (exhibit.ratios, exhibit.averages, exhibit.chosen)
    ]
    title = ": ".join(filter(None, [one_line(name), say(f"data.ratios_{factors.basis}", lang)]))
    lines = [title, "", *table([exhibit.corner, *(f"{head} " for head in exhibit.heads)], *parts)]
    said = [
        f"{say(f'label.{f.severity}', lang)} {write(f.phrase, lang=lang)}" for f in factors.pattern.findings
    ]
    notes = " ".join([say("exhibit.marks", lang), *exhibit.notes])
    return "\n".join([*lines, *(line for text in (notes, *said) for line in wrapped(text))])


class AnswerText:
    """Amounts are in the data's unit."""

    def __init__(self, answer: QuickAnswer) -> None:
        self.answer, self.about, self.lang = answer, answer.review.about, answer.review.about.language
        self.lines, self.total = answer.lines, answer.amounts
        self.spec = amount_format(np.array([line.amounts.ultimate for line in self.lines.values()]))
        self.several = len(answer.review.segments) > 1

    def words(self, key: str, **values: Any) -> str:
        return say(key, self.lang, **values)

    def figure(self, value: float | None, spec: str = "") -> str:
        """Empty if it is not known. `spec` is a format, or + for a signed amount."""
        if value is None or np.isnan(value):
            return ""
        return write(value, spec + self.spec if spec in ("", "+") else spec, self.lang)

    def whole(self) -> str:
        """The Total comes last, where a terminal leaves it in sight."""
        lines = self._heading()
        if len(self.lines) <= _BY_ORIGIN_UP_TO:
            for line in self.lines.values():
                lines += self._by_origin(line)
            lines += self._by_method()
        for text in self.warnings():
            lines += wrapped(text)
        lines += [*[""] * bool(lines[-1]), *self._by_segment()]
        for failure in self.answer.failed.values():
            lines += wrapped(self.words("quick.failed", segment=failure.name, why=failure.error.phrase))
        notes = ["quick.narrow"] * (len(self.lines) > _BY_ORIGIN_UP_TO) + ["quick.unsimulated"] * (
            not self.answer.simulated
        )
        return "\n".join([*lines, *(line for key in notes for line in wrapped(self.words(key)))]).rstrip()

    def _heading(self) -> list[str]:
        about, dates = (
            self.about,
            sorted({line.segment.data.paid.valuation or "" for line in self.lines.values()}, key=str),
        )
        dated = write([day or Phrase("summary.undated") for day in dates], lang=self.lang)
        unit = self.words(
            "workbook.unit", unit=about.unit, currency=about.currency or Phrase("unit.bare.ones")
        )
        return [
            one_line(about.title or self.words("review.title")),
            f"{self.words('summary.valuation')}: {dated}. {unit}",
            "",
        ]

    def _by_origin(self, line: QuickLine) -> list[str]:
        amounts, plan, previous = line.amounts, line.segment.plan, line.segment.previous
        stored = previous.stored["selected"]["by_origin"] if previous and previous.stored else ()
        before = {row["origin"]: row["ultimate"] for row in stored}
        moved = amounts.ultimates - np.array([before.get(origin) for origin in amounts.origins], float)
        ibnr = amounts.ultimates - (np.nan if amounts.incurred is None else amounts.incurred)
        columns = [
            ("label.paid", amounts.paid, amounts.latest, ""),
            ("review.ibnr", ibnr, amounts.ibnr, ""),
            ("label.reserve", amounts.reserves, amounts.reserve, ""),
            ("label.ultimate", amounts.ultimates, amounts.ultimate, ""),
            ("quick.moved", moved, np.nansum(moved) if before else None, "+"),
            ("review.loss_ratio", amounts.loss_ratios, amounts.loss_ratio, ".1%"),
        ]
        rows, above = [], ""
        for i, choice in enumerate(plan.choices(amounts.origins)):
            mix = {"mack": 1.0} if choice is None else choice.mix
            parts = [f"{write(w, '.0%', self.lang)} {name}" if w < 1 else name for name, w in mix.items()]
            method = " + ".join(parts) or self.words("bridge.by_hand")
            figures = [self.figure(values[i], spec) for _, values, _, spec in columns]
            rows.append([amounts.origins[i], *figures, '"' if method == above else method])
            above = method
        total = [self.words("label.total"), *(self.figure(value, spec) for _, _, value, spec in columns), ""]
        heads = [
            self.words(key) for key in ("label.origin", *(column[0] for column in columns), "review.selected")
        ]
        return [*[one_line(line.segment.name)] * self.several, *table(heads, rows, [total], words_last=True)]

    def _by_method(self) -> list[str]:
        """Each method's reserve: by segment, or for one segment by origin."""
        lines = list(self.lines.values())

        def reserves(name: str | None) -> list[float]:
            found = [line.amounts if name is None else line.outcomes.get(name) for line in lines]
            fits = [None if isinstance(fit, InputError) else fit for fit in found]
            totals = [np.nan if fit is None else fit.reserve for fit in fits]
            if len(lines) > 1:
                return [*totals, sum(totals)]
            return [*(fits[0].reserves if fits[0] else lines[0].amounts.paid * np.nan), *totals]

        def row(label: str, name: str | None) -> list[str]:
            return [label, *(self.figure(value) or "–" for value in reserves(name))]

        names = dict.fromkeys(name for line in lines for name in line.outcomes)
        columns = [" / ".join(key) for key in self.lines] if len(lines) > 1 else lines[0].amounts.origins
        heads = [self.words("quick.by_method"), *columns, self.words("label.total")]
        refused = [
            Phrase(
                "quick.refused",
                {"method": ": ".join(filter(None, [line.segment.name, name])), "why": why.phrase},
            )
            for line in lines
            for name, why in line.outcomes.items()
            if isinstance(why, InputError)
        ]
        said = [text for phrase in refused for text in wrapped(write(phrase, lang=self.lang))]
        return [
            *table(heads, [row(name, name) for name in names], [row(self.words("review.selected"), None)]),
            *said,
        ]

    def _by_segment(self) -> list[str]:
        review, lines = self.answer.review, list(self.lines.values())
        previous = review.previous_reserves
        bridged, reinsured = any(x.bridge.items for x in lines), any(x.bridge.reinsured for x in lines)

        def row(
            name: str, own: list[QuickLine], before: float | None, span: Sequence[float] | None
        ) -> list[str]:
            amounts = (own[0].amounts if len(own) == 1 else self.total) if own else None
            gross, net = (sum(line.bridge.total(view) for line in own) for view in ("gross", "net"))
            developments = [line.development for line in own if line.development is not None]
            return [
                name,
                self.figure(amounts.ibnr if amounts else None),
                self.figure(amounts.reserve if amounts else None),
                self.figure(amounts.loss_ratio if amounts else None, ".1%"),
                " – ".join(self.figure(bound) for bound in span or ()),
                self.figure(gross if reinsured else None),
                self.figure(net if bridged else None),
                self.figure(before),
                self.figure(net - (before or 0) if previous else None, "+"),
                self.figure(sum(developments) if developments else None, "+"),
            ]

        rows = [row(x.segment.name, [x], previous.get(key), x.range_90) for key, x in self.lines.items()]
        rows += [
            row(" / ".join(key), [], old, None) for key, old in previous.items() if key not in self.lines
        ]
        name = "" if self.several else lines[0].segment.name
        total = row(
            name or self.words("label.total"),
            lines,
            sum(previous.values()) if previous else None,
            self.answer.range_90,
        )
        keys = ("portfolio.segment", "review.ibnr", "label.reserve", "review.loss_ratio", "summary.range")
        keys_after = (
            "quick.gross",
            "quick.net" if reinsured else "quick.provision",
            "quick.previous",
            "quick.change",
        )
        heads = [self.words(key) for key in (*keys, *keys_after, "portfolio.development")]
        return table(heads, rows if self.several or len(rows) > 1 else [], [total])

    def warnings(self) -> list[str]:
        """One that every segment raises is said once."""
        own = {line.segment.name: line.findings for line in self.lines.values()}
        found = [
            finding for finding in (*self.answer.findings, *merged(own)) if finding.severity == "warning"
        ]
        label = self.words("label.warning")
        return list(
            dict.fromkeys(f"{label} {capital(write(f.phrase, lang=self.lang), self.lang)}" for f in found)
        )

    def since(self, before: AnswerText) -> str:
        """What has moved since an earlier answer to the same settings file."""
        rows = [row for key in {**before.lines, **self.lines} for row in self._moved(key, before)]
        totals = [("label.total", before.total.reserve, self.total.reserve)]
        if any(line.bridge.items for answer in (before, self) for line in answer.lines.values()):
            totals.append(("bridge.figure.net", before.answer.net, self.answer.net))
        sums = [self._compared(self.words(key), old, new) for key, old, new in totals]
        heads = [self.words(f"quick.{key}") for key in ("what_moved", "before", "now", "change")]
        same = all(np.isclose(old, new, 1e-12) for _, old, new in totals)
        lines = [self.words("quick.nothing_moved")] if same and not rows else table(heads, rows, sums)
        old, new = before.warnings(), self.warnings()
        said = [self.words("quick.gone", what=text) for text in _unmatched(old, new)]
        said += [self.words("quick.new", what=text) for text in _unmatched(new, old)]
        return "\n".join([*lines, *(line for text in said for line in wrapped(text))]).rstrip()

    def _moved(self, key: tuple[str, ...], before: AnswerText) -> Iterator[list[str]]:
        lines = before.lines.get(key), self.lines.get(key)
        old, new = (
            dict(zip(x.amounts.origins, np.nan_to_num(x.amounts.reserves), strict=True)) if x else {}
            for x in lines
        )
        name = next(line.segment.name for line in lines if line)
        moved = [o for o in old | new if not np.isclose(old.get(o, 0), new.get(o, 0), 1e-10, 1e-10)]
        if moved and self.several:
            yield self._compared(name, sum(old.values()), sum(new.values()))
        for origin in moved if len(self.lines) <= _BY_ORIGIN_UP_TO else ():
            yield self._compared("- " * self.several + origin, old.get(origin, 0), new.get(origin, 0))

    def _compared(self, label: str, old: float, new: float) -> list[str]:
        return [label, self.figure(old), self.figure(new), self.figure(new - old, "+")]


def _unmatched(texts: Iterable[str], others: Iterable[str]) -> list[str]:
    """A warning whose figures alone have changed is still the same one."""
    no_figures = str.maketrans("", "", "0123456789.,+-")
    known = [other.translate(no_figures) for other in others]
    unmatched = []
    for text in texts:
        if text.translate(no_figures) in known:
            known.remove(text.translate(no_figures))
        else:
            unmatched.append(text)
    return unmatched
