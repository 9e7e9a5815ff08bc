"""Every chapter and both results files, from settings files, on awkward data and in both languages."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from chapters import captured
from runoff.bundled import REPORTS
from runoff.findings import warning
from runoff.present.review import front_page
from runoff.present.review.page import ReviewPage
from runoff.publish import results
from runoff.review.about import About
from runoff.review.ranges import measured
from runoff.review.review import Review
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

    def saved(table):
        if not isinstance(table, pd.DataFrame | pd.Series):
            return str(table)
        table.to_csv(path := tmp_path / f"{len(list(tmp_path.iterdir()))}.csv")
        return path.name

    def run(data, only="", **settings):
        shown.clear()
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.yml"
        content = {"data": {"cumulative": True, **data}, "draws": 200, **settings}
        path.write_text(json.dumps(content, default=saved))
        for chapter in sorted((REPORTS / ("portfolio" if "by" in data else "review")).glob(f"{only}*.py")):
            exec(chapter.read_text("utf-8").replace('"../inputs/review.yml"', repr(str(path))), {})
        results.save(str(path), str(tmp_path))
        text = " ".join(
            html.unescape(re.sub(r"<[^>]+>|\*\*", " ", " ".join(shown))).replace("\\", "").split()
        )
        assert not re.search(r"\b(nan|inf)\b", text)
        return text, json.loads((tmp_path / "results.json").read_text("utf-8"))

    with captured(as_in_jupyter=True) as shown:
        yield run


@pytest.mark.parametrize(
    ("paid", "said"),
    [
        (wide(PAID[:1, :1]), "has only one age"),
        (wide(PAID[-2:, :2]), "No 90% range can be given"),
        (wide(PAID[-3:, :3], range(1, 4)), "Not in the data"),
        (wide(PAID[:1]), "No development is allowed for beyond 60 months"),
        (wide(SQUARE), "Every draw gives the same reserve"),
        (wide(0 * PAID), "No 90% range can be given"),
        (wide(3e6 - PAID / 5), "No margin can be set"),
        (AWKWARD / "partial-latest-diagonal.csv", "The range is likely to be too narrow"),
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
    ours = text.partition("# Ek ")[0].replace("'origin'", "")  # the premium file's column is the user's word
    assert not re.search(r"\b(the|of|is|months|reserve|origin|bondy|kümülatif)\b", ours)
    assert sum(found["valuation"]["payments"]) == pytest.approx(found["selected"]["total"]["reserve"])
    assert found["movement"]["re_estimate"]


def test_first_page_sets_each_range_on_the_footing_of_the_reserve(report):
    paid = ro.Triangle.from_cumulative(PAID)
    blend, tailed = ro.blend(paid, draws=200), ro.mack(paid, tail=1.05)
    text, found = report({"paid": wide(PAID)}, "10", judgement=[{"reason": "a", "tail": 1.05}], show_in=1)

    def carried(reserve):
        return 1.05 * (blend.latest + reserve) - blend.latest

    assert found["range_90"] == pytest.approx(np.quantile(carried(blend.draws), [0.05, 0.95]))
    assert f"probability of {np.mean(carried(blend.draws) < tailed.reserve):.0%}" in text
    assert "factor of 1.050" in text and f"Mack's model gives {tailed.quantile(0.05):,.0f}" in text
    assert f"bootstrap gives {carried(ro.bootstrap(paid, draws=200).quantile(0.05)):,.0f}" in text
    assert f"{measured()['blend:paid']['inside_90']:.0%} for the blend" in text and "size or grain" in text


def test_amounts_in_findings_take_the_reports_unit(report):
    text, found = report({"paid": wide(3e6 - PAID / 5)}, "10", unit=1000, currency="EUR", methods=[])
    assert f"negative (EUR {found['selected']['total']['reserve'] / 1000:,.1f} million)" in text


def test_a_small_amount_in_a_finding_keeps_the_reports_unit():
    sheet = ReviewPage(Review({"paid": simulated(3)}, about=About(show_in=1000)))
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
    text, found = report({"transactions": options, "grain": "year"}, "[12]0", methods=[])
    warned = next(f for f in found["findings"] if f["severity"] == "warning")["message"]
    assert f"{paid} has been paid and the case reserves are {case:,}" in warned
    assert warned[:40] in text.partition("# Data")[0] and re.search(r"whale 2023 700\S* 5,700", text)
    assert re.search(r"In the file 7 1,300\S* 5,060\S* Large claims", text)
    assert found["transactions"]["large"][0]["claim"] == "whale"


def test_portfolio_keeps_a_segment_that_refuses_the_selection_and_the_copula(report):
    flat = np.where(np.arange(5) == 4, PAID[:, 3:4] + 0 * PAID, PAID)  # a last increment of zero
    text, found = report(
        {"paid": by_line(motor=PAID, home=flat), "by": "line"},
        methods={"gamma": {"method": "glm", "family": "gamma"}},
        selected=[{"reason": "a", "method": "gamma"}],
        portfolio={"dependence": "copula"},
        valuation={"discount_rate": 0.05},
    )
    fits = (
        ro.glm(ro.Triangle.from_cumulative(PAID), family="gamma"),
        ro.mack(ro.Triangle.from_cumulative(flat)),
    )
    assert found["total"]["reserve"] == pytest.approx(sum(fit.reserve for fit in fits))
    assert found["total"]["std_error"] == pytest.approx(sum(fit.std_error for fit in fits))
    assert found["total"]["dependence"] == "full" and "The copula cannot be fitted" in text
    assert "cannot be applied to them: 1 (home)" in text and "discounted at 5.00%" in text


def test_portfolio_names_segments_that_came_and_went_and_what_the_old_origins_paid(report, tmp_path):
    old = upper(SQUARE[:4, :4])
    (tmp_path / "before" / "inputs").mkdir(parents=True)
    lines = pd.concat({name: wide(old, range(2020, 2024)) for name in ("motor", "home")}, names=["line"])
    lines.to_csv(tmp_path / "before" / "inputs" / "paid.csv")
    stored = tmp_path / "before" / "inputs" / "review.yml"
    stored.write_text("data: {paid: paid.csv, by: line, cumulative: true}")
    results.save(str(stored), str(tmp_path / "before"))
    now = {"paid": by_line(motor=PAID, house=PAID), "by": "line"}
    text, found = report(now, previous="before", show_in=1)
    before, after = (ro.Triangle.from_cumulative(values) for values in (old, PAID))
    reserve, paid = ro.mack(before).reserve, (after.latest[:4] - before.latest).sum()
    assert [finding["code"] for finding in found["findings"]][:2] == ["segments_gone", "segments_new"]
    assert f"1 (home). They had a reserve of {reserve:,.0f}" in text.partition("# Data")[0]
    assert f"reserved {reserve:,.0f}, and {paid:,.0f} has been paid on its origins" in text


@pytest.mark.parametrize(
    ("method", "warned"), [("munich", True), ("bootstrap", True), ("mack_incurred", False)]
)
def test_first_page_warns_if_a_tail_does_not_reach_the_booked_method(report, method, warned):
    chosen = {"judgement": [{"reason": "a", "tail": 1.05}], "selected": [{"reason": "b", "method": method}]}
    text, _ = report({"paid": wide(PAID), "incurred": wide(1.1 * PAID + 1e5)}, "10", methods=[], **chosen)
    assert ("The judgement on tail does not reach" in text) == warned


def test_regulatory_tables_take_the_datas_year_end(report):
    quarters = wide(
        simulated(8).values, ["2022Q3", "2022Q4", *(f"2023Q{k}" for k in range(1, 5)), "2024Q1", "2024Q2"], 3
    )
    for year_end, warned in (("06-30", False), (None, True)):
        text, _ = report({"paid": quarters, "year_end": year_end}, "75", methods=[])
        assert ("meant for a year end" in text) == warned


def test_selection_that_no_segment_can_take_is_an_error(report):
    with pytest.raises(ro.InputError, match="needs incurred"):
        report(
            {"paid": by_line(a=PAID, b=PAID), "by": "line"}, selected=[{"reason": "a", "method": "munich"}]
        )


def test_first_page_carries_mack_on_too_if_it_has_no_tail_and_the_reserve_has(report):
    paid = ro.Triangle.from_cumulative(PAID)
    selected = [{"reason": "a", "method": "mack_incurred"}]
    text, _ = report({"paid": wide(PAID), "incurred": wide(1.25 * PAID)}, "10", selected=selected, show_in=1)
    low = 1.25 * (paid.latest.sum() + ro.mack(paid).quantile(0.05)) - paid.latest.sum()
    assert "factor of 1.250" in text and f"Mack's model gives {low:,.0f}" in text


def test_first_page_leaves_a_warning_of_small_effect_to_its_section():
    sheet = ReviewPage(Review({"paid": simulated(3)}))
    small, large = (warning("rerun_differs", effect=effect) for effect in (9.0, -11.0))
    with captured() as shown:
        front_page.attention(sheet, [small], 1000, "judgement")
        assert "No warning has an effect" in shown[-1] and "stored reserve" not in "".join(shown)
        front_page.attention(sheet, [large, small], 1000, "judgement")
        assert "stored reserve" in shown[-2] and "No warning" not in shown[-1]
