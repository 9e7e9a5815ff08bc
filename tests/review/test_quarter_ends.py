"""Reviews between year ends, on books whose truth is known: what is booked, and how it rolls forward."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import runoff as ro
from books import LOSS_RATIO, Book
from chapters import run_review
from reviews import book_data as data
from reviews import fitting, store, stored_review, write_settings
from runoff.publish.roll import roll
from runoff.review.choices import Latest, Selection
from runoff.review.segment_data import SegmentData
from samples import codes

GRAINS = {"annual": (12, 12), "quarterly ages": (12, 3), "monthly ages": (12, 1), "quarters": (3, 3)}


@pytest.mark.parametrize("first_month", [1, 4])
@pytest.mark.parametrize("grain", GRAINS)
def test_the_booked_reserve_is_the_true_one_at_every_month_end(grain, first_month):
    origin_months, step = GRAINS[grain]
    for months in range(1, 13):
        book = Book(first_month=first_month, origin_months=origin_months, step=step).at(months)
        young = Selection("young", weights={"mack": 0.5, "cape_cod": 0.5}, origins=Latest(2))
        selected = fitting(SegmentData(**book.inputs), young).selected()
        on_the_grid = months % step == 0
        assert selected.reserve == approx(book.reserve, rel=1e-6 if on_the_grid else 0.02), months
        assert selected.cash_flows.sum() == approx(selected.reserve)


@pytest.mark.parametrize(("grain", "first_month"), [("annual", 1), ("quarterly ages", 4), ("quarters", 7)])
def test_four_quarters_chain_from_one_year_end_to_the_next(tmp_path, grain, first_month):
    origin_months, step = GRAINS[grain]
    book = Book(years=6, first_month=first_month, origin_months=origin_months, step=step, claims=5000)
    reviews = []
    for months in range(0, 13, 3):
        previous = {"previous": str(tmp_path / str(months - 3))} if months else {}
        reviews.append(
            stored_review(tmp_path / str(months), data=data(book.at(months)), methods=[], **previous)
        )
        low, high = reviews[-1]["range_90"]
        assert low < reviews[-1]["total"]["reserve"] < high
        assert reviews[-1]["total"]["reserve"] == approx(book.at(months).reserve, rel=0.15)
        assert reviews[-1]["valuation"]["risk_margin"] > 0
    waterfalls = [review["movement"]["waterfall"] for review in reviews[1:]]
    for before, steps in zip(reviews, waterfalls, strict=False):
        assert steps["opening"] == approx(before["total"]["reserve"])
        assert steps.keys() - {"ageing"} == {
            "opening",
            "payments",
            "experience",
            "new_origins",
            "assumptions",
            "selections",
            "closing",
        }
    moves = sum(
        amount for steps in waterfalls for step, amount in steps.items() if step not in ("opening", "closing")
    )
    assert reviews[0]["total"]["reserve"] + moves == approx(reviews[-1]["total"]["reserve"])

    year = reviews[-1]["movement"]["year_to_date"]
    quarters = [review["movement"]["against_expected"] for review in reviews[1:]]
    assert year["months"] == 12
    for basis in ("paid", "incurred"):
        for figure in ("actual", "expected"):
            assert year[basis]["total"][figure] == approx(sum(q[basis]["total"][figure] for q in quarters))
    older = len(book.origins)
    paid_on_earlier_years = (book.latest("paid", 12) - book.latest("paid")).sum()
    assert sum(row["actual"] for row in year["paid"]["by_origin"][:older]) == approx(paid_on_earlier_years)


def test_the_current_years_claims_are_new_claims_and_no_experience(tmp_path):
    book = Book(step=3)
    stored_review(tmp_path / "march", data=data(book.at(3)), methods=[])
    june = stored_review(
        tmp_path / "june", data=data(book.at(6)), methods=[], previous=str(tmp_path / "march")
    )
    steps = june["movement"]["waterfall"]
    assert steps["new_origins"] == approx(book.at(6).ultimates[-1] - book.at(3).ultimates[-1])
    assert (steps["experience"], june["movement"]["development"]) == approx((0, 0), abs=1e-6)
    for compared in june["movement"]["against_expected"].values():
        assert compared["total"]["actual"] == approx(compared["total"]["expected"])
    assert june["by_year"]["by_origin"][-1]["premium"] == approx(book.at(6).premium_to_date[-1])


TAIL, WINDOW = {"reason": "Annuities.", "tail": 1.05}, {"reason": "Faster now.", "last": 3, "trim": True}
MIX = {"reason": "Young.", "origins": {"latest": 2}, "weights": {"cape_cod": 0.5, "munich_incurred": 0.5}}


@pytest.mark.parametrize(
    ("settings", "ages"),
    [({}, False), ({"judgement": [TAIL]}, False), ({"judgement": [WINDOW], "selected": [MIX]}, True)],
)
def test_with_annual_history_a_quarter_that_goes_as_was_stored_has_no_experience(tmp_path, settings, ages):
    book, settings = Book(claims=3000), {"methods": [], **settings}
    december = stored_review(tmp_path / "december", data=data(book), **settings)
    march = data(book.at(3))
    rows = march["paid"]["file"]
    old_origins = (rows["valuation"] == date(2024, 3, 31)) & (rows["origin"] < date(2024, 1, 1))
    for basis, stored in december["expectation"].items():
        rows.loc[old_origins, basis] = book.latest(basis) + np.array(stored["amounts"])[:, 2]
    moved = stored_review(tmp_path / "march", data=march, previous=str(tmp_path / "december"), **settings)[
        "movement"
    ]
    assert [row["experience"] for row in moved["by_origin"]] == approx([0] * 9, abs=1e-8)
    assert [row["expected"] for row in moved["by_origin"][:-1]] == approx(
        [row["actual"] for row in moved["by_origin"][:-1]], abs=1e-8
    )
    *steps, closing = moved["waterfall"].values()
    assert sum(steps) == approx(closing) and ("ageing" in moved["waterfall"]) == ages


def test_gaps_are_measured_against_a_spread_of_the_right_size():
    from runoff.review.movement.waterfall import movement
    from runoff.review.review import Previous

    scores = []
    for seed in range(40):
        book = Book(step=3, claims=2000, seed=seed)
        then, now = (fitting(SegmentData(book.at(months).triangle("paid"))) for months in (0, 3))
        quarter = movement(now, Previous(then.data, then.plan)).against_expected["paid"]
        scores.append(quarter.gap / quarter.total_std_error)
    assert 0.6 < np.std(scores) < 1.4 and abs(np.mean(scores)) < 0.5


@pytest.mark.parametrize(
    ("language", "words"), [("en", "That is not booked"), ("tr", "rezerve alınmamıştır")]
)
def test_page_one_states_the_basis_with_the_full_year_beside_it(tmp_path, language, words):
    book = Book(step=3).at(3)
    result = ro.evaluate(
        write_settings(tmp_path / "review.yml", data=data(book), methods=[], language=language)
    )
    whole = (book.whole_period_ultimates - book.latest("paid")).sum()
    assert (result.reserve, result.total.amounts.whole_period_reserve) == approx((book.reserve, whole))
    assert result.total.by_year.loss_ratios[-1] == approx(LOSS_RATIO)
    text = run_review(result, "10")
    assert words in text and f"{whole:,.0f}" in text.replace(".", ",")


def test_a_seasonal_book_and_underwriting_years_go_through_the_settings(tmp_path):
    def reserve(book, **earning):
        path = write_settings(tmp_path / "review.yml", data=data(book) | earning, methods=[])
        return ro.evaluate(path).reserve

    winter = Book(step=3, season=(4, 2, 1, 3)).at(3)
    assert reserve(winter, earning_pattern=[4, 2, 1, 3]) == approx(winter.reserve)
    written = Book(step=3, policy_months=12)
    assert reserve(written, origin_basis="underwriting", policy_months=12) == approx(written.reserve)
    with pytest.raises(ro.InputError, match="policy_months"):
        reserve(written, origin_basis="underwriting")


SETTINGS = """\
# The motor book.
title: Motor 2023
date: 2024-02-15
draws: 200
methods: []
data:
  paid: {file: ../claims/rows.csv, value: paid}   # from the warehouse
  incurred: {file: ../claims/rows.csv, value: incurred}
  premium: ../claims/premium.csv
  development: valuation
  cumulative: true
