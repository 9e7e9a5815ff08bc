"""Reviews stored in each format version still open whole. These folders are never rebuilt.

To stay small, they have no pages and at most one notebook. Release 0.1.0 made those of format 1,
and 0.2.0 that of format 2.
"""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import runoff as ro
from books import Book
from reviews import write_settings
from runoff.publish import audit, compare, manifest, results, schema
from runoff.publish.corrections import sort_changes
from runoff.publish.roll import roll

HOME = Path(__file__).parents[1] / "stored"
STORED = sorted(HOME.iterdir())
each_folder = pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)


def keys(value, place=""):
    """Every path of keys, with a list's items as one."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, place)}
    if not isinstance(value, dict):
        return set()
    return {path for key, item in value.items() for path in (f"{place}/{key}", *keys(item, f"{place}/{key}"))}


def test_the_current_format_has_a_stored_review():
    assert (HOME / f"format-{max(manifest.FORMAT, results.FORMAT, schema.FORMAT)}") in STORED


@each_folder
def test_stored_review_verifies_and_is_rebuilt_with_all_its_keys(folder):
    assert audit.verify(folder)[0]
    assert "Results: the same." in compare.compare(folder, folder)
    stored, again = manifest.results(folder), ro.evaluate(folder / "inputs" / "review.yml").to_dict()
    assert keys(stored) - keys(again) == set()
    changes = compare.changed_values(stored | {"format": None}, again, numbers_only=True)
    assert sort_changes(changes, stored, again, manifest.read(folder)["versions"]["runoff"])[1] == []


def test_a_rerun_names_each_corrected_figure_and_still_catches_a_forged_one(tmp_path):
    folder = shutil.copytree(HOME / "format-1-portfolio", tmp_path / "old")
    sound, lines = audit.verify(folder, rerun=True)
    text = "\n".join(lines)
    assert sound and "Corrected in release 0.2.0, where every range and margin" in text
    assert re.search(r"segments, #2, valuation, risk_margin: [\d.]+ -> ", text) and "reserve:" not in text

    stored, recorded = manifest.results(folder), manifest.read(folder)
    stored["segments"][0]["selected"]["total"]["reserve"] *= 1.001
    (folder / "results.json").write_text(json.dumps(stored))
    recorded["files"]["results.json"] = manifest.sha256(folder / "results.json")
    (folder / "manifest.json").write_text(json.dumps(recorded))
    sound, lines = audit.verify(folder, rerun=True)
    forged = lines[lines.index("Numbers that differ in the rebuild:") + 1]
    assert not sound and forged.startswith("  segments, #1, selected, total, reserve:")


def test_a_correction_covers_no_folder_of_its_own_release():
    stored = manifest.results(HOME / "format-1")
    assert sort_changes(["range_90, #1: 1 -> 2"], stored, stored, ro.__version__) == (
        {},
        ["range_90, #1: 1 -> 2"],
    )


@each_folder
def test_stored_review_serves_as_the_previous_one(folder, tmp_path):
    shutil.copytree(folder / "inputs", tmp_path / "next")
    path = tmp_path / "next" / "review.yml"
    settings = re.sub(r"(?m)^previous:.*\n", "", path.read_text("utf-8"))
    path.write_text(f"{settings}previous: {json.dumps(str(folder))}\n", "utf-8")
    stored, result = manifest.results(folder), ro.evaluate(path)
    total = result.total
    steps = total.movement.totals
    selected = (stored.get("total") or stored["selected"]["total"])["reserve"]
    assert steps["opening"] == approx(stored["bridge"]["net"] if "bridge" in stored else selected)
    booked = result.to_dict()["bridge"]["net"]
    assert steps["opening"] + steps.get("basis", 0) == approx(booked) and "rerun" not in steps
    assert roll(folder, tmp_path / "rolled").valuation > total.valuation_date


def test_a_quarter_end_of_release_0_1_has_its_change_of_basis_as_a_step(tmp_path):
    march = HOME / "format-1-quarter-end"
    rows = pd.read_csv(march / "inputs" / "march.csv")
    before = ro.read_triangle(rows, development="valuation", cumulative=True)
    june = pd.DataFrame({"origin": before.origins, "valuation": "2020-06-30"})
    june["paid"] = before.latest + Book(years=4).at(3).latest("paid", 3) - Book(years=4).at(3).latest("paid")
    data = {"paid": pd.concat([rows, june]), "development": "valuation", "cumulative": True}
    moved = ro.evaluate(
        write_settings(tmp_path / "june.yml", data=data, methods=[], previous=march)
    ).total.movement
    *steps, closing = moved.totals.values()
    assert moved.totals["basis"] == approx(-0.75 * ro.mack(before).ultimates[-1]) and sum(steps) == approx(
        closing
    )
    assert "rerun" not in moved.totals and "basis_changed" in {finding.code for finding in moved.findings}
    assert moved.development == approx(moved.totals["experience"])


def test_a_program_written_for_release_0_1_reads_a_review_and_a_portfolio():
    review, page = ro.open_review(HOME / "format-1" / "inputs" / "review.yml")
    stored = manifest.results(HOME / "format-1")
    assert review.selected.reserve == approx(stored["selected"]["total"]["reserve"])
    assert review.plan.select(dict(review.data)).reserve == approx(review.selected.reserve)
    assert review.effect(review.plan.judgements[1]) == approx(stored["judgement"][1]["effect"])
    assert list(review.estimates) == list(stored["estimates"]) and review.data["paid"] is review.paid
    assert (review.previous, review.stored, review.transactions, review.year_end) == (None, None, None, 12)
    assert review.files["paid"][0] == "paid.csv" and page.money(1234).startswith("EUR")

    portfolio, _ = ro.open_review(HOME / "format-1-portfolio" / "inputs" / "review.yml")
    stored = manifest.results(HOME / "format-1-portfolio")
    assert portfolio.total("reserve") == approx(stored["total"]["reserve"]) and not portfolio.failed
    motor = portfolio.reviews["motor",]
    assert motor.selected.reserve == approx(stored["segments"][1]["selected"]["total"]["reserve"])
    assert motor.previous.selected.reserve == approx(motor.previous.stored["selected"]["total"]["reserve"])
    assert portfolio.bounds[0] < portfolio.total("reserve") < portfolio.bounds[1] and portfolio.std_error > 0
