from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

import runoff as ro
from reviews import evaluated, fitting, segment
from runoff import methods
from runoff.methods.shared.assumptions import Exclusion
from runoff.review.choices import Judgement, Latest, Selection
from runoff.review.fitting import _fingerprint
from runoff.review.plan import Plan
from runoff.review.review import Previous
from runoff.review.segment_data import SegmentData
from runoff.review.selecting import check_segment
from samples import codes, simulated, yeldan

DATA = {"paid": yeldan("paid"), "incurred": yeldan("incurred"), "premium": np.linspace(3e9, 7e9, 7)}
TAIL = Judgement("long", tail=1.1)
ODD = Judgement("odd", exclude=[Exclusion(origin="2013", age=36)])
PRIOR = Judgement("plan", loss_ratio=0.8)
MIX = Selection(
    "young", weights={"mack_incurred": 0.25, "bornhuetter_ferguson": 0.75}, origins=["2015", "2016"]
)


def review(*choices, data=DATA, **plan):
    return evaluated(segment(data, *choices, **plan)).only


def test_selection_mixes_methods_by_origin():
    paid, incurred, premium = DATA.values()
    on_paid, on_incurred = ro.mack(paid, tail=1.1), ro.mack(incurred)
    prior = ro.bornhuetter_ferguson(paid, premium, loss_ratio=0.8, tail=1.1)
    expected = np.append(on_paid.ultimates[:5], (0.25 * on_incurred.ultimates + 0.75 * prior.ultimates)[5:])
    chosen = review(TAIL, PRIOR, MIX)
    assert chosen.selected.ultimates == pytest.approx(expected)
    assert chosen.selected.cash_flows.sum(axis=1) == pytest.approx(expected - paid.latest)
    assert chosen.selected.std_error is None
    assert review(TAIL).selected.std_error == on_paid.std_error
    assert chosen.selection_effects[0][1] == pytest.approx(expected.sum() - on_paid.ultimate)


def test_effect_is_the_reserve_less_that_without_the_judgement():
    paid, chosen = DATA["paid"], fitting(DATA, TAIL, ODD)
    both = ro.chain_ladder(paid, tail=1.1, exclude=[{"origin": 2013, "age": 36}]).reserve
    assert chosen.effect(ODD) == pytest.approx(both - ro.chain_ladder(paid, tail=1.1).reserve)
    assert chosen.effect(TAIL) == pytest.approx(chosen.selected().ultimate * (1 - 1 / 1.1))


def test_effect_of_a_prior_is_against_cape_cod():
    paid, _, premium = DATA.values()
    chosen = fitting(DATA, PRIOR, Selection("all", method="bornhuetter_ferguson"))
    expected = (
        ro.bornhuetter_ferguson(paid, premium, loss_ratio=0.8).reserve - ro.cape_cod(paid, premium).reserve
    )
    assert chosen.effect(PRIOR) == pytest.approx(expected)


def test_judgement_reaches_only_its_own_triangle():
    chosen = review(replace(TAIL, basis="incurred"), methods={"mack_incurred": {}})
    assert [fit.details["tail"] for fit in chosen.estimates.values()] == pytest.approx([1, 1.1])


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ([TAIL, replace(TAIL)], "Two judgements set 'tail'"),
        ([Judgement("x", basis="incurred", exclude=[Exclusion(origin="1999")])], "matches no link ratio"),
        ([Judgement("x")], "changes nothing"),
        ([PRIOR, MIX, replace(MIX)], "More than one selection holds for 2015"),
        ([Selection("x", "eclr", origins=["2017"])], "origins run from 2010 to 2016"),
        ([MIX], "needs loss_ratio"),
    ],
)
def test_choice_that_cannot_be_applied_is_an_error(choices, message):
    with pytest.raises(ro.InputError, match=message):
        check_segment(fitting(DATA, *choices))


def test_one_methods_failure_keeps_the_rest():
    values = simulated(6).values.copy()
    values[1, 1] = np.nan
    paid = simulated(6).with_values(values)
    chosen = review(data={"paid": paid}, methods={"cape_cod": {}, "munich": {}, "glm": {"family": "none"}})
    assert chosen.left_out == {"cape_cod": ["premium"], "munich": ["incurred"]}
    assert isinstance(chosen.outcomes["glm"], ro.InputError)
    assert list(chosen.estimates) == ["mack"]


