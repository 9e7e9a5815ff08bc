"""An estimate as rows of text, for the terminal and for Jupyter. It needs no heavy library."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from runoff.language import say, write

if TYPE_CHECKING:
    from runoff.estimate import Estimate
    from runoff.triangle import Array


def amount_format(amounts: Array) -> str:
    """Whole numbers, unless the amounts are so small that they need decimals."""
    largest = np.nanmax(np.abs(amounts), initial=0)
    return ",.0f" if largest >= 1000 or not largest else f",.{int(3 - np.floor(np.log10(largest)))}f"


def estimate_rows(estimate: Estimate) -> tuple[list[str], list[list[str]]]:
    """The heads, and a row for each origin and for the total, of the columns that the method gives."""
    result, spec = estimate.to_dict(), amount_format(estimate.ultimates)
    given = [name for name, amount in result["total"].items() if amount is not None]
    records = [*result["by_origin"], {"origin": say("label.total"), **result["total"]}]
    heads = [say(f"label.{name}") for name in ("origin", *given)]
    return heads, [[record["origin"], *(write(record[name], spec) for name in given)] for record in records]
