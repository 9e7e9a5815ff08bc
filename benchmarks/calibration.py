"""Back-test the ranges on the CAS squares, and store the figures that reports quote.

Run by `make calibration`. It writes the report to build/calibration and rewrites
data/calibration/result.json.
"""

import json
import os
from importlib import metadata
from pathlib import Path

import pandas as pd

import runoff
from runoff.bundled import ROOT
from runoff.estimate import to_json
from runoff.publish import manifest
from runoff.publish.backtest import backtest
from runoff.review.ranges import BLENDS, RESULT

# Accident years 1998-2007. The earlier edition, 1988-97, is kept for judging and is never read here.
SOURCE = Path(metadata.distribution("chainladder").locate_file("chainladder/utils/data/clrd2025.csv"))
BY = ["company", "line"]


def write_inputs(folder):
    names = {"GRCODE": "company", "LOB": "line", "AccidentYear": "origin", "DevelopmentYear": "valuation"}
    rows = pd.read_csv(SOURCE).rename(columns=names)
    rows = rows.assign(
        paid=rows.CumPaidLoss, incurred=rows.IncurredLosses - rows.BulkLoss, premium=rows.EarnedPremNet
    )
    folder.mkdir(parents=True, exist_ok=True)
    files = {name: folder / f"{name}.csv" for name in ("paid", "incurred", "premium")}
    for name in ("paid", "incurred"):
        rows[[*BY, "origin", "valuation", name]].to_csv(files[name], index=False)
    rows.loc[rows.DevelopmentLag == 1, [*BY, "origin", "premium"]].to_csv(files["premium"], index=False)
    return files


def store(report):
    results = json.loads((report / "results.json").read_text("utf-8"))
    scores = pd.DataFrame(results["scores"]).query("clean and method == 'blend'")
    content = {
        "format": 1,
        "provenance": {
            "data": "Schedule P filings of US insurers, published by the Casualty Actuarial Society",
            "accident_years": "1998-2007",
            "file": f"{SOURCE.name} in chainladder {metadata.version('chainladder')}",
            "sha256": manifest.sha256(SOURCE),
            "runoff": runoff.__version__,
            "command": "make calibration",
        },
        "origins": results["origins"],
        "summary": {name: rows for name, rows in results["summary"].items() if name != "not_clean_by_group"},
        # A test fits these again, to notice a blend that has changed since it was measured.
        "spot_checks": scores[["segment", "low", "median", "high"]].iloc[::120].to_dict("records"),
    }
    rounded = json.loads(json.dumps(content), parse_float=lambda text: round(float(text), 5))
    RESULT.write_text(to_json(rounded), "utf-8")


if __name__ == "__main__":
    report = ROOT / "build" / "calibration"
    backtest(
        write_inputs(ROOT / "build" / "calibration-data"),
        report,
        title="Do the ranges hold? US insurers, accident years 1998–2007",
        progress=print,
        reading={"cumulative": True, "origin": "origin", "development": "valuation"},
        by=BY,
        methods=[*BLENDS.values(), "csr", "mack", "bootstrap"],
        workers=os.cpu_count(),
    )
    store(report)
