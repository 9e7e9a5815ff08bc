"""How a file was read, step by step, and the options that would read it so again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from runoff.findings import Finding, InputError, attempt
from runoff.language import Phrase
from runoff.reading import pipeline
from runoff.reading.layout.records import Key, Records
from runoff.reading.layout.roles import Wide
from runoff.reading.options import Reading
from runoff.reading.shape.plan import Plan
from runoff.reading.sources import Opened, locate, located
from runoff.reading.tables.table import Found, Table
from runoff.reading.values import labels
from runoff.triangle import Triangle

# What a finding shows to have been inferred, as an option.
_INFERRED: dict[str, dict[str, Any]] = {
    "read_day_first": {"day_first": True},
    "read_month_first": {"day_first": False},
    "read_decimal_comma": {"decimal": ","},
}
_AGES = {"reading.year": "years", "reading.quarter": "quarters", "reading.month": "months"}
_GRAINS = {12: "year", 6: "half", 3: "quarter", 1: "month"}


@dataclass
class Inspection:
    """As far as the reading got. If it was refused, the later parts are empty."""

    tables: list[Found] = field(default_factory=list)
    chosen: int = 0
    roles: list[tuple[Phrase, Any]] = field(default_factory=list)  # What, and where it was found.
    left_out: list[tuple[Phrase, Phrase]] = field(default_factory=list)  # What, and why.
    findings: list[Finding] = field(default_factory=list)  # Those of a reading that was refused.
    triangles: dict[Key, Triangle | InputError] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    refusal: InputError | None = None


def inspect_file(path: Path, options: Mapping[str, Any], by: Sequence[str] = ()) -> Inspection:
    """Read a file as `runoff.read_segments` does, keeping what each step found."""
    seen, opened = Inspection(), Opened(path, Reading.of(dict(options)), by=by)
    try:
        with located(path):
            table = opened.head
            seen.tables, seen.chosen, seen.findings = table.found, table.chosen, table.findings
            records = pipeline.records_of(opened)
            seen.findings, seen.roles, seen.left_out = (
                records.findings,
                _roles(records, by),
                _left_out(records, by),
            )
            plan = pipeline.plan_for(records, "paid")
            fields = pipeline.fields_of(plan, by, "paid")
        made = {key: f if isinstance(f, InputError) else attempt(Triangle, *f) for key, f in fields.items()}
        seen.triangles = pipeline.alone({key: locate(triangle, path) for key, triangle in made.items()})
        seen.options = _pinned(plan, opened) | dict(options)
    except InputError as refusal:
        seen.refusal = refusal
    return seen


def _column(table: Table, k: int) -> Phrase:
    return Phrase(
        "inspect.column",
        {"letters": labels.letters(table.positions[k]), "name": labels.shown(table.names[k])},
    )


def _roles(records: Records, by: Sequence[str]) -> list[tuple[Phrase, Any]]:
    table, layout = records.table, records.layout
    if isinstance(layout, Wide):
        ends = layout.ages[0], layout.ages[-1]
        header = Phrase("inspect.header", dict(zip(("first", "last"), table.titles(ends), strict=True)))
        side = Phrase("inspect.in_order") if layout.side is None else _column(table, layout.side)
        first, last = (labels.letters(table.positions[k]) for k in ends)
        amounts = Phrase("inspect.columns", {"first": first, "last": last})
        places = [header, side, amounts] if layout.turned else [side, header, amounts]
    else:
        places = [_column(table, k) for k in layout]
    found: dict[str, Any] = dict(zip(("origins", "development", "amounts"), places, strict=True))
    if by:
        found["segments"] = [_column(table, table.find(name, "by")) for name in by]
    if records.sums:
        found["rows"] = Phrase("inspect.all_rows", {"count": int(records.rows.sum())})
    else:
        found["rows"] = Phrase("inspect.row_range", {"first": table.lines[0], "last": table.lines[-1]})
    return [(Phrase(f"inspect.{role}"), place) for role, place in found.items()]


def _left_out(records: Records, by: Sequence[str]) -> list[tuple[Phrase, Phrase]]:
    table, layout = records.table, records.layout
    rows: dict[str, list[int]] = {}
    for line, reason in records.left_out.items():
        rows.setdefault(reason, []).append(line)
    used = [layout.side, *layout.ages] if isinstance(layout, Wide) else list(layout)
    used += [table.find(name, "by") for name in (*by, *table.how.conditions)]
    unused = [k for k in table.without() if k not in used and table.sample(k)]
    return [
        *(
            (Phrase("inspect.rows_listed", {"rows": lines}), Phrase(f"inspect.{why}"))
            for why, lines in rows.items()
        ),
        *((_column(table, k), Phrase("inspect.unused")) for k in unused),
    ]


def _pinned(plan: Plan, opened: Opened) -> dict[str, Any]:
    """The options that state what was inferred. The valuation date is one only if it was assumed."""
    records, table = plan.records, plan.records.table
    said = {finding.code: finding.values for finding in records.findings}
    pinned: dict[str, Any] = {"cumulative": plan.cumulative}
    if "read_sheet" in said:
        pinned["sheet"] = said["read_sheet"]["sheet"]
    if len(table.found) > 1:
        number, title, _ = table.found[table.chosen]
        unique = title and sum(labels.key(title) == labels.key(other.title) for other in table.found) == 1
        pinned["table"] = title if unique and not title.isdecimal() else number
    if isinstance(records.layout, Wide):
        pinned["origins_across"] = records.layout.turned
    elif table.plain or "read_columns_joined" not in said:
        names = {role: table.names[k] for role, k in records.layout._asdict().items()}
        pinned |= {role: name for role, name in names.items() if name and table.names.count(name) == 1}
    for code in said.keys() & _INFERRED:
        pinned |= _INFERRED[code]
    if "decimal_ambiguous" in said:
        doubt = said["decimal_ambiguous"]
        is_decimal = float(doubt["taken"]) < float(doubt["other"])
        pinned["decimal"] = "." if ("." in doubt["example"]) == is_decimal else ","
    ages = said.get("read_ages") or said.get("ages_unclear")
    if ages and ages["unit"].key in _AGES:
        pinned["ages"] = _AGES[ages["unit"].key]
    if "read_text" in said and opened.text.encoding.startswith("cp"):
        pinned["encoding"] = opened.text.encoding
    if records.transactions and plan.grid.step in _GRAINS:
        pinned["grain"] = _GRAINS[plan.grid.step]
    if "valuation_assumed" in said:
        pinned["valuation"] = str(plan.day)
    if "time_zone_matters" in (finding.code for finding in plan.findings[0]) or table.how.time_zone:
        pinned["time_zone"] = table.how.time_zone or "UTC"
    return pinned
