"""Files and DataFrames in, triangles out. The options are the fields of `runoff.reading.options.Reading`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

from runoff.arrays import Array
from runoff.findings import InputError
from runoff.io.premium import Premiums
from runoff.reading.layout.records import Key
from runoff.reading.options import Reading
from runoff.reading.pipeline import read_all
from runoff.reading.sources import Opened, located
from runoff.triangle import Triangle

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
        sheet, cells, table, where, origins_across, decimal, day_first, time_zone, encoding.

    Returns
    -------
    Triangle

    Examples
    --------
    >>> import pandas as pd
    >>> rows = pd.DataFrame({"year": [2022, 2022, 2023], "lag": [0, 1, 0], "paid": [100, 50, 120]})
    >>> paid = read_triangle(rows, cumulative=False)
    >>> paid.latest.tolist(), paid.ages, str(paid.valuation)
    ([150.0, 120.0], (12, 24), '2023-12-31')
    """
    return cast(Triangle, read_segments(source, (), **options)[()])


def read_segments(source: Any, by: str | Sequence[str], **options: Any) -> dict[Key, Triangle | InputError]:
    """One triangle for each segment of a table, all valued at the file's date.

    One whose rows stop on an earlier diagonal is valued there, with a warning.

    Parameters
    ----------
    source : path or DataFrame
        As for `read_triangle`.
    by : str or list of str
        The columns whose combinations are the segments.
    **options
        Those of `read_triangle`.

    Returns
    -------
    dict
        By the tuple of a segment's labels: its `Triangle`, or its `InputError` if it cannot be read.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = pd.DataFrame({"line": ["fire", "motor"], "origin": 2023, "age": 12, "paid": ["100", "ten"]})
    >>> segments = read_segments(rows, "line", value="paid", cumulative=True)
    >>> segments["fire",].latest.tolist(), segments["motor",].code
    ([100.0], 'amount_unreadable')
    """
    return read_all(source, Reading.of(options), as_names(by), Triangle)


def as_names(by: str | Sequence[str]) -> list[str]:
    return [by] if isinstance(by, str) else list(by)


def read_premium(source: Any, triangle: Triangle, **options: Any) -> Array:
    """One premium for each of a triangle's origins, matched by period and not by position.

    Parameters
    ----------
    source : path or DataFrame
        It has a column of origins and one of premium. Periods finer than the triangle's are added up.
    triangle : Triangle
        Whose origins to match.
    **options
        Those of `read_triangle`. `origin` and `value` name the two columns, if there are more.

    Returns
    -------
    array (origins,)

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

    opened = Opened(source, Reading.of(options), purpose=None)
    with located(source):
        return source if opened.kind == "frame" else to_frame(opened.table)
