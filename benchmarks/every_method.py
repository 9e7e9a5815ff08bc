"""Run every method on every CAS triangle of 1998-2007, and fail on anything but an answer or a refusal.

An answer has finite reserves and errors, and cash flows that add up. A refusal is an `InputError`. Any
other exception, and any warning from NumPy, is a fault. Name methods to run only those.

The data have no claim counts. Those used here are made from the amounts, and share their zeros, their
falls and their flat stretches.
"""

import json
import sys
import warnings
from collections import Counter, defaultdict
from datetime import date
from functools import partial
from importlib import metadata

import numpy as np
import pandas as pd

import runoff as ro
from runoff import methods

SOURCE = metadata.distribution("chainladder").locate_file("chainladder/utils/data/clrd2025.csv")
END = date(2007, 12, 31)
USUAL = {"loss_ratio": 0.7, "draws": 100}
LEVELS = {"rate_changes": {"2001-07-15": 0.1}, "trend": 0.03, "prior_cv": 0.1}
VARIANTS = {
    "clark, Weibull": ("clark", {"curve": "weibull"}),
    "barnett_zehnwirth, trends": (
        "barnett_zehnwirth",
        {"origin_steps": [2003], "age_knots": [24, 48], "calendar_knots": [2004]},
    ),
    "bornhuetter_ferguson, from experience": ("bornhuetter_ferguson", LEVELS | {"loss_ratio": "experience"}),
    "cape_cod, on level": ("cape_cod", LEVELS),
    "mack, restated paid": ("mack", {"settlement_speed": True}),
    "mack, restated incurred": ("mack", {"settlement_speed": True, "case_trend": 0.05, "basis": "incurred"}),
    "mack, generalised Bondy tail": ("mack", {"tail": "generalised_bondy"}),
    "glm, gamma": ("glm", {"family": "gamma"}),
    "glm, profiled Tweedie": ("glm", {"family": "tweedie", "power": "profile"}),
}


def books():
    """The data of each company and line at the end of 2007."""
    rows = pd.read_csv(SOURCE).query("DevelopmentYear <= 2007")
    years = range(1998, 2008)
    for key, book in rows.groupby(["GRCODE", "LOB"]):
        grids = np.full((3, 10, 10), np.nan)
        columns = [book.CumPaidLoss, book.IncurredLosses - book.BulkLoss, book.EarnedPremNet]
        grids[:, book.AccidentYear - 1998, book.DevelopmentLag - 1] = columns
        closed = np.floor(grids[0].clip(0) / 5)
        triangles = {"paid": grids[0], "incurred": grids[1], "closed_counts": closed}
        triangles["counts"] = np.maximum(closed, np.ceil(grids[1] / 5))
        data = {
            name: ro.Triangle(values, tuple(map(str, years)), tuple(range(12, 121, 12)), 12, 12, END)
            for name, values in triangles.items()
        }
        yield key, data | {"premium": np.nan_to_num(grids[2, :, 0])}


def check(fit):
    filled = ~np.isnan(fit.paid.latest)
    size = np.nansum(np.abs([fit.ultimates, fit.paid.latest]))
    assert np.isfinite(fit.ultimates[filled]).all()
    assert np.allclose(fit.cash_flows.sum(axis=1)[filled], fit.reserves[filled], rtol=0, atol=1e-8 * size)
    for error in filter(None, (fit.error, fit.one_year_error)):
        assert np.isfinite([error.total, *error.by_origin[filled]]).all()
    json.dumps(fit.to_dict("tr"), allow_nan=False)
    return fit.findings


def estimated(method, options, data):
    usual = {key: value for key, value in USUAL.items() if key in methods.options_of(method)}
    return check(methods.run(method, data, usual | options))


def together(model, lines):
    fit = ro.multivariate_chain_ladder(lines, model=model)
    assert np.isfinite(fit.correlation.to_numpy()).all() and np.isfinite(fit.std_error)
    return [finding for line in fit.lines.values() for finding in check(line)]


def diagnosed(data):
    found = ro.diagnose_counts(data["paid"], data["counts"], data["closed_counts"], data["incurred"])
    json.dumps(found.to_dict(), allow_nan=False)
    return found.findings


def tally(name, job, inputs):
    """Print one row, and give the number of faults."""
    counts, refusals = Counter(), Counter()
    for key, given in inputs.items():
        try:
            counts["warned" if any(f.severity == "warning" for f in job(given)) else "plain"] += 1
        except ro.InputError as refusal:
            refusals[refusal.code] += bool(str(refusal))
        except Exception as fault:
            counts["faults"] += 1
            print(f"{name}, {key}: {fault!r}", file=sys.stderr)
    commonest = ", ".join(f"`{code}` {count}" for code, count in refusals.most_common(2))
    row = (name, counts["plain"], counts["warned"], refusals.total(), counts["faults"], commonest)
    print("|", " | ".join(map(str, row)), "|", flush=True)
    return counts["faults"]


def main(chosen):
    segments, companies = dict(books()), defaultdict(dict)
    for (company, line), data in segments.items():
        companies[company][line] = data["paid"]
    companies = {company: lines for company, lines in companies.items() if len(lines) > 1}

    runs = {name: (name, {}) for name in methods.METHODS} | VARIANTS
    jobs = {name: (partial(estimated, *run), segments) for name, run in runs.items()}
    jobs["diagnose_counts"] = (diagnosed, segments)
    jobs |= {
        f"multivariate, {model}": (partial(together, model), companies) for model in ("plain", "general")
    }
    warnings.simplefilter("error", RuntimeWarning)
    print("| method | answered | with a warning | refused | faults | commonest refusals |")
    print("| --- | ---: | ---: | ---: | ---: | --- |")
    return sum(tally(name, *job) for name, job in jobs.items() if not chosen or name.split(",")[0] in chosen)


if __name__ == "__main__":
    sys.exit(bool(main(sys.argv[1:])))
