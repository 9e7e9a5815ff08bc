"""The chapter on valuation. The workbook has the same tables, whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runoff.findings import InputError
from runoff.language import Phrase
from runoff.present import charts
from runoff.present.review import regulatory_tables
from runoff.present.review import valuation_tables as tables
from runoff.present.review.page import ReviewPage

if TYPE_CHECKING:
    from runoff.review.bridge.result import Bridge
    from runoff.review.result import Position
    from runoff.review.valuation.discounting import Curve
    from runoff.review.valuation.sensitivities import Sensitivity
    from runoff.review.valuation.value import Valued

_ROWS = 12


def section(page: ReviewPage, position: Position, *, chart: bool = True) -> None:
    valued = position.valuation
    page.section("valuation")
    _liability(page, valued, position.bridge)
    _discounting(page, valued)
    _margins(page, valued)
    _standard_formula(page, valued)
    _sensitivities(page, valued, chart)


def _basis(page: ReviewPage, valued: Valued) -> None:
    chosen = valued.settings
    timing = Phrase(f"valuation.timing.{chosen.timing}")
    if chosen.curve is not None:
        page.say("valuation.on_curve", timing=timing)
    elif chosen.discount_rate is not None:
        page.say("valuation.on_rate", rate=chosen.discount_rate, timing=timing)
    else:
        page.say("valuation.no_rate", timing=timing)


def _liability(page: ReviewPage, valued: Valued, bridge: Bridge) -> None:
    of = "_net" if bridge.items else ""
    if valued.value.discounted:
        reserve, worth = page.money(valued.value.reserve), page.money(valued.value.present_value)
        page.say(f"valuation.answer{of}", reserve=reserve, value=worth)
    _basis(page, valued)
    table, note = tables.build_up(page, valued), page.words(f"valuation.scope{of}")
    page.amounts("liability", table, page.words("valuation.build_up"), total=True, note=note)
    page.findings(valued.findings)


def _discounting(page: ReviewPage, valued: Valued) -> None:
    worth = valued.value
    if worth.duration is not None:
        page.say("valuation.duration", duration=worth.duration, modified=worth.modified_duration)
    if not (worth.discounted and worth.payments.any()):
        return
    flows = tables.cash_flows(page, worth, _ROWS)
    formats = dict(zip(flows.columns[1:3], (".2f", ".4f"), strict=True))
    note = page.words("valuation.gathered") * (len(flows) <= len(worth.times))
    page.amounts("discounting", flows, page.words("valuation.flows"), formats, total=True, note=note)
    if valued.settings.curve is not None:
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


def _margins(page: ReviewPage, valued: Valued) -> None:
    held, chosen = valued.margins, valued.settings
    risk, margin = held.one_year_risk, held.risk_margin
    page.heading("valuation.margins", level=2)
    if isinstance(risk, InputError) and all(
        isinstance(m, InputError) for m in (margin, held.risk_adjustment)
    ):
        page.say("valuation.no_margins", reason=risk.phrase)
        return
    if isinstance(risk, InputError):
        page.refusal(Phrase("valuation.one_year_risk"), risk)
    else:
        page.say("valuation.one_year_text", risk=page.money(risk))

    run_off = chosen.capital_run_off if isinstance(chosen.capital_run_off, str) else "given"
    how = {
        "rate": chosen.rules.cost_of_capital,
        "start": Phrase(f"valuation.capital_start.{chosen.capital}"),
        "run_off": Phrase(f"valuation.run_off.{run_off}"),
        "taper": page.words("valuation.taper", taper=chosen.rules.taper, floor=chosen.rules.taper_floor)
        * (chosen.rules.taper < 1),
    }
    if isinstance(margin, InputError):
        page.refusal(Phrase("valuation.risk_margin"), margin)
    else:
        page.say("valuation.margin_text", margin=page.money(margin.margin), **how)
        if valued.margin_curve is not None:
            page.say("valuation.margin_without_va")
        page.amounts(
            "capital", tables.capital(page, margin, 8), page.words("valuation.capital_table"), total=True
        )
    _adjustment(page, valued)
    gross, net = valued.adjustment("gross"), valued.adjustment("net")
    if "ceded" in valued.s19_blocks and gross is not None and net is not None:
        page.say("valuation.gross_adjustment", gross=page.money(gross), ceded=page.money(gross - net))


def _standard_formula(page: ReviewPage, valued: Valued) -> None:
    formula, value, risk = valued.standard_formula, valued.value, valued.margins.amounts.one_year_risk
    if formula is None:
        return
    page.heading("capital.heading", level=2)
    capital = page.money(formula.capital())
    if risk is None or any(member.line is None for member in formula.members):
        page.say("capital.answer", capital=capital)
    else:
        page.say(
            "capital.compared", capital=capital, own=page.money(risk * value.present_value / value.reserve)
        )
    frame, formats = regulatory_tables.reserve_risk(page, formula)
    notes = [page.words("capital.note")]
    refusals = [risk.own for risk in formula.risks if isinstance(risk.own, InputError)]
    notes += [page.words("capital.own_note")] if len(refusals) < len(formula.risks) else []
    notes += [page.words("capital.no_own", why=refusal.phrase) for refusal in refusals[:1]]
    total = len(formula.risks) > 1
    page.amounts(
        "reserve-risk", frame, page.words("capital.table"), formats, total=total, note=" ".join(notes)
    )


def _adjustment(page: ReviewPage, valued: Valued) -> None:
    held, chosen = valued.margins, valued.settings
    if isinstance(held.risk_adjustment, InputError):
        page.refusal(Phrase("valuation.risk_adjustment"), held.risk_adjustment)
        return
    adjustment = page.money(held.risk_adjustment)
    if chosen.risk_adjustment == "cost_of_capital":
        page.say(
            "valuation.by_cost", rate=chosen.adjustment_rate, level=held.confidence, adjustment=adjustment
        )
        return
    page.say("valuation.by_confidence", level=chosen.confidence, adjustment=adjustment)


def _sensitivities(page: ReviewPage, valued: Valued, chart: bool) -> None:
    moves = sorted(valued.sensitivities, key=lambda move: -max(map(abs, move.present_value)))
    page.heading("valuation.sensitivities", level=2)
    prior = "" if any(move.assumption == "loss_ratio" for move in moves) else page.words("valuation.no_prior")
    change = page.money(max(moves[0].present_value, key=abs), "+")
    page.say("valuation.sensitivity_text", largest=tables.title(page, moves[0]), change=change, prior=prior)
    table, note = tables.sensitivities(page, valued), page.words("valuation.tail_note")
    page.amounts("sensitivities", table, page.words("valuation.sensitivity_table"), note=note)
    if chart:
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
