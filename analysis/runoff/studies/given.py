"""What a reader puts in a chapter's parameters cell."""

from pathlib import Path

from runoff.io.read import read_triangle
from runoff.triangle import Triangle


def triangle_of(source: str | Path | Triangle, cumulative: bool | None) -> Triangle:
    """A file's triangle. In Jupyter a reader may have made one already, and it is taken as it is."""
    return source if isinstance(source, Triangle) else read_triangle(source, cumulative=cumulative)
