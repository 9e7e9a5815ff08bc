"""One triangle, saved in many ways, must read the same or be refused by name."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from runoff.io.read import read_table
from runoff.io.review_inputs import Source, read_inputs
from runoff.reading.values.numbers import read_numbers
from samples import AWKWARD, codes

NAN = np.nan
CLEAN = np.array([[1000.5, 1800, 2100], [1100, 1950.25, NAN], [1200, NAN, NAN]])
WIDE = "ay,12,24,36\n2021,1000.5,1800,2100\n2022,1100,1950.25,\n2023,1200,,\n"
HEADLESS = WIDE.split("\n", 1)[1]
CELLS = [(2021 + i, j, CLEAN[i, j]) for i, j in np.argwhere(~np.isnan(CLEAN)).tolist()]


def long(origin="{y}", development="{v}", header="origin,development,paid"):
    form = f"{origin},{development},{{x}}\n"
    return header + "\n" + "".join(form.format(y=y, v=y + j, j=j, k=j + 1, x=x) for y, j, x in CELLS)


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "paid.csv").write_bytes(text.encode(encoding))
        return tmp_path / "paid.csv"

    return write


def assert_clean(triangle):
    np.testing.assert_array_equal(triangle.values, CLEAN)
    assert (triangle.origins, triangle.ages) == (("2021", "2022", "2023"), (12, 24, 36))
    assert triangle.valuation == date(2023, 12, 31)
    assert not codes(triangle, "warning")


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        WIDE.replace(",", "\t").replace("\n", "\r"),
        "sep=|\n" + WIDE.replace(",", "|"),
        WIDE.replace(",", ";").replace(".", ","),
        WIDE.replace(",\n", ",0\n").replace(",,", ",-,"),
        WIDE.replace("12,24,36", "Dev 1,Dev 2,Dev 3"),
        WIDE.replace("12,24,36", "0,12,24"),
        WIDE.replace("12,24,36", "1.2E+01,24,36"),
        "Motor,,,\nAs at,2023-12-31\n\nAY,Age,Age,Age\n"
        + WIDE[2:]
        + "Total,3300.5,3750.25,2100\nSource: ledger\n",
        'ay,12,24,36,Total\n2023,"$1,200",,,1\n2022,"$1,100","$1,950.25",,2\n2021,"$1,000.50",1800,2100,3\n',
        "ay,2021,2022,2023\n2021,1000.5,1800,2100\n2022,,1100,1950.25\n2023,,,1200\n",
        "age,2021,2022,2023\n12,1000.5,1100,1200\n24,1800,1950.25,\n36,2100,,\n",
        long(),
        long(development="{j}"),
        long(development="{k}", header="KAZA YILI,Gelişim,Ödenen"),
        long("AY{y}", "31.12.{v}"),
        long("{y}-12-31", "12/31/{v}"),
        long("{y}-01-01", "{v}-01-01"),
        long("{y}.0", "31 Aralık {v}"),
        long("{v}", "{y}", header="a,b,c"),
        long(header="ay,year paid,paid").replace("202", "2"),
        WIDE.replace("\n20", "\n"),
        WIDE.replace("\n20", "\n'"),
        WIDE.replace("12,24,36", "1st,2nd,3rd"),
        WIDE.replace("12,24,36", "First,Second,Third"),
        WIDE.replace("12,24,36", "Year 1,Year 2,3+"),
        WIDE.replace("12,24,36", "12 months,2 years,36 months"),
        WIDE.replace("12,24,36", "Im Anfalljahr,Ein Jahr später,Zwei Jahre später"),
        *(WIDE.replace("12,", f"{first},") for first in ("12 mo.", "First", "", "n/a")),
        WIDE.replace("12,24,36", "First,2,3"),
        WIDE.replace("12,24,36", ",2,3"),
        WIDE.replace("12,24,36", "+0,+1,+2"),
        WIDE.replace("12,24,36", "1,2,3+"),
        WIDE.removeprefix("ay,"),
        WIDE.replace("12,24,36", "0-12,12-24,24-36"),
        WIDE.replace("12,24,36", "0–12 months,13–24 months,25–36 months"),
        WIDE.replace("12,24,36", "0 to 11,12 to 23,24+"),
        WIDE.replace("12,24,36", "0-1,1-2,2-3"),
        WIDE.replace("12,24,36", "1-12,13-24,25-36"),
        WIDE.replace("12,24,36", "N,N+1,N + 2"),
        WIDE.replace("12,24,36", "AY,AY+1,AY+2"),
        "age,2021,2022,2023\n0-12,1000.5,1100,1200\n12-24,1800,1950.25,\n24-36,2100,,\n",
        long(development="{j}-{k}"),
        long(development="N+{j}").replace("N+0", "N"),
        long(development="N+{j}"),
        "\u200b\n" + WIDE,
        HEADLESS,
        "Motor\n" + HEADLESS + "Total,3300.5,3750.25,2100\n",
        HEADLESS.replace(",\n", ",0\n").replace(",,", ",0,"),
        "".join(f",{line}\n" for line in reversed(HEADLESS.split())),
        long().split("\n", 1)[1],
    ],
)
def test_ways_of_saving(save, text):
    assert_clean(ro.read_triangle(save(text)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1254"])
def test_encodings(save, encoding):
    path = save(long(header="Kaza yılı,Gelişim,Ödeme İşlemi"), encoding)
    assert_clean(ro.read_triangle(path, value="ÖDEME İŞLEMİ"))


def test_workbooks_parquet_and_frames(tmp_path):
    import duckdb
    import xlwt

    frame = pd.DataFrame(CLEAN, pd.Index([2021, 2022, 2023], name="ay"), [12, 24, 36])
    for name in ("a.xlsx", "a.ods"):
        with pd.ExcelWriter(tmp_path / name) as book:
            frame.to_excel(book, sheet_name="Paid", startrow=2, startcol=1)
            (2 * frame).to_excel(book, sheet_name="Incurred")
        assert_clean(ro.read_triangle(tmp_path / name, sheet="paid", cells="B3:E6"))
        assert ro.read_triangle(tmp_path / name, sheet="2").latest[0] == 4200
        assert codes(ro.read_triangle(tmp_path / name), "warning") == {"sheets_ambiguous"}
    book = xlwt.Workbook()
    sheet = book.add_sheet("Paid")
    for (i, j), cell in np.ndenumerate(np.array([("ay", "lag", "paid"), *CELLS], dtype=object)):
        sheet.write(i, j, cell)
    book.save(tmp_path / "a.xls")
    rows = pd.DataFrame(CELLS, columns=["ay", "lag", "paid"])
    duckdb.from_df(rows).write_parquet(str(tmp_path / "a [1].parquet"))
    for source in (tmp_path / "a.xls", tmp_path / "a [1].parquet", frame, frame.reset_index(), rows):
        assert_clean(ro.read_triangle(source))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["(1,250.5)", "20-", "−3", "–"], [-1250.5, -20, -3, 0]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1 234,5 TL", "₺2"], [1234.5, 2]),
        (["12,34,567", "1'000"], [1234567, 1000]),
        (["0.125", "1.250"], [0.125, 1.25]),
        (["1.025E+03"], [1025]),
    ],
)
def test_the_whole_column_decides(cells, values):
    read = read_numbers(cells, None)
    assert read.values.tolist() == values
    assert not codes(read, "warning")


@pytest.mark.parametrize(
    ("text", "code", "named"),
    [
        (WIDE.replace("1800", "about 1800"), "amount_unreadable", "line 2, column '24'"),
        (long("{y}-01-01", "{v}-12-31").replace("1000.5", "#REF!"), "amount_unreadable", "line 2"),
        (WIDE.replace("1800", "1,800"), "row_too_long", "Line 2"),
        (WIDE.replace("2023", "20230"), "origin_unreadable", "20230"),
        (WIDE.replace("2021", "1021"), "period_far_off", "1021"),
        (WIDE.replace("1800", "$1800").replace("1100", "€1100"), "currencies_mixed", "€"),
        (long() + "2022,2023,7\n", "cell_repeats", "line 8"),
        (long() + "2022,2032,7\n", "valuation_far_off", "2032"),
        (long() + "2022,2020,7\n", "valued_before_origin", "line 8"),
        (long("02/03/{y}", "04/05/{v}"), "dates_ambiguous", "--day-first"),
        (long(development="{j}") + "2021,9000,1\n" * 3, "too_many_periods", "1,500"),
        (WIDE.replace("12,24,36", "12-24,24-36,36-48"), "ages_unreadable", "link ratios"),
        (WIDE.replace("12,24,36", ",1,2"), "age_unreadable", "'B'"),
        (WIDE.replace("12,", "l2,"), "age_unreadable", "'l2'"),
        (WIDE.replace("12,24,36", "12:24,24:36,36:48"), "ages_unreadable", "12:24"),
        (WIDE.replace("12,24,36", "AY+1,AY+2,AY+3"), "development_unreadable", "'AY+1'"),
        ("2021,9000,100,150,165\n2022,9100,110,160\n2023,9200,120\n", "header_needed", "first row"),
        ("", "no_rows", "paid.csv"),
    ],
)
def test_refusals_name_the_cause(save, text, code, named):
    with pytest.raises(ro.InputError) as refusal:
        ro.read_triangle(save(text), cumulative=True)
    assert refusal.value.code == code
    assert named in str(refusal.value)


@pytest.mark.parametrize(
    "option", [{"value": "absent"}, {"value": "12"}, {"origin": "absent"}, {"sheet": "Paid"}]
)
def test_an_option_that_cannot_apply_is_refused(save, option):
    with pytest.raises(ro.InputError, match=f"--{next(iter(option))}"):
        ro.read_triangle(save(WIDE), **option)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("10,15,18,19,20\n11,16,19,20\n12,17,21\n13,18\n14\n", {"header_guessed"}),
        ("1,10,15,18,19,20\n2,11,16,19,20\n3,12,17,21\n4,13,18\n5,14\n", {"header_guessed"}),
        ("2019,10,15,18,19,20\n2020,11,16,19,20\n2021,12,17,21\n2022,13,18\n2023,14\n", set()),
        ("1,2,3,4,5,6\n10,15,18,19,20\n11,16,19,20\n12,17,21\n13,18\n14\n", set()),
    ],
)
def test_small_counts_are_not_taken_for_a_header(save, text, said):
    counts = ro.read_triangle(save(text), cumulative=True)
    assert (counts.latest.tolist(), counts.ages[-1], codes(counts, "warning")) == (
        [20, 20, 21, 18, 14],
        60,
        said,
    )


def test_years_without_a_header_are_never_amounts(save):
    triangle = ro.read_triangle(save("2020,100,150,165,170\n2022,120,175\n2023,130\n"), cumulative=True)
    np.testing.assert_array_equal(triangle.latest, [170, NAN, 175, 130])


def test_doubts_are_warnings(save):
    damaged = save(WIDE.replace(",36", ",later"))
    assert "read_columns_skipped" in codes(ro.read_triangle(damaged, cumulative=True), "warning")
    fallen = ro.read_triangle(save(WIDE.replace("1800", "0")), cumulative=True)
    assert codes(fallen, "warning") == {"falls_to_zero"}
    paid = AWKWARD / "tail-with-factors-below-one.csv"
    assert "looks_cumulative" in codes(ro.read_triangle(paid, cumulative=False), "warning")
    with pytest.raises(ro.InputError, match="--incremental"):
        ro.read_triangle(save("ay,1,2\n2022,5,6\n2023,5\n"))


@pytest.mark.parametrize(
    "rows",
    [
        [[4116, 8499, 11406], [2080, 10325], [3719]],  # Increments of a slow line.
        [[894, 894, 699, 468, 363], [1044, 1656, 1086, 441], [1244, 1087, 853], [900, 700], [800]],  # Totals.
        [[264, 46, 31, 35], [262, 52, 41], [250, 43], [326]],
        [[250, 43, 23], [326, 48], [327]],  # Incurred totals, as is the next.
        [[637, 594, 267, 194], [687, 554, 348], [1464, 684], [911]],
        [[351, 1096, 2725, 3013], [153, 717, 2516], [211, 805], [155]],  # Increments.
    ],
)
def test_amounts_that_could_be_either_are_never_taken_in_silence(rows):
    frame = pd.DataFrame(map(pd.Series, rows), range(2024 - len(rows), 2024))
    try:
        said = codes(ro.read_triangle(frame), "warning")
    except ro.InputError as error:
        said = {error.code}
    assert said & {"cumulative_guessed", "incremental_guessed", "cumulative_unclear"}


@pytest.mark.parametrize(("name", "said"), [("paid", set()), ("incurred", {"incremental_guessed"})])
def test_only_incurred_totals_may_fall_away(name, said):
    rows = pd.DataFrame(CELLS, columns=["ay", "lag", name]).assign(**{name: [250, 43, 23, 326, 48, 327]})
    triangle = ro.read_triangle(rows)
    assert (triangle.latest.tolist(), codes(triangle, "warning")) == ([316, 374, 327], said)


def test_increments_that_rise_and_then_die_away(save):
    paid = ro.read_triangle(save("ay,1,2,3,4\n2020,50,90,40,10\n2021,60,95,45\n2022,55,80\n2023,70\n"))
    assert (paid.latest.tolist(), codes(paid, "warning")) == ([190, 200, 135, 70], set())


def test_quiet_years_in_a_thin_triangle_are_no_slip(save):
    text = "ay,1,2,3,4,5\n2019,9,0,0,0,0\n2020,0,0,0,0\n2021,0,0,0\n2022,0,0\n2023,7\n"
    assert ro.read_triangle(save(text), cumulative=False).latest.tolist() == [9, 0, 0, 0, 7]


def test_years_of_two_digits(save):
    assert (
        ro.read_triangle(
            save(WIDE.replace("2021", "99").replace("2022", "00").replace("2023", "01"))
        ).origins[0]
        == "1999"
    )
    assert ro.read_triangle(save(WIDE.replace("\n202", "\n"))).origins == ("1", "2", "3")


def test_a_far_cell_is_refused_before_the_workbook_is_opened(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(ro.InputError, match="1,048,576 rows"):
        ro.read_triangle(tmp_path / "far.xlsx")


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    pd.DataFrame(np.zeros((200, 20))).to_excel(tmp_path / "big.xlsx")
    monkeypatch.setattr("runoff.reading.limits.BYTES", 2 * (tmp_path / "big.xlsx").stat().st_size)
    with pytest.raises(ro.InputError, match="beyond the limit"):
        ro.read_triangle(tmp_path / "big.xlsx")


@pytest.mark.parametrize("name", ["clean", "wide", "semicolon", "title-rows", "total-row", "future-zeros"])
def test_awkward_savings(name):
    fit = ro.chain_ladder(ro.read_triangle(AWKWARD / f"saved-{name}.csv", cumulative=True))
    assert fit.reserve == pytest.approx(215065.28947278374)
    assert not codes(fit, "warning")


def test_awkward_doubts():
    dots = AWKWARD / "saved-thousand-dots.csv"
    assert codes(ro.read_triangle(dots), "warning") == {"decimal_ambiguous"}
    assert ro.read_triangle(dots, decimal=",").latest.sum() == 797125
    assert "latest_missing" in codes(ro.chain_ladder(ro.read_triangle(AWKWARD / "saved-latest-blank.csv")))
    assert "repeats_dropped" in codes(ro.read_triangle(AWKWARD / "duplicate-cumulative-row.csv"), "warning")


@pytest.mark.parametrize("path", sorted(AWKWARD.glob("*.expected.json")), ids=lambda path: path.stem)
def test_awkward_shapes(path):
    case = json.loads(path.read_text())
    triangle = ro.read_triangle(str(path).replace(".expected.json", ".csv"), cumulative=case["cumulative"])
    expected = case["expected"]
    assert (triangle.origin_months, triangle.step) == (12, 12)
    read = {"latest": triangle.latest, "incremental": triangle.incremental, "ages": triangle.ages}
    read["latest_age_months"] = triangle.newest_age + 12 * np.arange(len(triangle.origins))[::-1]
    for name in read.keys() & expected.keys():
        np.testing.assert_allclose(read[name], np.array(expected[name], dtype=float))
    if path.name.startswith(("fiscal", "ages-as", "duplicate", "hole", "more-origins")):
        assert ro.chain_ladder(triangle).reserve == pytest.approx(expected["reserve_total"])


def test_premium_is_matched_by_period(save):
    paid = ro.read_triangle(save(WIDE))
    assert ro.read_premium(
        save("yıl;prim\n2023;3,5\n2020;9\n2021;1\n2022;2\nToplam;15,5\n"), paid
    ).tolist() == [1, 2, 3.5]
    quarters = pd.DataFrame({"origin": pd.period_range("2021Q1", "2023Q4", freq="Q"), "premium": range(12)})
    assert ro.read_premium(quarters, paid).tolist() == [6, 22, 38]
    with pytest.raises(ro.InputError, match="no premium for 2021"):
        ro.read_premium(quarters[1:], paid)
    claims = AWKWARD / "cape-cod-zero-latest.csv"
    assert ro.read_premium(claims, ro.read_triangle(claims))[:3].tolist() == [1500, 1600, 1450]


def test_a_bad_segment_holds_its_own_error(save):
    rows = pd.DataFrame(CELLS, columns=["ay", "lag", "paid"]).assign(premium=lambda f: f.ay - 2020)
    rows = pd.concat([rows.assign(line="fire"), rows.assign(line="motor", paid=["x", 1, 2, 3, 4, 5])])
    segments = ro.read_segments(rows, "LINE")
    assert_clean(segments["fire",])
    assert segments["motor",].code == "amount_unreadable"
    file = Source(save(rows.to_csv(index=False)))
    assert read_inputs({"paid": file, "premium": file}, {}, ["line"])["fire",]["premium"].tolist() == [
        1,
        2,
        3,
    ]


def test_other_tables(save):
    frame = read_table(save("Poliçeler\nil;kod;tutar;oran\nİzmir;035;1.234,5;%4\nMuş;049;7;%5\n", "cp1254"))
    expected = {"il": ["İzmir", "Muş"], "kod": ["035", "049"], "tutar": [1234.5, 7], "oran": [0.04, 0.05]}
    assert frame.to_dict("list") == expected


def test_other_tables_with_units_remarks_and_slips(save):
    rows = "city,age,amount\n,years,TL\nMuş,30,1.5\nMUŞ,40,2.5\nVan,50,3.5\nVan,60,4\nSource: ledger\n"
    frame = read_table(save(rows))
    assert frame["amount"].tolist() == [1.5, 2.5, 3.5, 4]
    assert [f.code for f in frame.attrs["findings"] if f.severity == "warning"] == ["spellings_differ"]
    for slip in ("#DIV/0!", "about 2.5"):
        with pytest.raises(ro.InputError, match="line 4, column 'amount'"):
            read_table(save(rows.replace("2.5", slip)))
