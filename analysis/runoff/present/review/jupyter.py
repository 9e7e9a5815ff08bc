"""How a review's result shows and plots itself in Jupyter."""

from __future__ import annotations

from typing import TYPE_CHECKING

import matplotlib as mpl
from matplotlib.figure import Figure

from runoff.language import say, write
from runoff.present import charts, markup
from runoff.present.jupyter import findings_html, shown
from runoff.present.summary import amount_format
from runoff.present.tables import Table

if TYPE_CHECKING:
    from runoff.review.result import ReviewResult

_HEADS = ("label.paid", "review.case", "review.ibnr", "label.reserve", "label.ultimate", "review.loss_ratio")


def review_html(result: ReviewResult) -> str:
    total, spec = result.total, amount_format(result.total.amounts.ultimates)
    frame = result.summary()
    heads = [say(key) for key in (*_HEADS, "bridge.figure.gross", "bridge.figure.net")]
    frame = frame.set_axis(heads[: frame.shape[1]], axis=1).dropna(axis=1, how="all")
    formats = dict.fromkeys(frame.columns, spec) | {say("review.loss_ratio"): ".1%"}
    table = Table.of(frame.rename_axis(say("portfolio.segment")), formats, total=True)
    title = markup.html(result.about.title or say("review.title"))
    span = ""
    net = total.bridge.distributions.get("net")
    if total.range_90:
        low, high = (write(bound, spec) for bound in (net.range_90 if net else total.range_90))
        span = f"<p>{say('summary.confident_net' if net else 'summary.confident', low=low, high=high)}</p>"
    failed = [finding for finding in total.findings if finding.code == "segments_failed"]
    return f"<p><b>{title}</b></p>{table.html()}{span}{findings_html((*failed, *total.matters))}"


def plot_review(result: ReviewResult) -> Figure:
    amounts = result.total.amounts
    with mpl.rc_context(charts.STYLE):
        figure, axes = charts.canvas(height=3.2)
        charts.paid_and_reserve(axes, amounts.origins, amounts.paid, amounts.reserves)
        axes.set_ylabel("Amount")
        return shown(figure)
