import json

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from reviews import fitting
from runoff.methods.shared.assumptions import Exclusion
from runoff.review.choices import Judgement, Selection
from runoff.review.movement.waterfall import movement
from runoff.review.review import Previous
from samples import codes, simulated, upper

NOW = simulated(8)
THEN = NOW.earlier(1)
PREMIUM = dict(zip(NOW.origins, np.linspace(9e6, 12e6, 8), strict=True))
CAPE_COD = (Selection("young", "cape_cod", origins=["2022", "2023"]),)


def review(paid, *judgements, selections=(), premium=PREMIUM):
    return fitting({"paid": paid, "premium": premium}, *judgements, *selections)


def moved(previous, current, stored=None):
    """The movement, checked to add up for every origin from the old reserve to the new."""
    result = movement(current, Previous(previous.data, previous.plan, stored))
    *steps, closing = result.waterfall.values()
    assert sum(steps) == approx(closing, abs=1e-6)
    assert result.totals["closing"] == approx(current.selected().reserve)
    if stored is None:
        assert result.totals["opening"] == approx(previous.selected().reserve)
    for lang in ("en", "tr"):
        json.dumps(result.to_dict(lang), allow_nan=False)
    return result


def test_a_year_by_hand():
    now = ro.Triangle.from_cumulative([[100, 150, 165], [120, 190], [130]], origins=[2022, 2023, 2024])
    result = moved(review(now.earlier(1)), review(now))
    assert result.actual[:2] == approx([15, 70]) and result.expected[:2] == approx([0, 60])
    new = 130 * (340 / 220 * 1.1 - 1)
    steps = {"opening": 60, "payments": -85, "experience": 15 + 209 - 180, "new_origins": new}
    assert result.totals == approx(steps | {"assumptions": 0, "selections": 0, "closing": 19 + new})
    assert not result.findings and not result.re_estimate


def test_assumptions_and_selections_each_have_their_step():
    result = moved(review(THEN), review(NOW, Judgement("faster", last=3), selections=CAPE_COD))
    plain, judged, selected = (
        ro.chain_ladder(NOW),
        ro.chain_ladder(NOW, last=3),
        ro.cape_cod(NOW, PREMIUM, last=3),
    )
    assert result.totals["experience"] == approx(plain.ultimates[:7].sum() - ro.chain_ladder(THEN).ultimate)
    assert result.totals["assumptions"] == approx((judged.reserves - plain.reserves)[:7].sum())
    assert result.totals["selections"] == approx((selected.reserves - judged.reserves)[5:7].sum())
    assert result.totals["new_origins"] == approx(judged.reserves[7])


def test_judgement_that_is_only_rolled_forward_is_no_change():
    def at(paid, future):
        rates = {origin: 0.1 + 0.01 * i for i, origin in enumerate(paid.origins[1:])}
        ratios = {origin: 0.6 + 0.01 * i for i, origin in enumerate(paid.origins)}
        judged = Judgement("", inflation=rates, future_inflation=future, loss_ratio=ratios)
        young = Selection("", "bornhuetter_ferguson", origins=[o for o in paid.origins if o > "2021"])
        return review(paid, judged, Judgement("", exclude=[Exclusion("2019", 12)]), selections=(young,))

    result = moved(at(THEN, [0.3, 0.2, 0.1]), at(NOW, [0.2, 0.1]))
    assert (result.totals["assumptions"], result.totals["selections"]) == approx((0, 0), abs=1e-6)
    assert not result.findings


def test_inflation_that_is_dropped_is_carried_at_the_old_future_rate():
    before = review(THEN, Judgement("", inflation=dict.fromkeys(THEN.origins[1:], 0.1), future_inflation=0.1))
    carried = ro.mack(NOW, inflation=0.1, future_inflation=0.1)
    gap = (ro.mack(NOW).reserves - carried.reserves)[:7].sum()
    assert moved(before, review(NOW)).totals["assumptions"] == approx(gap)


def test_leaving_a_method_and_its_prior_is_a_change_of_selection():
    before = review(THEN, Judgement("", loss_ratio=0.7), selections=(Selection("", "bornhuetter_ferguson"),))
    result = moved(before, review(NOW))
    gap = ro.chain_ladder(NOW).reserves - ro.bornhuetter_ferguson(NOW, PREMIUM, loss_ratio=0.7).reserves
    assert (result.totals["assumptions"], result.totals["selections"]) == approx((0, gap[:7].sum()), abs=1e-6)


def test_restated_history_is_listed_and_kept_out_of_payments_and_experience():
    wrong = THEN.values.copy()
    wrong[5, 1] -= 2e5
    previous = review(THEN.with_values(wrong))
    result, clean = moved(previous, review(NOW)), moved(review(THEN), review(NOW))
    assert result.restated == (("paid", "2022", 24, wrong[5, 1], THEN.values[5, 1]),)
    assert result.totals["restated"] == approx(ro.mack(THEN).reserve - previous.selected().reserve)
    for step in ("payments", "experience"):
        assert result.totals[step] == approx(clean.totals[step])
    assert codes(result, "warning") == {"history_restated"}


