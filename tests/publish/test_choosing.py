import json
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import runoff as ro
from reviews import long_table, stored_review, write_settings
from runoff.cli import app
from runoff.language import write
from runoff.present.exhibit import exhibit_of
from runoff.present.quick import AnswerText
from runoff.present.review.judgement import judgement_table, overruled
from runoff.present.review.page import ReviewPage
from runoff.publish import choosing
from runoff.review.choices import Judgement

ROWS = [
    [100, 210, 260, 280, 290, 293, 294],
    [110, 200, 255, 270, 282, 286],
    [120, 250, 300, 330, 338],
    [90, 400, 490, 520],
    [130, 240, 310],
    [140, 290],
    [150],
]
PAID = ro.Triangle.from_cumulative(ROWS, origins=range(2017, 2024))
INCURRED = PAID.with_values(PAID.values * [1.9, 1.3, 1.15, 1.06, 1.03, 1.02, 1.01] + np.arange(7)[:, None])


def data(earlier=0):
    both = {"paid": PAID.earlier(earlier), "incurred": INCURRED.earlier(earlier)}
    table = long_table(a=both, b={name: t.with_values(2 * t.values + 7) for name, t in both.items()})
    files = {name: {"file": table, "value": name} for name in both}
    return {**files, "origin": "origin", "development": "age", "by": "line", "cumulative": True}


def run(*arguments):
    wide = CliRunner(env={"COLUMNS": "120"})  # A narrower terminal continues a table below.
    found = wide.invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return found.output


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    folder = tmp_path_factory.mktemp("choosing")
    methods = ["mack_incurred", "bootstrap"]
    tail = [{"reason": "Open claims.", "tail": 1.02}]
    before = stored_review(folder / "before", data=data(1), methods=methods, judgement=tail)
    settings = write_settings(
        folder / "now" / "review.yml",
        data=data(),
        methods=methods,
        previous="../before",
        judgement=[{"reason": "One claim.", "exclude": [{"origin": 2020, "age": 12}]}],
        selected=[
            {"reason": "Young.", "origins": {"latest": 2}, "weights": {"mack": 0.5, "mack_incurred": 0.5}}
        ],
        expenses={"reason": "Costs.", "ratio": 0.05},
    )
    return settings, ro.evaluate(settings), before


def test_the_averages_are_those_worked_out_by_hand():
    found = ro.factors(PAID, exclude=[{"origin": 2018, "age": 12}])
    ratios = np.array([2.1, 250 / 120, 400 / 90, 240 / 130, 290 / 140])
    expected = {
        "volume_all": 1390 / 580,
        "volume_5": 1180 / 480,  # the excluded ratio keeps its place among the five
        "volume_3": 930 / 360,
        "volume_trim": 750 / 360,
        "simple_all": ratios.mean(),
        "simple_5": ratios[1:].mean(),
        "simple_3": ratios[2:].mean(),
        "simple_trim": ratios[[0, 1, 4]].mean(),
        "geometric": ratios.prod() ** 0.2,
    }
    assert {name: row[0] for name, row in found.averages.items()} == approx(expected)
    assert found.share_developed[0] == approx(
        150 / ro.chain_ladder(PAID, exclude=[{"origin": 2018, "age": 12}]).ultimates[-1]
    )
    assert np.argwhere(np.abs(found.distances[:, :1]) >= 1).tolist() == [[3, 0]]
    html = found._repr_html_()
    assert html.count('out"') == 1
    assert "Geometric, all" in html


def test_a_ratio_below_zero_leaves_only_its_own_geometric_average_out():
    found = ro.factors(ro.Triangle.from_cumulative([[10, -5, -6], [10, 20], [10]]))
    np.testing.assert_allclose(found.averages["geometric"], [np.nan, 1.2])


def test_the_previous_tail_fills_the_age_that_is_new(company):
    settings, _, before = company
    rows = json.loads(run("factors", settings, "--segment", "line=a", "--basis", "paid", "--json"))["factors"]
    (row,) = rows
    old = before["segments"][0]["factors"]["paid"]
    assert row["previous"][:5] == old["factors"]
    assert np.prod(row["previous"][5:]) == approx(1.02)
    text = run("factors", settings, "--segment", "line=a")
    assert "*[4.444]" in text
    assert text.count("Previous review") == 2


def test_factors_of_a_file_take_choices_and_segments(tmp_path):
    long_table(a=PAID, b=PAID).to_csv(tmp_path / "long.csv", index=False)
    text = run(
        "factors",
        tmp_path / "long.csv",
        "--cumulative",
        "--segment",
        "line=b",
        "--set",
        "last=1",
        "--lang",
        "tr",
    )
    assert text.startswith("b: ")
    assert "2,071" in next(line for line in text.splitlines() if line.startswith("Seçilen"))
    with pytest.raises(ro.InputError, match="line: c"):
        run("factors", tmp_path / "long.csv", "--cumulative", "--segment", "line=c")


def test_the_quick_answer_has_the_reports_figures(company):
    settings, result, _ = company
    answer = choosing.answer(settings, {})
    for key, line in result.segments.items():
        quick = answer.lines[key]
        assert quick.amounts.ultimates.tolist() == line.amounts.ultimates.tolist()
        assert (quick.bridge.net, quick.development) == (line.bridge.net, line.development)
        assert {name: fit.reserve for name, fit in quick.outcomes.items()} == {
            name: fit.reserve for name, fit in line.outcomes.items() if name != "bootstrap"
        }
        of_the_range = line.distribution.findings
        assert [f.message for f in quick.findings] == [
            f.message for f in line.findings if f not in of_the_range
        ]
    total = result.total
    figures = [write(x, ",.0f") for x in (total.reserve, total.bridge.net, total.previous_reserve)]
    figures += [write(x, "+,.0f") for x in (total.bridge.net - total.previous_reserve, total.development)]
    assert [line for line in run("review", settings).splitlines() if line.startswith("Total")][-1].split()[
        2:
    ] == figures
    simulated = run("review", settings, "--simulate", "--lang", "tr")
    assert "bootstrap" in simulated
    assert write(total.range_90[1], ",.0f", "tr") in simulated


