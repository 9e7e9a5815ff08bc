"""The tables and charts of a back-test of ranges."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.language import write
from runoff.present.charts import COLOURS, canvas
from runoff.present.markup import one_line
from runoff.present.page import Page
from runoff.review.calibration.measures import summary, verdict
from runoff.review.calibration.record import TrackRecord
from runoff.stats.scoring import ks_limit

FORMATS = {"squares": ",.0f", "failed": ",.0f", "ks": ".3f", "ks_limit": ".3f", "crps": ".2%"}
FORMATS |= {"mean_error": "+.1%"}
DASHES = ("-", "--", "-.", ":")
MOST_LISTED = 12


def measures(page: Page, name: str, table: pd.DataFrame, caption: str, columns: str, note: str = "") -> None:
    """The named columns of a `summary`, as ``@tbl-name``."""
    heads = {column: page.words(f"track.head.{column}") for column in columns.split()}
    axes = [page.words("track.head.method") if n == "method" else n.capitalize() for n in table.index.names]
    frame = table[list(heads)].rename(columns=heads).rename_axis(axes)
    page.table(
        name, frame, caption, {head: FORMATS.get(key, ".1%") for key, head in heads.items()}, note=note
    )


def verdicts(page: Page, scores: pd.DataFrame) -> None:
    """For each judgement of the 90% range, the methods that earn it."""
    table = summary(scores)
    judged = {method: verdict(row["inside_90"], int(row["squares"])) for method, row in table.iterrows()}
    for kind in ("too few", "holds", "narrow", "wide"):
        earning = [
            page.words("track.with_share", method=method, share=table.loc[method, "inside_90"])
            for method in judged
            if judged[method] == kind
        ]
        if earning:
            page.say(f"track.verdict.{kind.replace(' ', '_')}", methods=", ".join(earning))


def most_accurate(page: Page, table: pd.DataFrame) -> None:
    """The method with the lowest CRPS, against Mack's or else the worst. Nothing if there is no such one."""
    crps = table["crps"]
    if len(crps) > 1 and crps.notna().all():
        best, worst = crps.idxmin(), "mack" if "mack" in crps else crps.idxmax()
        if crps[best] < crps[worst]:
            page.say("track.most_accurate", best=best, worst=worst, gain=1 - crps[best] / crps[worst])


def by_group(page: Page, record: TrackRecord) -> None:
    """Coverage and p-p plots for each group, of the methods that saw all the data."""
    whole, group = [method for method in record.methods if ":" not in method] or record.methods, record.group
    rows = record.main[record.main["method"].isin(whole)].sort_values("group", kind="stable")
    table = summary(rows, ("group", "method")).rename_axis([group, "method"])
    columns = "squares failed inside_90 above_99_5 ks ks_limit crps"
    measures(page, "groups", table, page.words("track.groups_table", group=group), columns)
    panels = dict(list(rows.groupby("group"))[:MOST_LISTED])
    caption = page.words("track.groups_chart", group=group, shown=len(panels), count=rows["group"].nunique())
    page.figure("groups", pp_plots(page, panels, whole), caption)


def payments(page: Page, record: TrackRecord) -> None:
    """Each method's forecast of the hidden payments, summed over the segments that it could take."""
    rows = record.payments.assign(size=record.payments["error"].abs()).groupby("method", sort=False)
    sums = rows[["actual", "expected", "error", "size"]].sum(min_count=1)
    paid = sums["actual"].where(sums["actual"] > 0)
    columns = {
        "segments": rows["error"].count(),
        "cells": rows["cells"].sum(),
        **{name: sums[name] for name in ("actual", "expected", "error")},
        "absolute_share": sums["size"] / paid,
    }
    frame = pd.DataFrame({page.words(f"track.head.{key}"): column for key, column in columns.items()})
    formats = dict.fromkeys(frame, ",.0f") | {frame.columns[-1]: ".1%"}
    frame = frame.rename_axis(page.words("track.head.method"))
    page.table(
        "payments", frame, page.words("track.payments_table"), formats, note=page.words("track.payments_note")
    )


def pp_plots(page: Page, panels: Mapping[str, pd.DataFrame], methods: list[str]) -> Figure:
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
    figure.supxlabel(page.words("track.expected_percentile"))
    figure.supylabel(page.words("track.outcome_percentile"))
    if overlaid:
        figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def failures(page: Page, record: TrackRecord) -> pd.DataFrame:
    """Each method's failures, counted by kind, with the first square's reason."""
    failed = record.scores[record.scores["failure"] != ""]
    rows = []
    for (method, _), same in failed.groupby(["method", "failure"]):
        first = same.iloc[0]
        reason = write(record.reasons.get(first["reason"], first["reason"]), lang=page.lang)
        rows.append((method, len(same), f"{_name(page, first)}: {reason}"))
    return pd.DataFrame(rows, columns=_heads(page, "method", "squares", "first_reason"))


def left_out(page: Page, record: TrackRecord) -> pd.DataFrame:
    """The segments without a square, counted by kind of reason."""
    kinds: dict[str, list[str]] = {}
    for key, error in record.left_out.items():
        kinds.setdefault(error.code, []).append(f"{', '.join(key)}: {write(error.phrase, lang=page.lang)}")
    rows = [(len(reasons), reasons[0]) for reasons in kinds.values()]
    return pd.DataFrame(rows, columns=_heads(page, "segments", "first_reason"))


def furthest(page: Page, scores: pd.DataFrame, method: str) -> None:
    """The squares whose outcomes lay furthest out in a method's distribution."""
    own = scores[(scores["method"] == method) & (scores["failure"] == "")]
    if own.empty:
        return
    distance = (own["percentile"] - 0.5).abs().sort_values(ascending=False, kind="stable")
    own = own.loc[distance.index[:MOST_LISTED]]
    columns = ["low", "median", "high", "outcome", "percentile"]
    names = pd.Index([_name(page, row) for _, row in own.iterrows()], name=page.words("track.head.square"))
    frame = pd.DataFrame(own[columns].to_numpy(), names, _heads(page, *columns))
    formats = dict.fromkeys(frame, ",.0f") | {frame.columns[-1]: ".1%"}
    page.table("furthest", frame, page.words("track.furthest_table", method=method), formats)


def _heads(page: Page, *keys: str) -> list[str]:
    return [page.words(f"track.head.{key}") for key in keys]


def _name(page: Page, row: pd.Series) -> str:
    return ", ".join([*row["segment"], page.words("track.from_origin", origin=row["first_origin"])])
