"""From one review's provision to the next: the waterfall, and IFRS 17's reconciliation."""

import shutil

import pytest
from pytest import approx

import runoff as ro
from books import Book
from bridges import with_reasons
from reviews import long_table, stored_review
from runoff.bundled import ROOT

BOOK = Book(years=6)  # everything goes exactly as expected
BRIDGE = {"expenses": {"ratio": 0.06}, "reinsurance": {"quota_share": 0.3}, "recoveries": {}}


def review(folder, months, previous=None, rate=0.04, book=BOOK, names=(), **settings):
    paid = book.at(months).inputs["paid"]
    own = {"paid": paid, "recoveries": paid.with_values(paid.values / 10)}
    data = {
        name: long_table(**dict.fromkeys(names, t)) if names else t.to_frame()
        for name, t in own.items()
        if name == "paid" or name in settings
    }
    data |= {"cumulative": True, "valuation": str(paid.valuation)}
    data |= {"by": "line", "origin": "origin", "development": "age"} if names else {}
    more = {"previous": previous} if previous else {}
    valuation = {"discount_rate": rate} | settings.pop("valuation", {})
    return stored_review(
        folder, data=data, methods=[], valuation=valuation, **more, **with_reasons(dict(settings))
    )


def found(results):
    return {f["code"] for part in (results, results["movement"]) for f in part["findings"]}


@pytest.mark.parametrize("months", [3, 12])
def test_as_expected_nothing_is_released_and_the_discount_just_unwinds(tmp_path, months):
    book = Book(years=6, step=months)
    before = review(tmp_path / "a", 0, book=book, **BRIDGE)
    now = review(tmp_path / "b", months, tmp_path / "a", book=book, **BRIDGE)
    assert now["bridge"]["net"] == approx((0.9 * 0.7 + 0.06) * book.at(months).reserve)
    steps = now["movement"]["waterfall"]
    assert (steps["opening"], steps["closing"]) == approx((before["bridge"]["net"], now["bridge"]["net"]))
    assert sum(steps.values()) == approx(2 * steps["closing"])
    assert steps["ceded"] == approx(before["bridge"]["ceded"] - now["bridge"]["ceded"])
    assert now["movement"]["development"] == approx(0, abs=1e-6 * steps["opening"])

    gross, ceded, net = (own["present_value"] for own in now["valuation"]["reconciliation"].values())
    assert (gross["opening"], ceded["closing"]) == approx(
        (before["bridge"]["present_values"]["gross"], now["bridge"]["present_values"]["ceded"])
    )
    for own in (gross, ceded, net):
        assert sum(own.values()) == approx(2 * own["closing"])
        assert own["rates"] == approx(0, abs=1e-9)
        assert own["past_service"] == approx(0, abs=1e-6 * own["opening"])
    assert {row: gross[row] - ceded[row] for row in net} == approx(net)
    paid = BOOK.at(months).latest("paid").sum() - BOOK.latest("paid").sum()
    assert ceded["payments"] == approx(-0.3 * 0.9 * paid)


def test_a_surprise_within_an_unfinished_year_is_shared_with_the_reinsurer(tmp_path):
    noisy = Book(years=6, claims=500)
    review(tmp_path / "a", 3, book=noisy, **BRIDGE)
    moved = review(tmp_path / "b", 6, tmp_path / "a", book=noisy, **BRIDGE)["movement"]
    assert abs(moved["by_origin"][-1]["experience"]) > 1
    assert moved["development"] == approx(0.9 * 0.7 * moved["waterfall"]["experience"])


def test_a_change_in_rates_stands_apart_from_the_unwinding(tmp_path):
    timing = {"valuation": {"timing": "end"}}
    before = review(tmp_path / "a", 0, **timing)
    same, higher = (
        review(tmp_path / name, 12, tmp_path / "a", rate, **timing)
        for name, rate in (("b", 0.04), ("c", 0.06))
    )
    moved = higher["valuation"]["reconciliation"]["gross"]["present_value"]
    assert moved["unwinding"] == approx(0.04 * before["valuation"]["present_value"])
    of_earlier = [sum(flows) for flows in zip(*same["cash_flows"][:-1], strict=True)]
    assert moved["rates"] == approx(sum(x * (1.06**-t - 1.04**-t) for t, x in enumerate(of_earlier, 1)))
    assert moved["past_service"] == approx(0, abs=1e-6 * moved["opening"])


def test_an_adjustment_on_an_earlier_year_is_a_cost_of_earlier_claims_net_of_its_share(tmp_path):
    review(tmp_path / "a", 0, **BRIDGE)
    late = [{"origin": BOOK.origins[-1], "amount": 100}, {"origin": BOOK.at(12).origins[-1], "amount": 7}]
    now = review(tmp_path / "b", 12, tmp_path / "a", adjustments=late, **BRIDGE)
    assert (now["movement"]["waterfall"]["adjustments"], now["movement"]["development"]) == approx(
        (107, 70), abs=1e-3
    )


