"""Every printed figure has one verdict, and no verdict changes unnoticed.

After a deliberate change, `python tests/studies/test_ledger.py STUDY` records the new verdicts.
"""

import csv
import sys
from pathlib import Path

import pytest

from runoff.bundled import DATA, ROOT
from runoff.publish.compare import changed_values
from runoff.studies.ledger import DIFFERS, STUDIES, UNKNOWN, Figure, Interval, about, figures, ledger, tally
from runoff.studies.referee import causes
from runoff.studies.store import without_revised_verdicts

RECORDED = Path(__file__).parent / "verdicts"


def verdicts(study):
    return sorted([entry.table, entry.item, entry.verdict] for entry in ledger(study))


@pytest.mark.parametrize("study", STUDIES)
def test_each_printed_figure_has_one_row_and_its_recorded_verdict(study):
    tables = sorted(path.stem for path in (DATA / study / "published").glob("*.csv"))
    assert tables == sorted(about(study)["tables"])
    given = [(f.table, f.row, f.column, f.printed) for table in tables for f in figures(study, table)]
    assert len(set(given)) == len(given)
    assert sorted((e.table, e.row, e.column, e.printed) for e in ledger(study)) == sorted(given)
    assert all(entry.note for entry in ledger(study))
    with (RECORDED / f"{study}.csv").open(encoding="utf-8", newline="") as file:
        assert verdicts(study) == list(csv.reader(file))


@pytest.mark.parametrize(
    ("printed", "arguments", "verdict"),
    [
        ("1.20", {"computed": 1.2049}, "reproduced"),
        ("1.20", {"computed": 1.2051}, "differs"),
        ("1.2", {"computed": 1.24}, "reproduced"),
        ("100", {"computed": 109, "tolerance": 10}, "reproduced"),
        ("100", {"computed": 730, "corrected": 100.2}, "reproduced with a correction"),
        ("100", {"computed": 730, "corrected": 101}, "differs"),
        ("100", {"computed": float("nan")}, "differs"),
    ],
)
def test_verdict_follows_from_the_numbers(printed, arguments, verdict):
    assert Figure("s", "t", ("r",), "c", printed).compare(**arguments).verdict == verdict


def test_simulated_figure_is_consistent_only_inside_its_interval():
    figure = Figure("s", "t", ("r",), "c", "100")
    inside, outside = Interval(98, 95, 101, "99%"), Interval(96, 95, 99, "99%")
    assert figure.simulated(inside, corrected=outside).verdict == "consistent"
    assert figure.simulated(outside, corrected=outside).verdict == "differs"
    entry = figure.simulated(outside, corrected=inside, correction="Fixed fit.")
    assert (entry.verdict, entry.cause) == ("consistent with a correction", "Fixed fit.")
    assert (entry.computed, entry.uncorrected) == (98, 96)


def test_a_failed_check_is_the_cause_only_of_a_figure_that_differs():
    figure = Figure("s", "t", ("r",), "c", "100")
    assert figure.compare(90).cause == UNKNOWN
    assert [figure.compare(ours).failing("A.", "Too high.").cause for ours in (90, 100)] == ["A.", ""]


def test_a_cause_stands_exactly_where_our_figure_is_not_the_printed_one():
    entries = [entry for study in STUDIES for entry in ledger(study)]
    assert all(bool(e.cause) == (e.verdict == DIFFERS or "correction" in e.verdict) for e in entries)
    assert sum(entry.cause == UNKNOWN for entry in entries) == 17 + 6 + 93 + 0 + 2


def test_the_referees_table_has_each_cause_once_with_its_places():
    table = causes(ledger("karatas2021"))
    assert table["Kind"].tolist() == ["Correction"] * 5 + ["Failed check"] * 5 + ["Unknown"]
    assert table.iloc[8, 2:].tolist() == ["Table 5.9; Appendices 9, 11", 108]


def test_a_later_release_may_revise_a_verdict_but_not_our_own_figure():
    def stored(verdict, computed, **more):
        row = {"table": "t", "item": "i", "verdict": verdict, "computed": computed, **more}
        return {"verdicts": {verdict: 1}, "results": {"reserve": 5}, "ledger": [row]}

    for uncorrected, changes in ((451, 0), (452, 1)):
        later = stored("reproduced with a correction", 848, uncorrected=uncorrected)
        old, new, revised = without_revised_verdicts(stored(DIFFERS, 451), later)
        assert (revised, len(changed_values(old, new, numbers_only=True))) == (1, changes)


def test_the_ledger_keeps_our_figure_from_before_a_correction():
    row = Figure("s", "t", ("r",), "c", "100").compare(730, corrected=100, correction="Over 7.3.").to_row()
    assert row["computed"] == "100"
    assert row["note"] == "Over 7.3. Tolerance 0.5. Without the correction, ours is 730."


def test_a_figure_that_restates_an_input_can_differ_but_is_never_reproduced():
    figure = Figure("s", "t", ("r",), "c", "100")
    assert [figure.restated(ours, "An input.").verdict for ours in (100, 101)] == ["not testable", "differs"]


@pytest.mark.parametrize("study", STUDIES)
def test_the_manual_has_todays_counts(study):
    unknown = sum(entry.cause == UNKNOWN for entry in ledger(study))
    counts = " | ".join(map(str, [*tally(ledger(study)).values(), unknown]))
    assert f"({study}.md) | {counts} |" in (ROOT / "docs" / "studies" / "README.md").read_text("utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with (RECORDED / f"{name}.csv").open("w", encoding="utf-8", newline="") as out:
            csv.writer(out, lineterminator="\n").writerows(verdicts(name))
