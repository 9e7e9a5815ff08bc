"""The files of one run, read together."""

import pandas as pd
import pytest

import runoff as ro
from runoff.io.review_inputs import Source, read_inputs
from samples import codes

PAID = "ay,12,24,36\n2021,100,150,165\n2022,110,160,\n2023,120,,\n"
INCURRED = "ay,age,incurred\n2021,12,200\n2021,24,190\n2021,36,180\n2022,12,210\n2022,24,205\n2023,12,220\n"
PREMIUM = "year,premium\n2021,300\n2022,310\n2023,320\n"


@pytest.fixture
def read(tmp_path):
    def together(shared=None, **files):
        for name, given in files.items():
            if isinstance(given, str):
                files[name] = tmp_path / f"{name}.csv"
                files[name].write_text(given)
        return read_inputs({name: Source(path) for name, path in files.items()}, shared or {})[()]

    return together


@pytest.fixture
def book(tmp_path):
    rows = pd.DataFrame([line.split(",") for line in PAID.split()])
    with pd.ExcelWriter(tmp_path / "book.xlsx") as writer:
        rows.replace("165", "999").to_excel(writer, sheet_name="Fire", header=False, index=False)
        rows.to_excel(writer, sheet_name="Motor", header=False, index=False, startrow=2, startcol=1)
    return tmp_path / "book.xlsx"


def test_a_sheet_and_a_range_are_for_the_workbook_alone(read, book):
    data = read({"sheet": "Motor", "cells": "B3:E6"}, paid=book, incurred=INCURRED, premium=PREMIUM)
    assert data["paid"].latest.tolist() == [165, 160, 120]
    assert data["incurred"].latest.tolist() == [180, 205, 220]
    with pytest.raises(ro.InputError, match="--sheet"):
        read({"sheet": "Motor"}, paid=PAID, incurred=INCURRED)


def test_a_column_need_be_in_one_file_only(read):
    data = read({"value": "incurred", "development": "age"}, paid=PAID, incurred=INCURRED)
    assert (data["paid"].latest[0], data["incurred"].latest[0]) == (165, 180)
    assert "read_option_unused" in codes(data["paid"], "note")
    with pytest.raises(ro.InputError, match="no column 'absent'"):
        read({"value": "absent"}, paid=PAID, incurred=INCURRED)


def test_one_value_for_two_files_may_read_paid_twice(read):
    both = INCURRED.replace("incurred", "paid")
    data = read({"value": "paid", "cumulative": True}, paid=both, incurred=both)
    assert codes(data["incurred"], "warning") == {"read_same_as_paid"}


def test_incurred_that_falls_is_read_as_paid_is_or_doubted(read):
    assert read(paid=PAID, incurred=INCURRED)["incurred"].latest.tolist() == [180, 205, 220]
    with pytest.raises(ro.InputError, match="--cumulative"):
        read(paid="ay,12,24,36\n2021,100,50,15\n2022,110,50,\n2023,120,,\n", incurred=INCURRED)
    steep = "ay,12,24,36\n2021,1663,589,291\n2022,2022,879,\n2023,2159,,\n"
    assert codes(read(paid=PAID, incurred=steep)["incurred"], "warning") == {
        "incremental_guessed",
        "read_unlike_paid",
    }


def test_how_the_premium_was_read_goes_with_paid(read):
    data = read(paid=PAID, premium="dönem;prim\n21;300,5\n22;310\n23;320\n")
    assert data["premium"].tolist() == [300.5, 310, 320]
    said = [finding.message for finding in data["paid"].findings]
    assert "Premium was taken from the column 'prim' of premium.csv, and its periods from 'dönem'." in said
    assert "Premium: Amounts were read with a decimal comma." in said


def test_a_blank_premium_names_its_cell(read):
    with pytest.raises(ro.InputError, match=r"premium\.csv.*2022 is blank, in line 3, column 'premium'"):
        read(paid=PAID, premium=PREMIUM.replace("310", ""))


def test_premiums_that_look_like_years(read):
    assert read(paid=PAID, premium="a,b\n21,2500\n22,2600\n23,2700\n")["premium"].tolist() == [
        2500,
        2600,
        2700,
    ]
