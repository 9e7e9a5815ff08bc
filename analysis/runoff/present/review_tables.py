"""The tables of a review's main chapters. Amounts are in the data's unit; the page scales them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, merged
from runoff.language import Phrase, write
from runoff.present.review_page import ReviewPage
from runoff.review.plan import BASE, Judgement, Selection, as_reviewed
from runoff.review.review import Review
from runoff.triangle import Array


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
        columns |= {
            "review.case": review.incurred.latest - paid.latest,
            "review.ibnr": selected.ultimates - review.incurred.latest,
        }
    columns |= {"label.reserve": selected.reserves, "label.ultimate": selected.ultimates}
    return by_origin(page, paid.origins, {page.words(key): values for key, values in columns.items()}, most)


def runs(review: Review, chosen: Sequence[bool]) -> str:
    """The marked origins, with each unbroken run as its first and last."""
    groups = groupby(zip(review.paid.origins, chosen, strict=True), itemgetter(1))
    found = [[origin for origin, _ in group] for marked, group in groups if marked]
    return ", ".join(f"{run[0]} – {run[-1]}" if run[1:] else run[0] for run in found)


def mix(page: ReviewPage, review: Review, choice: Selection | None) -> str:
    weights = {BASE: 1.0} if choice is None else choice.mix
    titles = {page.write(review.plan.title(name)): weight for name, weight in weights.items()}
    return " + ".join(
        title if len(titles) == 1 else f"{page.write(w, '.0%')} {title}" for title, w in titles.items()
    )


def show_judgements(page: ReviewPage, name: str, review: Review) -> None:
    table = judgements(page, review)
    notes = [page.words("judgement.prior_note")] * any(
        j.loss_ratio is not None for j in review.plan.judgements
    )
    notes += [page.words("judgement.dash_note")] * bool(table.iloc[:, -1].isna().any())
    page.amounts(name, table, page.words("judgement.table"), note=" ".join(notes))


def judgements(page: ReviewPage, review: Review) -> pd.DataFrame:
    rows = {
        number: [" ".join(_described(page, judgement)), judgement.reason, review.effect(judgement)]
        for number, judgement in enumerate(review.plan.judgements, 1)
    }
    return page.frame(rows, "", "judgement.what", "judgement.reason", "judgement.effect")


def _described(page: ReviewPage, judgement: Judgement) -> Iterator[str]:
    if judgement.options.keys() - {"loss_ratio", "trend", "decay"}:
        yield page.words(f"judgement.on_{judgement.basis}")
    for key, value in judgement.options.items():
        spec = ".1%" if key in ("inflation", "future_inflation", "loss_ratio", "trend") else ""
        if key == "exclude":
            value = "; ".join(
                ", ".join(page.words(f"judgement.by_{k}", value=v) for k, v in e.items()) for e in value
            )
        elif isinstance(value, dict | list):
            pairs = value.items() if isinstance(value, dict) else enumerate(value, 1)
            value = "; ".join(f"{label}: {page.write(item, spec)}" for label, item in pairs)
        elif isinstance(value, str):
            spec = "word"
        yield page.words(f"judgement.option.{key}", value=page.write(value, spec))


def selections(page: ReviewPage, review: Review) -> pd.DataFrame:
    choices, rows = review.plan.choices(review.paid.origins), {}
    for selection in review.plan.selections:
        if origins := runs(review, [choice is selection for choice in choices]):
            rows[origins] = [
                mix(page, review, selection),
                selection.reason,
                review.effect(selection),
            ]
    return page.frame(rows, "label.origin", "review.method", "judgement.reason", "judgement.effect")


def reserves(page: ReviewPage, review: Review) -> dict[str, Array]:
    """Each method's reserves by origin, all measured from the same paid amounts."""
    found = {
        page.write(review.plan.title(name)): e.ultimates - review.paid.latest
        for name, e in review.estimates.items()
    }
    return found | (
        {page.words("review.selected"): review.selected.reserves} if review.plan.selections else {}
    )


def method_totals(page: ReviewPage, review: Review) -> pd.DataFrame:
    def row(estimate: Estimate, judged: Any) -> list[Any]:
        reserve = estimate.ultimate - review.selected.latest
        against = reserve / review.selected.reserve - 1 if review.selected.reserve > 0 else None
        return [estimate.ultimate, reserve, against, estimate.std_error, estimate.one_year_std_error, judged]

    judged = {key for judgement in review.plan.judgements for key in judgement.options}
    rows = {
        page.write(review.plan.title(n)): row(e, page.write(bool(judged & review.plan.resolve(n)[1].keys())))
        for n, e in review.estimates.items()
    }
    rows[page.words("review.selected")] = row(review.selected, "")
    heads = (
        "label.ultimate",
        "label.reserve",
        "review.against",
        "label.std_error",
        "label.one_year_std_error",
        "review.judged",
    )
    frame = page.frame(rows, "review.method", *heads)
    if review.incurred is not None:
        frame.insert(1, page.words("review.ibnr"), frame.iloc[:, 0] - np.nansum(review.incurred.latest))
    return frame if judged else frame.iloc[:, :-1]


