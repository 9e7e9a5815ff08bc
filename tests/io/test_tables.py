"""Several tables in one file, forms with their furniture, and what `runoff inspect` shows of them."""

import pytest
from typer.testing import CliRunner

import runoff as ro
from runoff.cli import app
from runoff.io.review_inputs import Source, read_inputs
from runoff.publish import yaml_text
from samples import codes

PAID = "AY,12,24,36\n2021,1000,1500,1650\n2022,1100,1600,\n2023,1200,,\n"
INCURRED = "AY,12,24,36\n2021,2000,1900,1800\n2022,2100,2050,\n2023,2200,,\n"
PREMIUM = "Year,Earned premium\n2021,3000\n2022,3100\n2023,3200\n"
LONG = "ay,lag,paid\n2021,0,1000\n2021,1,1500\n2021,2,1650\n", "2022,0,1100\n2022,1,1600\n2023,0,1200\n"
NAMED_ROWS = "".join(f"r{k},{row}\n" for k, row in enumerate("".join(LONG).split()[1:]))
SCHEDULE_P = """PART 3B - PRIVATE PASSENGER AUTO LIABILITY
,1,2,3,4
Years in Which Losses Were Incurred,2021,2022,2023,Number of Claims Closed
1. Prior,000,900,1200,XXX
2. 2021.....,1000,1500,1650,17
3. 2022.....,XXX,1100,1600,12
4. 2023.....,XXX,XXX,1200,9
"""


@pytest.fixture
def save(tmp_path):
    def write(text):
        (tmp_path / "book.csv").write_text(text, "utf-8")
        return tmp_path / "book.csv"

    return write


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"Premium\n{PREMIUM}\nIncurred\n{INCURRED}\nPaid\nAs at,2023-12-31\n{PAID}", set()),
        (f"{PAID}\n{INCURRED}", {"tables_ambiguous"}),
        (f"Paid, gross\n{PAID}\nPaid net\n{INCURRED}", {"tables_ambiguous"}),
        (PAID + INCURRED.replace("AY,12,24,36", "Incurred"), set()),
        ("".join(f"{a},{b[b.index(',') + 1 :]}\n" for a, b in zip(
            [",Paid,,", *PAID.split()], [",Incurred,,", *INCURRED.split()], strict=True)), set()),
        (f"{LONG[0]}\nPage 2\nay,lag,paid\n{LONG[1]}", set()),
        (PAID.replace("\n", "\n\n"), set()),
        (PAID.replace("2022,", "\nAY,12,24,36\n2022,"), set()),
        (f"{PAID}\n,12,24,36\nCDF,1.6,1.1,1.0\n% paid,62%,91%,100%\n", set()),
        (PAID.replace("12,24,36", "Initial,1,2"), set()),
        ("ay lag paid\n" + NAMED_ROWS.replace(",", " "), set()),
        (SCHEDULE_P, {"pooled_left_out"}),
        ("Year,,0,1,2 & +\n,,C0010,C0020,C0030\nPrior,R0100,,,70\nN-2,R0160,1000,1500,1650\n"
         "N-1,R0170,1100,1600,\nN,R0180,1200,,\n", {"pooled_left_out"}),
    ],
)  # fmt: skip
def test_the_paid_table_is_found(save, text, said):
    paid = ro.read_triangle(save(text), cumulative=True)
    assert (paid.latest.tolist(), codes(paid, "warning")) == ([1650, 1600, 1200], said)


def test_each_input_finds_its_own_table(save):
    book = Source(save(f"Paid claims\n{PAID}\nIncurred claims\n{INCURRED}\n{PREMIUM}"))
    data = read_inputs(dict.fromkeys(("paid", "incurred", "premium"), book), {"cumulative": True})[()]
    assert [data["paid"].latest[0], data["incurred"].latest[0], data["premium"][0]] == [1650, 1800, 3000]
    with pytest.raises(ro.InputError) as refusal:
        read_inputs(dict.fromkeys(("paid", "incurred"), Source(save(PAID))), {})
    assert refusal.value.code == "same_column_twice"
    with pytest.raises(ro.InputError, match=r"'Net' does not name one table.*\(A1:D4\)"):
        ro.read_triangle(save(PAID), table="Net")


def test_one_decimal_mark_serves_a_whole_table(save):
    text = "ay;lag;paid;premium\n2022;0;1.200;2.500,5\n2022;1;1.700;2.500,5\n2023;0;1.300;2.600\n"
    paid = ro.read_triangle(save(text), cumulative=True)
    assert (paid.latest.tolist(), codes(paid, "warning")) == ([1700, 1300], set())


def test_an_oversized_triangle_is_refused_by_its_header(save):
    """The line after the header is broken, so any attempt to read on would give another refusal."""
    with pytest.raises(ro.InputError, match="1,501 origins or ages"):
        ro.read_triangle(save("origin," + ",".join(map(str, range(1, 1502))) + '\n1,"2\n'))


def test_inspect_shows_the_reading_and_settings_that_work(save):
    path = save(f"Incurred\n{INCURRED}\nPaid\n{PAID}Total,3300,3100,1650\n")
    shown = CliRunner().invoke(app, ["inspect", str(path)]).stdout
    for part in ("1 A2:D5", "Paid (read)", "column A, 'AY'", "rows 12", "totals of other rows", "1,650"):
        assert part in shown
    settings = yaml_text.parse(shown.partition("pin this reading")[2])[0]
    assert settings["data"]["paid"]["table"] == "Paid"
    assert ro.evaluate(settings | {"methods": [], "draws": 100}).reserve == pytest.approx(
        ro.chain_ladder(ro.read_triangle(path)).reserve
    )


def test_inspect_shows_a_refused_file_as_far_as_it_got(save):
    run = CliRunner().invoke(app, ["inspect", str(save(f"Paid\n{PAID}".replace("1600", "tbc")))])
    assert "Paid (read)" in run.stdout
    assert run.exception.code == "amount_unreadable"


@pytest.mark.parametrize("ages", [1, 3])
def test_an_oversized_long_table_is_refused_before_it_is_loaded(save, monkeypatch, ages):
    monkeypatch.setattr("runoff.reading.sources.STREAMED", 0)
    path = save("origin,dev,paid\n" + "".join(f"{k},{j},5\n" for k in range(1, 1502) for j in range(ages)))
    with pytest.raises(ro.InputError) as refusal:
        ro.read_triangle(path, cumulative=True)
    assert (refusal.value.code, refusal.value.values["count"]) == ("table_too_large", 1501)
