"""What users of other tools bring: chainladder triangles of many segments, and Polars and Arrow tables."""

import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import polars as pl
import pytest
from pytest import approx

import runoff as ro
from checked import table, triangle

pytestmark = pytest.mark.filterwarnings("ignore:::chainladder", "ignore:::numpy")


@pytest.mark.parametrize("cumulative", [True, False])
def test_each_of_many_triangles_is_as_it_would_be_alone(cumulative):
    import chainladder as cl

    book = cl.load_sample("clrd").iloc[:25][["CumPaidLoss", "IncurLoss"]]
    book = book if cumulative else book.cum_to_incr()
    converted = ro.from_chainladder(book)
    assert list(converted) == ["CumPaidLoss", "IncurLoss"]
    assert list(converted["IncurLoss"]) == [tuple(labels) for labels in book.index.to_numpy()]
    for k, ours in enumerate(converted["CumPaidLoss"].values()):
        peer = book.iloc[k]["CumPaidLoss"]
        if isinstance(ours, ro.InputError):
            assert not np.nansum(np.abs(peer.set_backend("numpy").values))
            continue
        alone = ro.from_chainladder(peer)
        assert (ours.origins, ours.valuation) == (alone.origins, alone.valuation)
        assert np.array_equal(ours.values, alone.values, equal_nan=True)
    assert len(ro.mack_by_segment(converted["CumPaidLoss"])) == 25


def test_one_segments_columns_are_a_methods_data():
    import chainladder as cl

    peer = cl.load_sample("usauto")
    fit = ro.chain_ladder(**ro.from_chainladder(peer), basis="incurred")
    assert fit.ultimate == approx(cl.Chainladder().fit(peer["incurred"]).ultimate_.sum())


class ArrowTable:
    """What is asked of PyArrow's table. Installing PyArrow would change pandas' strings in every test."""

    def __init__(self, frame):
        self.column_names, self.to_pandas = list(frame.columns), frame.copy


@pytest.mark.parametrize("kind", ["polars", "lazy", "arrow"])
def test_a_long_table_is_read_as_pandas_would_be(kind):
    frame = table("liab")
    polars = pl.DataFrame(frame.to_dict("list")).with_columns(pl.col("lob").cast(pl.Categorical))
    given = {"polars": polars, "lazy": polars.lazy(), "arrow": ArrowTable(frame)}[kind]
    read = ro.read_segments(given, "lob", cumulative=True)["AutoLiab",]
    assert np.array_equal(read.values, triangle("liab", lob="AutoLiab").values, equal_nan=True)


def test_a_wide_table_premium_and_rates_in_polars():
    paid = ro.Triangle.from_cumulative(
        pl.DataFrame({"year": [2022, 2023], "12": [100, 120], "24": [150, None]})
    )
    assert (paid.origins, paid.latest.tolist()) == (("2022", "2023"), [150, 120])
    premium = pl.DataFrame({"origin": [2023, 2022], "premium": [300, 200]})
    assert ro.expected_loss_ratio(paid, premium, loss_ratio=1).ultimates.tolist() == [200, 300]
    assert ro.read_premium(premium, paid).tolist() == [200, 300]
    rates = pl.DataFrame({"date": [date(2023, 1, 1)], "change": [0.1]})
    assert ro.on_level_factors(paid, rates) == approx([1.1, 1.1 / 1.05])


def test_polars_dates_keep_their_own_zone_and_decimals_their_value():
    moments = [datetime(2022, 6, 1), datetime(2023, 1, 1, 1), datetime(2023, 12, 31)]
    rows = pl.DataFrame({"loss": [date(2022, 3, 1)] * 2 + [date(2023, 5, 1)], "paid_on": moments})
    rows = rows.with_columns(
        pl.col("paid_on").dt.replace_time_zone("Europe/Istanbul"), amount=pl.Series([Decimal("10.50")] * 3)
    )
    paid = ro.read_triangle(
        rows, origin="loss", development="paid_on", value="amount", cumulative=False, grain="year"
    )
    assert paid.values[0].tolist() == [10.5, 21]


def test_neither_library_is_imported():
    code = "import sys, runoff; runoff.cape_cod; runoff.read_triangle; assert 'polars' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
