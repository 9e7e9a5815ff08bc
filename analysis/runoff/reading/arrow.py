"""Polars and Arrow tables as pandas ones. Neither library is imported, so neither is required."""

from typing import Any


def as_pandas(given: Any) -> Any:
    """A Polars or Arrow table as a pandas DataFrame. Anything else comes back as it is."""
    if hasattr(given, "iloc"):
        return given
    if hasattr(given, "collect_schema"):
        return _from_polars(given.collect() if hasattr(given, "collect") else given)
    if hasattr(given, "read_pandas"):  # a stream of record batches
        return given.read_pandas()
    if hasattr(given, "column_names") and hasattr(given, "to_pandas"):
        return given.to_pandas()
    return given


def _from_polars(frame: Any) -> Any:
    """Column by column, since Polars' own conversion needs PyArrow."""
    import pandas as pd

    def converted(column: Any) -> Any:
        values, zone = pd.Series(column.to_numpy()), getattr(column.dtype, "time_zone", None)
        # NumPy holds the moment in UTC, which may be another day or year than it was where it happened.
        return values if zone is None else values.dt.tz_localize("UTC").dt.tz_convert(zone)

    return pd.DataFrame({column.name: converted(column) for column in frame.get_columns()})
