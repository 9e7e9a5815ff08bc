"""How runoff's objects show and plot themselves in Jupyter.

The objects call this module when they are shown, so it imports no estimator, reader or review.
"""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from runoff.language import say
from runoff.present import charts, markup, tree_charts, views
from runoff.present.exhibit import exhibit_of
from runoff.present.summary import amount_format, estimate_rows
from runoff.present.tables import Table

if TYPE_CHECKING:
    from runoff.classes.tree import Tree
    from runoff.estimate import Estimate
    from runoff.findings import Finding
    from runoff.review.factors import Factors
    from runoff.triangle import Triangle


def triangle_html(triangle: Triangle) -> str:
    frame = triangle.to_frame().rename_axis("origin \\ months")
    table = Table.of(frame, amount_format(triangle.latest), missing="")
    dated = f" at {triangle.valuation}" if triangle.valuation else ""
    return f"<p><b>Cumulative amounts{dated}</b></p>{table.html()}{findings_html(triangle.findings)}"


def estimate_html(estimate: Estimate) -> str:
    heads, rows = estimate_rows(estimate)
    table = Table.of(pd.DataFrame(rows, columns=heads).set_index(heads[0]), total=True)
    title = say(f"method.{estimate.method}.name")
    return f"<p><b>{title}</b></p>{table.html()}{findings_html(estimate.findings)}"


def factors_html(factors: Factors) -> str:
    frame, look, note = exhibit_of(factors).as_table()
    title, table = say(f"data.ratios_{factors.basis}"), Table.of(frame, **look).html()
    return f"<p><b>{title}</b></p>{table}<p>{markup.html(note)}</p>{findings_html(factors.pattern.findings)}"


def result_html(result: Any) -> str:
    """Any result that `runoff.present.views` knows."""
    return views.view_of(result).summary(result).html() + findings_html(getattr(result, "findings", ()))


def plot_triangle(triangle: Triangle) -> Figure:
    with mpl.rc_context(charts.STYLE):
        figure, axes = charts.canvas(height=3.2)
        charts.development(axes, triangle)
        axes.set_ylabel("Cumulative amount")
        figure.legend(title=say("label.origin"), loc="outside right upper")
        return shown(figure)


def plot_estimate(estimate: Estimate) -> Figure:
    with mpl.rc_context(charts.STYLE):
        figure, axes = charts.canvas(height=3.2)
        errors = estimate.error and np.asarray(estimate.error.by_origin)
        charts.paid_and_reserve(
            axes, estimate.paid.origins, estimate.paid.latest, estimate.reserves, errors=errors
        )
        axes.set_ylabel("Amount")
        return shown(figure)


def plot_result(result: Any) -> Figure:
    with mpl.rc_context(charts.STYLE):
        return shown(views.view_of(result).chart(result))


def tree_html(tree: Tree) -> str:
    title = markup.html(f"{tree.method.upper()} classes of {tree.target}")
    table = Table.of(*tree_charts.class_table(tree)).html()
    return f"<p><b>{title}</b></p>{table}<p>{say('tree.fallback')}</p>{findings_html(tree.findings)}"


def plot_tree(tree: Tree) -> Figure:
    with mpl.rc_context(charts.STYLE):
        return shown(tree_charts.draw(tree))


def shown(figure: Figure) -> Figure:
    """Let Jupyter draw a figure whether or not pyplot has been imported."""
    charts.svg(figure)  # settles the numbers on the axes

    def png() -> bytes:
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=120)
        return image.getvalue()

    figure._repr_png_ = png  # type: ignore[attr-defined]
    return figure


def findings_html(findings: tuple[Finding, ...]) -> str:
    """Warnings stand open. Notes, which every estimate repeats from its triangle, are folded."""

    def paragraphs(severity: str) -> list[str]:
        chosen = [finding for finding in findings if finding.severity == severity]
        return [f"<p><b>{severity.title()}:</b> {markup.html(finding.message)}</p>" for finding in chosen]

    notes = paragraphs("note")
    folded = f"<details><summary>Notes ({len(notes)})</summary>{''.join(notes)}</details>" if notes else ""
    return "".join(paragraphs("warning")) + folded