def show_method_totals(page: ReviewPage, name: str, review: Review) -> None:
    plan = review.plan
    notes = [page.words("methods.judged_note")] * bool(plan.judgements)
    for method in review.estimates:
        if options := [f"{key}={value}" for key, value in plan.methods.get(method, {}).items()]:
            notes.append(page.words("methods.options_note", method=plan.title(method), options=options))
    against = {page.words("review.against"): "+.1%"}
    table = method_totals(page, review)
    page.amounts(name, table, page.words("methods.totals"), against, total=True, note=" ".join(notes))


def show_refusals(page: ReviewPage, review: Review) -> None:
    """Why methods give no result. Those with one reason share a sentence."""
    refused = {name: why for name, why in review.outcomes.items() if isinstance(why, InputError)}
    for reason, why in {str(why): why for why in refused.values()}.items():
        titles = [page.write(review.plan.title(name)) for name in refused if str(refused[name]) == reason]
        page.refusal("; ".join(titles), why)


def method_findings(review: Review) -> list[Finding]:
    """The findings not yet reported with the selected reserve, each led by the methods that raise it."""
    reading = [finding for data in review.data.values() for finding in getattr(data, "findings", ())]
    said = {replace(finding, about=None).message for finding in (*review.findings, *reading)}

    def new(finding: Finding) -> bool:
        quoted = finding.values["what"] if finding.code == "blend_part_warns" else finding.phrase
        return write(quoted) not in said

    groups = {review.plan.title(n): filter(new, as_reviewed(e)) for n, e in review.estimates.items()}
    return merged(groups, always_name=True)


def ranges(page: ReviewPage, review: Review) -> pd.DataFrame:
    rows, headline = {}, review.headline
    for r in headline.ranges:
        own = [r.estimate.reserve, r.low, r.high, r.estimate.quantile(0.995) or 0.0]
        carried = [headline.carried(r, reserve) for reserve in own]
        rows[page.write(review.plan.title(r.name))] = [*carried, carried[0] - own[0], r.coverage]
    heads = (f"uncertainty.{head}" for head in ("low", "high", "top", "added", "held"))
    frame = page.frame(rows, "review.method", "label.reserve", *heads)
    return frame if frame.iloc[:, 4].any() else frame.drop(columns=frame.columns[4])


def errors(page: ReviewPage, fit: Estimate) -> pd.DataFrame:
    """Mack's errors by origin and in total."""
    assert fit.error and fit.one_year_error
    parts = [fit.details[name] for name in ("process_error", "parameter_error")]
    columns = [
        np.append(fit.reserves, fit.reserve),
        *(np.append(part["by_origin"], part["total"]) for part in parts),
    ]
    error, one_year = (np.append(*e) for e in (fit.error, fit.one_year_error))
    columns += [error, error / np.where(columns[0] > 0, columns[0], np.nan), one_year]
    rows = dict(zip([*fit.paid.origins, page.words("label.total")], np.transpose(columns), strict=True))
    heads = (
        "label.reserve",
        "review.process",
        "review.parameter",
        "label.std_error",
        "review.cv",
        "label.one_year_std_error",
    )
    return page.frame(rows, "label.origin", *heads)


def payments(page: ReviewPage, estimate: Estimate, most: int = 15) -> pd.DataFrame:
    """Expected payments by period, or by year if the periods are many; the far future shares a row."""
    paid, flows = estimate.paid, np.trim_zeros(np.asarray(estimate.payments), "b")
    size = 12 // paid.step if len(flows) > most else 1
    starts = np.arange(0, len(flows), size)[:most]
    sums = np.add.reduceat(flows, starts) if len(flows) else flows

    def label(start: int) -> str:
        if start == starts[-1] and start + size < len(flows):
            return page.words("review.later")
        periods = start + size - (paid.part < 1)
        return page.write(
            paid.period_end(periods)
            or Phrase("review.months_ahead", {"months": round((periods + 1 - paid.part) * paid.step)})
        )

    left = estimate.reserve - sums.cumsum()
    rows = {
        label(start): [amount, amount / estimate.reserve if estimate.reserve else None, rest]
        for start, amount, rest in zip(starts.tolist(), sums, left, strict=True)
    }
    rows[page.words("label.total")] = [estimate.reserve, 1.0 if estimate.reserve else None, None]
    return page.frame(rows, "review.period_to", "review.payments", "review.share", "review.left")
