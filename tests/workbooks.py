"""Change a workbook's cells as its reader would, and have LibreOffice calculate it."""

import re
import shutil
import subprocess
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pytest
from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_rowcol_to_cell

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
    """Type into cells that are there, and drop the formulas' stored values. It is quicker than openpyxl."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        names = re.findall(r'<sheet name="([^"]*)"', old.read("xl/workbook.xml").decode())
        tabs = {f"xl/worksheets/sheet{k}.xml": name for k, name in enumerate(names, 1)}
        for part in old.namelist():
            own = {
                xl_rowcol_to_cell(*place): value
                for (tab, *place), value in cells.items()
                if tab == tabs.get(part)
            }
            new.writestr(part, _typed_into(old.read(part).decode(), own) if part in tabs else old.read(part))
    return target


def _typed_into(sheet, cells):
    def typed(found):
        if found[1] not in cells:
            return found[0]
        value = cells.pop(found[1])
        if not isinstance(value, str):
            return f'<c r="{found[1]}">' + f"<v>{value}</v>" * (value is not None) + "</c>"
        if value.startswith("="):
            return f'<c r="{found[1]}"><f>{value[1:]}</f></c>'
        return f'<c r="{found[1]}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'

    sheet = re.sub(r'<c r="(\w+)"[^>]*?(?:/>|>.*?</c>)', typed, sheet) if cells else sheet
    assert not cells
    return re.sub(r"</f><v>[^<]*</v>", "</f>", sheet)


def values(path):
    """What a viewer shows, by (sheet, row, column) from 0. An error is left out."""
    book = CalamineWorkbook.from_path(path)
    return {
        (name, i, j): value
        for name in book.sheet_names
        for i, row in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
        for j, value in enumerate(row)
        if value != ""
    }


def has_errors(path):
    with zipfile.ZipFile(path) as book:
        return any(b' t="e"' in book.read(part) for part in book.namelist() if "worksheets" in part)


def at(grid, i, j):
    """The place of one cell of a live table."""
    return grid.tab.name, grid.top + i % len(grid.numbers), j % grid.numbers.shape[1] + 1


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
        elif subject.topic == "adjustment" and rng.random() < share / 2:
            chosen[subject] = int(rng.integers(-50, 200)) or 1
        elif subject.topic == "ultimate" and rng.random() < share / 2:
            chosen[subject] = round(
                live.line.amounts.ultimates[origins.index(subject.origin)] * rng.uniform(0.9, 1.2)
            )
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
