from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import runoff as ro
from books import Book
from reviews import evaluated, segment
from runoff.methods.shared.assumptions import Exclusion, Trim
from runoff.present.workbook import sheets
from runoff.present.workbook.cash_flows import PAYMENTS, PRESENT_VALUE
from runoff.present.workbook.review import lay_out, write
from runoff.present.workbook.sheets import Kind
from runoff.review.bridge.build import Crossing, build_bridge
from runoff.review.bridge.entries import (
    Adjustment,
    Entries,
    Expenses,
    LargeClaim,
    LargeClaims,
    Recoveries,
    Reinsurance,
)
from runoff.review.bridge.projection import Projection
from runoff.review.choices import Judgement, Latest, Selection
from runoff.review.evaluate import evaluate_review
from runoff.review.fitting import Fitting
from runoff.review.review import Review
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.discounting import Curve, discount
from workbooks import at, calculated, has_errors, of_kind, random_choices, values

N = np.nan
ROWS = [[410, 820, 1010, 1090, 1120], [455, 870, 1105, 1170], [380, 800, 960], [520, 990], [600]]
PAID = ro.Triangle.from_cumulative(ROWS, origins=range(2019, 2024))
HOLES = ro.Triangle.from_cumulative([[410, N, 1010, 1090, 1120], [0, 870, 1105, 1170], [N], [520, N], [600]])
CURVE = Curve.of([1, 2, 5], [0.02, 0.035, 0.03])
WITH_FORMULAS = {
    name: {}
    for name in (
        "mack_incurred", "bornhuetter_ferguson", "bornhuetter_ferguson_incurred", "benktander", "cape_cod",
        "cape_cod_incurred", "expected_loss_ratio", "incurred",
    )
}  # fmt: skip
PRIOR = Judgement("why", loss_ratio=0.7, trend=0.03, decay=0.8)
MIX = Selection("why", weights={"mack": 0.2, "mack_incurred": 0.3, "cape_cod": 0.4, "benktander": 0.1})


def noisy(seed, size=8):
    """Paid, incurred and premium, with paid factors that fall steadily enough for every curve."""
    rng, ages = np.random.default_rng(seed), np.arange(size)
    movements = np.outer(rng.uniform(800, 1200, size), 0.55**ages) * rng.uniform(0.8, 1.2, (size, size))
    paid = np.where(np.add.outer(ages, ages) < size, movements.cumsum(axis=1), N)
    paid = ro.Triangle.from_cumulative(paid, origins=range(2024 - size, 2024))
    incurred = paid.with_values(paid.values * (1.01 + 0.5**ages * rng.uniform(0.6, 1.1, (size, size))))
    return SegmentData(paid, incurred, rng.uniform(3000, 3500, size))


def of_book(book, **earning):
    inputs = {name: book.inputs[name] for name in ("paid", "incurred", "premium")}
    return SegmentData(**inputs, earning=replace(book.earning, **earning))


def case(data, *choices, curve=CURVE, methods=WITH_FORMULAS, entries=None, **options):
    judged = [Judgement("why", **options)] if options else []
    return segment(
        data, *choices, *judged, methods=methods, curve=curve, draws=100, entries=entries or Entries()
    )


BY_HAND = Selection("why", origins=["2016"], ultimate=2400), Selection("why", origins=["2022"], ultimate=2300)
CLAIM = LargeClaim(claim="A", origin="2022", paid=100, incurred=900)
ITEMS = Entries(
    adjustments=(
        Adjustment(reason="why", origin="2023", amount=150),
        Adjustment(reason="why", origin="2021", amount=80, paid_over=[0.7, 0.3], ceded=50),
    ),
    large_claims=(LargeClaims(reason="why", claims=(CLAIM,), in_triangles="nothing"),),
    expenses=(Expenses(reason="why", ratio=0.06, unreported_share=0.7),),
    reinsurance=(
        Reinsurance(reason="why", origins=Latest(3), quota_share=0.25, default_probability=0.02),
        Reinsurance(reason="why", quota_share=0.1),
    ),
)
ON_TRIANGLES = replace(
    ITEMS,
    recoveries=(Recoveries(reason="why", method="ratio", ratios={"2023": 0.08}),),
    reinsurance=(
        Reinsurance(reason="why", origins=Latest(3), retention=500, limit=300),
        Reinsurance(reason="why", origins=["2019", "2020"], triangle="ceded"),
    ),
)


