"""Files that can be read but are not what they seem: each is named, and its clean twin is not."""

from datetime import date

import duckdb
import numpy as np
import pandas as pd
import pytest

import runoff as ro
from samples import codes, simulated

WIDE = simulated(6).to_frame()


def warned(source, **options):
    try:
        return codes(ro.read_triangle(source, **options), "warning")
    except ro.InputError as error:
        return {error.code}


def cells(last=2023, first=2018):
    pairs = [(y, v) for y in range(first, last + 1) for v in range(y, last + 1)]
    return pd.DataFrame([(y, v, 900 // (v - y + 1) + y % 7) for y, v in pairs], columns=["ay", "cy", "paid"])


@pytest.fixture(scope="module")
def payments():
    rng = np.random.default_rng(0)
    loss = pd.Timestamp("2019-01-01") + pd.to_timedelta(rng.integers(0, 1826, 4200), "D")
    paid = loss + pd.to_timedelta(rng.exponential(300, 4200).astype(int), "D")
    rows = pd.DataFrame({"loss_date": loss, "paid_date": paid, "amount": rng.integers(10, 99, 4200)})
    return rows[rows.paid_date < "2024"].reset_index(drop=True)


@pytest.fixture(params=[False, True], ids=["small", "large"])
def saved(request, tmp_path, monkeypatch):
    """A large file is summed by DuckDB, and must be judged alike."""
    monkeypatch.setattr("runoff.reading.sources.STREAMED", 0 if request.param else 10**9)

    def save(rows):
        rows.to_csv(tmp_path / "rows.csv", index=False)
        return tmp_path / "rows.csv"

    return save


@pytest.mark.parametrize(
    ("labels", "said"),
    [
        (("Gross", "Net"), {"measures_mixed"}),
        (("Brüt", "Reasürans payı"), {"rows_differ"}),
        (("G", "N"), {"rows_differ"}),
        (("Schadenzahlungen", "Prämie"), {"measures_mixed"}),
        (("paid", "incurred"), {"measures_mixed"}),
        (("Premium", "Standard"), set()),
        (("Motor", "Home"), set()),
    ],
)
def test_rows_that_must_not_be_added(payments, saved, labels, said):
    rows = payments.assign(type=np.where(payments.index % 3, *labels))
    assert warned(saved(rows)) == said
    chosen = ro.read_triangle(saved(rows), where={"type": labels[1]})
    assert chosen.latest.sum() == payments.amount[::3].sum()


def test_a_sum_among_its_parts_needs_no_vocabulary(payments, saved):
    parts = payments.assign(line=np.where(payments.index % 2, "Egyik", "Másik"))
    assert warned(saved(pd.concat([parts, payments.assign(line="Mind")]))) == {"rows_counted_twice"}


def test_lines_that_stop_at_different_dates(payments, saved):
    rows = payments.assign(line=np.where(payments.index % 2, "Motor", "Home"))
    early = rows[(rows.line == "Motor") | (rows.paid_date < "2023-07")]
    assert warned(saved(early)) == {"rows_stop_early"}
    assert codes(ro.read_segments(saved(early), "line")["Home",], "warning") == {"segment_stops_early"}
    renamed = payments.assign(system=np.where(payments.paid_date < "2022", "old", "new"))
    assert warned(saved(renamed)) == set()


@pytest.mark.parametrize("cumulative", [True, False])
def test_a_segment_is_valued_where_its_triangle_ends(cumulative):
    both = pd.concat([cells().assign(line="a"), cells(2022).assign(line="b")], ignore_index=True)
    if cumulative:
        both["paid"] = both.groupby(["line", "ay"]).paid.cumsum()
    early = ro.read_segments(both, "line", cumulative=cumulative)["b",]
    np.testing.assert_array_equal(early.values, ro.read_triangle(cells(2022), cumulative=False).values)
    assert (early.valuation, codes(early, "warning")) == (date(2022, 12, 31), {"segment_valued_earlier"})


def test_one_mistyped_year_does_not_move_the_valuation(payments, saved):
    rows = payments.copy()
    rows.loc[700, "paid_date"] = pd.Timestamp("2024-12-20")
    with pytest.raises(ro.InputError, match="1 in all, such as '2024-12-20' in line 702") as refusal:
        ro.read_triangle(saved(rows))
    assert refusal.value.code == "last_rows_stray"
    assert warned(saved(rows), valuation="2023-12-31") == set()
    rows.loc[700, "paid_date"] = pd.Timestamp("2024-01-30")
    assert "last_period_thin" in warned(saved(rows))
    assert warned(saved(payments), valuation="2024-03-31") == {"last_period_empty"}


def test_a_thin_last_diagonal_is_named():
    stray = pd.concat([cells(), pd.DataFrame([(2020, 2024, 5)], columns=["ay", "cy", "paid"])])
    (said,) = (f for f in ro.read_triangle(stray, cumulative=False).findings if f.severity == "warning")
    assert "'2024' in row 22" in said.message


def test_a_first_origin_that_is_part_of_a_year(payments, saved):
    assert warned(saved(payments[payments.loss_date > "2019-06"])) == {"read_first_origin_short"}
    assert warned(saved(payments)) == set()


@pytest.mark.parametrize(
    ("title", "figures", "said"),
    [
        ("", WIDE / 4e6, {"ratios_likely"}),
        ("In millions", WIDE / 4e6, set()),
        ("Schadenquote in %", WIDE / 4e4, {"ratios_named"}),
        ("Paid claims and loss ratios", WIDE, set()),
        ("Muallak hasarlar", 4e6 - WIDE, {"reserve_balances", "looks_incremental"}),
        ("Paid plus outstanding", WIDE, set()),
    ],
)
def test_tables_that_are_not_claims(tmp_path, title, figures, said):
    (tmp_path / "a.csv").write_text(f"{title}\n{figures.round(4).to_csv()}", "utf-8")
    assert warned(tmp_path / "a.csv", cumulative=True) | {"looks_incremental"} & said == said


def test_numbered_axes_are_settled_by_the_amounts_or_asked_for():
    numbered = WIDE.set_axis(range(1, 7)).set_axis(range(1, 7), axis=1)
    for frame in (numbered.rename_axis("Development"), numbered.T.rename_axis("Development")):
        np.testing.assert_array_equal(ro.read_triangle(frame, cumulative=True).values, WIDE)
    flat = (0 * numbered + 7).rename_axis("Development")
    assert warned(flat, cumulative=True) == {"axes_unclear"}
    assert warned(flat, cumulative=True, origins_across=True) == set()


@pytest.mark.parametrize(
    "names", ["loss_year loss_month paid_year paid_month", "Anfalljahr Monat Zahlungsjahr Zahlungsmonat"]
)
def test_a_year_and_its_month_are_one_period(payments, names):
    rows = payments[payments.paid_date < "2023-05"]
    parts = [
        getattr(rows[name].dt, part) for name in ("loss_date", "paid_date") for part in ("year", "month")
    ]
    split = pd.DataFrame(dict(zip(names.split(), parts, strict=True)) | {"amount": rows.amount})
    whole = ro.read_triangle(rows, valuation="2023-04-30")
    for options in ({"grain": "year"}, dict(zip(("origin", "development"), names.split()[::2], strict=True))):
        read = ro.read_triangle(split, cumulative=False, **options)
        np.testing.assert_array_equal(read.values, whole.values)
        assert read.valuation == date(2023, 4, 30)


@pytest.mark.parametrize("streamed", [0, 10**9])
@pytest.mark.parametrize("form", ["parquet", "csv"])
def test_a_period_that_depends_on_the_time_zone(payments, tmp_path, monkeypatch, streamed, form):
    monkeypatch.setattr("runoff.reading.sources.STREAMED", streamed)
    rows, path = payments.copy(), tmp_path / f"rows.{form}"
    rows.loc[0, ["loss_date", "paid_date"]] = pd.Timestamp("2021-01-01")
    half_past_midnight = {
        name: (rows[name] + pd.Timedelta(minutes=30)).dt.tz_localize("Europe/Istanbul").dt.tz_convert("UTC")
        for name in ("loss_date", "paid_date")
    }
    zoned = rows.assign(**half_past_midnight)
    duckdb.from_df(zoned).write_parquet(str(path)) if form == "parquet" else zoned.to_csv(path, index=False)
    assert "time_zone_matters" in warned(path)
    local = ro.read_triangle(path, time_zone="Europe/Istanbul")
    np.testing.assert_array_equal(local.values, ro.read_triangle(rows).values)
    assert not codes(local, "warning")
    assert warned(path, time_zone="Istanbul") == {"time_zone_unknown"}


@pytest.mark.parametrize("label", ["2018 & prior", "Prior", "<=2018", "2018 ve öncesi"])
def test_pooled_origins_are_left_out_with_a_warning(label):
    rows = cells().astype({"ay": object}).replace({"ay": {2018: label}})
    read = ro.read_triangle(rows, cumulative=False)
    np.testing.assert_array_equal(read.values, ro.read_triangle(cells(first=2019), cumulative=False).values)
    assert codes(read, "warning") == {"pooled_left_out"}


def test_a_row_without_an_age_that_is_no_subtotal_is_refused():
    rows = cells().astype({"cy": object})
    rows.loc[2, "cy"] = None
    assert warned(rows, cumulative=False) == {"development_unreadable"}


def test_subtotals_with_no_label_at_all():
    parts = [pd.concat([own, pd.DataFrame({"paid": [own.paid.sum()]})]) for _, own in cells().groupby("ay")]
    read = ro.read_triangle(pd.concat(parts, ignore_index=True), cumulative=False)
    np.testing.assert_array_equal(read.values, ro.read_triangle(cells(), cumulative=False).values)
