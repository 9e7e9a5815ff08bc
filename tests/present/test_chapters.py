"""Every chapter and both results files, from settings files, on awkward data and in both languages."""

import html
import json
import re
import sys

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from chapters import captured, run_review
from reviews import evaluated, segment, write_settings
from runoff.findings import warning
from runoff.methods import METHODS
from runoff.present.review.page import ReviewPage
from runoff.publish import results
from runoff.publish.opened import open_result
from samples import AWKWARD, mack_squares, simulated, upper

SQUARE = mack_squares(np.random.default_rng(0), 5, 1)[0][0]
PAID = upper(SQUARE)


def wide(values, origins=None, step=12):
    n, m = values.shape
    index = pd.Index(origins or range(2025 - n, 2025), name="origin")
    return pd.DataFrame(values, index, step * np.arange(1, m + 1))


def by_line(**lines):
    return pd.concat({name: wide(values) for name, values in lines.items()}, names=["line"])


@pytest.fixture
def report(tmp_path):
    """Gives the report's plain text and its results. With `only`, just the chapters that start so."""

    def run(data, *only, **settings):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.yml"
        write_settings(path, data={"cumulative": True, **data}, **settings)
        shown = run_review(open_result(path), *only, as_in_jupyter=True)
        results.save(str(path), str(tmp_path))
        text = " ".join(html.unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]+>|\*\*", " ", shown)).split())
        assert not re.search(r"\b(nan|inf)\b", text)
        return text, json.loads((tmp_path / "results.json").read_text("utf-8"))

    return run


@pytest.mark.parametrize(
    ("paid", "said"),
    [
        (wide(PAID[:1, :1]), "has only one age"),
        (wide(PAID[-2:, :2]), "No 90% range can be given"),
        (wide(PAID[-3:, :3], range(1, 4)), "Not in the data"),
        (wide(PAID[:1]), "No development is allowed for beyond 60 months"),
        (wide(SQUARE), "No 90% range can be given"),
        (wide(0 * PAID), "No 90% range can be given"),
        (wide(3e6 - PAID / 5), "No margin can be set"),
        (AWKWARD / "partial-latest-diagonal.csv", "That is not booked"),
    ],
)
def test_awkward_paid_is_explained(report, paid, said):
    text, _ = report({"paid": paid})
    assert said in text and "probability of 50%" not in text


@pytest.mark.parametrize(
    "paid",
    [
        wide(PAID[:, :3] * 1e-9),
        wide(np.where(np.arange(5)[:, None] == 2, np.nan, PAID * 1e9)),
        wide(PAID, ["2023Q4", *(f"2024Q{k}" for k in range(1, 5))], 3),
        wide(simulated(8).values[::4], step=3),
    ],
)
def test_every_input_in_turkish(report, paid):
    top = np.nanmax(paid)
    data = {"paid": paid, "incurred": 1.1 * paid + top / 9, "counts": (99 * paid / top).round()}
    text, found = report(
        data | {"premium": pd.Series(2 * top, paid.index, name="premium")},
        language="tr",
        judgement=[{"reason": "a", "tail": "bondy", "last": 3}, {"reason": "b", "loss_ratio": 0.7}],
        selected=[{"reason": "c", "weights": {"mack": 0.5, "bornhuetter_ferguson": 0.5}}],
        valuation={"discount_rate": 0.05},
    )
    # In Jupyter a table goes by the name that it has in the code.
    ours = re.sub(r"(Tablo|Şekil) “[a-z ]+”", "", text.partition("# Ek ")[0])
    assert not re.search(r"\b(the|of|is|months|reserve|origin|bondy|kümülatif)\b", ours)
    assert sum(found["valuation"]["payments"]) == pytest.approx(found["selected"]["total"]["reserve"])
    assert found["movement"]["re_estimate"]


def test_first_page_gives_the_distribution_about_the_reserve(report):
    text, found = report({"paid": wide(PAID)}, "10", judgement=[{"reason": "a", "tail": 1.05}], show_in=1)
    low, high = found["range_90"]
    assert [low, high] == pytest.approx([found["distribution"]["percentiles"][key] for key in ("5", "95")])
    tailed = ro.mack(ro.Triangle.from_cumulative(PAID), tail=1.05)
    assert found["distribution"]["mean"] == pytest.approx(tailed.reserve)
    assert f"90% confident that the unpaid claims will cost between {low:,.0f} and {high:,.0f}" in text


