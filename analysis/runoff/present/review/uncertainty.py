"""The chapter on the reserve's ranges and on Mack's errors."""

import numpy as np

from runoff.estimate import Estimate
from runoff.present.review.page import ReviewPage
from runoff.review.headline import Headline


def ranges(page: ReviewPage, headline: Headline) -> None:
    rows, carried_on = {}, any(map(headline.is_carried, headline.ranges))
    for r in headline.ranges:
        own = [r.estimate.reserve, r.low, r.high, r.estimate.quantile(0.995) or 0.0]
        carried = [headline.carried(r, reserve) for reserve in own]
        rows[page.title(r.name)] = [*carried, *[carried[0] - own[0]] * carried_on, r.coverage]
    heads = (f"uncertainty.{head}" for head in ("low", "high", "top", *["added"] * carried_on, "held"))
    frame = page.frame(rows, "review.method", "label.reserve", *heads)
    note = page.words("uncertainty.added_note", age=headline.selected.paid.ages[-1]) * carried_on
    page.amounts(
        "ranges", frame, page.words("uncertainty.ranges_table"), {frame.columns[-1]: ".0%"}, note=note
    )


def mack_errors(page: ReviewPage, fit: Estimate) -> None:
    """By origin and in total."""
    if not (fit.error and fit.one_year_error):
        page.say("finding.no_variance")
        return
    totals = {"error": page.money(fit.std_error), "one_year": page.money(fit.one_year_std_error)}
    page.say("uncertainty.mack_text", **totals)
    reserve, error = np.append(fit.reserves, fit.reserve), np.append(*fit.error)
    columns = {
        "label.reserve": reserve,
        "review.process": np.append(*fit.details["process_error"].values()),
        "review.parameter": np.append(*fit.details["parameter_error"].values()),
        "label.std_error": error,
        "review.cv": error / np.where(reserve > 0, reserve, np.nan),
        "label.one_year_std_error": np.append(*fit.one_year_error),
    }
    labels = [*fit.paid.origins, page.words("label.total")]
    rows = dict(zip(labels, np.transpose(list(columns.values())), strict=True))
    frame, shares = page.frame(rows, "label.origin", *columns), {page.words("review.cv"): ".1%"}
    page.amounts("errors", frame, page.words("uncertainty.errors"), shares, total=True)
