"""Files and DataFrames in, triangles out. The options are the fields of `runoff.io.options.Reading`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from runoff.findings import InputError
from runoff.io.files.sources import Opened, locate, located
from runoff.io.layout import roles
from runoff.io.layout.records import Key, Records
from runoff.io.layout.rows import read_records
from runoff.io.options import Reading
from runoff.io.periods import periods_of
from runoff.io.premium import Premiums
from runoff.io.shape.build import build_all
from runoff.io.shape.plan import make_plan
from runoff.triangle import Array, Triangle

if TYPE_CHECKING:
    import pandas as pd


def read_triangle(source: Any, **options: Any) -> Triangle:
    """Read a wide table, a long table or a list of payments, from a file or a DataFrame.

    Whatever is not stated is inferred, and the triangle's `findings` say how. Input that cannot give
    a right answer raises `InputError`.

    Parameters
    ----------
    source : path or DataFrame
        CSV or other delimited text, xlsx, xls, ods or Parquet.
    **options
        cumulative, origin, development, value, grain, year_end, valuation, ages, origin_grain,
        sheet, cells, decimal, day_first, encoding.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = pd.DataFrame({"year": [2022, 2022, 2023], "lag": [0, 1, 0], "paid": [100, 50, 120]})
    >>> paid = read_triangle(rows, cumulative=False)
    >>> paid.latest.tolist(), paid.ages, str(paid.valuation)
    ([150.0, 120.0], (12, 24), '2023-12-31')
    """
    triangle: Triangle = alone(read_segments(source, (), **options))[()]
    return triangle


def alone(segments: dict[Key, Any]) -> dict[Key, Any]:
    """Without segments, there is nothing to go on with after a refusal."""
    if isinstance(refusal := segments.get(()), InputError):
        raise refusal
    return segments


def read_segments(source: Any, by: str | Sequence[str], **options: Any) -> dict[Key, Triangle | InputError]:
    """One triangle for each combination of the columns `by`, all valued at the file's date.

    A segment that cannot be read holds its `InputError`. The options are those of `read_triangle`.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = pd.DataFrame({"line": ["fire", "motor"], "origin": 2023, "age": 12, "paid": ["100", "ten"]})
    >>> segments = read_segments(rows, "line", value="paid", cumulative=True)
    >>> segments["fire",].latest.tolist(), segments["motor",].code
    ([100.0], 'amount_unreadable')
    """
    opened = Opened(source, Reading.of(options))
    with located(source):
        records = _summed(opened, as_names(by)) or read_records(opened.table, as_names(by))
        triangles = build_all(make_plan(records))
    return {key: locate(triangle, source) for key, triangle in triangles.items()}


def as_names(by: str | Sequence[str]) -> list[str]:
    return [by] if isinstance(by, str) else list(by)


def _summed(source: Opened, by: list[str]) -> Records | None:
    """The sums of a large file of increments, by DuckDB. Anything else is for reading into memory."""
    if not source.streams or source.how.cumulative:
        return None
    head = source.head
    taken = [head.find(name, "by") for name in by]
    if roles.age_columns(head, taken):
        return None
    found = roles.long_roles(head, taken)
    # The order of day and month is not settled yet, so these must be events in either.
    events = any(all(periods_of(head.sample(k), first).loose for first in (True, False)) for k in found[:2])
    if not events and not (source.how.cumulative is False and source.too_large):
        return None
    from runoff.io.files.duck import connect
    from runoff.io.sql.scan import scan

    with connect() as connection:
        return scan(connection, source, found, taken).records


def read_premium(source: Any, triangle: Triangle, **options: Any) -> Array:
    """One premium for each of a triangle's origins, matched by period and not by position.

    The source has a column of origins and one of premium; `origin` and `value` name them if there
    are more. Periods finer than the triangle's are added up.

    Examples
    --------
    >>> import pandas as pd
    >>> paid = Triangle.from_cumulative([[100, 150], [120]], origins=[2022, 2023])
    >>> read_premium(pd.DataFrame({"origin": [2023, 2022], "premium": [210, 200]}), paid).tolist()
    [200.0, 210.0]
    """
    with located(source):
        return Premiums(source, (), options).of(triangle)


def read_table(source: Any, **options: Any) -> pd.DataFrame:
    """Any other table, such as policies or a yield curve. ``attrs["findings"]`` says how it was read."""
    from runoff.io.frames import to_frame

    opened = Opened(source, Reading.of(options))
    with located(source):
        return source if opened.kind == "frame" else to_frame(opened.table)