def test_an_item_that_is_new_to_the_review_is_no_release(tmp_path):
    before = review(tmp_path / "a", 0)
    now = review(tmp_path / "b", 12, tmp_path / "a", **BRIDGE)
    assert now["movement"]["waterfall"]["opening"] == approx(before["selected"]["total"]["reserve"])
    assert now["movement"]["development"] == approx(0, abs=1e-3) and "items_in_one_review" in found(now)


def test_an_adjustment_that_is_carried_on_is_doubted_unless_it_says_until_when(tmp_path):
    storm = {"origin": BOOK.origins[-1], "amount": 100}
    review(tmp_path / "a", 0, adjustments=storm)
    assert "stale_amount" in found(review(tmp_path / "b", 3, tmp_path / "a", adjustments=storm))
    ended = review(tmp_path / "c", 3, tmp_path / "a", adjustments=storm | {"until": str(BOOK.valuation)})
    assert (ended["bridge"]["adjustments"], ended["movement"]["waterfall"]["adjustments"]) == approx(
        (0, -100)
    )
    assert "adjustment_ended" in found(ended) and "stale_amount" not in found(ended)


def test_the_tables_keep_the_provisions_as_they_were_booked(tmp_path):
    first = review(tmp_path / "a", 0, **BRIDGE)["bridge"]["by_origin"][-1]
    review(tmp_path / "b", 12, tmp_path / "a", **BRIDGE)
    valued = review(tmp_path / "c", 24, tmp_path / "b", **BRIDGE)["valuation"]
    blocks = {"gross": valued["s19"], "ceded": valued["s19"]["ceded"], "net": valued["s19"]["net"]}
    for (view, block), column in zip(blocks.items(), ("C0200", "C0800", "C1400"), strict=True):
        assert block["best_estimate"][-4][column] == approx(first[view])
    # Expenses are no part of an ultimate, so claims that go as expected stay level.
    ultimate = 0.9 * BOOK.ultimates[-1]
    assert valued["claims_development"]["estimates"][first["origin"]][:3] == approx([ultimate] * 3)
    assert valued["claims_development"]["net"]["estimates"][first["origin"]][:3] == approx(
        [0.7 * ultimate] * 3
    )


def test_earlier_provisions_from_a_file(tmp_path):
    origin, file = BOOK.origins[-1], tmp_path / "earlier.csv"
    file.write_text(
        f"origin,valuation,reserve,gross,net\n{origin},{origin},500,530,380\n{BOOK.origins[-2]},{origin},200,,\n"
    )
    valued = review(tmp_path / "a", 12, valuation={"earlier_estimates": file}, **BRIDGE)["valuation"]
    gross, net = valued["s19"]["best_estimate"], valued["s19"]["net"]["best_estimate"]
    assert (gross[-3]["C0200"], net[-3]["C1400"], gross[-4]["C0210"], net[-4]["C1410"]) == (
        530,
        380,
        200,
        None,
    )
    assert {"earlier_without_items", "earlier_net_lacking"} <= {f["code"] for f in valued["findings"]}


def test_the_totals_reconciliation_has_a_row_for_a_segment_that_came(tmp_path):
    noisy = Book(years=6, claims=500)
    given = {"book": noisy, "valuation": {"risk_from": "mack"}, **BRIDGE}
    before = review(tmp_path / "a", 0, names=("a", "b"), **given)
    now = review(tmp_path / "b", 12, tmp_path / "a", names=("a", "b", "c"), **given)
    values, adjustments = now["valuation"]["reconciliation"]["net"].values()
    assert values["segments"] == approx(now["segments"][2]["valuation"]["present_value"])
    assert values["past_service"] == approx(
        2 * now["segments"][0]["valuation"]["reconciliation"]["net"]["present_value"]["past_service"]
    )
    assert (adjustments["opening"], adjustments["closing"]) == (
        before["valuation"]["risk_adjustment"],
        now["valuation"]["risk_adjustment"],
    )
    steps = now["movement"]["waterfall"]
    assert (steps["opening"], sum(steps.values())) == approx(
        (before["bridge"]["net"], 2 * now["bridge"]["net"])
    )


def test_a_review_from_release_0_1_opens_the_reconciliation(tmp_path):
    old = ROOT / "tests" / "stored" / "format-1"
    shutil.copytree(old / "inputs", tmp_path / "inputs")
    settings = tmp_path / "inputs" / "review.yml"
    settings.write_text(f"{settings.read_text('utf-8')}\nprevious: {old.as_posix()}\n", "utf-8")
    moved = ro.evaluate(settings).total.valuation.reconciliations["gross"].present_values
    assert moved["closing"] == approx(moved["opening"])
    assert [moved[row] for row in ("incurred", "unwinding", "rates", "payments")] == approx([0] * 4, abs=1e-6)
