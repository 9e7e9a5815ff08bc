"""The distributions of the gross and the net provision, from the selected reserve's own draws.

Expenses, recoveries and quota shares move in proportion to each origin's claims. Adjustments and large
claims are log-normal, and turn out as well or as badly as the line does in the same draw, which is the
cautious choice. An excess-of-loss layer takes its part of each large claim's outcome.
"""

from dataclasses import replace

import numpy as np
import scipy  # It loads `special` on first use, which spares a kernel that only prints the results.

from runoff.review.bridge.build import Built
from runoff.review.bridge.parts import SCORES, Part
from runoff.review.distribution.draws import LineDraws
from runoff.review.distribution.outcomes import ReserveDistribution


def with_distributions(built: Built, draws: LineDraws) -> Built:
    """Each has its provision as its mean."""
    bridge = built.bridge
    if not bridge.items:
        return built
    gross = _distribution(built.parts["gross"], draws)
    net = _distribution(built.parts["net"], draws) if bridge.reinsured else gross
    return replace(built, bridge=replace(bridge, distributions={"gross": gross, "net": net}))


def _distribution(part: Part, draws: LineDraws) -> ReserveDistribution:
    total = draws.departures.sum(axis=1)
    ranks = total.argsort(kind="stable").argsort()
    scores = scipy.special.ndtri((ranks + 0.5) / len(ranks))
    swings = np.column_stack([np.interp(scores, SCORES, own) for own in part.swings])
    swings -= swings.mean(axis=0)

    moved, one_year = draws.restated(part.flows, part.exposure), None
    if moved.one_year is not None and draws.one_year is not None:
        # As much of it shows within a year as of the line's own risk.
        one_year = moved.one_year + swings * draws.one_year.sum(axis=1).std() / (total.std() or 1)
    # What the models think of the selection, and the back-test's coverage, are not about a provision.
    source = replace(draws.source, kind=None, model_reserve=None, model_level=None)
    moved = replace(
        moved, departures=moved.departures + swings, one_year=one_year, source=source, findings=()
    )
    return moved.summarise()
