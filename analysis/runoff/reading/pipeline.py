"""The steps of reading, in order."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from runoff.findings import InputError, attempt
from runoff.reading.layout import roles
from runoff.reading.layout.records import Key, Records
from runoff.reading.layout.rows import read_records
from runoff.reading.options import Reading
from runoff.reading.sense.check import check_sense
from runoff.reading.sense.mixtures import check_labels
from runoff.reading.shape.build import Fields, build_all
from runoff.reading.shape.plan import Plan, make_plan
from runoff.reading.sources import Opened, locate, located
from runoff.reading.values.periods import periods_of

Made = TypeVar("Made")


def read_all(
    source: Any, how: Reading, by: Sequence[str], make: Callable[..., Made], purpose: str = "paid"
) -> dict[Key, Made | InputError]:
    """What `make` gives for each segment's `Fields`, or the segment's refusal.

    `purpose` is the name of the input that is wanted. Without segments, a refusal is raised.
    """
    with located(source):
        fields = fields_of(plan_for(records_of(Opened(source, how, purpose, by)), purpose), by, purpose)
    made = {key: f if isinstance(f, InputError) else attempt(make, *f) for key, f in fields.items()}
    return alone({key: locate(result, source) for key, result in made.items()})


def alone(segments: dict[Key, Any]) -> dict[Key, Any]:
    """Without segments, there is nothing to go on with after a refusal."""
    if isinstance(segments.get(()), InputError):
        raise segments[()]
    return segments


def records_of(opened: Opened) -> Records:
    """Find the table and its roles, and read its values."""
    return _summed(opened) or read_records(opened.table, opened.by)


def plan_for(records: Records, purpose: str | None) -> Plan:
    """Settle the periods, and check the sense."""
    check_labels(records)
    plan = make_plan(records)
    check_sense(plan, purpose)
    return plan


def fields_of(plan: Plan, by: Sequence[str], purpose: str) -> dict[Key, Fields | InputError]:
    """Segments whose labels are unlike the others' get a reading of their own, if one can be made."""
    fields = build_all(plan)
    if plan.records.unlike is not None:
        try:
            more = fields_of(plan_for(read_records(plan.records.unlike, by), purpose), by, purpose)
        except InputError:
            return fields
        fields |= {key: made for key, made in more.items() if key in fields and isinstance(made, Fields)}
    return fields


def _summed(source: Opened) -> Records | None:
    """The sums of a large file of increments, by DuckDB. Anything else is for reading into memory."""
    how = source.how
    if (how.cumulative and not source.could_be_oversized) or not source.streams:
        return None
    head = source.head
    taken = [head.find(name, "by") for name in source.by]
    if roles.age_columns(head, taken):
        return None
    found = roles.long_roles(head, taken)
    # The order of day and month is not settled yet, so these must be events in either.
    events = any(all(periods_of(head.sample(k), first).loose for first in (True, False)) for k in found[:2])
    # Increments may yet be grouped, and any file may be cut back or be narrowed to some rows.
    shrinks = how.valuation or how.where or (how.grain and not how.cumulative)
    if source.could_be_oversized and not events and not shrinks:
        from runoff.reading.sql.size import check_size

        check_size(source, found[:2])
    if how.cumulative or not (events or (how.cumulative is False and source.too_large)):
        return None
    from runoff.reading.files.duck import connect
    from runoff.reading.sql.scan import scan

    with connect() as connection:
        return scan(connection, source, found, taken).records
