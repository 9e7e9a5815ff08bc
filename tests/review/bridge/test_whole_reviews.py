"""The bridge from a settings file to the results: whose entries they are, and how the tables tie up."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import runoff as ro
from bridges import evaluate
from chapters import run_review
from reviews import long_table
from runoff.bundled import DATA
from runoff.review.bridge.result import FIGURES
from samples import codes, simulated

MOTOR, HOME = simulated(7, 1), simulated(6, 2)
ROWS = {"origin": "origin", "development": "age", "cumulative": True}


def company(**more):
    return {"paid": long_table(motor=MOTOR, home=HOME), "by": "line", **ROWS, **more}


def lines(result):
    return {key[0]: line.bridge for key, line in result.segments.items()}


@pytest.fixture(scope="module")
def example():
    return ro.evaluate(DATA / "simulated" / "december.yml")


def test_a_review_with_no_items_has_a_bridge_and_no_chapter_on_it(tmp_path):
    result = evaluate(tmp_path, data=company())
    for stored in (result.to_dict(), *result.to_dict()["segments"]):
        reserve = stored["selected"]["total"]["reserve"]
        assert [stored["bridge"][figure] for figure in FIGURES] == approx(
            [reserve, 0, 0, 0, 0, reserve, 0, reserve]
        )
    assert "provision for claims" not in run_review(result, "10_summary")


def test_a_companys_amount_is_in_the_total_once(tmp_path):
    storm, unreported = {"origin": 2024, "amount": 150}, {"unreported": [{"origin": 2023, "amount": 70}]}
    result = evaluate(tmp_path, data=company(), adjustments=storm, large_claims=unreported)
    assert (result.total.bridge.total("adjustments"), result.total.bridge.total("large_claims")) == approx(
        (150, 70)
    )
    share = MOTOR.latest[-1] / (MOTOR.latest[-1] + HOME.latest[-1])
    assert lines(result)["motor"].total("adjustments") == approx(150 * share)
    assert "amount_shared" in codes(result.segments[("motor",)])
    alone = ro.evaluate(tmp_path / "review.yml", segment={"line": "motor"})
    assert alone.total.bridge.total("adjustments") == approx(150 * share)


def test_an_entry_is_a_lines_by_its_segment_or_by_its_place(tmp_path):
    home = {"segment": {"line": "home"}}
    own = {
        "adjustments": {"origin": 2024, "amount": 150},
        "expenses": {"ratio": 0.1},
        "reinsurance": {"quota_share": 0.2},
    }
    shared = {"expenses": {"ratio": 0.05}, "reinsurance": {"quota_share": 0.5}}
    inside = evaluate(tmp_path, data=company(), segments=[home | own], **shared)
    beside = evaluate(
        tmp_path,
        data=company(),
        **{key: [own[key] | home, *([shared[key]] if key in shared else [])] for key in own},
    )
    for result in (inside, beside):
        motor, house = lines(result)["motor"], lines(result)["home"]
        assert motor.net == approx(motor.total("selected") * (0.5 + 0.05))
        assert house.net == approx((house.total("selected") + 150) * (0.8 * 0.5 + 0.1))
        assert result.total.bridge.net == approx(motor.net + house.net)


def test_a_companys_costs_give_every_line_one_ratio(tmp_path):
    result = evaluate(tmp_path, data=company(), expenses={"costs": [{"year": 2024, "expenses": 200_000}]})
    paid = sum(np.nansum(t.incremental[t.calendar == 0]) for t in (MOTOR, HOME))
    assert result.total.bridge.total("expenses") == approx(200_000 / paid * result.reserve)


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"selected": {"origins": [2020], "ultimate": 5e6}}, "ultimate_of_which_segment"),
        (
            {
                "large_claims": {
                    "in_triangles": "nothing",
                    "claims": [{"claim": "x", "origin": 2024, "paid": 0, "incurred": 9}],
                }
            },
            "large_claim_of_which_segment",
        ),
        ({"adjustments": {"origin": 2024, "amount": 1, "segment": {"line": "hom"}}}, "segment_unknown"),
        ({"adjustments": {"origin": 2024, "amount": 1, "share_by": "premium"}}, "input_needed"),
        ({"adjustments": {"origin": 2024, "amout": 1}}, "unknown_setting"),
        (
            {
                "segments": [
                    {"segment": {"line": "home"}, "expenses": {"ratio": 0.1, "segment": {"line": "motor"}}}
                ]
            },
            "segment_inside_segment",
        ),
    ],
)
def test_an_entry_that_could_land_in_the_wrong_place_is_refused(tmp_path, settings, code):
    with pytest.raises(ro.InputError) as raised:
        evaluate(tmp_path, data=company(), **settings)
    assert raised.value.code == code


def test_a_ceded_triangle_is_read_for_the_lines_that_have_one(tmp_path):
    ceded = long_table(home=HOME.with_values(0.25 * HOME.values))
    result = evaluate(tmp_path, data=company(ceded_paid=ceded), reinsurance={"triangle": "ceded"})
    assert result.total.bridge.total("ceded") == approx(0.25 * ro.chain_ladder(HOME).reserve)
    assert not lines(result)["motor"].items


def test_data_that_are_net_are_labelled_so(tmp_path):
    result = evaluate(tmp_path, data=company(basis="net"))
    text, stored = run_review(result, "10_summary", "20_total"), result.to_dict()
    assert "It is net of reinsurance, as the data are" in text and "R0660" in text and "R0260" not in text
    assert (
        stored["bridge"]["basis"],
        stored["valuation"]["s19"]["basis"],
        stored["total"]["s19_public"],
    ) == ("net", "net", None)

    def own(name, paid, **more):
        return {"segment": {"line": name}, "data": {"paid": paid.to_frame(), "cumulative": True, **more}}

    mixed = evaluate(
        tmp_path,
        segments=[
            own("motor", MOTOR) | {"reinsurance": {"quota_share": 0.5}},
            own("home", HOME, basis="net"),
        ],
    )
    assert "bases_mixed" in codes(mixed.total) and "Gross provision" not in run_review(
        mixed, "10_summary", "20_total"
    )


def test_a_full_quota_share_leaves_only_expenses(tmp_path):
    given = {"adjustments": {"origin": 2024, "amount": 150}, "expenses": {"ratio": 0.05}}
    total = evaluate(
        tmp_path, data=company(), reinsurance={"quota_share": 1}, valuation={"discount_rate": 0.03}, **given
    ).total
    bridge = total.bridge
    assert bridge.by_origin("net") == approx(bridge.by_origin("expenses"))
    assert total.valuation.value.payments == approx(bridge.values["expenses"].payments)
    assert np.nanmax(np.abs(total.valuation.s19_blocks["net"].paid)) < 1e-6
    assert bridge.distributions["net"].std_error == approx(
        bridge.distributions["gross"].std_error * 0.05 / 1.05
    )


def test_a_treaty_that_nothing_reaches_changes_nothing(tmp_path):
    claims = [{"claim": "fire", "origin": 2023, "paid": 1e4, "incurred": 9e5}]
    given = {
        "data": {"paid": MOTOR.to_frame(), "cumulative": True},
        "large_claims": {"in_triangles": "nothing", "claims": claims},
    }
    without = evaluate(tmp_path, **given).total
    unreached = evaluate(tmp_path, reinsurance={"retention": 1e8, "default_probability": 0.01}, **given).total
    assert (unreached.bridge.total("ceded"), unreached.bridge.net) == (0, without.bridge.net)
    assert unreached.bridge.distributions["net"].draws == approx(without.bridge.distributions["net"].draws)
    assert unreached.valuation.margins.amounts == without.valuation.margins.amounts
    assert unreached.valuation.s19_blocks["net"].paid.to_numpy() == approx(
        without.valuation.s19.paid.to_numpy(), nan_ok=True
    )


def test_a_stated_uncertainty_widens_the_gross_range_and_a_layer_cuts_the_net_one(tmp_path):
    claims = [{"claim": "fire", "origin": 2023, "paid": 0, "incurred": 1e7}]
    large = {"in_triangles": "nothing", "claims": claims, "uncertainty": 0.5}
    total = evaluate(
        tmp_path,
        data={"paid": MOTOR.to_frame(), "cumulative": True},
        draws=20_000,
        large_claims=large,
        reinsurance={"retention": 1e5},
    ).total
    gross, net = total.bridge.distributions.values()
    assert (gross.draws - total.distribution.draws).std() == approx(5e6, rel=0.01)
    assert net.draws == approx(total.distribution.draws + 1e5)


def test_the_example_has_every_item_and_its_parts_add_up(example):
    assert example.total.bridge.items == ["adjustments", "large_claims", "recoveries", "expenses", "ceded"]
    assert [finding.code for finding in example.total.valuation.table_findings] == [
        "earlier_estimates_lacking"
    ]
    stored = example.to_dict()
    for own in (stored, *stored["segments"]):
        for row in (own["bridge"], own["bridge"]["present_values"], *own["bridge"]["by_origin"]):
            added = (
                row["selected"]
                + row["adjustments"]
                + row["large_claims"]
                - row["recoveries"]
                + row["expenses"]
            )
            assert (row["gross"], row["net"]) == approx((added, added - row["ceded"]), abs=1e-6)
        assert [d["mean"] for d in own["bridge"]["distribution"].values()] == approx(
            [own["bridge"]["gross"], own["bridge"]["net"]]
        )
        assert sum(own["valuation"]["payments"]) == approx(own["bridge"]["net"])
    for figure in FIGURES:
        assert stored["bridge"][figure] == approx(sum(own["bridge"][figure] for own in stored["segments"]))
    for found in example.total.bridge.distributions.values():
        assert found.draws.mean() == approx(found.mean)


def test_net_plus_ceded_is_gross_in_every_table_and_each_ties_to_the_bridge(example):
    for position in (example.total, *example.segments.values()):
        valued, bridge = position.valuation, position.bridge
        for name in ("paid", "best_estimate", "reported"):
            gross, ceded, net = (getattr(block, name).to_numpy() for block in valued.s19_blocks.values())
            assert gross == approx(ceded + net, nan_ok=True)
        for view, block in valued.s19_blocks.items():
            assert block.best_estimate.iloc[-1, -1] == approx(bridge.present_value(view))
            assert np.nansum(block.best_estimate.iloc[:-1, :-1]) == approx(bridge.total(view))
            assert block.paid.iloc[-1, -1] == approx(bridge.paid[view].sum())
        for view, table in valued.claims_developments.items():
            lines = table.reconciliation
            assert lines["shown"] + lines["earlier"] + lines["expenses"] == approx(bridge.total(view))
            assert lines["total"] == approx(bridge.present_value(view) + valued.adjustment(view))
        assert valued.s19_public.best_estimate.loc["R0260", "C0360"] == approx(bridge.present_value("gross"))


def test_the_gross_tables_hold_what_the_transactions_do(example):
    rows = pd.read_csv(DATA / "simulated" / "transactions.csv").query("booked <= '2024-12-31'")
    sums, block = rows.groupby("kind")["amount"].sum(), example.total.valuation.s19
    assert block.paid.loc["R0260", "C0180"] == approx(sums["payment"] - sums["recovery"])
    assert block.reported.loc["R0260", "C0560"] == approx(sums["reserve"])
    paid = rows.query("line == 'motor' and kind == 'payment'").groupby("claim")["amount"].sum()
    received = example.segments[("motor",)].valuation.s19_blocks["ceded"].paid.loc["R0460", "C0770"]
    assert received == approx((paid - 150_000).clip(0, 850_000).sum()) and received > 0


def test_page_1_leads_with_the_gross_and_net_provisions(example):
    text, bridge = run_review(example, "10_summary"), example.total.bridge
    assert (
        text.index("Gross provision")
        < text.index("Net provision")
        < text.index(f"**EUR {bridge.gross:,.0f}** gross")
    )
    assert f"Net of reinsurance it is **EUR {bridge.net:,.0f}**" in text