def test_at_the_same_date_only_data_and_settings_change():
    current = review(NOW, Judgement("", tail=1.02), selections=CAPE_COD, premium=PREMIUM | {"2023": 2e7})
    result = moved(review(NOW, selections=CAPE_COD), current)
    assert [change[:3] for change in result.restated] == [("premium", "2023", None)]
    moving = {step for step, amount in result.totals.items() if abs(amount) > 1e-6}
    assert moving == {"opening", "restated", "assumptions", "closing"}
    assert result.months == 0 and not result.expected.any()


def quarters_later(quarters):
    """THEN with that much of the next diagonal's payments."""
    values = np.where(NOW.calendar == 0, NOW.values - (1 - quarters / 4) * NOW.incremental, NOW.values)
    return ro.Triangle(values, NOW.origins, NOW.ages, 12, 3 * quarters)


@pytest.mark.parametrize(("first", "second"), [(1, 2), (3, 4)])
def test_a_part_period_that_moves_on_is_not_a_restatement(first, second):
    result = moved(review(quarters_later(first)), review(quarters_later(second)))
    assert result.months == 3 and not result.restated
    assert result.actual[:7] == approx((NOW.latest[:7] - THEN.latest) / 4)


def test_triangles_on_other_ages_cannot_show_restatements():
    march = ro.Triangle(quarters_later(1).values, NOW.origins, tuple(range(3, 96, 12)), 12, 3)
    assert "history_not_compared" in codes(moved(review(THEN), review(march)))


def test_the_waterfall_starts_from_the_stored_figures():
    booked = ro.mack(THEN, tail=1.01)
    stored = {"selected": booked.to_dict(), "cash_flows": booked.cash_flows.tolist()}
    result = moved(review(THEN), review(NOW), stored)
    assert result.totals["opening"] == approx(booked.reserve)
    assert result.totals["rerun"] == approx(ro.mack(THEN).reserve - booked.reserve)
    assert result.expected[:7] == approx(booked.cash_flows[:, 0])
    assert codes(result, "warning") == {"rerun_differs"}


def test_a_rolling_window_drops_an_origin_with_its_reserve():
    rolled = ro.Triangle.from_cumulative(NOW.values[1:, :-1], origins=NOW.origins[1:])
    old = Judgement("", tail=1.02, exclude=[Exclusion("2017", 12)])
    result = moved(review(THEN, old), review(rolled, Judgement("", tail=1.02)))
    assert result.totals["dropped"] == approx(-0.02 * THEN.latest[0])
    assert result.origins == NOW.origins and codes(result) == {"origins_dropped"}


def test_old_settings_that_no_longer_run_are_reported_and_still_add_up():
    result = moved(review(THEN, selections=CAPE_COD), fitting(NOW))
    assert codes(result, "warning") == {"step_merged"}


def test_exact_development_has_no_experience():
    pattern = np.array([0.4, 0.7, 0.9, 1, 1])
    now = ro.Triangle.from_cumulative(upper(np.outer([10.0, 12, 15, 11, 13], pattern)))
    result = moved(fitting(now.earlier(1)), fitting(now))
    assert result.totals["experience"] == approx(0, abs=1e-12)
    assert result.actual[:4] == approx(result.expected[:4])


def test_without_a_previous_review_the_last_diagonal_is_set_beside_a_re_estimate():
    young = (Selection("", "cape_cod", origins=["2023", "2024"]),)
    result = movement(
        review(NOW, Judgement("", exclude=[Exclusion(calendar="2024", age=12)]), selections=young), None
    )
    expected = np.append(ro.mack(THEN).cash_flows[:6, 0], ro.cape_cod(THEN, PREMIUM).cash_flows[6, 0])
    assert result.re_estimate and result.to_dict()["waterfall"] is None
    assert result.expected == approx(expected) and result.actual == approx(NOW.latest[:7] - THEN.latest)


@pytest.mark.parametrize(
    ("previous", "stored", "current", "code"),
    [
        (NOW, None, THEN, "movement_backwards"),
        (ro.Triangle.from_cumulative(THEN.values), None, NOW, "movement_other_origins"),
        (THEN, {"selected": ro.mack(NOW).to_dict(), "cash_flows": []}, NOW, "movement_stored_differs"),
        (None, None, simulated(1), "movement_one_diagonal"),
    ],
)
def test_refusals(previous, stored, current, code):
    before = previous and Previous(fitting(previous).data, fitting(previous).plan, stored)
    with pytest.raises(ro.InputError) as refusal:
        movement(fitting(current), before)
    assert refusal.value.code == code
