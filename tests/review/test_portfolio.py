import json

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from running import html_text, pdf_pages, runoff
from runoff.review.about import About
from runoff.review.choices import Judgement
from runoff.review.plan import Plan
from runoff.review.portfolio import Portfolio
from runoff.review.review import Review
from runoff.review.segments import estimate_files, segments_to_dict
from samples import codes, simulated

LINES = {"motor": simulated(7, 1), "=home*": simulated(7, 2), "marine": simulated(7, 3)}
FITS = [ro.mack(paid) for paid in LINES.values()]


@pytest.fixture
def claims(tmp_path):
    """Three sound lines, and one that has a cell twice."""
    parts = [
        t.to_frame().stack().dropna().rename("paid").reset_index().assign(line=n) for n, t in LINES.items()
    ]
    twice = pd.concat([parts[0], parts[0][:1].assign(paid=1)]).assign(line="broken")
    pd.concat([*parts, twice]).to_csv(tmp_path / "claims.csv", index=False)
    return tmp_path / "claims.csv"


def portfolio(lines=LINES, plan=None, **options):
    plan = plan or Plan(methods={}, draws=4000)
    reviews = {
        (name,): Review({"paid": paid}, plan.for_segment({"line": name})) for name, paid in lines.items()
    }
    return Portfolio.of(["line"], reviews, plan, About(), **options)


def test_serial_joblib_and_a_dask_cluster_give_the_same_bytes(claims):
    def results(**where):
        found = estimate_files(
            "bootstrap", {"draws": 1000}, {"paid": claims}, {"cumulative": True}, ["line"], **where
        )
        return json.dumps(segments_to_dict(["line"], found))

    serial = results()
    assert sorted("error" in segment for segment in json.loads(serial)["segments"]) == [False] * 3 + [True]
    assert results(workers=2) == serial
    assert results(workers=2, dask="local") == serial


def test_total_error_follows_the_stated_dependence():
    errors = [fit.std_error for fit in FITS]
    assert portfolio().total("reserve") == pytest.approx(sum(fit.reserve for fit in FITS))
    assert portfolio().std_error == pytest.approx(np.linalg.norm(errors))
    assert portfolio(dependence="full").std_error == pytest.approx(sum(errors))


def test_a_small_erratic_segment_that_sets_the_error_is_named():
    wild = ro.Triangle.from_cumulative([[1, 1e6, 1e6, 1e6], [1e6, 1e6, 1e6], [1e6, 1e6], [1e3]])
    assert "segment_sets_error" not in codes(portfolio())
    assert "wild has 0.0% of the reserves and 100%" in str(portfolio(LINES | {"wild": wild}).findings)


def test_copula_finds_lines_that_move_together():
    one, rng = LINES["motor"], np.random.default_rng(0)
    twin = ro.Triangle.from_incremental(
        one.incremental * rng.lognormal(0, 0.02, one.shape), origins=one.origins
    )
    errors = portfolio({"a": one, "b": twin}, dependence="copula").std_errors
    assert errors["independent"] < 0.95 * errors["full"] < errors["copula"] < errors["full"]


def test_judgement_reaches_only_its_segment_and_must_have_one():
    plan = Plan(methods={}, judgements=(Judgement("long", segment={"line": "marine"}, tail=1.1),))
    expected = sum(fit.reserve for fit in FITS) + 0.1 * FITS[2].ultimate
    assert portfolio(plan=plan).total("reserve") == pytest.approx(expected)
    with pytest.raises(ro.InputError, match="matches none"):
        portfolio({"motor": LINES["motor"]}, plan)


def test_turkish_report_totals_the_segments_and_names_the_one_that_failed(claims):
    folder = claims.with_name("report")
    runoff("report", claims, "-o", folder, "--by", "line", "--cumulative", "--lang", "tr")
    total = sum(fit.reserve for fit in FITS)
    assert json.loads((folder / "results.json").read_text())["total"]["reserve"] == pytest.approx(total)
    for text in (pdf_pages(folder)[0], html_text(folder)):
        assert f"{total:,.0f}".replace(",", ".") in text
        assert "31 Aralık 2024" in text and "bağımsız" in text and "=home*" in text and "broken" in text