judgement:
  # Agreed with the claims department.
  - {reason: One large claim., factors: {24: 1.1}}
  - {reason: The plan., loss_ratio: {2022: 0.6, 2023: 0.6}}
selected:
  - {reason: Little is paid., origins: [2022, 2023], weights: {bornhuetter_ferguson: 0.5, cape_cod: 0.5}}
"""


@pytest.fixture
def december(tmp_path):
    """A report folder, and a function that puts a later date's files in a folder."""
    book = Book(claims=3000)

    def export(months, folder):
        folder.mkdir(exist_ok=True)
        book.at(months).rows().to_csv(folder / "rows.csv", index=False)
        premium = {"origin": book.at(months).origins, "premium": book.at(months).premium}
        pd.DataFrame(premium).to_csv(folder / "premium.csv", index=False)

    export(0, tmp_path / "claims")
    (tmp_path / "q4").mkdir()
    (tmp_path / "q4" / "review.yml").write_text(SETTINGS)
    store(tmp_path / "q4" / "review.yml", tmp_path / "q4" / "report")
    return tmp_path / "q4" / "report", export


def test_roll_keeps_the_judgement_and_says_what_has_gone_stale(december, tmp_path):
    report, export = december
    rolled = roll(report, tmp_path / "q1")
    text = rolled.settings_file.read_text()
    assert SETTINGS[SETTINGS.index("judgement:") :] in text and "# The motor book." in text
    assert "{file: rows.csv, value: paid}   # from the warehouse" in text
    assert all(
        line in text for line in ("valuation: 2024-03-31", "previous: ../q4/report", "date: 2024-05-16")
    )
    assert rolled.to_replace == ["rows.csv", "premium.csv"]
    stale = {"stale_origins", "stale_factors", "stale_loss_ratio"}
    assert {finding.code for finding in rolled.to_look_at} == stale | {"roll_kept"}

    export(3, tmp_path / "q1")
    result = ro.evaluate(rolled.settings_file)
    assert stale <= codes(result.total, "warning") and result.total.movement.months == 3
    looked_at = text.replace("origins: [2022, 2023]", "origins: {latest: 2}").replace(
        "2023: 0.6}", "2023: 0.6, 2024: 0.6}"
    )
    rolled.settings_file.write_text(looked_at.replace("One large claim.", "Still one large claim."))
    assert not stale & codes(ro.evaluate(rolled.settings_file).total)


