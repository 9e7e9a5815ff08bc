"""Write a review's ``results.json`` and ``results.xlsx``."""

from pathlib import Path
from typing import Any

from runoff.estimate import Estimate, plain
from runoff.language import write
from runoff.present.workbook import write_workbook
from runoff.publish.manifest import to_json
from runoff.publish.opening import open_review
from runoff.review.review import Review

FORMAT = 1


def save(settings: str, folder: str) -> None:
    review, _ = open_review(settings)
    about = review.about
    head = {"format": FORMAT, "title": about.title, "currency": about.currency, "unit": about.unit}
    body = review_results(review) if isinstance(review, Review) else review.to_dict()
    Path(folder, "results.json").write_text(to_json(plain(head | body)), "utf-8")
    write_workbook(review, Path(folder, "results.xlsx"))


def review_results(review: Review) -> dict[str, Any]:
    lang, plan = review.about.language, review.plan
    estimates = {
        name: outcome.to_dict(lang)
        if isinstance(outcome, Estimate)
        else {"error": write(outcome.phrase, lang=lang)}
        for name, outcome in review.outcomes.items()
    }
    return {
        "valuation_date": review.paid.valuation,
        "selected": review.selected.to_dict(lang),
        "range_90": review.headline.bounds,
        "cash_flows": review.selected.cash_flows,
        "findings": [finding.to_dict(lang) for finding in review.findings],
        "estimates": estimates,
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
    }
