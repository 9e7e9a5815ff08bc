"""A tree drawn down the page, one node to a line, so that its type never shrinks as it grows."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from runoff.language import say, write
from runoff.present.charts import COLOURS, GREY, WIDTH, canvas
from runoff.present.markup import one_line

if TYPE_CHECKING:
    from runoff.classes.tree import Tree
    from runoff.classes.tree_nodes import Node

Path = tuple["Node", ...]
# In inches: a line of type, the gap between nodes, a level's indent, a letter, and the page's room.
_LINE, _GAP, _INDENT, _LETTER, _ROOM = 0.125, 0.07, 0.2, 0.061, 7.2
# Where the columns end and the bars start, in inches from the left.
_CLASS, _ROWS, _SHARE, _BAR, _BAR_WIDTH = 3.75, 4.45, 4.95, 5.1, 0.85
_DEEPEST = 9


def draw(tree: Tree, lang: str = "en") -> Figure:
    """Each node's condition, rows, share of the weight and mean. Classes are numbered and coloured.

    A tree too long for a page shows the splits that matter most.
    """
    opened = _opened_nodes(tree, lang)
    paths = [path for path in tree.root.walk() if opened.issuperset(path[:-1])]
    labels = [_label(tree, path, lang) for path in paths]
    edges = 0.26 + np.cumsum([0, *map(_height, labels)])
    top = {path[-1]: edge + (_LINE + _GAP) / 2 for path, edge in zip(paths, edges, strict=False)}
    folded = any(path[-1].children and path[-1] not in opened for path in paths)
    height = edges[-1] + 0.05 + 0.2 * folded + (0 if tree.outcomes is None else 0.35)

    figure = Figure(figsize=(WIDTH, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
    axes.set_axis_off()
    _head(axes, tree, lang)
    leaves = tree.root.leaves()
    means = np.array([path[-1].mean[0] for path in paths])
    for path, label, edge in zip(paths, labels, edges, strict=False):
        node, x = path[-1], 0.08 + _INDENT * (len(path) - 1)
        y, end = top[node], node not in opened
        if len(path) > 1:
            axes.plot([x - _INDENT, x - _INDENT, x], [top[path[-2]], y, y], color="#777777", lw=0.7, zorder=2)
        axes.plot(x, y, "s" if end else "o", ms=4.5, color=COLOURS[0] if end else "#777777", zorder=3)
        for i, line in enumerate(label):
            axes.text(x + 0.09, y + i * _LINE, line, va="center_baseline")
        figures = {
            _ROWS: write(node.rows, ",", lang),
            _SHARE: write(node.weight / tree.root.weight, ".1%", lang),
        }
        if end:
            axes.axhspan(edge + 0.01, edge + _height(label) - 0.01, color="#EEF4F9", lw=0, zorder=0)
            first, *rest = (i for i, leaf in enumerate(leaves, 1) if node in leaf)
            figures[_CLASS] = f"{first}–{rest[-1]}" if rest else str(first)
        if tree.outcomes is None:
            figures[WIDTH - 0.03] = write(node.mean[0], mean_format(means), lang)
            scale = _BAR_WIDTH / (np.ptp([*means, 0]) or 1)
            zero = _BAR - scale * min(means.min(), 0)
            axes.barh(y, scale * node.mean[0], 0.1, zero, color=COLOURS[0] if end else GREY)
        else:
            figures[WIDTH - 0.03] = write(node.mean[_rarest_outcome(tree)], ".1%", lang)
            left = _BAR + _BAR_WIDTH * (node.mean.cumsum() - node.mean)
            axes.barh(y, _BAR_WIDTH * node.mean, 0.1, left, color=_colours(tree), alpha=1 if end else 0.45)
        for right, text in figures.items():
            axes.text(right, y, text, ha="right", va="center_baseline", color="black" if end else "#555555")
    if folded:
        axes.text(0.03, edges[-1] + 0.12, say("tree.folded_note", lang), va="center", color="#555555")
    return figure


def mean_format(means: Sequence[float] | np.ndarray) -> str:
    """One format for all, which gives the largest four digits."""
    largest = np.abs(means).max() or 1
    return ".4g" if largest >= 1e9 else f",.{np.clip(3 - int(np.floor(np.log10(largest))), 0, 8)}f"


def class_table(tree: Tree, lang: str = "en") -> tuple[pd.DataFrame, dict[str, str]]:
    """The classes with their rules in full, and the format of each column."""
    classes = tree.classes
    rule, rows, share = (say(f"tree.{key}", lang) for key in ("rule", "rows", "share"))
    columns = {rule: tree.rules(lang), rows: classes.rows, share: classes.weight / tree.root.weight}
    if tree.outcomes is None:
        mean = say("tree.mean", lang, name=str(tree.target))
        columns[mean] = classes.prediction
        formats = {mean: mean_format(classes.prediction.to_numpy())}
    else:
        columns[say("tree.predicted", lang)] = classes.prediction.map(str)
        shares = {say("tree.outcome", lang, name=str(o)): classes[f"share {o}"] for o in tree.outcomes}
        columns, formats = columns | shares, dict.fromkeys(shares, ".1%")
    return pd.DataFrame(columns).rename_axis(say("tree.class", lang)), formats | {share: ".1%"}


def pruning(table: pd.DataFrame, lang: str = "en") -> Figure:
    """Each subtree's held-out loss against the least, with whiskers of two standard errors."""
    figure, axes = canvas(height=2.3)
    scale = 100 / table.loss.max()
    excess = (table.loss - table.loss.min()) * scale
    axes.errorbar(table.index, excess, 2 * table.std_error * scale, marker="o", elinewidth=0.7)
    axes.plot(
        table.index[table.kept],
        excess[table.kept],
        "D",
        ms=6,
        color=COLOURS[3],
        zorder=3,
        label=say("tree.kept", lang),
    )
    axes.axhline(0, color="#777777", lw=0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel=say("tree.classes", lang), ylabel=say("tree.excess", lang))
    axes.legend()
    return figure


