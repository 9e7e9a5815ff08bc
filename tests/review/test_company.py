"""A company: each line as it would be alone, and a Total that adds up."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import runoff as ro
from books import Book
from chapters import run_review
from reviews import long_table, stored_review, write_settings
from running import html_text, pdf_pages, runoff
from runoff.publish.compare import changed_values
from runoff.review.segments import estimate_files, segments_to_dict
from samples import codes, simulated

LINES = {"motor": simulated(7, 1), "=home*": simulated(7, 2), "marine": simulated(7, 3)}
FITS = [ro.mack(paid) for paid in LINES.values()]
TAIL = {"reason": "Annuities.", "tail": 1.1}


def table(**lines):
    return {"paid": long_table(**lines), "by": "line", "cumulative": True}


def own(line, paid, **settings):
    return {"segment": {"line": line}, "data": {"paid": paid.to_frame(), "cumulative": True}, **settings}


@pytest.fixture
def evaluate(tmp_path):
    return lambda **settings: ro.evaluate(
        write_settings(tmp_path / "review.yml", **{"methods": [], **settings})
    )


@pytest.fixture
def claims(tmp_path):
    """Three sound lines, and one that has a cell twice."""
    motor = long_table(broken=LINES["motor"])
    pd.concat([long_table(**LINES), motor, motor[:1].assign(paid=1)]).to_csv(
        tmp_path / "claims.csv", index=False
    )
    return tmp_path / "claims.csv"


def by_name(results):
    return {segment["segment"]["line"]: segment for segment in results["segments"]}


def test_a_line_has_the_figures_that_a_review_of_it_alone_has(evaluate, tmp_path):
    shared = {"methods": None, "valuation": {"discount_rate": 0.03}}
    paid = LINES["marine"]
    alone = evaluate(data={"paid": paid.to_frame(), "cumulative": True}, judgement=[TAIL], **shared).to_dict()
    in_table = evaluate(data=table(**LINES), judgement=[TAIL | {"segment": {"line": "marine"}}], **shared)
    one_line = ro.evaluate(tmp_path / "review.yml", segment={"line": "marine"}).to_dict()
    in_files = evaluate(
        segments=[own("motor", LINES["motor"]), own("marine", paid, judgement=[TAIL])], **shared
    )
    of_the_line = {key: alone[key] for key in alone.keys() - {"format", "unit", "total", "matters"}}
    assert len(alone["estimates"]) > 2 and alone["backtests"] and alone["distribution"]
    for found in (by_name(in_table.to_dict())["marine"], by_name(in_files.to_dict())["marine"], one_line):
        assert changed_values(of_the_line, found, numbers_only=True) == []
    assert in_table.reserve == approx(sum(fit.reserve for fit in FITS) + 0.1 * FITS[2].ultimate)


def test_the_total_adds_up_over_lines_of_other_years_and_grains(evaluate, tmp_path):
    books = {
        "long": Book(years=7, claims=2000),
        "fine": Book(years=7, origin_months=3, step=3, claims=2000, seed=1),
        "young": Book(years=7, claims=2000, seed=2),
    }

    def lines(months):
        found = []
        for name, book in books.items():
            rows = book.at(months).rows()
            rows = rows[rows["origin"].map(lambda day: day.year > 2018)] if name == "young" else rows
            data = {key: {"file": rows, "value": key} for key in ("paid", "incurred")}
            found.append(
                {"segment": {"line": name}, "data": data | {"development": "valuation", "cumulative": True}}
            )
        return found

    shared = {"methods": [], "valuation": {"discount_rate": 0.04}}
    before = stored_review(tmp_path / "before", segments=lines(0), **shared)
    found = evaluate(segments=lines(12), previous="before", **shared).to_dict()
    parts = found["segments"]

    def check(figure):
        assert figure(found) == approx(sum(figure(part) for part in parts), abs=1e-6)

    check(lambda r: r["selected"]["total"]["reserve"])
    check(lambda r: r["distribution"]["mean"])
    check(lambda r: sum(r["valuation"]["payments"]))
    check(lambda r: np.nansum(np.array(r["cash_flows"], float)))
    check(lambda r: r["valuation"]["present_value"])
    check(lambda r: r["valuation"]["sensitivities"][0]["present_value"][1])
    check(lambda r: r["valuation"]["claims_development"]["estimates"]["2021"][1])
    check(lambda r: r["by_year"]["by_origin"][-2]["ultimate"])
    for step in ("opening", "payments", "experience", "new_origins", "closing"):
        check(lambda r, step=step: r["movement"]["waterfall"][step])
    check(lambda r: r["movement"]["against_expected"]["incurred"]["total"]["expected"])
    for triangle in ("paid", "best_estimate", "reported"):
        cells = [
            pd.DataFrame(r["valuation"]["s19"][triangle]).set_index("row").astype(float)
            for r in (found, *parts)
        ]
        known = cells[0].notna().to_numpy()
        assert known.sum() > 15
        assert cells[0].to_numpy()[known] == approx(sum(c.fillna(0) for c in cells[1:]).to_numpy()[known])
    assert found["movement"]["waterfall"]["opening"] == approx(before["total"]["reserve"])
    assert [row["origin"] for row in found["selected"]["by_origin"]] == [str(y) for y in range(2016, 2024)]
    assert list(found["successive_ultimates"]) == ["2022-12-31", "2023-12-31"]
    assert sum(found["successive_ultimates"]["2022-12-31"].values()) == approx(before["total"]["ultimate"])
    for margin in ("one_year_risk", "risk_margin", "risk_adjustment"):
        whole = found["valuation"][margin]
        assert sum(part["valuation"]["allocated"][margin] for part in parts) == approx(whole)
        assert whole < sum(part["valuation"][margin] for part in parts)


def test_lines_on_separate_sheets_are_joined_in_groups(evaluate, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for number, paid in enumerate(LINES.values()):
            paid.to_frame().to_excel(book, sheet_name=f"Sheet {number}")
    segments = [
        {"segment": {"line": name}, "data": {"paid": {"file": "book.xlsx", "sheet": f"Sheet {number}"}}}
        | ({"group": "Personal", "commentary": {"methods": f"Words on {number}."}} if number < 2 else {})
        for number, name in enumerate(LINES)
    ]
    result = evaluate(data={"cumulative": True}, segments=segments, show_in=1)
    subtotal = FITS[0].reserve + FITS[1].reserve
    assert result.reserve == approx(subtotal + FITS[2].reserve)
    assert result.total.groups["Personal"].reserve == approx(subtotal)
    assert f"{subtotal:,.0f}" in run_review(result, "10")
    chapters = run_review(result, "30").split("\n# ")
    assert ["Words on 1." in chapter for chapter in chapters[1:]] == [False, True, False]


def test_lines_valued_at_different_dates_are_refused(evaluate):
    with pytest.raises(ro.InputError, match=r"old is valued at 31 December 2023 and new at 31 December 2024"):
        evaluate(segments=[own("new", LINES["motor"]), own("old", LINES["marine"].earlier(1))])


def test_a_line_that_fails_stands_beside_the_total_with_its_latest_amounts(evaluate):
    paid = LINES["marine"]
    broken = own("broken", paid)
    broken["data"]["premium"] = pd.DataFrame({"origin": [1999], "premium": [1.0]})
    result = evaluate(segments=[own("motor", LINES["motor"]), broken], show_in=1)
    assert result.reserve == approx(FITS[0].reserve)
    assert by_name(result.to_dict())["broken"]["latest"]["paid"] == approx(paid.latest.sum())
    first_page = run_review(result, "10").partition("What matters")[0]
    assert f"leaves out broken, which has no result. It has paid {paid.latest.sum():,.0f}" in first_page


def test_a_line_that_cannot_take_the_selection_is_booked_on_the_chain_ladder(evaluate):
    both = own("both", LINES["motor"])
    both["data"]["incurred"] = 1.2 * LINES["motor"].to_frame()
    selected = [{"reason": "a", "method": "mack_incurred"}]
    result = evaluate(segments=[both, own("bare", LINES["marine"])], selected=selected)
    assert result.reserve == approx(1.2 * FITS[0].ultimate - FITS[0].latest + FITS[2].reserve)
    assert "segments_unselected" in codes(result.total) and result.total.amounts.ibnr is None
    with pytest.raises(ro.InputError, match="needs incurred"):
        evaluate(data=table(**LINES), selected=selected)


def test_lines_that_came_and_went_have_their_own_steps(evaluate, tmp_path):
    old = {"motor": LINES["motor"].earlier(1), "home": LINES["marine"].earlier(1)}
    before = stored_review(tmp_path / "before", data=table(**old), methods=[])
    result = evaluate(data=table(motor=LINES["motor"], house=LINES["marine"]), previous="before")
    *steps, closing = (totals := result.total.movement.totals).values()
    assert totals["opening"] == approx(before["total"]["reserve"]) and sum(steps) == approx(closing)
    assert totals["segments_gone"] == approx(-ro.mack(old["home"]).reserve)
    assert totals["segments_new"] == approx(FITS[2].reserve) and closing == approx(result.reserve)
    assert [finding.code for finding in result.total.matters][:2] == ["segments_gone", "segments_new"]
    assert "Segments left out" in run_review(result, "20")


@pytest.mark.parametrize(
    ("previous", "message"),
    [
        ({"data": table(**LINES)}, "12 months later than this one"),
        ({"data": table(other=LINES["motor"].earlier(2))}, "none of these segments"),
        ({"data": table(motor=LINES["motor"].earlier(2)), "unit": 1000}, "another unit"),
        ({"data": {"paid": LINES["motor"].earlier(2).to_frame(), "cumulative": True}}, "other segments"),
        (None, "is no runoff manifest"),
    ],
)
def test_a_bad_previous_is_refused_before_any_fit(evaluate, tmp_path, monkeypatch, previous, message):
    if previous:
        stored_review(tmp_path / "before", methods=[], **previous)
    monkeypatch.setattr("runoff.methods.run", lambda *_: pytest.fail("a method was run"))
    with pytest.raises(ro.InputError, match=message):
        evaluate(data=table(motor=LINES["motor"].earlier(1)), previous="before")


def test_earlier_estimates_go_to_their_line(evaluate):
    earlier = pd.DataFrame(
        {"line": list(LINES), "origin": 2023, "valuation": 2023, "ultimate": [5e6, 6e6, 7e6]}
    )
    found = evaluate(data=table(**LINES), valuation={"earlier_estimates": earlier}).to_dict()
    estimates = {
        n: r["valuation"]["claims_development"]["estimates"]["2023"][0] for n, r in by_name(found).items()
    }
    assert estimates == {"motor": 5e6, "=home*": 6e6, "marine": 7e6}
    assert found["valuation"]["claims_development"]["estimates"]["2023"][0] == 18e6
    with pytest.raises(ro.InputError, match="which one each estimate is for"):
        evaluate(data=table(**LINES), valuation={"earlier_estimates": earlier[:1].drop(columns="line")})


def test_a_choice_for_a_misspelt_line_is_refused(evaluate):
    with pytest.raises(ro.InputError, match="line: motr matches none"):
        evaluate(data=table(**LINES), judgement=[TAIL | {"segment": {"line": "motr"}}])


def test_beyond_24_lines_only_the_selection_and_its_range_are_run(evaluate):
    lines = {f"line {k}": simulated(4, k) for k in range(25)}
    result = evaluate(data=table(**lines), methods=None)
    assert all(list(line.outcomes) == ["mack"] and not line.backtests for line in result.segments.values())
    assert result.reserve == approx(sum(ro.mack(paid).reserve for paid in lines.values()))
    assert result.total.range_90[0] < result.reserve < result.total.range_90[1] and len(result.detailed) <= 24
    assert "2 smaller segments" in run_review(result, "10", "20")


def test_a_small_erratic_segment_that_sets_the_error_is_named(evaluate):
    wild = [[1, 1e6, 1e6, 1e6], [1e6, 1e6, 1e6], [1e6, 1e6], [1e3]]
    lines = LINES | {"wild": ro.Triangle.from_cumulative(wild, origins=range(2021, 2025))}
    assert "segment_sets_error" not in codes(evaluate(data=table(**LINES)).total)
    assert "wild has 0.0% of the reserves and" in str(evaluate(data=table(**lines)).total.findings)


def test_serial_joblib_and_a_dask_cluster_give_the_same_bytes(claims, evaluate):
    def results(**where):
        reading = {"cumulative": True}
        estimates = estimate_files("bootstrap", {"draws": 1000}, {"paid": claims}, reading, ["line"], **where)
        review = evaluate(data={"paid": claims, "by": "line", **reading}, portfolio=where)
        return json.dumps([segments_to_dict(["line"], estimates), review.to_dict()])

    serial = results()
    assert sorted("error" in segment for segment in json.loads(serial)[1]["segments"]) == [False] * 3 + [True]
    assert results(workers=2) == serial
    assert results(workers=2, dask="local") == serial


def test_turkish_report_totals_the_segments_and_leads_to_each(claims):
    from pypdf import PdfReader

    folder = claims.with_name("report")
    runoff("report", claims, "-o", folder, "--by", "line", "--cumulative", "--lang", "tr")
    total, pages = sum(fit.reserve for fit in FITS), pdf_pages(folder)
    assert json.loads((folder / "results.json").read_text("utf-8"))["total"]["reserve"] == approx(total)
    for text in (pages[0], html_text(folder)):
        assert f"{total:,.0f}".replace(",", ".") in text
        assert "31 Aralık 2024" in text and "=home*" in text and "broken" in text
    assert any(page.startswith("İçindekiler") for page in pages[1:5])
    bookmarks = " ".join(
        entry.title for entry in PdfReader(folder / "report.pdf").outline if "/Title" in entry
    )
    navigation = re.search(r"(?s)<nav.*?</nav>", (folder / "report.html").read_text("utf-8"))[0]
    assert all(name in bookmarks and name in navigation for name in LINES)


def test_one_line_is_built_by_its_flag(claims):
    folder, flags = claims.with_name("report"), ("--by", "line", "--cumulative", "--to", "none")
    runoff("report", claims, "-o", folder, *flags, "--segment", "line=marine")
    found = json.loads((folder / "results.json").read_text("utf-8"))
    assert found["selected"]["total"]["reserve"] == found["total"]["reserve"] == approx(FITS[2].reserve)
    assert ro.evaluate(folder / "inputs" / "review.yml").to_dict() == found
