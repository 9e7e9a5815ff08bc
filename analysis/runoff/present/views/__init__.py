"""A table and a chart for each kind of result, for `runoff.present.jupyter` to show.

Results are matched by the name of their class, so that nothing here imports what computes them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from runoff.present.views import classes, reserves
from runoff.present.views.parts import Summary


class View(NamedTuple):
    summary: Callable[[Any], Summary]
    chart: Callable[[Any], Figure]


VIEWS = {
    "Backtest": View(reserves.backtest_summary, reserves.backtest_chart),
    "ClassModel": View(classes.model_summary, classes.model_chart),
    "ClassReserves": View(reserves.by_class_summary, reserves.by_class_chart),
    "Diagnostics": View(reserves.diagnostics_summary, reserves.diagnostics_chart),
    "GlmCredibility": View(classes.regression_summary, classes.regression_chart),
    "HierarchicalEstimate": View(reserves.hierarchical_summary, reserves.joint_chart),
    "JointEstimate": View(reserves.joint_summary, reserves.joint_chart),
    "LinkBias": View(classes.bias_summary, classes.bias_chart),
    "PoissonTest": View(classes.counts_summary, classes.counts_chart),
    "Premiums": View(classes.premiums_summary, classes.premiums_chart),
    "RandomClassModel": View(classes.random_summary, classes.random_chart),
    "RegressionCredibility": View(classes.regression_summary, classes.regression_chart),
    "Selection": View(classes.selection_summary, classes.selection_chart),
}


def view_of(result: object) -> View:
    """The view of a result's own class, or else of the nearest class that it comes from."""
    return next(VIEWS[kind.__name__] for kind in type(result).__mro__ if kind.__name__ in VIEWS)
