import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from pytest import approx

import runoff as ro
from runoff.present.workbook.review import write as write_workbook
from runoff.review.about import About
from runoff.review.choices import Exclusion, Judgement, Selection
from runoff.review.plan import Plan
from runoff.review.review import Review
from runoff.review.valuation.settings import Valuation

N = np.nan
ROWS = [[410, 820, 1010, 1090, 1120], [455, 870, 1105, 1170], [380, 800, 960], [520, 990], [600]]
PAID = ro.Triangle.from_cumulative(ROWS, origins=range(2019, 2024))
INCURRED = PAID.with_values(PAID.values * [1.9, 1.3, 1.15, 1.06, 1.02] + np.arange(5)[:, None])
HOLES = ro.Triangle.from_cumulative([[410, N, 1010, 1090, 1120], [0, 870, 1105, 1170], [N], [520, N], [600]])
CASES = {
    "plain": (PAID, {}),
    "judged": (PAID, {"exclude": [Exclusion("2020", 12)], "factors": {36: 1.1}, "tail": 1.05, "last": 3}),
    "simple": (PAID, {"average": "simple", "trim": True, "tail": "exponential"}),
    "regression": (PAID, {"average": "regression"}),
    "holes": (HOLES, {"factors": {12: 2.0}}),
    "zeros": (
        PAID.with_values(np.where(np.isin(PAID.values, [455, 600]), 0, PAID.values)),
        {"average": "simple"},
    ),
    "inflation": (PAID, {"inflation": 0.1, "future_inflation": [0.2, 0.05], "tail": 1.1}),
    "part period": (replace(PAID, newest_age=9), {"future_inflation": 0.1}),
    "one cell": (ro.Triangle.from_cumulative([[5]]), {"tail": 2}),
}


def review(paid, options):
    plan = Plan({}, (Judgement("why", **options),) if options else ())
    return Review({"paid": paid}, plan, valuation=Valuation(discount_rate=0.05))


def mixed(paid):
    plan = Plan(
        {},
        (Judgement("why", tail=1.03),),
        selections=(Selection("why", weights={"mack": 0.3, "mack_incurred": 0.7}),),
    )
    return Review(
        {"paid": paid, "incurred": INCURRED, "premium": np.full(5, 2000.0)}, plan, About(language="tr")
    )


def cells(path, **options):
    book = openpyxl.load_workbook(path, **options)
    return {
        (s.title, c.coordinate): c.value for s in book for row in s.rows for c in row if c.value is not None
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Each workbook as written, and as LibreOffice calculates it once its stored values are gone."""
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("workbooks")
    (bare := folder / "bare").mkdir()
    for name, given in (
        {name: review(*case) for name, case in CASES.items()} | {"mixed": mixed(PAID)}
    ).items():
        write_workbook(given, folder / f"{name}.xlsx")
        openpyxl.load_workbook(folder / f"{name}.xlsx").save(bare / f"{name}.xlsx")
    edited = openpyxl.load_workbook(folder / "mixed.xlsx")
    edited["Girdiler"]["C4"] = 900
    edited.save(bare / "edited.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "calculated"]
    subprocess.run([*command, *bare.iterdir()], check=True, capture_output=True)
    return folder


def selected_reserve(path):
    rows = openpyxl.load_workbook(path, data_only=True).worksheets[-5].iter_rows(values_only=True)
    return [row[3] for row in rows if row[0] in ("Total", "Toplam")][-1]


@pytest.mark.parametrize("name", [*CASES, "mixed"])
def test_libreoffice_recalculates_every_formula_to_our_figure(folder, name):
    formulas = [key for key, text in cells(folder / f"{name}.xlsx").items() if str(text).startswith("=")]
    stored, calculated = (
        cells(place / f"{name}.xlsx", data_only=True) for place in (folder, folder / "calculated")
    )
    assert {key: calculated.get(key) for key in formulas} == approx(
        {key: stored[key] for key in formulas}, 1e-10, 1e-9
    )
    given = review(*CASES[name]) if name in CASES else mixed(PAID)
    assert selected_reserve(folder / "calculated" / f"{name}.xlsx") == approx(given.selected.reserve)
    assert ("Selection" if name in CASES else "Seçim", "B3") in formulas


def test_a_changed_input_carries_through_to_the_selected_reserve(folder):
    changed = PAID.with_values(np.where(PAID.values == 870, 900, PAID.values))
    assert mixed(changed).selected.reserve != approx(mixed(PAID).selected.reserve)
    assert selected_reserve(folder / "calculated" / "edited.xlsx") == approx(mixed(changed).selected.reserve)


def test_users_text_stays_text_and_the_bytes_repeat(tmp_path):
    texts = ["=1+1", "{=SUM(A1)}", "+2", "@x", "007", "=2*2", "mailto:a"]
    paid = ro.Triangle.from_cumulative(ROWS, origins=texts[:5])
    for name in "ab":
        given = Review({"paid": paid}, Plan({}, (Judgement(texts[5], tail=1.1),)), About(title=texts[6]))
        write_workbook(given, tmp_path / f"{name}.xlsx")
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    found = [
        c
        for s in openpyxl.load_workbook(tmp_path / "a.xlsx")
        for row in s.rows
        for c in row
        if c.value in texts
    ]
    assert {(c.value, c.data_type, c.hyperlink) for c in found} == {(text, "s", None) for text in texts}
