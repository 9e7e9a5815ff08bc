"""Transactions, against the same sums made with pandas."""

from datetime import date

import duckdb
import numpy as np
import pandas as pd
import pytest

import runoff as ro
from runoff.io.transactions import read_transaction_segments
from samples import codes

COLUMNS = {"origin": "loss", "development": "booked", "value": "paid"}


@pytest.fixture(scope="module")
def rows():
    rng = np.random.default_rng(0)
    claim = rng.integers(0, 200, 900)
    loss = pd.Timestamp("2021-01-01") + pd.to_timedelta(rng.integers(0, 1095, 200)[claim], "D")
    booked = loss + pd.to_timedelta(rng.integers(0, 500, 900), "D")
    amounts = {"paid": rng.normal(900, 800, 900).round(2), "case": rng.normal(50, 300, 900).round(2)}
    frame = pd.DataFrame({"claim": claim, "loss": loss, "booked": booked, "line": claim % 2, **amounts})
    return frame[frame.booked < "2024"].reset_index(drop=True)


def cumulative(rows, amounts, cap=np.inf):
    values = np.full((3, 3), np.nan)
    for i, j in np.argwhere(np.add.outer(range(3), range(3)) < 3):
        inside = (rows.loss.dt.year == 2021 + i) & (rows.booked.dt.year <= 2021 + i + j)
        values[i, j] = amounts[inside].groupby(rows.claim).sum().clip(upper=cap).sum()
    return values


@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        {},
        {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y", "encoding": "utf-16"},
        {"date_format": "%m/%d/%Y %H:%M", "float_format": "${:,.2f}".format},
    ],
)
def test_small_and_large_files_agree(rows, tmp_path, monkeypatch, streamed, form):
    monkeypatch.setattr("runoff.reading.sources.STREAMED", 0 if streamed else 10**9)
    rows.to_csv(tmp_path / "rows [1].csv", index=False, **form)
    paid = ro.read_triangle(tmp_path / "rows [1].csv", cumulative=False, **COLUMNS)
    np.testing.assert_allclose(paid.values, cumulative(rows, rows.paid))
    assert paid.valuation == date(2023, 12, 31)
    assert not codes(paid, "warning")


def test_a_late_row_in_another_form_is_read_or_refused(rows, tmp_path, monkeypatch):
    monkeypatch.setattr("runoff.reading.sources.STREAMED", 0)
    path = tmp_path / "rows.csv"
    path.write_text(rows.to_csv(index=False) + '1,30/06/2021,31/07/2021,1,"(1,000.00)",0\n')
    assert ro.read_triangle(path, **COLUMNS).latest.sum() == pytest.approx(rows.paid.sum() - 1000)
    for row, named in [
        ("1,20230-01-01,2023-05-05,1,5,0", "20230"),
        ("1,2021-01-01,2021-05-05,1,1,000,5", "7 fields"),
    ]:
        path.write_text(rows.to_csv(index=False) + row)
        with pytest.raises(ro.InputError, match=named):
            ro.read_triangle(path, **COLUMNS)


def test_a_large_parquet_file(rows, tmp_path, monkeypatch):
    monkeypatch.setattr("runoff.reading.sources.STREAMED", 0)
    duckdb.from_df(rows).write_parquet(str(tmp_path / "rows.parquet"))
    claims = ro.read_transactions(tmp_path / "rows.parquet", claim="claim", reserve="case", **COLUMNS)
    np.testing.assert_allclose(claims.incurred.values, cumulative(rows, rows.paid + rows.case))


def test_amounts_in_billions(rows):
    rows = rows.assign(paid=rows.paid * 1e9, case=9e8)
    claims = ro.read_transactions(rows, claim="claim", reserve="case", **COLUMNS)
    np.testing.assert_allclose(claims.incurred.values, cumulative(rows, rows.paid + rows.case))


def test_a_dense_file_that_stops_in_june_is_a_part_period(rows):
    assert ro.read_triangle(rows[rows.booked < "2023-07"], **COLUMNS).part == 0.5