def test_amounts_in_findings_take_the_reports_unit(report):
    text, found = report({"paid": wide(3e6 - PAID / 5)}, "10", unit=1000, currency="EUR", methods=[])
    assert f"negative (EUR {found['selected']['total']['reserve'] / 1000:,.1f} million)" in text


def test_a_small_amount_in_a_finding_keeps_the_reports_unit():
    sheet = ReviewPage(evaluated(segment(simulated(3)), show_in=1000))
    with captured() as shown:
        sheet.findings([warning("large_claims_outside", what="x", count=2, paid=471_110.0, amount=629.4)])
        sheet.findings([warning("large_claims_outside", what="x", count=2, paid=471_110.0, amount=-3e-11)])
    assert "0.6294 thousand" in shown[0] and "0.000" not in shown[1]


@pytest.mark.parametrize(("large", "paid", "case"), [("exclude", 700, 5000), ("cap", 0, 4700)])
def test_large_claims_do_not_vanish(report, large, paid, case):
    rows = [
        (f"c{y}{k}", f"{y}-03-01", f"{y + k}-12-31", 100, 10)
        for y in (2022, 2023, 2024)
        for k in range(2025 - y)
    ]
    rows.append(("whale", "2023-05-01", "2024-06-01", 700, 5000))
    file = pd.DataFrame(rows, columns=["claim", "loss_date", "paid_date", "paid", "case"]).set_index("claim")
    options = {"file": file, "claim": "claim", "reserve": "case", "large_threshold": 1000, "large": large}
    text, found = report({"transactions": options, "grain": "year"}, "10", "80", methods=[])
    warned = next(f for f in found["findings"] if f["severity"] == "warning")["message"]
    assert f"{paid} has been paid, and the provision adds the case reserves of {case:,}" in warned
    assert warned[:40] in text.partition("# Reading")[0] and re.search(r"whale 2023 700\S* 5,700", text)
    assert re.search(r"In the file 7 1,300\S* 5,060", text)
    assert found["transactions"]["large"][0]["claim"] == "whale"


@pytest.mark.parametrize(
    ("method", "warned"), [("additive", True), ("munich", False), ("mack_incurred", False)]
)
def test_first_page_warns_if_a_judgement_does_not_reach_the_booked_method(report, method, warned):
    chosen = {
        "judgement": [{"reason": "a", "average": "simple"}],
        "selected": [{"reason": "b", "method": method}],
    }
    premium = pd.Series(4e6, wide(PAID).index, name="premium")
    data = {"paid": wide(PAID), "incurred": wide(1.1 * PAID + 1e5), "premium": premium}
    text, _ = report(data, "10", methods=[], **chosen)
    assert ("The judgement on average does not reach" in text) == warned


def test_regulatory_tables_take_the_datas_year_end(report):
    quarters = wide(
        simulated(8).values, ["2022Q3", "2022Q4", *(f"2023Q{k}" for k in range(1, 5)), "2024Q1", "2024Q2"], 3
    )
    for year_end, warned in (("06-30", False), (None, True)):
        text, _ = report({"paid": quarters, "year_end": year_end}, "40", methods=[])
        assert ("meant for a year end" in text) == warned


def test_selection_that_no_segment_can_take_is_an_error(report):
    with pytest.raises(ro.InputError, match="needs incurred"):
        report(
            {"paid": by_line(a=PAID, b=PAID), "by": "line"}, selected=[{"reason": "a", "method": "munich"}]
        )


def test_pages_and_the_workbook_call_no_estimator(tmp_path):
    data = {
        "paid": by_line(a=PAID, b=2 * PAID),
        "incurred": by_line(a=1.2 * PAID, b=2.1 * PAID),
        "by": "line",
    }
    path = write_settings(tmp_path / "review.yml", data=data | {"cumulative": True}, methods=["munich"])
    result, called = open_result(path), set()
    sys.setprofile(lambda frame, *_: called.add(frame.f_globals.get("__name__")))
    try:
        run_review(result)
        results.save(str(path), str(tmp_path))
    finally:
        sys.setprofile(None)
    fitting = {f"runoff.methods.{spec.module}" for spec in METHODS.values()} | {"runoff.review.fitting"}
    assert "runoff.present.review.methods" in called and called & fitting == set()
