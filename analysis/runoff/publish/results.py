"""Write the ``results.json`` and ``results.xlsx`` of a review or of a back-test."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from runoff.estimate import to_json, to_jsonable
from runoff.findings import attempt
from runoff.present.workbook import portfolio as portfolio_workbook
from runoff.present.workbook import review as review_workbook
from runoff.publish.load_review import open_review
from runoff.review.backtest import backtests
from runoff.review.movement.waterfall import movement
from runoff.review.portfolio import Portfolio
from runoff.review.review import Review
from runoff.review.segments import labelled
from runoff.review.valuation.value import value
from runoff.triangle import Triangle

FORMAT = 1


def save(settings: str, folder: str) -> None:
    review, _ = open_review(settings)
    about = review.about
    head = {"format": FORMAT, "title": about.title, "currency": about.currency, "unit": about.unit}
    single = isinstance(review, Review)
    body = review_results(review, valued=True) if single else portfolio_results(review)
    Path(folder, "results.json").write_text(to_json(to_jsonable(head | body)), "utf-8")
    (review_workbook.write if single else portfolio_workbook.write)(review, Path(folder, "results.xlsx"))


def save_backtest(settings: Mapping[str, Any], folder: str) -> None:
    from runoff.present.workbook import track_record as workbook
    from runoff.review.calibration.track_record import opened

    record = opened(settings)
    Path(folder, "results.json").write_text(
        to_json(to_jsonable({"format": FORMAT, **record.to_dict()})), "utf-8"
    )
    workbook.write(record, Path(folder, "results.xlsx"))


def portfolio_results(portfolio: Portfolio) -> dict[str, Any]:
    lang = portfolio.about.language
    segments = {
        key: review_results(r) if isinstance(r, Review) else r.to_dict(lang)
        for key, r in portfolio.segments.items()
    }
    total = {figure: portfolio.total(figure) for figure in ("latest", "ultimate", "reserve")}
    return {
        "valuation_date": portfolio.valuation_date,
        "total": total | {"std_error": portfolio.std_error, "dependence": portfolio.assumed},
        "std_errors": portfolio.std_errors,
        "range_90": portfolio.bounds,
        "findings": [finding.to_dict(lang) for finding in portfolio.findings],
        **labelled(portfolio.by, segments),
    }


def _cells(data: Any, paid: Triangle) -> dict[str, Any]:
    """An input as it was read, by origin and age, so that two reviews can be compared cell by cell."""
    if not isinstance(data, Triangle):
        return dict(zip(paid.origins, data, strict=True))
    rows = zip(data.origins, data.values.tolist(), strict=True)
    return {origin: {age: v for age, v in zip(data.ages, row, strict=True) if v == v} for origin, row in rows}


def _transactions(claims: Any) -> dict[str, Any]:
    return {"reconciliation": [line._asdict() for line in claims.reconciliation], "large": claims.large}


def review_results(review: Review, valued: bool = False) -> dict[str, Any]:
    """A segment is valued only if the settings ask for it, since there may be thousands."""
    lang, plan = review.about.language, review.plan
    return {
        "valuation_date": review.paid.valuation,
        "inputs": {name: _cells(data, review.paid) for name, data in review.data.items()},
        "selected": review.selected.to_dict(lang),
        "range_90": review.headline.bounds,
        "cash_flows": review.selected.cash_flows,
        "findings": [finding.to_dict(lang) for finding in review.findings],
        "estimates": {name: outcome.to_dict(lang) for name, outcome in review.outcomes.items()},
        "left_out": review.left_out,
        "judgement": [
            {"basis": j.basis, **j.options, "reason": j.reason, "effect": review.effect(j)}
            for j in plan.judgements
        ],
        "selections": [
            {"origins": s.origins, "weights": s.mix, "reason": s.reason, "effect": review.effect(s)}
            for s in plan.selections
        ],
        "diagnostics": {basis: tests.to_dict(lang) for basis, tests in review.diagnostics.items()},
        "backtests": {
            name: test.to_dict(lang) for name, test in (backtests(review) if valued else {}).items()
        },
        "movement": attempt(movement, review).to_dict(lang) if valued or review.previous else None,
        "transactions": review.transactions and _transactions(review.transactions),
        "valuation": value(review).to_dict(lang) if valued or review.valuation.given else None,
    }
