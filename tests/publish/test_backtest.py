import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from runoff.publish import manifest
from runoff.publish.backtest import backtest
from runoff.review.calibration.track_record import track_record
from samples import mack_squares, upper

SQUARES = mack_squares(np.random.default_rng(0), 5, 6)[0].round()


@pytest.fixture
def history(tmp_path):
    """Three companies in two lines, one of them all zeros, and a fourth with no outcome yet."""
    grids = {(f"c{k // 2}", "ab"[k % 2]): square * (k != 5) for k, square in enumerate(SQUARES)}
    grids["young", "a"] = upper(SQUARES[0])
    rows = [
        (*key, 2010 + i, 12 * j + 12, x) for key, grid in grids.items() for (i, j), x in np.ndenumerate(grid)
    ]
    frame = pd.DataFrame(rows, columns=["company", "line", "origin", "age", "paid"]).dropna()
    frame.to_csv(tmp_path / "history.csv", index=False)
    return tmp_path / "history.csv"


def test_the_command_builds_a_folder_whose_figures_are_the_librarys(history, tmp_path):
    out = tmp_path / "out"
    flags = "--by company --by line --cumulative --method mack --method csr --set draws=200 --to none"
    subprocess.run(
        [Path(sys.executable).with_name("runoff"), "backtest", history, "-o", out, *flags.split()], check=True
    )
    results = json.loads((out / "results.json").read_text("utf-8"))
    assert results["group"] == "line" and not manifest.differences(out)
    assert [entry["segment"] for entry in results["left_out"]] == [["young", "a"]]
    assert [(row["method"], row["squares"]) for row in results["summary"]["clean"]] == [
        ("mack", 5),
        ("csr", 5),
    ]
    assert results["summary"]["not_clean"][1]["failed"] == 1
    fit, first = ro.mack(ro.Triangle.from_cumulative(upper(SQUARES[0]))), results["scores"][0]
    assert first["outcome"] == SQUARES[0][:, -1].sum() - fit.latest
    assert fit.quantile(first["percentile"]) == pytest.approx(first["outcome"], rel=1e-3)
    assert "too few squares" in (out / "notebooks" / "01_answer.ipynb").read_text("utf-8")


def test_mistakes_are_refused_before_anything_is_written(history, tmp_path):
    with pytest.raises(ro.InputError, match="cannot be 'blnd'"):
        backtest({"paid": history}, tmp_path / "out", methods=["blnd"])
    with pytest.raises(ro.InputError, match="not one of the --by columns"):
        track_record({"paid": history}, {}, ["company"], group="line")
    assert not (tmp_path / "out").exists()


def test_the_command_and_the_function_make_the_same_test(tmp_path):
    history = ro.Triangle.from_cumulative(SQUARES[:2].reshape(10, 5), origins=range(2010, 2020)).earlier(4)
    history.to_frame().to_csv(tmp_path / "paid.csv")
    settings = {"reading": {"cumulative": True}, "methods": ["mack", "review"], "size": 4, "diagonals": 2}
    backtest({"paid": tmp_path / "paid.csv"}, tmp_path / "out", [], language="tr", **settings)
    results = json.loads((tmp_path / "out" / "results.json").read_text("utf-8"))
    ours = ro.backtest("mack", history, diagonals=2)
    assert {key: results["payments"][0][key] for key in ours.total} == pytest.approx(ours.total)
    percentiles = [row["percentile"] for row in results["scores"] if row["method"] == "mack"]
    assert percentiles == ours.ranges(size=4)["percentile"].tolist()
    assert "Bir yıl sonrası" in (tmp_path / "out" / "notebooks" / "03_horizons.ipynb").read_text("utf-8")