def test_every_row_is_reconciled(rows):
    faulty = rows[:4].assign(paid=[1.0, 20, 300, np.nan], case=[0, 0, 7, np.nan])
    faulty.loc[0, "loss"] = pd.NaT
    faulty.loc[1, "booked"] = faulty.loss[1] - pd.Timedelta(days=1)
    faulty.loc[2, "booked"] = pd.Timestamp("2024-02-02")
    claims = ro.read_transactions(
        pd.concat([rows, faulty]), claim="claim", reserve="case", valuation="2023-12-31", **COLUMNS
    )
    whole, *parts = claims.reconciliation
    listed = {line.reason.key.removeprefix("reading."): line[1:3] for line in parts[1:]}
    assert listed == {
        "no_date": (1, 1),
        "before_loss": (1, 20),
        "after_valuation": (1, 300),
        "no_amount": (1, 0),
    }
    np.testing.assert_allclose(whole[1:], np.sum([line[1:] for line in parts], axis=0))
    assert whole.rows == len(rows) + 4
    np.testing.assert_allclose(claims.incurred.values, cumulative(rows, rows.paid + rows.case))
    first = rows.sort_values("booked").drop_duplicates("claim")
    np.testing.assert_array_equal(claims.counts.values, cumulative(first, first.paid * 0 + 1))
    assert "transactions_left_out" in codes(claims.paid, "warning")


def test_large_claims_are_capped_or_set_apart(rows):
    capped = ro.read_transactions(rows, claim="claim", reserve="case", large_threshold=5000, **COLUMNS)
    np.testing.assert_allclose(capped.paid.values, cumulative(rows, rows.paid, 5000))
    np.testing.assert_allclose(capped.incurred.values, cumulative(rows, rows.paid + rows.case, 5000))
    rows = rows.assign(paid=rows.paid.abs() + 1)
    sizes = rows.groupby("claim").paid.sum()
    low, high = sizes.quantile([0.25, 0.75])
    large = sizes.index[sizes > high + 0.5 * (high - low)]
    apart = ro.read_transactions(rows, claim="claim", large_fence=0.5, large="exclude", **COLUMNS)
    assert set(apart.large.index) == set(map(str, large)) != set()
    np.testing.assert_allclose(apart.paid.values, cumulative(rows, rows.paid * ~rows.claim.isin(large)))
    whole, *parts = apart.reconciliation
    np.testing.assert_allclose(whole[1:], np.sum([line[1:] for line in parts], axis=0), atol=1e-6)


def test_kinds_and_segments_whose_names_look_like_sql(rows):
    name = "line\"; DROP TABLE 'rows"
    both = pd.concat([rows.assign(kind="Payment"), rows.assign(kind="Reserve", paid=rows.case)])
    both[name] = both.line.map({0: "O'Neil; --", 1: "fire"})
    segments = read_transaction_segments(both, name, kind="kind", claim="claim", **COLUMNS)
    even = rows[rows.line == 0]
    np.testing.assert_allclose(
        segments["O'Neil; --",].incurred.values, cumulative(even, even.paid + even.case)
    )
    assert "kinds_mixed" in codes(ro.read_triangle(both, **COLUMNS), "warning")


def test_a_bad_amount_far_down_a_large_file_is_named_by_its_line(rows, tmp_path, monkeypatch):
    monkeypatch.setattr("runoff.reading.sources.STREAMED", 0)
    monkeypatch.setattr("runoff.reading.sources._HEAD", 50)
    rows.assign(paid=rows.paid.astype(object).mask(rows.index == 600, "tbc")).to_csv(
        tmp_path / "a.csv", index=False
    )
    with pytest.raises(ro.InputError, match="'tbc' in line 602, column 'paid'"):
        ro.read_triangle(tmp_path / "a.csv", cumulative=False, **COLUMNS)


def test_kinds_as_a_list_may_hold_a_comma(rows):
    marked = rows.assign(type=np.where(rows.line, "fees, legal", "estimate"))
    claims = ro.read_transactions(
        marked, kind="type", payment_kinds=["fees, legal"], reserve_kinds=["estimate"], **COLUMNS
    )
    np.testing.assert_allclose(claims.paid.values, cumulative(rows, rows.paid * rows.line))
    assert f"in the file: {len(rows)} rows" in repr(claims)
