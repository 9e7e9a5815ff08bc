"""Files and DataFrames in, triangles out."""

from pathlib import Path
from typing import Any

import numpy as np

from runoff.findings import InputError
from runoff.io.options import Reading
from runoff.triangle import Array, Triangle


def read_table(source: Any, **options: Any) -> Any:
    import pandas as pd

    if hasattr(source, "columns"):
        return source
    if not Path(source).is_file():
        raise InputError("no_such_file").at(Path(source).name)
    return pd.read_csv(source)


def read_triangle(source: Any, **options: Any) -> Triangle:
    how, frame = Reading.of(options), read_table(source)
    if how.value or not str(frame.columns[-1]).isdecimal():
        names = [how.origin, how.development, how.value]
        origin, development, value = (name or frame.columns[k] for k, name in enumerate(names))
        frame = frame.assign(**{c: frame[c].astype(str).str[:4].astype(int) for c in (origin, development)})
        if frame[development].min() > 1800:
            frame[development] -= frame[origin]
        frame = frame.pivot(index=origin, columns=development, values=value)
    elif not str(frame.columns[0]).isdecimal():
        frame = frame.set_index(frame.columns[0])
    values = frame.to_numpy(dtype=float)
    rising = not (np.diff(values[:, :3]) < 0).any()
    cumulative = rising if how.cumulative is None else how.cumulative
    make = Triangle.from_cumulative if cumulative else Triangle.from_incremental
    return make(values, origins=list(frame.index))


def read_segments(source: Any, by: Any, **options: Any) -> dict[tuple[str, ...], Triangle | InputError]:
    by = [by] if isinstance(by, str) else list(by)
    segments: dict[tuple[str, ...], Triangle | InputError] = {}
    for key, rows in read_table(source).groupby(by):
        try:
            segments[tuple(map(str, key))] = read_triangle(rows.drop(columns=by), **options)
        except InputError as error:
            segments[tuple(map(str, key))] = error
    return segments


def read_premium(source: Any, triangle: Triangle, **options: Any) -> Array:
    frame = read_table(source)
    premium = dict(zip(frame.iloc[:, 0].astype(str).str[:4], frame[options.get("value") or frame.columns[-1]]))
    return np.array([premium[origin] for origin in triangle.origins], dtype=float)
