"""The chapter on valuation. The workbook has the same tables, whole."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runoff.findings import InputError
from runoff.language import Phrase
from runoff.present import charts
from runoff.present.review import valuation_tables as tables
from runoff.present.review.page import ReviewPage
from runoff.review.portfolio import Portfolio, name
from runoff.review.review import Review
from runoff.review.valuation.discounting import Curve
from runoff.review.valuation.margins import SOLVENCY_LEVEL
from runoff.review.valuation.sensitivities import Sensitivity
from runoff.review.valuation.value import adjustment_by, value

_ROWS, _SEGMENTS = 12, 25


def _basis(page: ReviewPage, review: Review) -> None:
    chosen = review.valuation
    timing = Phrase(f"valuation.timing.{chosen.timing}")
    if chosen.curve is not None:
        page.say("valuation.on_curve", timing=timing)
    elif chosen.discount_rate is not None:
        page.say("valuation.on_rate", rate=chosen.discount_rate, timing=timing)
    else:
        page.say("valuation.no_rate", timing=timing)


def liability(page: ReviewPage, review: Review) -> None:
    valued = value(review)
    if valued.value.discounted:
        reserve, worth = page.money(review.selected.reserve), page.money(valued.value.present_value)
        page.say("valuation.answer", reserve=reserve, value=worth)
    _basis(page, review)
    table, note = tables.build_up(page, valued), page.words("valuation.scope")
    page.amounts("liability", table, page.words("valuation.build_up"), total=True, note=note)
    page.findings(valued.findings)


def discounting(page: ReviewPage, review: Review) -> None:
    worth = value(review).value
    if worth.duration is not None:
        page.say("valuation.duration", duration=worth.duration, modified=worth.modified_duration)
    if not (worth.discounted and worth.payments.any()):
        return
    flows = tables.cash_flows(page, worth, _ROWS)
    formats = dict(zip(flows.columns[1:3], (".2f", ".4f"), strict=True))
    note = page.words("valuation.gathered") * (len(flows) <= len(worth.times))
    page.amounts("discounting", flows, page.words("valuation.flows"), formats, total=True, note=note)
    if review.valuation.curve is not None:
        _curve(page, worth.curve)


def _curve(page: ReviewPage, curve: Curve) -> None:
    """A long curve is shown at the usual terms if it has them, or else at even steps."""
    rates = pd.Series(curve.rates, curve.terms)
    if len(rates) > _ROWS:
        usual = rates.index.isin([1, 2, 3, 5, 7, 10, 15, 20, 30])
        rates = rates[usual] if usual.sum() > 3 else rates.iloc[:: -(-len(rates) // 10)]
    index = pd.Index([page.words("valuation.spot")], name=page.words("valuation.term"))
    frame = pd.DataFrame([rates.to_numpy()], index, [page.write(term, ".3g") for term in rates.index])
    note = page.words("valuation.curve_note", count=len(curve.terms))
    page.table("curve", frame, page.words("valuation.curve"), ".2%", note=note)


def margins(page: ReviewPage, review: Review) -> None:
    valued, chosen = value(review), review.valuation
    risk, margin = valued.one_year_risk, valued.risk_margin
    page.heading("valuation.margins", level=2)
    if isinstance(risk, InputError) and review.selected.reserve <= 0:
        page.say("valuation.no_margins", reason=risk.phrase)
        return
    if isinstance(risk, InputError):
        page.refusal(Phrase("valuation.one_year_risk"), risk)
    else:
        method = page.title(valued.sources[1])
        page.say("valuation.one_year_text", risk=page.money(risk), level=SOLVENCY_LEVEL, method=method)

    run_off = chosen.capital_run_off if isinstance(chosen.capital_run_off, str) else "given"
    how = {
        "rate": chosen.cost_of_capital,
        "run_off": Phrase(f"valuation.run_off.{run_off}"),
        "taper": page.words("valuation.taper", taper=chosen.taper, floor=chosen.taper_floor)
        * (chosen.taper < 1),
    }
    if isinstance(margin, InputError):
        page.refusal(Phrase("valuation.risk_margin"), margin)
    else:
        page.say("valuation.margin_text", margin=page.money(margin.margin), **how)
        page.amounts(
            "capital", tables.capital(page, margin, 8), page.words("valuation.capital_table"), total=True
        )
    _adjustment(page, review)


def _adjustment(page: ReviewPage, review: Review) -> None:
    valued, chosen = value(review), review.valuation
    if isinstance(valued.risk_adjustment, InputError):
        page.refusal(Phrase("valuation.risk_adjustment"), valued.risk_adjustment)
        return
    said = {"adjustment": page.money(valued.risk_adjustment), "method": page.title(valued.sources[0])}
    if chosen.risk_adjustment == "cost_of_capital":
        page.say("valuation.by_cost", rate=chosen.adjustment_rate, level=valued.confidence, **said)
        return
    page.say("valuation.by_confidence", level=chosen.confidence, **said)
    best = next((r.name for r in review.headline.ranges[:1] if r.name != valued.sources[0]), None)
    if best and not isinstance(other := adjustment_by(review, best), InputError):
        page.say("valuation.other_spread", method=page.title(best), adjustment=page.money(other), name=best)


def sensitivities(page: ReviewPage, review: Review) -> None:
    valued = value(review)
    moves = sorted(valued.sensitivities, key=lambda move: -max(map(abs, move.present_value)))
    page.heading("valuation.sensitivities", level=2)
    prior = "" if any(move.assumption == "loss_ratio" for move in moves) else page.words("valuation.no_prior")
    change = page.money(max(moves[0].present_value, key=abs), "+")
    page.say("valuation.sensitivity_text", largest=tables.title(page, moves[0]), change=change, prior=prior)
    table, note = tables.sensitivities(page, valued), page.words("valuation.tail_note")
    page.amounts("sensitivities", table, page.words("valuation.sensitivity_table"), note=note)
    page.figure("tornado", _tornado(page, moves), page.words("valuation.tornado"))


def _tornado(page: ReviewPage, moves: list[Sensitivity]) -> Figure:
    figure, axes = charts.canvas(height=0.9 + 0.36 * len(moves))
    for side, (key, colour) in enumerate((("lower", charts.COLOURS[5]), ("higher", charts.COLOURS[3]))):
        changes, label = [move.present_value[side] for move in moves], page.words(f"valuation.{key}")
        bars = axes.barh(range(len(moves)), np.divide(changes, page.scale), 0.6, color=colour, label=label)
        axes.bar_label(bars, [page.number(change, "+") if change else "" for change in changes], padding=3)
    axes.axvline(0, color="#555555", lw=0.8)
    charts.name_bars(axes, [tables.title(page, move) for move in moves])
    reach = 1.35 * max(map(abs, moves[0].present_value)) / page.scale or 1
    axes.set(xlim=(-reach, reach), xlabel=page.in_unit("valuation.change"))
    axes.xaxis.set_major_locator(MaxNLocator(6, symmetric=True))
    charts.legend_above(axes)
    return figure


def segments(page: ReviewPage, portfolio: Portfolio) -> None:
    """Each segment valued by itself. The smaller ones of many share a row."""
    if portfolio.first.valuation.earlier_estimates:
        raise InputError("earlier_estimates_for_segments")
    valued = {name(key): value(portfolio.reviews[key]) for key in portfolio.by_size}
    rows: dict[str, list[Any]] = {}
    for segment, v in valued.items():
        held = map(tables.amount, (v.one_year_risk, v.risk_margin, v.risk_adjustment))
        rows[segment] = [v.value.estimate.reserve, v.value.present_value, *held]
    heads = ("undiscounted", "present_value", "one_year_risk", "risk_margin", "risk_adjustment")
    frame = page.frame(rows, "", *(f"valuation.{head}" for head in heads)).astype(float)
    rest = frame[_SEGMENTS:]
    parts = {page.words("portfolio.others", count=len(rest)): rest, page.words("label.total"): frame}
    sums = pd.DataFrame({label: part.sum(skipna=False) for label, part in parts.items() if len(part)}).T
    _basis(page, portfolio.first)
    page.say("valuation.segments_text")
    page.amounts(
        "valuation", pd.concat([frame[:_SEGMENTS], sums]), page.words("valuation.segments"), total=True
    )
    page.findings(f for v in valued.values() for f in v.findings if f.severity == "warning")