def with_others(data):
    shares = {"recoveries": 0.05 + 0.002 * np.arange(8), "ceded_paid": 0.2 + 0.01 * np.arange(8)}
    return replace(
        data, others={name: data.paid.with_values(data.paid.values * x) for name, x in shares.items()}
    )


LEVELS = {"trend": 0.03, "rate_changes": {"2020-07-01": 0.08}, "law_factors": {"2016": 1.1}}
CASES = {
    "bridge": case(noisy(7), PRIOR, MIX, *BY_HAND, entries=ITEMS),
    "recoveries": case(with_others(noisy(8)), methods={}, entries=ON_TRIANGLES, tail="generalised_bondy"),
    "plain": case(PAID, methods={}, curve=None),
    "judged": case(
        noisy(1), PRIOR, MIX, exclude=[Exclusion("2020", 12)], factors={36: 1.1}, tail=1.05, last=4
    ),
    "one prior": case(
        noisy(9),
        Selection(
            "why",
            origins=["2023"],
            weights={"expected_loss_ratio": 0.5, "bornhuetter_ferguson_incurred": 0.5},
        ),
        Judgement("why", loss_ratio={"2023": 0.7}, trend=0.02, decay=0.5, tail=1.02, basis="both"),
    ),
    "experience": case(
        noisy(10), MIX, loss_ratio="experience", prior_from=["2017", "2018", "2020"], **LEVELS
    ),
    "carried": case(noisy(11), MIX, loss_ratio=0.7, loss_ratio_at="2022", **LEVELS),
    "holes": case(HOLES, methods={}, factors={12: 2.0}),
    "zeros": case(
        PAID.with_values(np.where(np.isin(PAID.values, [455, 600]), 0, PAID.values)), average="simple"
    ),
    "inflation": case(
        noisy(3), PRIOR, MIX, inflation=0.1, future_inflation=[0.2, 0.05], tail="inverse_power", trim=True
    ),
    "benchmark": case(
        noisy(4),
        PRIOR,
        MIX,
        Judgement("why", ages=[60], benchmark="us_other_liability"),
        benchmark="us_commercial_auto",
        basis="both",
    ),
    "fixed": case(
        noisy(5),
        Selection("why", weights={"munich": 0.5, "mack": 0.5}),
        methods={"munich": {}, "additive": {}},
    ),
    "quarters": case(of_book(Book(4, 6, step=3, claims=300)), PRIOR, MIX, tail=1.01),
    "part period": case(of_book(Book(5, 9, claims=300), premium_to_date=True), PRIOR, MIX),
    "one cell": case(ro.Triangle.from_cumulative([[5]]), methods={}, tail=2),
}
CHANGED = [f"{name}#{k}" for name in ("judged", "inflation", "benchmark", "bridge") for k in range(2)]
CHANGED += ["quarters#0", "experience#0"]


def company():
    lines = {("a",): case(noisy(6), PRIOR, MIX), ("b",): case(PAID, methods={}, tail=1.1)}
    lines = {key: replace(line, name=key[0], group="Both") for key, line in lines.items()}
    return evaluate_review(Review(lines, ("line",)))


def changed_inputs(live, book, rng):
    """Every amount moved by up to 2%, as cells and as data."""
    data, cells, moved = live.line.data, {}, {}
    tab = next(tab for tab in book.tabs if tab.name.endswith("Inputs"))
    for name, (rows, _) in zip(data, tab.live[1:], strict=False):
        given = data[name].values if name != "premium" else data[name][:, None]
        new = given * rng.uniform(0.98, 1.02, (len(given), 1)) + rng.uniform(0, 0.002, given.shape) * given
        cells |= {(tab.name, rows[i], j + 1): new[i, j] for i, j in np.argwhere(np.isfinite(new)).tolist()}
        moved[name] = data[name].with_values(new) if name != "premium" else new[:, 0]
    return cells, replace(data, **moved)