def _opened_nodes(tree: Tree, lang: str) -> set[Node]:
    """The nodes whose branches are drawn: those that separate most, for as long as there is room."""

    def separation(path: Path) -> float:
        return sum(c.weight * ((c.mean - path[-1].mean) ** 2).sum() for c in path[-1].children)

    opened: set[Node] = set()
    waiting: list[Path] = [(tree.root,)] if tree.root.children else []
    room = _ROOM
    while waiting:
        path = max(waiting, key=separation)
        waiting.remove(path)
        below = [(*path, child) for child in path[-1].children]
        needed = sum(_height(_label(tree, branch, lang)) for branch in below)
        if needed <= room or not opened:
            room -= needed
            opened.add(path[-1])
            waiting += [branch for branch in below if branch[-1].children and len(branch) <= _DEEPEST]
    return opened


def _label(tree: Tree, path: Path, lang: str) -> list[str]:
    text = tree.branch_label(path, lang)
    letters = int((_CLASS - 0.4 - _INDENT * len(path)) / _LETTER)
    return textwrap.wrap(" ".join(text.split()), letters, max_lines=4, placeholder=" …")


def _height(label: list[str]) -> float:
    return _GAP + _LINE * len(label)


def _head(axes: Axes, tree: Tree, lang: str) -> None:
    heads = {_CLASS: say("tree.class", lang), _ROWS: say("tree.rows", lang), _SHARE: say("tree.share", lang)}
    if tree.outcomes is None:
        last = say("tree.mean", lang, name=str(tree.target))
    else:
        last = say("tree.outcome", lang, name=str(tree.outcomes[_rarest_outcome(tree)]))
        names = [one_line(str(outcome))[:14] for outcome in tree.outcomes]
        if len(names) > len(COLOURS):
            names[len(COLOURS) - 1 :] = [say("tree.others", lang, count=len(names) - len(COLOURS) + 1)]
        patches = [Patch(color=colour, label=name) for colour, name in zip(COLOURS, names, strict=False)]
        look = {
            "ncols": 4 if len(names) > 5 else 5,
            "borderpad": 0,
            "borderaxespad": 0.3,
            "labelspacing": 0.2,
        }
        axes.legend(handles=patches, loc="lower right", **look)
    heads[WIDTH - 0.03] = textwrap.shorten(last, 24, placeholder="…")
    for right, text in heads.items():
        axes.text(right, 0.12, text, ha="right", va="center", weight="bold")
    axes.axhline(0.23, color="#777777", lw=0.6)


def _rarest_outcome(tree: Tree) -> int:
    """The outcome whose share is written out, as it is usually the one of interest."""
    return int(tree.root.mean.argmin())


def _colours(tree: Tree) -> list[str]:
    return [COLOURS[min(i, len(COLOURS) - 1)] for i in range(len(tree.root.mean))]
