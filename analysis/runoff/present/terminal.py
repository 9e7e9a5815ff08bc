"""Results as plain text for a terminal."""

import shutil
import textwrap
from collections.abc import Mapping, Sequence

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import InputError, merged
from runoff.io.inspection import Inspection
from runoff.language import say, write
from runoff.present.markup import one_line
from runoff.present.summary import amount_format, estimate_rows
from runoff.triangle import Triangle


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
        totals: list[float | None] = [sum(row[k] for row in figures) for k in range(3)]
        spec = amount_format(np.array(totals))
        labels = [*(" / ".join(key) for key in estimates), f"Total of {len(estimates)} of {len(found)}"]
        # Gross, ceded and net have no total.
        apart = any(finding.code == "segments_overlap" for finding in first.findings)
        totals = [None] * 3 if apart else totals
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


def inspection(seen: Inspection, settings: str) -> str:
    """How a file was read, as far as that got. `settings` are the lines that would pin it."""
    triangles = {key: t for key, t in seen.triangles.items() if isinstance(t, Triangle)}
    found = merged({" / ".join(key): t.findings for key, t in triangles.items()}) or seen.findings
    said = [f"{f.severity.title()}: {f.message}" for f in sorted(found, key=lambda f: f.severity == "note")]
    said += [
        f"No result for {' / '.join(key)}: {t}" for key, t in seen.triangles.items() if key not in triangles
    ]
    read = f"({say('inspect.read')})"
    tables = [
        (f"{f.number}  {f.cells}", f"{f.title} {read if k == seen.chosen else ''}".strip())
        for k, f in enumerate(seen.tables)
    ]
    parts = {
        say("inspect.tables"): _pairs(tables),
        say("inspect.roles"): _pairs(seen.roles),
        say("inspect.left_out"): _pairs(seen.left_out) or [say("inspect.nothing")] * bool(seen.roles),
        say("inspect.findings"): [line for text in said for line in _wrapped(text, 2)],
    }
    for key, triangle in list(triangles.items())[:1]:
        which = say("inspect.of_segment", name=" / ".join(key), count=len(triangles))
        parts[say("inspect.triangle") + (f": {which}" if key else "")] = _triangle(triangle)
        parts[say("inspect.settings")] = settings.splitlines()
    return "\n\n".join("\n  ".join([heading, *lines]) for heading, lines in parts.items() if lines)


def _pairs(pairs: Sequence[tuple[object, object]]) -> list[str]:
    texts = [(one_line(write(left)), one_line(write(right))) for left, right in pairs]
    width = max((len(left) for left, _ in texts), default=0)
    return [f"{left.ljust(width)}   {right}" for left, right in texts]


def _triangle(triangle: Triangle) -> list[str]:
    """Of a large one, only the first and the last origins and ages."""

    def ends(count: int, most: int) -> list[int | None]:
        return [*range(count)] if count <= most else [*range(most - 3), None, count - 2, count - 1]

    def cell(i: int | None, j: int | None) -> str:
        if i is None or j is None:
            return "…"
        return write(triangle.values[i, j], spec) if triangle.known[i, j] else ""

    spec = amount_format(triangle.latest)
    rows, columns = ends(len(triangle.origins), 24), ends(len(triangle.ages), 10)
    heads = ["", *("…" if j is None else str(triangle.ages[j]) for j in columns)]
    body = [["…" if i is None else triangle.origins[i], *(cell(i, j) for j in columns)] for i in rows]
    *lines, _, last = table(heads, body)  # Without the rule above a total.
    return [line.rstrip() for line in (*lines, last)]


def table(heads: list[str], rows: list[list[str]]) -> list[str]:
    """Labels on the left, figures on the right, and the last row set off as a total."""
    cells = [[one_line(cell) for cell in row] for row in (heads, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells]
    rule = "-" * len(lines[0])
    return [lines[0], rule, *lines[1:-1], rule, lines[-1]]


def _wrapped(text: str, indent: int = 0) -> list[str]:
    width = min(shutil.get_terminal_size().columns, 110) - indent
    return textwrap.wrap(one_line(text), width, subsequent_indent="  ", break_on_hyphens=False)