def plan_of_cells(live, changed):
    """The plan that a workbook's choices amount to, written out age by age and origin by origin."""
    now = {subject: changed.get(subject, offer.built) for subject, offer in live.offers.items()}

    def of(topic, **place):
        return {s: v for s, v in now.items() if s.topic == topic and place.items() <= s._asdict().items()}

    def one(topic, **place):
        (value,) = of(topic, **place).values()
        return value if value is None or isinstance(value, str) or value % 1 else int(value)

    plan, judgements = live.line.segment.plan, []
    for old in plan.judgements:
        kept = {key: getattr(old, key) for key in ("inflation", "future_inflation", "benchmark")}
        if any(kept.values()):
            judgements.append(Judgement("why", old.basis, ages=old.ages, **kept))
    for basis in live.line.factors:
        for age in live.line.data.paid.ages[:-1]:
            own = {topic: one(topic, basis=basis, age=age) for topic in ("average", "last")}
            trim = Trim(*(one(f"trim_{side}", basis=basis, age=age) for side in ("high", "low")))
            judgements.append(Judgement("why", basis, ages=[age], trim=trim, **own))
        exclude = [Exclusion(s.origin, s.age) for s, kept in of("keep", basis=basis).items() if not kept]
        by_hand = {s.age: f for s, f in of("factor", basis=basis).items() if f}
        tail = {topic: one(topic, basis=basis) for topic in ("tail", "tail_from", "tail_age")}
        judgements.append(Judgement("why", basis, exclude=exclude, factors=by_hand, **tail))
    if of("loss_ratio"):
        priors = {s.origin: ratio for s, ratio in of("loss_ratio").items()}
        judgements.append(Judgement("why", loss_ratio=priors, trend=one("trend"), decay=one("decay")))
    else:
        judgements.append(replace(plan.judgements[0], decay=one("decay")))
    selections = [
        Selection(
            "why",
            weights={s.method: w for s, w in of("weight", origin=origin).items() if w},
            origins=[origin],
        )
        if one("ultimate", origin=origin) is None
        else Selection("why", origins=[origin], ultimate=one("ultimate", origin=origin))
        for origin in live.line.data.paid.origins
    ]
    return replace(plan, judgements=tuple(judgements), selections=tuple(selections))


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """One run of LibreOffice: on each workbook as it is written, and on those that were changed."""
    folder = tmp_path_factory.mktemp("workbooks")
    results = {
        name: evaluated(given, language="tr" if name == "zeros" else "en") for name, given in CASES.items()
    }
    built = {
        name: lay_out(result, folder / f"{name}.xlsx")
        for name, result in (results | {"company": company()}).items()
    }
    for laid_out in built.values():
        laid_out.book.close()

    changes, expected = {name: {} for name in built}, {}
    for seed, name in enumerate([*CHANGED, "fixed#input", "part period#input"]):
        rng, laid_out = np.random.default_rng(seed), built[name.split("#")[0]]
        (live,) = laid_out.segments
        chosen = random_choices(live, rng) if name in CHANGED else {}
        if name.startswith("quarters"):  # its short development leaves no curve to fit
            chosen = {
                subject: value for subject, value in chosen.items() if not subject.topic.startswith("tail")
            }
        cells, data = changed_inputs(live, laid_out.book, rng)
        changes[name] = cells | {live.offers[subject].cell: value for subject, value in chosen.items()}
        expected[name] = (Fitting(plan_of_cells(live, chosen), data), chosen) if name in CHANGED else None
    first, second = built["company"].segments
    weights = {
        subject.method: offer.cell for subject, offer in first.offers.items() if subject.origin == "2023"
    }
    changes["company#wrong"] = {weights["mack"]: 0.5}
    changes["company#tail"] = {next(o.cell for s, o in second.offers.items() if s.topic == "tail"): 1.2}
    return built, folder, calculated(folder, changes), expected


