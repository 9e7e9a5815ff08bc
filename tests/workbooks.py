"""Change a workbook's cells as its reader would, and have LibreOffice calculate it."""

import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

CURVES = ("exponential", "weibull", "bondy")


def calculated(folder, changes):
    """`changes` has, for each workbook in `folder`, new values by (sheet, row, column) from 0.

    Gives the folder of the workbooks that LibreOffice has saved. They reach it with no stored values.
    """
    office = shutil.which("soffice")
    if not office:
        pytest.skip("LibreOffice is not installed")
    bare = folder / "bare"
    bare.mkdir()
    for name, cells in changes.items():
        edit(folder / f"{name.split('#')[0]}.xlsx", cells, bare / f"{name.replace('#', '-')}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "calculated"]
    subprocess.run([*command, *bare.iterdir()], check=True, capture_output=True)
    return folder / "calculated"


def edit(path, cells, target):
    book = openpyxl.load_workbook(path)
    for (tab, row, column), value in cells.items():
        book[tab].cell(row + 1, column + 1).value = value
    book.save(target)
    return target


def values(path):
    """What a viewer shows, by (sheet, row, column) from 0."""
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    found = {
        (sheet.title, i, j): value
        for sheet in book
        for i, row in enumerate(sheet.iter_rows(values_only=True))
        for j, value in enumerate(row)
        if value not in (None, "")
    }
    book.close()
    return found


def at(grid, i, j):
    """The place of one cell of a live table."""
    return grid.tab.name, grid.top + i % len(grid.numbers), j + 1


def of_kind(book, kind):
    return [
        (tab.name, *place) for tab in book.tabs for place, cell in tab.written.items() if cell.kind is kind
    ]


def random_choices(live, rng, share=0.4):
    """New values for some of a segment's choices, by subject. Only methods with formulas get weight."""
    ages = live.line.data.paid.ages
    draws = {
        "average": lambda: str(rng.choice(["volume", "simple", "regression", "geometric"])),
        "last": lambda: [None, 2, 3, 4, 5][rng.integers(5)],
        "trim_high": lambda: int(rng.integers(3)),
        "trim_low": lambda: int(rng.integers(2)),
        "trend": lambda: round(rng.uniform(-0.05, 0.1), 3),
        "decay": lambda: [0, 0.75, 1][rng.integers(3)],
    }
    chosen, origins = {}, live.line.data.paid.origins
    for subject, offer in live.offers.items():
        if subject.topic in draws and rng.random() < share:
            chosen[subject] = draws[subject.topic]()
        elif subject.topic == "factor" and rng.random() < share / 2:
            chosen[subject] = (
                None if offer.built else round(1 + rng.uniform(0.5, 1) * 12 / subject.age**1.5, 4)
            )
        elif subject.topic == "keep" and rng.random() < share / 3 and _may_go(live, subject):
            chosen[subject] = 1 - int(offer.built)
        elif subject.topic == "loss_ratio" and (offer.built is None or rng.random() < share):
            chosen[subject] = round(rng.uniform(0.5, 0.9), 3)
        elif subject.topic == "tail" and rng.random() < 2 * share:
            tail = [1, 0.99, 1.02, 1.15, *CURVES][rng.integers(7 if subject.basis == "paid" else 4)]
            chosen[subject] = tail
            chosen[subject._replace(topic="tail_from")] = (
                ages[1] if tail in CURVES[:2] and rng.random() < 0.5 else None
            )
            chosen[subject._replace(topic="tail_age")] = ages[-3] if rng.random() < 0.4 else None

    usable = [method.name for method in live.selected.methods if method.ultimates]
    for origin in origins:
        if rng.random() < 2 * share:
            names = rng.choice(usable, min(len(usable), rng.integers(1, 4)), replace=False).tolist()
            weights = dict(
                zip(
                    names,
                    np.diff([0, *sorted(rng.choice(19, len(names) - 1, False) + 1), 20]) / 20,
                    strict=True,
                )
            )
            for subject in live.offers:
                if subject.topic == "weight" and subject.origin == origin:
                    chosen[subject] = float(weights[subject.method]) if subject.method in weights else None
    return chosen


def _may_go(live, subject):
    """The newest ratio of each age stays, so that there is always an average."""
    factors = live.line.factors[subject.basis]
    t = factors.pattern.triangle
    newest = np.flatnonzero(factors.whole[:, t.ages.index(subject.age)])[-1]
    return subject.origin != t.origins[newest]
