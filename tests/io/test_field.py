"""Invented files, each in a layout that real ones have. field.json has the commands and the right answers."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from runoff import InputError
from runoff.cli import app

FIELD = Path(__file__).parents[1] / "field"
CASES = json.loads((FIELD / "field.json").read_text("utf-8"))
# What must be said of the files that cannot be reserved as they are.
DOUBTS = {
    "runs-past-last-origin-numbered": "valuation_cuts_nothing",
    "measure-column": "measures_mixed",
    "premium-rows": "measures_mixed",
    "loss-ratios": "ratios_named",
    "case-reserves": "reserve_balances",
    "first-year-partial": "read_first_origin_short",
    "segments-different-dates": "rows_stop_early",
    "segments-different-dates-by": "segment_valued_earlier",
    "prior-row": "pooled_left_out",
    "prior-row-schedule-p": "pooled_left_out",
}


def estimate(name, *flags):
    """The JSON of a run, and the codes of its warnings or its refusal."""
    run = CliRunner().invoke(app, ["estimate", str(FIELD / name), *flags, "--json"])
    if isinstance(run.exception, InputError):
        return None, {run.exception.code}
    if run.exception:
        raise run.exception
    result = json.loads(run.stdout)
    findings = [f for part in result.get("segments", [result]) for f in part["findings"]]
    return result, {f["code"] for f in findings if f["severity"] == "warning"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_field_case(case):
    result, said = estimate(*case["args"])
    assert DOUBTS[case["name"]] in said if case["name"] in DOUBTS else not said
    for path, expected in case.get("expect", {}).items():
        found = result
        for key in path.split("."):
            found = found[int(key) if key.isdecimal() else key]
        assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("command", "reserve"),
    [
        ("runs-past-last-origin-numbered.csv --valuation 6", 21162.55),
        ("measure-column.csv --where basis=gross", 12244.12),
        ("premium-rows.csv --where item=claims", 11245.17),
        ("stacked-tables.xlsx --table incurred --cumulative", 3211.22),
        ("side-by-side-tables.xlsx --table 2 --cumulative", 1684.31),
        ("side-by-side-tables.xlsx --table Paid", 5292.49),
    ],
)
def test_the_remedies_work(command, reserve):
    result, said = estimate(*command.split(), "--method", "chain_ladder")
    assert (result["total"]["reserve"], said) == (pytest.approx(reserve, abs=0.01), set())
