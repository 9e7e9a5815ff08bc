"""Each item of one segment's bridge, against figures worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from books import Book
from bridges import PAID, bridged, built, data, transactions, triangle
from reviews import fitting
from runoff.review.bridge.entries import LargeClaim, Unreported, YearsCosts
from runoff.review.choices import Judgement, Selection
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.discounting import Curve
from samples import codes

# The small book's claims, and three large ones. A has paid 30 and will cost 300, B 400, and C is closed.
SMALL = [
    (f"s{i}{j}{k}", 2021 + i, 2021 + i + j, x / 5, 0)
    for (i, j), x in np.ndenumerate(PAID.incremental)
    if x == x
    for k in range(5)
]
LARGE = [
    ("A", 2022, 2022, 0, 120),
    ("A", 2022, 2023, 30, 150),
    ("B", 2023, 2023, 0, 400),
    ("C", 2021, 2022, 250, 0),
]


def from_transactions(large="cap"):
    claims = ro.read_transactions(
        transactions(*SMALL, *LARGE), claim="claim", reserve="case", large_threshold=100, large=large
    )
    return SegmentData(claims.paid, claims.incurred, transactions=claims)


CAPPED, APART = from_transactions(), from_transactions("exclude")


def refusal(*given, **entries):
    with pytest.raises(ro.InputError) as raised:
        bridged(*given, **entries)
    return raised.value.code


def test_with_no_entry_both_provisions_are_the_selected_reserve():
    bridge = bridged()
    assert (bridge.items, bridge.gross, bridge.net) == ([], *[ro.chain_ladder(PAID).reserve] * 2)


def test_an_ultimate_by_hand_is_booked_and_paid_like_the_rest():
    stated = [Selection("why", origins=[origin], ultimate=x) for origin, x in (("2021", 170), ("2023", 299))]
    selected = fitting(PAID, *stated).selected()
    assert selected.reserves.tolist() == approx([5, 18, 169])
    assert selected.cash_flows[2, :2].tolist() == approx([130, 39])
    assert selected.cash_flows.sum(axis=1) == approx(selected.reserves)
    assert "by_hand_below_paid" in codes(fitting(PAID, replace(stated[1], ultimate=84)).selected())
    with pytest.raises(ro.InputError, match="one origin"):
        fitting(PAID, replace(stated[0], origins=["2021", "2022"])).selected()


def test_an_unfinished_origins_ultimate_by_hand_is_for_the_claims_that_have_occurred():
    book = Book().at(months=3)
    selected = fitting(book.inputs, Selection("why", origins=[book.origins[-1]], ultimate=500)).selected()
    assert (selected.ultimates[-1], selected.details["whole_period_ultimates"][-1]) == approx((500, 2000))


def test_an_adjustment_is_paid_as_its_origin_is_or_as_it_says():
    flows = bridged(adjustments={"origin": "2023", "amount": 169}).values["adjustments"].payments
    assert flows.tolist() == approx([130, 39])
    september = data(paid=replace(PAID, newest_age=9), incurred=None)
    stated = bridged(september, adjustments={"origin": "2021", "amount": 100, "paid_over": [0.8, 0.2]})
    assert stated.values["adjustments"].payments.tolist() == approx([20, 65, 15])
    assert refusal(adjustments={"origin": "2024", "amount": 1}) == "entry_origin_unknown"


@pytest.mark.parametrize(("book", "reserves"), [(CAPPED, [0, 200, 300]), (APART, [0, 270, 400])])
def test_large_claims_come_back_at_their_case_reserves(book, reserves):
    made = built(book)
    assert made.bridge.by_origin("large_claims").tolist() == approx(reserves)
    # With them, the payments and case reserves are those of the whole file again, at every age.
    whole = ro.read_transactions(transactions(*SMALL, *LARGE), claim="claim", reserve="case")
    known, gross = PAID.known, made.parts["gross"]
    assert gross.paid[known] == approx(whole.paid.values[known])
    assert (gross.paid + gross.case)[known] == approx(whole.incurred.values[known])


def test_a_stated_ultimate_and_an_allowance_add_only_what_the_triangles_leave_out():
    entry = {
        "claims": (LargeClaim(claim="A", ultimate=500),),
        "unreported": (Unreported(origin="2023", count=0.5, size=300), Unreported(origin="2021", amount=7)),
    }
    assert bridged(CAPPED, large_claims=entry).by_origin("large_claims").tolist() == approx([7, 400, 400])
    settled = bridged(APART, large_claims={"claims": (LargeClaim(claim="C", ultimate=300),)})
    assert codes(settled) == {"large_ultimate_settled"}
    assert bridged(APART, large_claims=entry).by_origin("large_claims").tolist() == approx([7, 470, 550])
    assert (
        refusal(CAPPED, large_claims={"claims": (LargeClaim(claim="Z", ultimate=1),)})
        == "large_claim_unknown"
    )


@pytest.mark.parametrize("months", [12, 3])
def test_an_allowance_by_delay_is_the_share_of_simulated_claims_not_yet_known(months):
    rng = np.random.default_rng(0)
    occurred, wait = rng.uniform(0, 12, 400_000), rng.exponential(9, 400_000)
    expected = [
        np.mean((occurred < age) & (occurred + wait > age)) for age in (months + 24, months + 12, months)
    ]
    book = data(paid=replace(PAID, newest_age=months), incurred=None)
    bridge = bridged(book, large_claims={"unreported": (Unreported(amount=1, delay=9),)})
    assert bridge.by_origin("large_claims") == approx(expected, abs=0.002)


def test_an_allowance_by_delay_does_not_depend_on_the_grain():
    entry = {"unreported": (Unreported(amount=100, delay=9),)}
    yearly, quarterly = (
        data(paid=Book(origin_months=m, step=m).inputs["paid"], incurred=None) for m in (12, 3)
    )
    assert bridged(quarterly, large_claims=entry).total("large_claims") == approx(75, abs=0.01)
    assert bridged(yearly, large_claims=entry).total("large_claims") == approx(75, abs=0.01)


@pytest.mark.parametrize(("held", "added"), [("nothing", 250), (100, 200), ("all", 0)])
def test_a_claim_listed_by_hand(held, added):
    claims = (LargeClaim(claim="fire", origin="2022", paid=50, incurred=300),)
    entry, layer = {"claims": claims, "in_triangles": held}, {"retention": 120}
    bridge = bridged(large_claims=entry, reinsurance=layer)
    assert (bridge.total("large_claims"), bridge.total("ceded")) == approx((added, 180))
    assert refusal(large_claims={"claims": claims}) == "in_triangles_needed"


RECOVERED = triangle([2, 9, 16.5], [3, 13.5], [4])  # factors 4.5 and 11/6


def test_recoveries_by_their_own_chain_ladder():
    bridge = bridged(data(recoveries=RECOVERED), recoveries={})
    assert bridge.by_origin("recoveries").tolist() == approx([0, 11.25, 29])
    assert bridge.values["recoveries"].payments.tolist() == approx([11.25 + 14, 15])
    assert bridge.gross == approx(102.5 - 40.25)
    in_a_ledger = bridged(data(recoveries=RECOVERED.with_values(-RECOVERED.values)), recoveries={})
    assert (in_a_ledger.gross, codes(in_a_ledger)) == (approx(bridge.gross), {"recoveries_negative_in_file"})


def test_recoveries_as_a_ratio_follow_the_selected_ultimate():
    doubled = Selection("why", origins=["2023"], ultimate=429)
    bridge = bridged(data(recoveries=RECOVERED), doubled, recoveries={"method": "ratio"})
    assert bridge.by_origin("recoveries").tolist() == approx([0, 11.25, 2 * 33 - 4])
    stated = bridged(data(recoveries=RECOVERED), recoveries={"method": "ratio", "ratios": {"2023": 0.1}})
    assert stated.by_origin("recoveries")[2] == approx(21.45 - 4)
    none_yet = bridged(
        data(recoveries=triangle([2, 9, 16.5], [3, 13.5], [0])), recoveries={"method": "ratio"}
    )
    assert none_yet.by_origin("recoveries")[2] == approx(214.5 * (16.5 + 24.75) / (165 + 198))


def test_origins_that_have_received_nothing_need_no_row():
    from_2022 = ro.Triangle.from_cumulative([[3, 13.5], [4]], origins=[2022, 2023])
    later = bridged(data(recoveries=from_2022), recoveries={})
    assert (later.paid["recoveries"].tolist(), later.total("recoveries")) == (
        [0, 13.5, 4],
        approx(1.35 + 15.8),
    )
    assert codes(later) >= {"triangle_lacks_origins", "factors_from_claims"}
    by_hand = bridged(data(recoveries=from_2022), recoveries={"factors": {24: 2}})
    assert (by_hand.total("recoveries"), "factors_from_claims" in codes(by_hand)) == (
        approx(13.5 + 32),
        False,
    )
    to_2022 = ro.Triangle.from_cumulative(RECOVERED.values[:2], origins=[2021, 2022])
    assert bridged(data(recoveries=to_2022), recoveries={"method": "ratio"}).by_origin("recoveries")[2] > 20
    assert refusal(data(net_paid=from_2022), reinsurance={"triangle": "net"}) == "periods_differ"


@pytest.mark.parametrize("method", ["projected", "ratio"])
def test_recoveries_at_a_quarter_end_are_for_the_claims_that_have_occurred(method):
    book = Book(step=3).at(months=3)
    paid = book.inputs["paid"]
    bridge = bridged(
        data(paid=paid, incurred=None, recoveries=paid.with_values(paid.values / 10)),
        recoveries={"method": method},
    )
    assert bridge.total("recoveries") == approx(book.reserve / 10, rel=1e-6)


COSTS = [(25000, 62500, 250000), (50000, 250000, 500000), (75000, 500000, 750000), (90000, 600000, 900000)]


@pytest.mark.parametrize(
    ("method", "ratio", "ratios", "provision"),
    [
        ("paid_to_paid", 0.15, [0.4, 0.2, 0.15, 0.15], 21750),
        ("kittel", 0.12, [0.16, 0.133333333333, 0.12, 0.12], 17400),
    ],
)
def test_expenses_are_those_of_cas_exam_5_spring_2018_question_23(method, ratio, ratios, provision):
    """Case reserves of 150,000, and IBNR of 100,000 of which 40% is for unreported claims."""
    book = data(paid=triangle([1e5]), incurred=triangle([2.5e5]))
    costs = tuple(
        YearsCosts(year=str(2014 + k), expenses=e, paid=p, incurred=i) for k, (e, p, i) in enumerate(COSTS)
    )
    entry = {"method": method, "unreported_share": 0.4}
    selected = Selection("why", origins=["2023"], ultimate=3.5e5)
    bridge = bridged(book, selected, expenses=entry | {"ratio": ratio, "costs": costs})
    assert [year.ratio for year in bridge.expense_basis.years] == approx(ratios, rel=1e-8)
    assert bridge.total("expenses") == approx(provision, rel=1e-8)
    assert bridged(book, selected, expenses=entry | {"costs": costs[2:]}).total("expenses") == approx(
        provision
    )


def test_expenses_are_measured_on_and_held_for_large_claims_too():
    bridge = bridged(
        CAPPED,
        expenses={"costs": (YearsCosts(year="2022", expenses=21), YearsCosts(year="2023", expenses=23.5))},
    )
    assert [year.paid for year in bridge.expense_basis.years] == approx([170 + 250, 205 + 30])
    assert bridge.total("expenses") == approx(44.5 / 655 * (bridge.total("selected") + 500 - (270 + 400) / 2))
    assert "expenses_without_case" in codes(bridged(data(incurred=None), expenses={"ratio": 0.05}))


def ceded(*treaties, book=APART, **more):
    return [
        d.amounts.sum()
        for d in bridged(book, reinsurance=list(treaties), **more).decisions
        if d.item == "ceded"
    ]


def test_treaties_apply_in_their_order():
    layer, half = {"retention": 100, "limit": 250}, {"quota_share": 0.5}
    gross = 102.5 + 270 + 400
    assert ceded(layer, half) == approx([200 + 250, (gross - 450) / 2])
    assert ceded(half, layer) == approx([gross / 2, 50 + 100])
    assert ceded(half, half) == approx([gross / 2, gross / 4])
    assert ceded(layer | {"origins": ["2022"], "placed": 0.6}) == approx([120])


def test_layers_of_one_programme_see_the_same_claim_and_may_not_overlap():
    first, second = {"retention": 100, "limit": 100}, {"retention": 200, "limit": 150}
    assert ceded(first, second) == approx([200, 100 + 150])
    assert ceded(first, {"quota_share": 0.5}, {"retention": 120})[2] == approx(150 - 120)
    assert refusal(APART, reinsurance=[first, {"retention": 150}]) == "layers_overlap"
    assert sum(ceded(first | {"placed": 0.6}, first | {"placed": 0.4})) == approx(200)


def test_a_layer_is_the_same_whether_claims_were_capped_or_set_apart():
    layer = {"retention": 150, "limit": 200}
    unreported = {"unreported": (Unreported(origin="2023", count=0.5, size=300),)}
    for book in (CAPPED, APART):
        assert ceded(layer, book=book, large_claims=unreported) == approx([150 + 200 + 75])
        assert bridged(book, reinsurance=layer).paid["ceded"].tolist() == approx([100, 0, 0])
    assert "retention_below_threshold" in codes(bridged(CAPPED, reinsurance={"retention": 50}))


def test_an_adjustment_may_say_what_reinsurers_pay_of_it():
    storm = {"origin": "2023", "amount": 100}
    for own, expected in (({}, 50), ({"ceded": 80}, 80), ({"ceded": 0}, 0)):
        bridge = bridged(adjustments=storm | own, reinsurance={"quota_share": 0.5})
        assert bridge.total("ceded") == approx(102.5 / 2 + expected)


def test_default_is_by_article_61():
    treaty = {"quota_share": 0.5, "default_probability": 0.012}
    bridge = bridged(reinsurance=treaty, curve=Curve.flat(0.1))
    first, second = 41.5 / 1.1, 9.75 / 1.21
    modified_duration = (first + 2 * second) / (first + second) / 1.1
    default = 0.5 * 0.012 / 0.988 * modified_duration * (first + second)
    assert (bridge.present_value("default"), bridge.present_value("ceded")) == approx(
        (default, first + second - default)
    )


@pytest.mark.parametrize("method", ["projected", "ratio"])
@pytest.mark.parametrize("basis", ["paid", "incurred"])
@pytest.mark.parametrize(("kind", "share"), [("ceded", 0.3), ("net", 0.7)])
def test_a_ceded_or_net_triangle_of_a_quota_share_gives_that_quota_share(kind, share, basis, method):
    book = data()
    own = {f"{kind}_{name}": t.with_values(share * t.values) for name, t in book.triangles.items()}
    choices = Judgement("why", tail=1.05, basis="both"), Selection("why", method=f"mack_{basis}")
    storm = {"origin": "2023", "amount": 10}
    entry = {"triangle": kind, "method": method, "basis": basis}
    got = built(data(**own), *choices, adjustments=storm, reinsurance=entry)
    expected = built(book, *choices, adjustments=storm, reinsurance={"quota_share": 0.3})
    for name in ("flows", "paid", "case", "exposure"):
        assert getattr(got.parts["ceded"], name) == approx(
            getattr(expected.parts["ceded"], name), nan_ok=True
        )
    assert not got.bridge.findings


def test_net_above_gross_is_a_warning():
    above = data(net_paid=triangle([90, 155, 180], [110, 175], [125]))
    assert codes(bridged(above, reinsurance={"triangle": "net"}), "warning") == {
        "cession_negative",
        "net_above_gross",
    }
    lagging = data(ceded_paid=triangle([5, 50, 160], [6, 60], [7]))
    assert codes(bridged(lagging, reinsurance={"triangle": "ceded"})) == {"ceded_above_gross"}
    assert codes(bridged(reinsurance={"quota_share": 0.2, "origins": ["2022"]})) == {"newest_not_reinsured"}


@pytest.mark.parametrize(
    ("book", "entries", "code"),
    [
        (data(basis="net"), {"reinsurance": {"quota_share": 0.2}}, "reinsurance_on_net"),
        (data(), {"reinsurance": {"quota_share": 23}}, "too_high"),
        (data(), {"reinsurance": {"quota_share": 0.2, "retention": 5}}, "treaty_form"),
        (data(), {"reinsurance": {"quota_share": 0.2, "limit": 5}}, "treaty_form"),
        (data(), {"reinsurance": {"quota_share": 0.2, "origins": ["2032"]}}, "entry_origin_unknown"),
        (data(), {"reinsurance": {"triangle": "ceded"}}, "entry_lacks_triangle"),
        (data(ceded_paid=PAID), {}, "triangle_lacks_entry"),
        (
            data(ceded_paid=PAID),
            {"reinsurance": [{"triangle": "ceded"}, {"quota_share": 0.1}]},
            "triangle_and_treaty",
        ),
        (data(recoveries=PAID.earlier(1)), {"recoveries": {}}, "periods_differ"),
        (data(), {"expenses": {}}, "expenses_form"),
        (data(), {"expenses": [{"ratio": 0.1}, {"ratio": 0.2}]}, "entry_twice"),
        (data(), {"expenses": {"costs": (YearsCosts(year="2019", expenses=1),)}}, "costs_need_paid"),
        (
            data(),
            {"expenses": {"method": "kittel", "costs": (YearsCosts(year="2023", expenses=1),)}},
            "kittel_needs_incurred",
        ),
        (data(), {"adjustments": {"origin": "2023", "amount": 1, "reason": " "}}, "setting_missing"),
        (data(), {"adjustments": {"origin": "2023", "amount": 1, "paid_over": [0.5]}}, "paid_over_sum"),
    ],
)
def test_what_cannot_be_right_is_refused(book, entries, code):
    assert refusal(book, **entries) == code