def test_the_quick_answer_loads_nothing_heavy(company):
    program = "import sys, runoff.cli as c; c.app(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", program, "review", company[0]], capture_output=True, check=True
    )
    heavy = {"pandas", "matplotlib", "statsmodels", "xlsxwriter", "papermill"}
    assert not heavy & set(done.stdout.decode(errors="replace").split())


def test_a_watch_goes_on_after_a_fault_and_shows_what_moved(tmp_path, monkeypatch):
    def settings(**more):
        return write_settings(tmp_path / "review.yml", data=data(), methods=[], **more)

    path = settings()
    before = choosing.answer(path, {}).lines["a",].amounts
    edits = [
        lambda: path.write_text("data: [", "utf-8"),
        lambda: settings(judgement=[{"reason": "Why.", "segment": {"line": "a"}, "factors": {12: 2}}]),
    ]
    waits = []

    def sleep(_):
        waits.append(None)
        if len(waits) % 3 == 0:  # nothing is saved while the watch waits for a save to end
            edits.pop(0)() if edits else sys.exit(0)

    monkeypatch.setattr(choosing.time, "sleep", sleep)
    first, fault, second, _ = run("review", path, "--watch").split("Ctrl+C stops.")
    assert "What moved" not in first
    assert "is not valid YAML" in fault
    after = choosing.answer(path, {}).lines["a",].amounts
    moved = [line.split() for line in second[second.index("What moved") :].splitlines()]
    change = write(after.reserve - before.reserve, "+,.0f")
    assert [(row[-4], row[-1]) for row in moved[2:6] if len(row) > 3] == [
        ("a", change),
        ("2023", change),
        ("Total", change),
    ]


def test_a_failed_segment_is_named_beside_the_total_and_bad_settings_are_refused(tmp_path):
    bad = {"reason": "Why.", "exclude": [{"origin": 1999}]}
    path = write_settings(
        tmp_path / "one.yml", data=data(), methods=[], judgement=[bad | {"segment": {"line": "b"}}]
    )
    assert "The Total leaves out b" in AnswerText(choosing.answer(path, {})).whole()
    with pytest.raises(ro.InputError, match="1999"):
        choosing.answer(write_settings(tmp_path / "all.yml", data=data(), judgement=[bad]), {})
    with pytest.raises(ro.InputError, match="not there yet"):
        choosing.answer(path, {}, workbook=path)


FINER = [
    (
        {"ages": [12], "average": "geometric", "last": 3},
        "from 12 months. Average: geometric. Only the last 3",
        "geometrik",
    ),
    (
        {"ages": [24], "trim": {"high": 2, "low": 1}},
        "the 2 highest ratios and the lowest ratio",
        "en yüksek 2 oran",
    ),
    ({"ages": [12, 36], "trim": "low"}, "Left out: the lowest ratio.", "en düşük oran"),
    (
        {"ages": [48], "benchmark": "us_commercial_auto"},
        "Factors taken from the benchmark",
        "kıyas deseninden",
    ),
    ({"tail": "exponential", "tail_age": 60}, "takes over from 60 months", "60. aydan"),
]


@pytest.mark.parametrize("lang", ["en", "tr"])
def test_each_finer_choice_is_in_the_report_with_its_reason_and_effect(tmp_path, lang):
    def evaluated(entries):
        given = {
            "data": data(),
            "segment": {"line": "a"},
            "methods": [],
            "language": lang,
            "judgement": entries,
        }
        return ro.evaluate(write_settings(tmp_path / "review.yml", **given))

    entries = [{"reason": f"Reason {k}.", **options} for k, (options, *_) in enumerate(FINER)]
    result = evaluated([*entries, {"reason": "Later.", "ages": [12], "last": 4}])
    table = judgement_table(ReviewPage(result), result.only)
    for (what, reason, _), entry, (_, english, turkish) in zip(table.values, entries, FINER, strict=False):
        assert (english if lang == "en" else turkish) in what
        assert reason == entry["reason"]
    assert table.iloc[-1, -1] == approx(result.reserve - evaluated(entries).reserve)
    assert table.iloc[:, -1].abs().min() > 0.01
    (holds,) = [finding for finding in result.only.findings if finding.code == "later_judgement_holds"]
    assert (holds.values["key"], holds.values["ages"]) == ("last", [12])
    factors = result.only.factors["paid"]
    assert [choice.source for choice in factors.pattern.choices][3:] == ["benchmark", "tail", "tail"]
    assert factors.selected[0] == approx((400 / 90 * 250 / 120 * 290 / 140) ** (1 / 3))
    assert [row.label for row in exhibit_of(factors).averages][-1] == "Benchmark"


def test_the_report_says_where_a_segments_judgement_holds_over_the_companys():
    own = {"segment": {"line": "a"}}
    judgements = [
        Judgement("why", tail=1.02, factors={12: 2}),
        Judgement("why", ages=[12], last=3),
        Judgement("why", tail=1.05, **own),
        Judgement("why", "incurred", tail=1.05, **own),
        Judgement("why", factors={24: 1.2}, **own),
        Judgement("why", ages=[24], last=2, **own),
        Judgement("why", ages=[12, 24], last=4, **own),
    ]
    assert overruled(judgements) == [(3, 1), (7, 2)]