def test_files_that_were_not_replaced_do_not_pass_for_the_new_date(december, tmp_path):
    rolled = roll(december[0], tmp_path / "q1")
    with pytest.raises(ro.InputError):
        ro.evaluate(rolled.settings_file)


@pytest.mark.parametrize(
    ("target", "day", "message"),
    [
        ("q4", None, "exists already"),
        ("q4/report/next", None, "folder of its own"),
        ("q1", "2023-06-30", "month end after"),
    ],
)
def test_roll_refuses_to_lose_or_misdate_anything(december, tmp_path, target, day, message):
    with pytest.raises(ro.InputError, match=message):
        roll(december[0], tmp_path / target, day)
    assert (tmp_path / "q4" / "review.yml").read_text() == SETTINGS and not (tmp_path / "q1").exists()


def test_a_quick_close_holds_the_patterns_and_loss_ratios(december, tmp_path):
    report, export = december
    then = ro.evaluate(report / "inputs" / "review.yml").only
    export(12, tmp_path / "next")
    result = ro.evaluate(roll(report, tmp_path / "next", "2024-12-31", hold=True).settings_file)
    now, factors = result.only, then.factors["paid"].pattern.factors
    assert now.factors["paid"].pattern.factors == approx([*factors, 1])
    ratio = then.estimates["cape_cod"].details["loss_ratio"][-1]
    unpaid = now.data.premium[-2] * (1 - 1 / factors[1:].prod())
    assert now.selected.reserves[-2] == approx(unpaid * (0.6 + ratio) / 2)
    assert now.selected.reserves[-1] == approx(now.data.paid.latest[-1] * (factors.prod() - 1))

    (held,) = (finding for finding in now.findings if finding.code == "patterns_held")
    afresh = replace(fitting(now.data), plan=replace(now.segment.plan, held=())).selected()
    assert held.values["effect"] == approx(afresh.reserve - now.reserve) and held.values["effect"] != 0
    store(tmp_path / "next" / "review.yml", tmp_path / "next" / "report")
    assert "held" not in roll(tmp_path / "next" / "report", tmp_path / "after").settings_file.read_text()
