"""Records that stand in the same cell. A running total can be given only once; increments are summed."""

import numpy as np

from runoff.arrays import Index, Mask
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase, cell
from runoff.reading.shape.plan import Plan
from runoff.reading.values import labels


def without_repeats(plan: Plan) -> Mask:
    """The records to keep. What is found goes to the segment's findings, or becomes its fault."""
    records, kept = plan.records, plan.used.copy()
    cells = (records.segment << 40) + (plan.axes.start << 20) + plan.axes.end
    if records.transactions or (np.diff(np.sort(cells[kept])).all() and (records.rows == 1).all()):
        return kept
    for k, members in enumerate(records.members(plan.used)):
        members = members[np.lexsort((records.amount[members], cells[members]))]
        again = np.flatnonzero(np.diff(cells[members]) == 0) + 1
        if len(again) and not plan.summed:
            kept[members[again]] = False
            _counted_once(plan, k, members, again)
        elif len(again) or (records.rows[members] > 1).any():
            plan.findings[k] += _added(plan, members, again)
    return kept


def _counted_once(plan: Plan, segment: int, members: Index, again: Index) -> None:
    """`members` are in order of cell and amount, and those at `again` share the cell of the one before."""
    records, amount = plan.records, plan.records.amount[members]
    twins = again[amount[again] == amount[again - 1]]
    if len(clash := np.setdiff1d(again[~np.isnan(amount[again])], twins)):
        (first, one), (second, other) = (records.cell(members[k], "value") for k in (clash[0] - 1, clash[0]))
        amounts = {"one": labels.shown(one), "other": labels.shown(other)}
        records.faults[segment] = InputError("cell_repeats", first=first, second=second, **amounts)
    else:
        places = _places(plan, members[twins if len(twins) else again])
        plan.findings[segment].append(warning("repeats_dropped", places=places))


def _added(plan: Plan, members: Index, again: Index) -> list[Finding]:
    amount = plan.records.amount[members]
    twins = again[(amount[again] == amount[again - 1]) & (amount[again] != 0)]
    # Where cells hold many rows, equal amounts are chance. Where they hold one, a repeat is a slip.
    if len(twins) and (len(again) < len(members) / 4 or 2 * len(twins) >= len(again)):
        return [warning("repeats_summed", places=_places(plan, members[twins])), note("read_rows_summed")]
    return [note("read_rows_summed")]


def _places(plan: Plan, members: Index) -> list[Phrase]:
    """Each record's cell and place; a message lists only the first few."""
    places = []
    for k in members[:1000].tolist():
        row = plan.grid.row(plan.axes.start[k])
        name = cell(plan.labels[row], plan.axes.end[k] - plan.grid.first - plan.grid.months * row)
        places.append(Phrase("reading.cell_at", {"cell": name, "place": plan.records.cell(k, "value")[0]}))
    return places
