"""The chapter on the actuary's judgement and selections."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from runoff.present import charts
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import mix, runs

if TYPE_CHECKING:
    from runoff.methods.shared.pattern import Pattern
    from runoff.review.choices import Judgement
    from runoff.review.result import SegmentResult

_RATES = (
    "inflation", "future_inflation", "future_inflation_std_error", "loss_ratio", "trend", "case_trend",
    "severity_trend", "rate_changes", "prior_cv",
)  # fmt: skip


def section(page: ReviewPage, line: SegmentResult) -> None:
    page.section("judgement")
    if line.judgement_effects:
        page.say("judgement.intro")
        _judgements(page, line)
        _tails(page, line)
    else:
        page.say("judgement.none")
    if any(line.choices):
        page.say("judgement.selections_intro")
        page.amounts("selections", selection_table(page, line), page.words("judgement.selections"))
    else:
        page.say("judgement.no_selection")
    _findings(page, line)


def _judgements(page: ReviewPage, line: SegmentResult) -> None:
    table = judgement_table(page, line)
    has_prior = any(judgement.loss_ratio is not None for judgement in line.segment.plan.judgements)
    notes = [page.words("judgement.prior_note")] * has_prior
    notes += [page.words("judgement.dash_note")] * bool(table.iloc[:, -1].isna().any())
    notes += [
        page.words("judgement.holds_over", own=own, shared=shared)
        for own, shared in overruled(line.segment.plan.judgements)
    ]
    page.amounts("judgement", table, page.words("judgement.table"), note=" ".join(notes))


def overruled(judgements: Sequence[Judgement]) -> list[tuple[int, int]]:
    """The numbers of each judgement of the segment's own, and of one of the company's that sets the same."""
    numbered = list(enumerate(judgements, 1))
    return [
        (own_number, number)
        for own_number, own in numbered
        for number, shared in numbered
        if own.segment and not shared.segment and any(_overlap(own, shared, b) for b in ("paid", "incurred"))
    ]


def _overlap(one: Judgement, other: Judgement, basis: str) -> bool:
    mine, theirs = (vars(judgement.on_basis(basis, priors=True)) for judgement in (one, other))
    if one.ages and other.ages and not set(one.ages) & set(other.ages):
        return False
    both = [key for key in mine if mine[key] is not None and theirs[key] is not None]
    # Exclusions add up, and so do mappings whose keys differ.
    return any(
        mine[key].keys() & theirs[key].keys()
        if isinstance(mine[key], dict) and isinstance(theirs[key], dict)
        else True
        for key in both
        if key not in ("ages", "exclude")
    )


def judgement_table(page: ReviewPage, line: SegmentResult) -> pd.DataFrame:
    rows = {
        number: [" ".join(_described(page, judgement)), judgement.reason, effect]
        for number, (judgement, effect) in enumerate(line.judgement_effects, 1)
    }
    return page.frame(rows, "", "judgement.what", "judgement.reason", "judgement.effect")


def _described(page: ReviewPage, judgement: Judgement) -> Iterator[str]:
    if judgement.concerns_development:
        yield page.words(f"judgement.on_{judgement.basis}")
    options = judgement.options
    by_age = options.pop("by_age", {})
    if by_age:  # One judgement makes the same choices at each of its ages.
        yield page.words("judgement.option.ages", value=_written(page, "ages", list(by_age)))
        options = next(iter(by_age.values())) | options
    for key, value in options.items():
        if key == "trim":
            yield _trim(page, value)
        elif key == "benchmark":
            name = value if isinstance(value, str) else page.words("judgement.own_benchmark")
            yield page.words(f"judgement.{'benchmark_factors' if by_age else 'option.benchmark'}", value=name)
        else:
            yield page.words(f"judgement.option.{key}", value=_written(page, key, value))


def _trim(page: ReviewPage, trim: bool | str | dict[str, int]) -> str:
    if isinstance(trim, bool):
        return page.words("judgement.option.trim", value=trim)
    counts = {trim: 1} if isinstance(trim, str) else trim
    sides = [
        page.words(f"judgement.trim_{side}{'_many' * (count > 1)}", count=count)
        for side, count in counts.items()
        if count
    ]
    return page.words("judgement.trim_sides", sides=sides) if sides else _trim(page, False)


def _written(page: ReviewPage, key: str, value: Any) -> str:
    spec = ".1%" if key in _RATES else ""
    if key == "exclude":
        places = ([page.words(f"judgement.by_{k}", value=v) for k, v in one.items()] for one in value)
        return "; ".join(map(", ".join, places))
    if key == "future_inflation" and isinstance(value, list):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        return "; ".join(f"{label}: {page.write(item, spec)}" for label, item in value.items())
    if isinstance(value, list):  # in full: a decision must not end in "and 3 more"
        return ", ".join(page.write(item, spec) for item in value)
    return page.write(value, "word" if isinstance(value, str) else spec)


def _tails(page: ReviewPage, line: SegmentResult) -> None:
    """The development that each factor adds, with the tail that continues it. Nothing without a tail."""
    patterns = {basis: own.pattern for basis, own in line.factors.items() if own.pattern.tail.factor != 1}
    if patterns:
        figure, panels = charts.canvas(1, len(patterns), 2.5, squeeze=False)
        for axes, (basis, pattern) in zip(panels[0], patterns.items(), strict=True):
            _tail(page, axes, pattern)
            axes.set(title=page.words(f"label.{basis}"), ylabel=page.words("judgement.growth"))
        page.figure("tails", figure, page.words("judgement.tails"))


def _tail(page: ReviewPage, axes: Axes, pattern: Pattern) -> None:
    t, tail = pattern.triangle, pattern.tail
    steps = tail.steps[: max(10, len(t.ages))]
    ages = t.ages[0] + t.step * np.arange(len(pattern.factors) + len(steps))
    seen, beyond = np.split(ages, [len(pattern.factors)])
    axes.plot(seen, pattern.factors - 1, "o", label=page.words("review.factor"))
    if tail.fitted is not None:
        curve = np.append(tail.fitted, steps) - 1
        axes.plot(ages, curve, color="#555555", lw=0.9, label=page.words("judgement.curve"))
    label = page.words("judgement.tail", tail=tail.factor)
    axes.plot(beyond, steps - 1, "s", ms=3, color=charts.COLOURS[1], label=label)
    if (steps > 1).all() and (pattern.factors > 1).any():
        axes.set_yscale("log", nonpositive="mask")
        axes.minorticks_off()
        axes.yaxis.set_major_formatter(lambda y, _: page.write(y, f".{max(0, round(-np.log10(y)) - 2)}%"))
    else:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    charts.age_axis(axes, ages.tolist(), page.lang)
    axes.legend()


def selection_table(page: ReviewPage, line: SegmentResult) -> pd.DataFrame:
    rows = {}
    for selection, effect in line.selection_effects:
        origins = runs(line, [choice is selection for choice in line.choices])
        if origins:
            rows[origins] = [mix(page, selection), selection.reason, effect]
    return page.frame(rows, "label.origin", "review.method", "judgement.reason", "judgement.effect")


def _findings(page: ReviewPage, line: SegmentResult) -> None:
    """What bears on the selected reserve, but for the notes on reading, which stand with the data."""
    reading = line.data.reading
    found = [f for f in line.findings if f.severity == "warning" or f not in reading]
    page.heading("judgement.findings", level=2)
    page.say("judgement.findings_intro" if found else "judgement.no_findings")
    page.findings(found)
