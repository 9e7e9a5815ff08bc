"""The chapter on paid and incurred."""

from collections.abc import Mapping

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.methods.shared.joint import unmet
from runoff.present.paid_incurred import gap_chart, gap_table, munich_residuals
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import by_origin
from runoff.review.review import Review


def case_and_ibnr(page: ReviewPage, review: Review) -> None:
    paid, incurred = review.paid.latest, review.data["incurred"].latest
    case, ibnr = incurred - paid, review.selected.ultimates - incurred
    totals = {"case": page.money(np.nansum(case)), "ibnr": page.money(np.nansum(ibnr))}
    page.say("paid_incurred.split_text", reserve=page.money(review.selected.reserve), **totals)
    if np.nansum(ibnr) < 0:
        page.say("paid_incurred.ibnr_negative")
    columns = {"label.paid": paid, "paid_incurred.incurred_head": incurred, "review.case": case}
    columns |= {"review.ibnr": ibnr, "label.reserve": review.selected.reserves}
    frame = by_origin(page, review.paid.origins, {page.words(key): x for key, x in columns.items()})
    share = page.words("paid_incurred.paid_share")
    frame.insert(2, share, frame.iloc[:, 0] / frame.iloc[:, 1].replace(0, np.nan))
    page.amounts("case-ibnr", frame, page.words("paid_incurred.split_table"), {share: ".1%"}, total=True)


def gaps(
    page: ReviewPage, review: Review, outcomes: Mapping[str, tuple[Estimate, Estimate] | InputError]
) -> None:
    page.heading("paid_incurred.gaps", level=2)
    named = {page.words(f"method.{method}.name"): outcome for method, outcome in outcomes.items()}
    pairs = {name: outcome for name, outcome in named.items() if isinstance(outcome, tuple)}
    if pairs:
        table = gap_table(pairs, float(np.nansum(review.paid.latest)), page.lang)
        name, (_, _, gap, share) = table.index[0], table.iloc[0]
        side = "above" if gap >= 0 else "below"
        page.say(f"paid_incurred.gap_{side}", method=name, gap=page.money(abs(gap)), share=abs(share))
    for finding in unmet(review.paid, review.data["incurred"]):
        page.say("paid_incurred.unmet", **{**finding.values, "amount": page.money(finding.values["amount"])})
    for name, outcome in named.items():
        if isinstance(outcome, InputError):
            page.refusal(name, outcome)
    if pairs:
        note = page.words("paid_incurred.chain_note") * isinstance(outcomes.get("paid_incurred_chain"), tuple)
        page.amounts(
            "gaps", table, page.words("paid_incurred.gap_table"), {table.columns[-1]: ".1%"}, note=note
        )
        page.figure("gaps", gap_chart(pairs, page.lang), page.words("paid_incurred.gap_chart"))


def munich(page: ReviewPage, fit: Estimate) -> None:
    slopes = {side: fit.details[f"lambda_{side}"] for side in ("paid", "incurred")}
    if any(slope is not None for slope in slopes.values()):
        page.heading("paid_incurred.munich", level=2)
        page.say("paid_incurred.munich_text", **slopes)
        page.figure("munich", munich_residuals(fit, page.lang), page.words("paid_incurred.munich_chart"))
    else:
        page.findings(finding for finding in fit.findings if finding.code == "munich_no_lambda")