@pytest.mark.parametrize("name", [*CASES, "company"])
def test_every_stored_value_is_what_libreoffice_calculates(office, name):
    built, folder, recalculated, _ = office
    stored, found = (values(place / f"{name}.xlsx") for place in (folder, recalculated))
    assert found.keys() == stored.keys()
    numbers = [place for place, value in stored.items() if not isinstance(value, str)]
    assert [p for p in stored.keys() - numbers if found[p] != stored[p]] == []
    np.testing.assert_allclose([found[p] for p in numbers], [stored[p] for p in numbers], 1e-9, 1e-9)
    assert not has_errors(recalculated / f"{name}.xlsx")
    for live in built[name].segments:
        assert found[at(live.flows.totals, -1, PAYMENTS)] == approx(live.line.reserve, 1e-10)
        assert found[at(live.bridge.values, 0, -1)] == approx(live.line.valuation.value.present_value, 1e-10)
    assert found[built[name].provision] == approx(
        sum(live.line.bridge.net for live in built[name].segments), 1e-10
    )


@pytest.mark.parametrize(
    "name",
    [
        "bridge",
        "experience",
        "carried",
        "plain",
        "one prior",
        "judged",
        "holes",
        "inflation",
        "benchmark",
        "one cell",
    ],
)
def test_nothing_that_leads_to_the_present_value_is_fixed(office, name):
    assert of_kind(office[0][name].book, Kind.FIXED) == []


@pytest.mark.parametrize("name", CHANGED)
def test_random_inputs_and_choices_give_what_runoff_gives(office, name):
    built, _, recalculated, expected = office
    (live,), (fitting, chosen) = built[name.split("#")[0]].segments, expected[name]
    found, selected = values(recalculated / f"{name.replace('#', '-')}.xlsx"), fitting.selected()
    rows, amounts = range(len(selected.reserves)), live.selected.amounts
    assert selected.reserve != approx(live.line.reserve, 1e-4)
    reserves = [found[at(amounts.grid, i, amounts.figures.index("reserve"))] for i in rows]
    assert reserves == approx(selected.reserves, 1e-9, 1e-9)
    for k, method in enumerate(live.selected.methods):
        ultimates = [found[at(live.selected.ultimates, i, k)] for i in rows]
        assert ultimates == approx(fitting.fit(method.name).ultimates, 1e-9), method.name

    said = " ".join(value for value in found.values() if isinstance(value, str))
    assert "Approximate" not in said
    if name.startswith("quarters"):  # the timing of its unfinished origin is fixed
        assert "The reserve is exact. What follows" in said
        return
    value = discount(selected, CURVE)
    payments = [found[at(live.flows.totals, p, PAYMENTS)] for p in range(len(value.payments))]
    assert payments == approx(value.payments, 1e-9, 1e-8)
    assert found[at(live.flows.totals, -1, PRESENT_VALUE)] == approx(value.present_value, 1e-9)

    entries = live.line.segment.entries
    further = [
        Adjustment(reason="why", origin=s.origin, amount=x)
        for s, x in chosen.items()
        if s.topic == "adjustment"
    ]
    entries = replace(entries, adjustments=(*entries.adjustments, *further))
    bridge = build_bridge(
        Crossing(entries, fitting.data, live.line.years, Projection(fitting.plan, fitting.data), CURVE),
        selected,
    ).bridge
    for j, figure in enumerate(live.bridge.figures):
        assert [found[at(live.bridge.amounts, i, j)] for i in rows] == approx(
            bridge.by_origin(figure), 1e-9, 1e-9
        )
        assert found[at(live.bridge.values, 0, j)] == approx(bridge.present_value(figure), 1e-9, 1e-9), figure


@pytest.mark.parametrize("name", ["fixed", "part period"])
def test_a_reserve_that_rests_on_fixed_figures_says_so_once_an_input_changes(office, name):
    before, after = (values(office[2] / f"{name}{ending}.xlsx") for ending in ("", "-input"))
    assert not [value for value in before.values() if str(value).startswith(("Approximate", "Something"))]
    assert any(
        place[0] == "Summary" and str(value).startswith("Approximate") for place, value in after.items()
    )
    assert after["Valuation", 1, 0].startswith("Something has been changed")


