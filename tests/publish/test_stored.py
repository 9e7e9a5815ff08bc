"""A review stored in each format version still opens whole. These folders are never rebuilt.

To stay small, each has no pages and keeps one of its notebooks.
"""

import json
import shutil
from pathlib import Path

import pytest

from runoff.publish import audit, compare, manifest, results, schema
from runoff.publish.load_review import open_review

STORED = sorted((Path(__file__).parents[1] / "stored").iterdir())


def test_the_current_format_has_a_stored_review():
    assert f"format-{max(manifest.FORMAT, results.FORMAT, schema.FORMAT)}" == STORED[-1].name


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_stored_review_verifies_and_gives_its_reserve_again(folder):
    assert audit.verify(folder)[0]
    assert "Results: the same." in compare.compare(folder, folder)
    stored, review = (
        json.loads((folder / "results.json").read_text("utf-8")),
        open_review(folder / "inputs" / "review.yml")[0],
    )
    assert compare.changed_values(stored["selected"], review.selected.to_dict(), numbers_only=True) == []
    assert stored.keys() - {"format", "title", "currency", "unit"} <= results.review_results(review).keys()


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_stored_review_serves_as_the_previous_one(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "before")
    (tmp_path / "next.yml").write_text(
        "data: {paid: before/inputs/paid.csv, cumulative: true}\nprevious: before\nunit: 1000\n"
    )
    previous = open_review(tmp_path / "next.yml")[0].previous
    assert previous.selected.reserve == pytest.approx(previous.stored["selected"]["total"]["reserve"])