def test_missing_tail_and_reserve_below_case_reserves_need_attention():
    assert {"no_tail", "below_case_reserves"} <= codes(review(), "warning")
    assert not {"no_tail", "below_case_reserves"} & codes(review(Judgement("x", tail=1.3)))


def test_a_tail_that_misses_the_selected_method_does_not_silence_the_warning():
    assert "no_tail" in codes(review(replace(TAIL, basis="incurred")))
    assert "no_tail" in codes(review(TAIL, Selection("x", "mack_incurred")))


def test_a_segments_own_choices_replace_the_portfolios():
    motor = {"line": "motor"}
    judgements = (Judgement("x", tail="exponential", tail_from=24), ODD, replace(TAIL, segment=motor))
    selections = (Selection("x", "munich", origins=["2016"]), Selection("x", "eclr", segment=motor))
    plan = Plan({}, judgements, selections)
    assert plan.for_segment(motor).assumptions().options == {
        "tail": 1.1,
        "exclude": [{"origin": "2013", "age": 36}],
    }
    assert list(plan.for_segment(motor).weights(DATA["paid"].origins)) == ["eclr"]
    assert plan.for_segment({"line": "home"}).assumptions().options["tail"] == "exponential"


def test_the_yardstick_cannot_be_redefined():
    with pytest.raises(ro.InputError, match="takes no options here"):
        check_segment(fitting(DATA, methods={"mack": {"basis": "incurred"}}))


def test_case_reserves_that_a_method_closes_stay_in_the_reserve():
    chosen = review(Selection("x", "munich"), methods={"munich": {"close_oldest": True}})
    assert chosen.selected.reserves[0] == DATA["incurred"].latest[0] - DATA["paid"].latest[0]
    assert codes(chosen) & {"closed_in_reserve", "oldest_closed"} == {"closed_in_reserve"}


def test_the_latest_origins_move_with_the_data():
    young = Selection("young", "mack_incurred", origins=Latest(2))
    assert [choice is young for choice in review(young).choices] == [False] * 5 + [True] * 2
    assert Plan({}, (), (young,)).weights(("a", "b", "c"))["mack_incurred"].tolist() == [0, 1, 1]


def test_a_prior_is_needed_only_where_it_is_selected():
    paid, _, premium = DATA.values()
    prior, young = Judgement("plan", loss_ratio={"2016": 0.8}), Selection("x", "bornhuetter_ferguson")
    chosen = review(prior, replace(young, origins=["2016"]))
    expected = ro.bornhuetter_ferguson(paid, premium, loss_ratio=0.8).ultimates[-1]
    assert chosen.selected.ultimates == pytest.approx([*ro.mack(paid).ultimates[:-1], expected])
    with pytest.raises(ro.InputError, match="has no value for 2015"):
        review(prior, replace(young, origins=["2015", "2016"]))


def test_each_distinct_fit_is_made_once(monkeypatch):
    runs, run = [], methods.run

    def counted(method, data, options, earning=None):
        if isinstance(data, SegmentData):  # and not an estimator's own call of another
            amounts = tuple(np.asarray(getattr(given, "values", given)).tobytes() for given in data.values())
            runs.append((method, amounts, _fingerprint(method, options)))
        return run(method, data, options, earning)

    monkeypatch.setattr(methods, "run", counted)
    before = {name: DATA[name].earlier(1) for name in ("paid", "incurred")}
    previous = Previous(SegmentData(**before), Plan({}, (TAIL,)))
    evaluated(segment(DATA, TAIL, ODD, PRIOR, MIX, methods=Plan().methods, previous=previous))
    assert len(runs) > 25 and len(set(runs)) == len(runs)


def test_the_result_is_frozen_and_says_little():
    result = evaluated(segment(DATA))
    with pytest.raises(FrozenInstanceError):
        result.total.amounts.ultimates = 0
    assert (
        repr(result).startswith("<ReviewResult: reserve 5,891,402,460, 90% from") and len(repr(result)) < 100
    )
    assert "5,891,402,460" in result._repr_html_() and result.plot().axes[0].get_xlabel() == "Origin"