def test_the_total_follows_a_segment_and_only_that_one_goes_stale(office):
    built, found = office[0]["company"], values(office[2] / "company-tail.xlsx")
    assert found[built.provision] == approx(
        built.segments[0].line.reserve + ro.chain_ladder(PAID, tail=1.2).reserve
    )
    assert {tab for tab, *place in found if place == [1, 0] and tab.endswith("Valuation")} == {
        "Valuation",
        "2 Valuation",
    }


def test_weights_that_do_not_add_up_give_an_error_and_no_figure(office):
    found = values(office[2] / "company-wrong.xlsx")
    assert office[0]["company"].provision not in found
    assert has_errors(office[2] / "company-wrong.xlsx")
    assert "Give weights that sum to 100%, to methods that have a figure." in found.values()


def test_the_offered_averages_are_those_of_the_exhibit(office):
    built, found = office[0]["judged"], values(office[2] / "judged.xlsx")
    tab = next(tab for tab in built.book.tabs if tab.name == "Chain ladder, paid")
    rows, averages = tab.live[2][0], built.segments[0].line.factors["paid"].averages
    for row, expected in zip(rows, averages.values(), strict=True):
        assert [found[tab.name, row, j + 1] for j in range(len(expected))] == approx(expected, 1e-12)


def test_segments_without_sheets_are_in_the_total(tmp_path, monkeypatch):
    monkeypatch.setattr("runoff.review.result._DETAILED", 1)
    lines = {(str(k),): case(PAID.with_values(PAID.values * k), methods={}) for k in (1, 2, 3)}
    result = evaluate_review(Review({k: replace(line, name=k[0]) for k, line in lines.items()}, ("line",)))
    write(result, tmp_path / "many.xlsx")
    found = values(tmp_path / "many.xlsx")
    assert len(result.detailed) < 3

    def totals(sheet):
        return [
            row for (tab, row, column), text in found.items() if (tab, column, text) == (sheet, 0, "Total")
        ]

    assert [
        found["Summary", row, column] for row, column in zip(totals("Summary"), (3, 2, 2), strict=False)
    ] == approx([result.reserve] * 3)
    flows = [found["Cash flows", totals("Cash flows")[0], column] for column in (1, 2)]
    assert flows == approx([result.reserve, result.total.valuation.value.present_value])


def test_a_table_that_would_pass_the_last_row_goes_on_on_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "LAST_ROW", 12)
    with sheets.Book(tmp_path / "long.xlsx") as book:
        book.sheet("A name that is as long as a name may be").table("Title", pd.DataFrame({"n": range(25)}))
    found = openpyxl.load_workbook(tmp_path / "long.xlsx")
    assert found.sheetnames[1:] == [f"A name that is as long as a ({k})" for k in (2, 3)]
    assert max(sheet.max_row for sheet in found) == 12
    cells = [cell.value for sheet in found for cell in sheet["A"] if cell.value is not None]
    assert [cell for cell in cells if cell not in ("Title", "n")] == list(range(25))
    assert cells.count("n") == 3


def test_users_text_stays_text_and_the_bytes_repeat(tmp_path):
    texts = ["=1+1", "{=SUM(A1)}", "+2", "@x", "007", "=2*2", "mailto:a"]
    paid = ro.Triangle.from_cumulative(ROWS, origins=texts[:5])
    choices = Judgement(texts[5], tail=1.1), Selection(texts[5], "mack", origins=Latest(1))
    result = evaluated(segment(paid, *choices), title=texts[6])
    for name in "ab":
        write(result, tmp_path / f"{name}.xlsx")
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    found = [
        c
        for s in openpyxl.load_workbook(tmp_path / "a.xlsx")
        for row in s.rows
        for c in row
        if c.value in texts
    ]
    assert {(c.value, c.data_type, c.hyperlink) for c in found} == {(text, "s", None) for text in texts}
