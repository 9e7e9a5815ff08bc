"""The parts of a review's chapter on valuation."""

import pandas as pd

from runoff.findings import InputError
from runoff.language import Phrase
from runoff.present import valuation_tables as tables
from runoff.present.review_page import ReviewPage
from runoff.review import valuation
from runoff.review.margins import SOLVENCY_LEVEL
from runoff.review.portfolio import Portfolio, name
from runoff.review.review import Review

MOST_ROWS = 12


def _basis(page: ReviewPage, review: Review) -> None:
    chosen = review.valuation
    timing = Phrase(f"valuation.timing.{chosen.timing}")
    if chosen.curve is not None:
        page.say("valuation.on_curve", timing=timing)
    elif chosen.discount_rate is not None:
        page.say("valuation.on_rate", rate=chosen.discount_rate, timing=timing)
    else:
        page.say("valuation.no_rate", timing=timing)


def show_liability(page: ReviewPage, review: Review) -> None:
    valued = valuation.value(review)
    value = valued.value
    if value.discounted:
        page.say(
            "valuation.answer",
            reserve=page.money(value.estimate.reserve),
            value=page.money(value.present_value),
        )
    _basis(page, review)
    page.amounts(
        "liability",
        tables.build_up(page, valued),
        page.words("valuation.build_up"),
        total=True,
        note=page.words("valuation.scope"),
    )
    page.findings(valued.findings)


def show_discounting(page: ReviewPage, review: Review) -> None:
    valued = valuation.value(review)
    value = valued.value
    if value.duration is not None:
        page.say("valuation.duration", duration=value.duration, modified=value.modified_duration)
    if not (value.discounted and value.payments.any()):
        return
    flows, plain = tables.cash_flows(page, valued, MOST_ROWS)
    note = page.words("valuation.gathered") * (len(flows) <= len(value.times))
    page.amounts(
        "discounting",
        flows,
        page.words("valuation.flows"),
        dict(zip(plain, (".2f", ".4f"), strict=True)),
        total=True,
        note=note,
    )
    if review.valuation.curve is not None:
        curve = pd.Series(value.curve.rates, value.curve.terms)
        usual = curve.index.isin([1, 2, 3, 5, 7, 10, 15, 20, 30])
        shown = (
            curve
            if len(curve) <= MOST_ROWS
            else curve[usual]
            if usual.sum() > 3
            else curve.iloc[:: -(-len(curve) // 10)]
        )
        frame = pd.DataFrame(
            [shown.to_numpy()],
            pd.Index([page.words("valuation.spot")], name=page.words("valuation.term")),
            [page.write(term, ".3g") for term in shown.index],
        )
        page.table(
            "curve",
            frame,
            page.words("valuation.curve"),
            ".2%",
            note=page.words("valuation.curve_note", count=len(curve)),
        )


def show_margins(page: ReviewPage, review: Review) -> None:
    valued, chosen = valuation.value(review), review.valuation
    ultimate, one_year = map(review.plan.title, valued.sources)
    page.heading("valuation.margins", level=2)
    if isinstance(valued.one_year_risk, InputError) and valued.value.estimate.reserve <= 0:
        page.say("valuation.no_margins", reason=valued.one_year_risk.phrase)
        return
    if isinstance(valued.one_year_risk, InputError):
        page.refusal(Phrase("valuation.one_year_risk"), valued.one_year_risk)
    else:
        page.say(
            "valuation.one_year_text",
            risk=page.money(valued.one_year_risk),
            level=SOLVENCY_LEVEL,
            method=one_year,
        )

    run_off = Phrase(
        f"valuation.run_off.{chosen.capital_run_off if isinstance(chosen.capital_run_off, str) else 'given'}"
    )
    if isinstance(valued.risk_margin, InputError):
        page.refusal(Phrase("valuation.risk_margin"), valued.risk_margin)
    else:
        taper = page.words("valuation.taper", taper=chosen.taper, floor=chosen.taper_floor) * (
            chosen.taper < 1
        )
        page.say(
            "valuation.margin_text",
            margin=page.money(valued.risk_margin.margin),
            rate=chosen.cost_of_capital,
            run_off=run_off,
            taper=taper,
        )
        page.amounts(
            "capital",
            tables.capital(page, valued.risk_margin, 8),
            page.words("valuation.capital_table"),
            total=True,
        )

    if isinstance(valued.risk_adjustment, InputError):
        page.refusal(Phrase("valuation.risk_adjustment"), valued.risk_adjustment)
        return
    said = {"adjustment": page.money(valued.risk_adjustment), "method": ultimate}
    if chosen.risk_adjustment == "cost_of_capital":
        page.say("valuation.by_cost", rate=chosen.adjustment_rate, level=valued.confidence, **said)
        return
    page.say("valuation.by_confidence", level=chosen.confidence, **said)
    best = next((r.name for r in review.headline.ranges[:1] if r.name != valued.sources[0]), None)
    if best and not isinstance(other := valuation.adjustment_by(review, best), InputError):
        page.say(
            "valuation.other_spread", method=review.plan.title(best), adjustment=page.money(other), name=best
        )


def show_sensitivities(page: ReviewPage, review: Review) -> None:
    valued = valuation.value(review)
    moves = tables.ranked(valued)
    page.heading("valuation.sensitivities", level=2)
    prior = "" if any(move.assumption == "loss_ratio" for move in moves) else page.words("valuation.no_prior")
    page.say(
        "valuation.sensitivity_text",
        largest=tables.title(page, moves[0]),
        change=page.money(max(moves[0].present_value, key=abs), "+"),
        prior=prior,
    )
    page.amounts(
        "sensitivities",
        tables.sensitivities(page, valued),
        page.words("valuation.sensitivity_table"),
        note=page.words("valuation.tail_note"),
    )
    page.figure("tornado", tables.tornado(page, valued), page.words("valuation.tornado"))


def show_segments(page: ReviewPage, portfolio: Portfolio, most: int = 25) -> None:
    """Each segment valued by itself. Beyond `most`, the smaller ones share a row."""
    if portfolio.first.valuation.earlier_estimates:
        raise InputError("earlier_estimates_for_segments")
    valued = {name(key): valuation.value(review) for key, review in portfolio.reviews.items()}
    rows = {
        segment: [
            v.value.estimate.reserve,
            v.value.present_value,
            *map(tables.amount, (v.one_year_risk, v.risk_margin, v.risk_adjustment)),
        ]
        for segment, v in sorted(valued.items(), key=lambda item: -abs(item[1].value.estimate.reserve))
    }
    heads = ("undiscounted", "present_value", "one_year_risk", "risk_margin", "risk_adjustment")
    frame = page.frame(rows, "", *(f"valuation.{head}" for head in heads)).astype(float)
    sums = (
        {page.words("portfolio.others", count=len(frame) - most): frame[most:]} if len(frame) > most else {}
    )
    sums[page.words("label.total")] = frame
    frame = pd.concat(
        [frame[:most], pd.DataFrame({label: part.sum(skipna=False) for label, part in sums.items()}).T]
    )
    _basis(page, portfolio.first)
    page.say("valuation.segments_text")
    page.amounts("valuation", frame, page.words("valuation.segments"), total=True)
    page.findings(f for v in valued.values() for f in v.findings if f.severity == "warning")
