"""Back-test the ranges on the CAS squares, and store the figures that reports quote.

Run by `make calibration`. It writes the report to build/calibration and rewrites
data/calibration/result.json. With the argument ``tr``, the report is in Turkish.
"""

import json
import os
import sys
from importlib import metadata

import pandas as pd
from schedule_p import SOURCE, filings, squares

import runoff
from runoff.bundled import ROOT
from runoff.estimate import to_json, to_jsonable
from runoff.publish import manifest
from runoff.publish.backtest import backtest
from runoff.review.calibration import calibrate, summary
from runoff.review.calibration.candidates import named
from runoff.review.calibration.scores import score_squares
from runoff.review.ranges import RESULT

BY = ["company", "line"]
WITH_LESS_DATA = ["review:paid+incurred", "review:paid+premium", "review:paid"]
METHODS = ["review", "review/stack", "blend", "csr", "mack", "bootstrap"]
TITLES = {
    "en": "Do the ranges hold? US insurers, accident years 1998–2007",
    "tr": "Aralıklar tutuyor mu? ABD sigortacıları, 1998–2007 kaza yılları",
}
WORKERS = int(os.environ.get("WORKERS") or os.cpu_count() or 1)


def write_inputs(folder):
    rows = filings()
    folder.mkdir(parents=True, exist_ok=True)
    files = {name: folder / f"{name}.csv" for name in ("paid", "incurred", "premium")}
    for name in ("paid", "incurred"):
        rows[[*BY, "origin", "valuation", name]].to_csv(files[name], index=False)
    rows.loc[rows.age == 12, [*BY, "origin", "premium"]].to_csv(files["premium"], index=False)
    return files


def with_less_data():
    """Reviews of the clean squares without incurred or premium: the rows to add to each table."""
    scores = score_squares(squares(), named(WITH_LESS_DATA, {"draws": 2000}), BY.index("line"), WORKERS)
    tables = {"clean": scores.to_ultimate, "one_year": scores.one_year, "totals": scores.totals}
    return to_jsonable({name: summary(rows) for name, rows in tables.items()})


def short_triangles():
    """The clean histories, cut to their first few origins and ages."""
    tables = {}
    for size in (7, 5, 3):
        scores = calibrate(squares(size), ["review", "review/stack", "mack"], workers=WORKERS, draws=2000)
        tables[f"size_{size}"] = summary(scores)
    return to_jsonable(tables)


def store(report):
    results = json.loads((report / "results.json").read_text("utf-8"))
    scores = pd.DataFrame(results["scores"]).query("clean and method == 'review'")
    tables = {name: rows for name, rows in results["summary"].items() if name != "not_clean_by_group"}
    for name, rows in with_less_data().items():
        tables[name] += rows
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
        "summary": tables | short_triangles(),
        # A test evaluates these again, to notice a distribution that has changed since it was measured.
        "spot_checks": scores[["segment", "low", "median", "high"]].iloc[::120].to_dict("records"),
    }
    rounded = json.loads(json.dumps(content), parse_float=lambda text: round(float(text), 5))
    RESULT.write_text(to_json(rounded), "utf-8")


if __name__ == "__main__":
    language = sys.argv[1] if len(sys.argv) > 1 else "en"
    report = ROOT / "build" / "calibration"
    backtest(
        write_inputs(ROOT / "build" / "calibration-data"),
        report,
        title=TITLES[language],
        language=language,
        progress=print,
        reading={"cumulative": True, "origin": "origin", "development": "valuation"},
        by=BY,
        methods=METHODS,
        workers=WORKERS,
        diagonals=0,  # a full square's last diagonal is one cell
    )
    store(report)
