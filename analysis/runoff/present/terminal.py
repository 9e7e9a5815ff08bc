"""Results as plain text for a terminal."""

import shutil
import textwrap
from collections.abc import Mapping, Sequence

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.language import say, write
from runoff.present.markup import one_line
from runoff.present.summary import amount_format, estimate_rows


def results(by: Sequence[str], found: Mapping[tuple[str, ...], Estimate | InputError]) -> str:
    """One estimate by origin, or many by segment."""
    estimates = {key: result for key, result in found.items() if isinstance(result, Estimate)}
    first = next(iter(estimates.values()))
    dates = sorted({estimate.paid.valuation for estimate in estimates.values() if estimate.paid.valuation})
    dated = f" at {write(dates)}" if dates else ""
    options = ", ".join(
        f"{key}={value}" for key, value in first.options.items() if value is not None and value is not False
    )
    lines = [f"{say(f'method.{first.method}.name')}{dated}", *_wrapped(options), ""]
    if not by:
        lines += table(*estimate_rows(first))
        if (low := first.quantile(0.05)) is not None:
            spec = amount_format(first.ultimates)
            lines += [
                "",
                f"90% range of the reserve by this model: {low:{spec}} to {first.quantile(0.95):{spec}}",
            ]
        findings = sorted(first.findings, key=lambda finding: finding.severity == "note")
        said = [f"{finding.severity.title()}: {finding.message}" for finding in findings]
    else:
        names = ("latest", "ultimate", "reserve", "std_error")
        figures = [[getattr(estimate, name) for name in names] for estimate in estimates.values()]
        totals = [sum(row[k] for row in figures) for k in range(3)]
        spec = amount_format(np.array(totals))
        labels = [*(" / ".join(key) for key in estimates), f"Total of {len(estimates)} of {len(found)}"]
        rows = [
            [label, *(write(v, spec) for v in row)]
            for label, row in zip(labels, [*figures, [*totals, None]], strict=True)
        ]
        lines += table([" / ".join(by), *(say(f"label.{name}") for name in names)], rows)
        said = [f"No result for {' / '.join(key)}: {r}" for key, r in found.items() if key not in estimates]
        said += [
            f"Warning for {' / '.join(key)}: {f.message}"
            for key, e in estimates.items()
            for f in e.findings
            if f.severity == "warning"
        ]
        said += [
            f"Note: {f.message}"
            for f in first.findings
            if f.severity == "note" and all(f in e.findings for e in estimates.values())
        ]
    return "\n".join([*lines, *[""] * bool(said), *(line for text in said for line in _wrapped(text))])


def table(heads: list[str], rows: list[list[str]]) -> list[str]:
    """Labels on the left, figures on the right, and the last row set off as a total."""
    cells = [[one_line(cell) for cell in row] for row in (heads, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells]
    rule = "-" * len(lines[0])
    return [lines[0], rule, *lines[1:-1], rule, lines[-1]]


def _wrapped(text: str) -> list[str]:
    width = min(shutil.get_terminal_size().columns, 110)
    return textwrap.wrap(one_line(text), width, subsequent_indent="  ", break_on_hyphens=False)
