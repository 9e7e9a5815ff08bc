"""Reviews that follow one another: quick closes, choices that go stale, and old claims apart from new."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import runoff as ro
from books import Book
from reviews import book_data as data
from reviews import fitting, store, stored_review, write_settings
from runoff.publish.corrections import sort_changes
from runoff.publish.roll import roll
from runoff.publish.settings import read
from runoff.review.choices import Judgement, Latest, Selection
from runoff.review.holding import not_held, patterns_to_hold
from runoff.review.movement.waterfall import movement
from runoff.review.review import Previous
from runoff.review.segment_data import SegmentData
from samples import codes

NOISY = Book(years=6, claims=300, mean_delay=25, inflation=0.1)


def inputs(book):
    return SegmentData(**book.inputs, closed_counts=book.triangle("closed_counts"))


def holding(review):
    return replace(review, plan=replace(review.plan, held=patterns_to_hold(review, {}, "Quick.")))


def chain(folder, book, months, **settings):
    """The stored results of one review after another."""
    found, previous = [], {}
    for month in months:
        report = folder / str(month)
        found.append(stored_review(report, data=data(book.at(month)), methods=[], **settings, **previous))
        previous = {"previous": str(report)}
    return found


def messages(stored, code):
    return [finding["message"] for finding in stored["findings"] if finding["code"] == code]


@pytest.mark.parametrize("months", [0, 3])
@pytest.mark.parametrize(
    ("selected", "judged"),
    [
        ({"method": "mack"}, {"settlement_speed": True}),
        ({"method": "mack_incurred"}, {"case_trend": 0.02}),
        ({"method": "mack"}, {"tail": 1.1, "tail_age": 48}),
        ({"method": "cape_cod"}, {"inflation": 0.1, "future_inflation": 0.2}),
        ({"method": "mack", "last": 2, "tail": "exponential"}, {"factors": {24: 1.5}}),
        ({"method": "munich"}, {"inflation": 0.1, "future_inflation": 0.2}),
        ({"method": "cape_cod", "decay": 0.3}, {"trend": 0.05}),
    ],
)
def test_what_is_held_gives_the_same_reserve_on_the_same_data(selected, judged, months):
    choices = Judgement("Why.", **judged), Selection("Why.", method="mine")
    review = fitting(inputs(NOISY.at(months)), *choices, methods={"mine": selected})
    held = holding(review)
    assert held.selected().reserves == approx(review.selected().reserves)
    assert not not_held(review, held.plan.held)


@pytest.mark.parametrize("method", ["bornhuetter_ferguson", "expected_loss_ratio", "benktander"])
def test_a_prior_from_experience_is_held_too(method):
    choices = Judgement("Ours.", loss_ratio="experience", trend=0.05), Selection("Why.", method=method)
    then = fitting(inputs(NOISY), *choices)
    assert holding(then).selected().reserves == approx(then.selected().reserves)
    ratios = then.fit("bornhuetter_ferguson").details["loss_ratio"]
    now = replace(holding(then), data=inputs(NOISY.at(12)))
    assert list(now.resolve(method)[1]["loss_ratio"].values()) == approx([*ratios, ratios[-1]])


def test_a_segments_own_selection_stands_though_the_companys_names_an_origin_that_it_lacks():
    companys = Selection("Young.", method="cape_cod", origins=["2030"])
    review = fitting(inputs(NOISY), companys, Selection("Mine.", "mack_incurred", segment={"line": "old"}))
    assert review.selected().reserve == approx(review.fit("mack_incurred").reserve)


def test_a_hold_that_changes_the_reserve_is_named():
    review = fitting(inputs(NOISY))
    held = tuple(replace(own, tail=1.1) for own in patterns_to_hold(review, {}, "Quick."))
    (warned,) = not_held(review, held)
    assert warned.values["effect"] == approx(0.1 * review.selected().ultimate)


def test_a_tail_set_by_hand_in_a_quick_close_comes_before_the_held_one():
    held = holding(fitting(inputs(NOISY), Judgement("Old.", tail=1.05)))
    changed = replace(held, plan=replace(held.plan, judgements=(Judgement("New.", tail=1.1),)))
    assert changed.selected().ultimate / held.selected().ultimate == approx(1.1 / 1.05)


def test_quick_closes_keep_the_tail_where_it_was_and_page_one_names_them(tmp_path):
    book, tail = Book(years=5), [{"reason": "Annuities.", "tail": 1.05}]
    chain(tmp_path, book, [0], judgement=tail)
    for month in (3, 6):
        rolled = roll(tmp_path / str(month - 3), tmp_path / f"for-{month}", hold=True)
        assert "stale_tail" not in {finding.code for finding in rolled.to_look_at}
        held = read(rolled.settings_file)[0]["held"]
        more = {"judgement": tail, "held": held, "previous": str(tmp_path / str(month - 3))}
        path = write_settings(tmp_path / f"{month}.yml", data=data(book.at(month)), methods=[], **more)
        stored = store(path, tmp_path / str(month))
        assert [entry["tail_age"] for entry in held] == [60, 60]
        assert stored["matters"][0]["code"] == "patterns_held"
    (stale,) = (f for f in roll(tmp_path / "6", tmp_path / "for-9").to_look_at if f.code == "stale_tail")
    assert stale.values["age"] == 60


def test_a_stale_choice_is_named_in_every_review_until_it_is_changed(tmp_path):
    young = [{"reason": "Young.", "origins": [2019, 2020], "method": "cape_cod"}]
    _, march, june = chain(
        tmp_path, Book(years=5), [0, 3, 6], selected=young, judgement=[{"reason": "Long.", "tail": 1.05}]
    )
    for code in ("stale_origins", "stale_tail"):
        assert messages(june, code) == messages(march, code) != []
    assert {"stale_origins", "stale_tail"} <= {
        f.code for f in roll(tmp_path / "6", tmp_path / "9").to_look_at
    }


def test_a_list_of_future_inflation_moves_on_at_the_year_end_and_not_before():
    def review(months, rates):
        return fitting(Book().at(months).triangle("paid"), Judgement("Prices.", future_inflation=rates))

    def assumptions(then, now):
        return movement(now, Previous(then.data, then.plan)).totals["assumptions"]

    assert assumptions(review(0, [0.3, 0.1]), review(3, [0.3, 0.1])) == approx(0, abs=1e-9)
    assert assumptions(review(9, [0.3, 0.1]), review(12, [0.1])) == approx(0, abs=1e-9)


def test_future_inflation_goes_stale_at_the_year_end(tmp_path):
    prices = [{"reason": "Prices.", "future_inflation": [0.3, 0.1]}]
    _, march, december = chain(tmp_path, Book(years=5), [0, 3, 12], judgement=prices)
    assert not messages(march, "stale_future_inflation") and messages(december, "stale_future_inflation")


def test_a_changed_choice_for_the_current_year_is_development_only_for_the_claims_reserved_before():
    book = Book(step=3)

    def moved(then, now):
        before = fitting(inputs(book.at(3)), *then)
        return movement(fitting(inputs(book.at(6)), *now), Previous(before.data, before.plan))

    def by_hand(ultimate):
        return [Selection("Plan.", origins=["2024"], ultimate=ultimate)]

    in_step = moved(by_hand(500), by_hand(1000))
    assert (in_step.development, in_step.totals["new_origins"]) == approx((0, 500), abs=1e-6)

    def on_prior(ratio):
        return [
            Judgement("Plan.", loss_ratio=ratio),
            Selection("New.", "expected_loss_ratio", None, Latest(1)),
        ]

    raised, quarter = moved(on_prior(0.6), on_prior(0.7)), book.at(3).premium[-1] / 4
    assert raised.totals["assumptions"] == approx(0.1 * quarter)
    assert raised.totals["new_origins"] == approx(0.7 * quarter)


def test_a_grid_that_was_not_replaced_does_not_pass_for_the_next_quarter(tmp_path):
    grid = {"paid": NOISY.at(3).triangle("paid").to_frame(), "cumulative": True, "valuation": "2022-03-31"}
    stored_review(tmp_path / "march", data=grid, methods=[])
    june = ro.evaluate(roll(tmp_path / "march", tmp_path / "june").settings_file)
    assert june.total.matters[0].code == "stale_claims"


def test_files_of_one_name_keep_their_folders_and_only_old_ones_are_listed(tmp_path):
    for line in ("motor", "home"):
        (tmp_path / line).mkdir()
        Book(years=4).rows().to_csv(tmp_path / line / "rows.csv", index=False)
    lines = "".join(
        f"- {{segment: {{line: {x}}}, data: {{paid: {x}/rows.csv}}}}\n" for x in ("motor", "home")
    )
    reading = "data: {development: valuation, cumulative: true, value: paid}"
    (tmp_path / "review.yml").write_text(f"draws: 200\nmethods: []\n{reading}\nsegments:\n{lines}")
    store(tmp_path / "review.yml", tmp_path / "report")
    (tmp_path / "next" / "home").mkdir(parents=True)
    Book(years=4).at(3).rows().to_csv(tmp_path / "next" / "home" / "rows.csv", index=False)
    rolled = roll(tmp_path / "report", tmp_path / "next")
    assert rolled.to_replace == ["motor/rows.csv"] and lines in rolled.settings_file.read_text()


def company(**books):
    return [{"segment": {"line": name}, "data": own} for name, own in books.items()]


def evaluate(folder, **settings):
    return ro.evaluate(write_settings(folder / "now.yml", methods=[], **settings))


def test_the_total_moves_from_the_previous_total_whatever_became_of_the_segments(tmp_path):
    annual, quarterly = Book(years=5), Book(years=5, origin_months=3, step=3)
    before = stored_review(tmp_path / "a", methods=[], segments=company(a=data(annual), b=data(quarterly)))
    previous, march = str(tmp_path / "a"), data(annual.at(3))
    steps = evaluate(tmp_path, previous=previous, segments=company(a=march)).to_dict()["movement"][
        "waterfall"
    ]
    assert steps["opening"] == approx(before["total"]["reserve"])
    assert steps["segments_gone"] == approx(-before["segments"][1]["selected"]["total"]["reserve"])
    regrained = evaluate(tmp_path, previous=previous, segments=company(a=march, b=march))
    assert "segments_not_analysed" in codes(regrained.total, "warning")


def test_the_total_has_no_case_reserves_if_one_origin_lacks_its_incurred(tmp_path):
    holed = data(NOISY)
    holed["paid"]["file"].loc[len(holed["paid"]["file"]) - 1, "incurred"] = np.nan
    result = evaluate(tmp_path, segments=company(a=data(NOISY), b=holed))
    assert result.summary()[["case_reserves", "ibnr"]].isna().all(axis=1).tolist() == [False, True, True]


def test_the_totals_rows_have_names_of_their_own_and_the_result_is_read_only(tmp_path):
    fiscal = data(Book(years=5, first_month=4))
    undated = {"paid": Book(years=7).triangle("paid").to_frame().reset_index(drop=True), "cumulative": True}
    undated["paid"].index = (undated["paid"].index + 1).rename("origin")
    result = evaluate(tmp_path, segments=company(u=undated, f=fiscal, c=data(Book(years=5).at(3))))
    assert result.total.amounts.origins == ("1", *map(str, range(2016, 2022)))
    for array in (result.total.amounts.ultimates, result.segments["c",].expectation["paid"].amounts):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    json.dumps(result.to_dict(), allow_nan=False)


def one_table(**books):
    sections = {name: data(book) for name, book in books.items()}
    rows = pd.concat(own["paid"]["file"].assign(line=name) for name, own in sections.items())
    return {"paid": rows, "value": "paid", "by": "line", "development": "valuation", "cumulative": True}


def test_a_segment_whose_data_stop_early_is_added_to_the_right_origins(tmp_path):
    current, stopped = Book(years=6), Book(years=5)
    stored_review(tmp_path / "a", methods=[], data=one_table(abandoned=stopped, current=stopped))
    table = one_table(abandoned=stopped, current=current)
    total = evaluate(tmp_path, data=table, previous=str(tmp_path / "a")).total
    assert (total.valuation_date, total.movement.months) == (current.valuation, 12)
    for amounts in (total.amounts, total.by_year):
        assert amounts.origins == current.origins
        assert amounts.paid == approx(current.latest("paid") + np.append(stopped.latest("paid"), 0))


def test_selections_that_were_set_aside_are_not_taken_for_booked_in_the_next_review(tmp_path):
    def lines(months):
        bare = {key: given for key, given in data(NOISY.at(months)).items() if key != "premium"}
        return company(priced=data(NOISY.at(months)), bare=bare)

    selected = [{"reason": "Steadier.", "method": "cape_cod"}]
    stored_review(tmp_path / "a", methods=[], segments=lines(0), selected=selected)
    result = evaluate(tmp_path, previous=str(tmp_path / "a"), segments=lines(12), selected=selected)
    moved = result.segments["bare",].movement
    assert not moved.findings and moved.totals["selections"] == 0 != moved.totals["experience"]


def test_premium_that_an_older_underwriting_year_has_earned_since_is_no_restatement():
    def review(months):
        book = Book(step=3, policy_months=12).at(months)
        earning = replace(book.earning, premium_to_date=True)
        given = SegmentData(book.triangle("paid"), premium=book.premium_to_date, earning=earning)
        return fitting(given, Selection("Steadier.", method="cape_cod"))

    then = review(3)
    moved = movement(review(6), Previous(then.data, then.plan))
    assert not moved.restated and moved.development == approx(0, abs=0.01)


def test_a_portfolio_from_open_review_ranks_its_segments_by_their_keys(tmp_path):
    by_hand = [{"reason": "Known.", "origins": [2021], "ultimate": 5000, "segment": {"line": "large"}}]
    table = one_table(small=NOISY, large=NOISY)
    portfolio, _ = ro.open_review(
        write_settings(tmp_path / "r.yml", data=table, methods=[], selected=by_hand)
    )
    assert (
        portfolio.by_size == [("large",), ("small",)] and portfolio.errors.keys() == portfolio.reviews.keys()
    )
    assert list(portfolio.reviews["large",].booked) == ["mack"]


@pytest.mark.parametrize(
    ("change", "rebuilt"),
    [
        ("cash_flows, #3, #1: 276 -> 184", {"valuation_date": "2020-12-31"}),
        ("valuation, s19, paid, #1, C0010: 118 -> 122", {"bridge": {"items": ["large_claims"]}}),
    ],
)
def test_a_rebuild_names_an_own_date_and_large_claims_as_corrections_only_where_they_apply(
    tmp_path, change, rebuilt
):
    stored = evaluate(tmp_path, data=data(NOISY)).to_dict()
    assert sort_changes([change], stored, stored, "0.1.0")[1] == [change]
    assert sort_changes([change], stored, stored | rebuilt, "0.1.0")[1] == []
