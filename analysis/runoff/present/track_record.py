"""The tables and charts of a back-test of ranges."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.present.charts import COLOURS, canvas
from runoff.present.markup import one_line
from runoff.present.page import Page
from runoff.review.calibration.scores import summary, verdict
from runoff.review.calibration.track_record import TrackRecord
from runoff.stats.scoring import ks_limit

HEADS = {
    "squares": ("Squares", ",.0f"),
    "failed": ("Failed", ",.0f"),
    "inside_50": ("Inside 50% range", ".1%"),
    "inside_90": ("Inside 90% range", ".1%"),
    "below_5": ("Below 5th", ".1%"),
    "above_95": ("Above 95th", ".1%"),
    "above_99_5": ("Above 99.5th", ".1%"),
    "ks": ("KS distance", ".3f"),
    "ks_limit": ("KS limit", ".3f"),
    "crps": ("CRPS", ".2%"),
}
DASHES = ("-", "--", "-.", ":")
MOST_LISTED = 12


def measures(page: Page, name: str, table: pd.DataFrame, caption: str, columns: str, note: str = "") -> None:
    """The named columns of a `summary`, as ``@tbl-name``."""
    heads = {column: HEADS[column][0] for column in columns.split()}
    frame = table[list(heads)].rename(columns=heads).rename_axis([n.capitalize() for n in table.index.names])
    page.table(name, frame, caption, dict(HEADS[column] for column in heads), note=note)


def verdicts(page: Page, scores: pd.DataFrame) -> None:
    """For each judgement of the 90% range, the methods that earn it."""
    words = {
        "too few": "There are too few squares to judge the 90% range of {methods}.",
        "holds": "Within chance, the 90% range **holds** for {methods}.",
        "narrow": "The outcome falls outside the 90% range **too often** for {methods}.",
        "wide": "The 90% range is **wider than it need be** for {methods}.",
    }
    table = summary(scores)
    judged = {method: verdict(row["inside_90"], int(row["squares"])) for method, row in table.iterrows()}
    for kind, sentence in words.items():
        if earning := [f"{m} ({table.loc[m, 'inside_90']:.0%})" for m in judged if judged[m] == kind]:
            page.text("- " + sentence, methods=", ".join(earning))


def most_accurate(page: Page, table: pd.DataFrame) -> None:
    """The method with the lowest CRPS, against Mack's or else the worst. Nothing if there is no such one."""
    crps = table["crps"]
    if len(crps) > 1 and crps.notna().all():
        best, worst = crps.idxmin(), "mack" if "mack" in crps else crps.idxmax()
        if crps[best] < crps[worst]:
            sentence = "The most accurate is **{best}**, with a CRPS {gain:.0%} below that of {worst}."
            page.text(sentence, best=best, worst=worst, gain=1 - crps[best] / crps[worst])


def by_group(page: Page, record: TrackRecord) -> None:
    """Coverage and p-p plots for each group, of the methods that saw all the data."""
    whole, group = [method for method in record.methods if ":" not in method] or record.methods, record.group
    rows = record.main[record.main["method"].isin(whole)].sort_values("group", kind="stable")
    table = summary(rows, ("group", "method")).rename_axis([group, "method"])
    columns = "squares failed inside_90 above_99_5 ks ks_limit crps"
    measures(page, "groups", table, f"Coverage and accuracy by {group}", columns)
    panels = dict(list(rows.groupby("group"))[:MOST_LISTED])
    shown = "" if len(panels) == rows["group"].nunique() else f", for the first {len(panels)}"
    page.figure("groups", pp_plots(panels, whole), f"The p-p plots by {group}{shown}.")


def pp_plots(panels: Mapping[str, pd.DataFrame], methods: list[str]) -> Figure:
    """For each panel's scores, the sorted percentiles of each of `methods` against the uniform."""
    columns = min(len(panels), 4 if len(panels) in (4, 7, 8) else 3)
    rows, overlaid = -(-len(panels) // columns), any(p["method"].nunique() > 1 for p in panels.values())
    figure, grid = canvas(rows, columns, rows * min(6.2 / columns, 2.8) + 0.35, squeeze=False)
    for axes, (title, scores) in zip(grid.flat, panels.items(), strict=False):
        for method, own in scores.groupby("method", sort=False):
            k, p = methods.index(method), np.sort(own["percentile"])
            look = {"color": COLOURS[k % len(COLOURS)], "marker": "." if len(p) < 20 else ""}
            dash = DASHES[k % len(DASHES)] if overlaid else "-"
            axes.plot((np.arange(len(p)) + 0.5) / len(p), p, ls=dash, label=method, **look)
        edge, limit = np.array([0.0, 1.0]), ks_limit(len(p))
        axes.fill_between(edge, edge - limit, edge + limit, color="#E4E7EA", lw=0, zorder=0)
        axes.plot(edge, edge, color="#777777", lw=0.6, zorder=1)
        axes.set(xlim=(0, 1), ylim=(0, 1), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], aspect="equal")
        axes.set_title(one_line(title))
        axes.grid(False)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PercentFormatter(1))
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    figure.supxlabel("Percentile expected if the ranges hold")
    figure.supylabel("Percentile of the outcome")
    if overlaid:
        figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def failures(scores: pd.DataFrame) -> pd.DataFrame:
    """Each method's failures, counted by kind, with the first square's reason."""
    failed = scores[scores["failure"] != ""]
    rows = [
        (method, len(same), f"{_name(same.iloc[0])}: {same['reason'].iloc[0]}")
        for (method, _), same in failed.groupby(["method", "failure"])
    ]
    return pd.DataFrame(rows, columns=["Method", "Squares", "The first of them, and its reason"])


def left_out(record: TrackRecord) -> pd.DataFrame:
    """The segments without a square, counted by kind of reason."""
    kinds: dict[str, list[str]] = {}
    for key, error in record.left_out.items():
        kinds.setdefault(error.code, []).append(f"{', '.join(key)}: {error}")
    rows = [(len(reasons), reasons[0]) for reasons in kinds.values()]
    return pd.DataFrame(rows, columns=["Segments", "The first of them, and its reason"])


def furthest(scores: pd.DataFrame, method: str) -> pd.DataFrame:
    """The squares whose outcomes lay furthest out in a method's distribution."""
    own = scores[(scores["method"] == method) & (scores["failure"] == "")]
    own = own.loc[
        (own["percentile"] - 0.5).abs().sort_values(ascending=False, kind="stable").index[:MOST_LISTED]
    ]
    heads = {
        "low": "5th",
        "median": "Median",
        "high": "95th",
        "outcome": "Outcome",
        "percentile": "Percentile",
    }
    names = pd.Index([_name(row) for _, row in own.iterrows()], name="Square")
    return own[list(heads)].rename(columns=heads).set_axis(names)


def _name(row: pd.Series) -> str:
    return ", ".join([*row["segment"], f"from {row['first_origin']}"])
