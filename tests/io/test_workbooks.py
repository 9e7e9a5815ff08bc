"""What only a workbook can hold: errors, formulas and merged cells."""

import random
import re
import zipfile
from datetime import date, time, timedelta

import pandas as pd
import pytest
import xlsxwriter
import xlwt

import runoff as ro
from samples import codes

ROWS = [["ay", 12, 24, 36], [2021, 100, 150, 165], [2022, 110, 160, None], [2023, 120, None, None]]


def xlsx(path, change=lambda sheet: None, rows=ROWS):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        book.add_worksheet("Notes").write_formula("C3", "=1/0", None, "#DIV/0!")
        sheet = book.add_worksheet("Paid")
        for k, row in enumerate(rows):
            sheet.write_row(k, 0, row)
        change(sheet)
    return path


def repacked(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, change(name, content))
    return path


def test_errors_in_xlsx(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", lambda sheet: sheet.write_formula("B4", "=#REF!", None, "#REF!"))
    with pytest.raises(ro.InputError, match="'#REF!' in cell B4"):
        ro.read_triangle(path)
    xlsx(path, lambda sheet: sheet.write_formula("C4", "=NA()", None, "#N/A"))
    assert ro.read_triangle(path).latest.tolist() == [165, 160, 120]


def test_a_formula_that_was_never_calculated(tmp_path):
    rows = pd.DataFrame(ROWS).replace(165, "=C2+15")
    rows.to_excel(tmp_path / "a.xlsx", header=False, index=False, engine="openpyxl")
    with pytest.raises(ro.InputError, match="cell D2 was never calculated"):
        ro.read_triangle(tmp_path / "a.xlsx")


def test_errors_in_xls_and_ods(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Paid")
    for i, row in enumerate(ROWS[:3]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    sheet.write(3, 0, 2023)
    sheet.row(3).set_cell_error(1, "#REF!")
    book.save(tmp_path / "a.xls")
    pd.DataFrame(ROWS).to_excel(tmp_path / "a.ods", engine="odf", header=False, index=False)
    error = b'<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
    cell = re.compile(rb'<table:table-cell [^>]*"120(\.0)?"[^>]*><text:p>[^<]*')
    repacked(tmp_path / "a.ods", lambda _, content: cell.sub(error + b"<text:p>#REF!", content))
    for name in ("a.xls", "a.ods"):
        with pytest.raises(ro.InputError, match="'#REF!' in cell B4"):
            ro.read_triangle(tmp_path / name)


def test_merged_labels_belong_to_each_row(tmp_path):
    cells = [
        (line, y, j, k)
        for line, k in (("fire", 1), ("motor", 2))
        for y, j in ((2022, 0), (2022, 1), (2023, 0))
    ]
    rows = pd.DataFrame(cells, columns=["line", "ay", "lag", "paid"]).set_index(["line", "ay", "lag"])
    rows.to_excel(tmp_path / "a.xlsx", merge_cells=True)
    segments = ro.read_segments(tmp_path / "a.xlsx", "line", cumulative=False)
    assert {key: t.latest.tolist() for key, t in segments.items()} == {("fire",): [2, 1], ("motor",): [4, 2]}


def test_damaged_workbooks_give_a_triangle_or_a_refusal(tmp_path):
    rng, path, read = random.Random(0), tmp_path / "a.xlsx", 0
    odd = [True, None, "", "Total", "x", -1, 0, 1e300, 20230, 0.5, date(2022, 3, 31), time(12), timedelta(2)]

    def change(sheet):
        for _ in range(rng.choice([0, 1, 1, 3])):
            sheet.write(rng.randrange(6), rng.randrange(6), rng.choice(odd))
        if rng.random() < 0.3:
            sheet.merge_range(
                top := rng.randrange(6), left := rng.randrange(6), top + 2, left, rng.choice(odd)
            )

    def damage(name, content):
        k = rng.randrange(len(content))
        piece = rng.choice([b"", b"9", b"<", b'"', b"\xff", b' t="e"'])
        return content[:k] + piece + content[k + rng.choice([0, 1, 40]) :] if rng.random() < 0.1 else content

    for _ in range(80):
        try:
            read += bool(ro.read_triangle(repacked(xlsx(path, change), damage), cumulative=True))
        except ro.InputError as error:
            assert str(error).startswith("a.xlsx")
    assert 8 < read < 80


def test_error_cells_without_a_reference(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", lambda sheet: sheet.write_formula("C3", "=#REF!", None, "#REF!"))
    repacked(path, lambda name, content: re.sub(rb' r="\w+"', b"", content) if "sheet2" in name else content)
    with pytest.raises(ro.InputError, match="'#REF!' in cell C3"):
        ro.read_triangle(path)


@pytest.mark.parametrize("form", ["xlsx", "xls"])
def test_bare_serial_dates_counted_from_1904(tmp_path, form):
    def serial(year):
        return (date(year, 12, 31) - date(1904, 1, 1)).days

    rows = [
        ["ay", "valuation", "paid"],
        [2022, serial(2022), 9],
        [2022, serial(2023), 12],
        [2023, serial(2023), 8],
    ]
    path = tmp_path / f"a.{form}"
    if form == "xlsx":
        book = xlsxwriter.Workbook(path, {"date_1904": True})
        sheet = book.add_worksheet()
    else:
        book = xlwt.Workbook()
        book.dates_1904, sheet = 1, book.add_sheet("Paid")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.close() if form == "xlsx" else book.save(path)
    paid = ro.read_triangle(path, cumulative=True)
    assert (paid.valuation, paid.latest.tolist()) == (date(2023, 12, 31), [12, 8])


def test_data_on_a_hidden_sheet_alone(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", lambda sheet: sheet.hide())
    paid = ro.read_triangle(path)
    assert (paid.latest.tolist(), codes(paid, "warning")) == ([165, 160, 120], {"sheet_hidden"})
    assert not codes(ro.read_triangle(path, sheet="Paid"), "warning")


def test_a_text_among_numbers_is_read_at_their_size(tmp_path):
    rows = [["ay", 12, 24], [2022, 9800, "11.954"], [2023, 9900, None]]
    paid = ro.read_triangle(xlsx(tmp_path / "a.xlsx", rows=rows), cumulative=True)
    assert (paid.latest.tolist(), codes(paid, "warning")) == ([11954, 9900], {"decimal_ambiguous"})
