"""A curve and earlier estimates, as people save them."""

from pathlib import Path

import pytest

from runoff import InputError
from runoff.review.valuation.earlier_file import EarlierFile
from runoff.review.valuation.files import read_curve


def read_earlier(path):
    read = EarlierFile.read(Path(path), (), False)
    return read.records, read.findings


@pytest.mark.parametrize(
    "text",
    ["rate,term\n0.031,1\n0.028,5\n", "term,rate,source\nyears,p.a.,\n1,0.031,bank\n5,0.028,bank\n"],
)
def test_a_curve_in_any_order_and_with_remarks(tmp_path, text):
    (file := tmp_path / "curve.csv").write_text(text)
    curve, _ = read_curve(str(file))
    assert (curve.terms.tolist(), curve.rates.tolist()) == ([1, 5], [0.031, 0.028])


@pytest.mark.parametrize("day", ["31.12.2021", "12/31/2021", "31 Dec 2021", "44561"])
def test_earlier_estimates_dated_in_any_form(tmp_path, day):
    (file := tmp_path / "earlier.csv").write_text(f"origin,valuation,ultimate\n2021,{day},1520\n")
    ((origin, valuation, ultimate, *_),), _ = read_earlier(str(file))
    assert (origin, valuation, ultimate) == ("2021", "2021-12-31", 1520)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_curve, "term,rate\n1,0.031\n5,\n10,0.028\n"),
        (read_earlier, "origin,valuation,ultimate\n2020,2021,1520\n2021,2021,about 1700\n"),
    ],
)
def test_a_cell_without_a_number_is_named(tmp_path, read, text):
    (file := tmp_path / "file.csv").write_text(text)
    with pytest.raises(InputError, match=r"Row 2 below the header has no number in '(rate|ultimate)'"):
        read(str(file))
