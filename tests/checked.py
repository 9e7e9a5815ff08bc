"""Check values from the peers, each with its source, and the public triangles that they are for."""

import json
from functools import cache
from importlib import metadata
from pathlib import Path

import pandas as pd

from runoff import Triangle

CASES = json.loads((Path(__file__).parent / "methods" / "peer_values.json").read_text("utf-8"))


@cache
def table(name):
    """A data file of the chainladder package, read without importing it."""
    return pd.read_csv(metadata.distribution("chainladder").locate_file(f"chainladder/utils/data/{name}.csv"))


def triangle(name, column="values", **where):
    rows = table(name).rename(columns={"AccidentYear": "origin", "DevelopmentYear": "development"})
    for key, value in where.items():
        rows = rows[rows[key] == value]
    wide = rows.assign(lag=rows.development - rows.origin).pivot(index="origin", columns="lag", values=column)
    return Triangle.from_cumulative(wide.to_numpy(), origins=wide.index)


def berquist_sherman_data(line):
    """Paid, reported counts, closed counts and incurred of 'MedMal' or 'Auto'."""
    names = ("Paid", "Reported", "Closed", "Incurred")[: 4 if line == "MedMal" else 3]
    return [triangle("berqsherm", name, LOB=line) for name in names]
