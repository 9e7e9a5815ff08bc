"""Damaged files give a triangle or an InputError, and every message can be written."""

import random
import re

import pytest

import runoff as ro
from runoff.language import LANGUAGES, write
from samples import AWKWARD

PAYMENTS = "loss_date,paid_date,amount\n" + "".join(
    f"202{k % 3}-0{k % 9 + 1}-1{k % 7},202{k % 3 + k % 2}-1{k % 3}-2{k % 5},{k}7.5\n" for k in range(12)
)
SAMPLES = [path.read_text() for path in sorted(AWKWARD.glob("*.csv"))[::3]]
SAMPLES += [(AWKWARD / "saved-wide.csv").read_text(), PAYMENTS, "o,0,1,2\n1,5,3,1\n2,6,2\n3,7\n"] * 3
PIECES = [
    *'\n,;\t"-(0 \0',
    "",
    "",
    "1e999",
    "20230",
    "9999",
    "1",
    "0.5",
    "Total",
    "2021Q3",
    "FY21",
    "2020/21",
]
PIECES += ["31/02/2021", "01/02/03", "2021-07", "2022-03-31", "1.234", "²", "٣", "İ", "nan", "44197"]
OPTIONS = {
    "cumulative": [True, False],
    "grain": ["year", "half", "quarter", "month"],
    "origin_grain": ["year", "quarter"],
    "year_end": ["03-31", "01-31"],
    "valuation": ["2021-12-31", "2022-06-30", "2030-12-31"],
    "ages": ["months", "years", "periods", "calendar"],
    "cells": ["A1:C4", "B2:Z99"],
}


def damaged(rng):
    tokens = re.split("([,\n])", rng.choice(SAMPLES))
    for _ in range(rng.choice([0, 1, 1, 2, 6])):
        k = rng.randrange(len(tokens))
        tokens[k : k + rng.choice([0, 1, 1, 1, 30])] = [rng.choice(PIECES)]
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.15}
    return "".join(tokens), options


@pytest.mark.parametrize(("seed", "count", "streamed"), [(0, 800, 10**9), (1, 60, 0)])
def test_damaged_files(tmp_path, monkeypatch, seed, count, streamed):
    monkeypatch.setattr("runoff.reading.sources.STREAMED", streamed)
    rng, path, read = random.Random(seed), tmp_path / "damaged.csv", 0
    paid = ro.read_triangle(AWKWARD / "saved-wide.csv")
    for _ in range(count):
        text, options = damaged(rng)
        path.write_text(text, "utf-8")
        try:
            phrases = [finding.phrase for finding in ro.read_triangle(path, **options).findings]
            read += 1
            ro.read_premium(path, paid)
        except ro.InputError as error:
            phrases = [error.phrase]
        assert all(write(phrase, lang=lang) for phrase in phrases for lang in LANGUAGES)
    assert count / 10 < read < count
