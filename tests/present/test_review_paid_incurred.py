"""The review's chapter on paid and incurred."""

import pytest

import runoff as ro
from chapters import run_review
from pairs import edited, rows, simulated_pair
from reviews import evaluated, segment
from runoff import InputError
from runoff.review.choices import Judgement
from samples import yeldan

METHODS = {name: {} for name in ("munich", "eclr", "paid_incurred_chain")}


def review_of(paid, incurred, lang="en", methods=METHODS, judgements=()):
    return evaluated(
        segment({"paid": paid, "incurred": incurred}, *judgements, methods=methods), language=lang
    )


def on_both_bases(result):
    return result.only.paid_and_incurred.fits


def chapter(result):
    return run_review(result, "30", "80")


def test_each_method_keeps_its_options_and_each_triangle_its_judgement():
    tail = Judgement("Slow settlement", tail=1.2)
    methods = {"eclr": {"close_oldest": True}}
    found = on_both_bases(review_of(yeldan("paid"), yeldan("incurred"), methods=methods, judgements=(tail,)))
    assert list(found) == ["mack", "eclr"]
    assert [fit.details["tail"] for fit in found["mack"]] == pytest.approx([1.2, 1.0])
    closed = ro.eclr(yeldan("paid"), yeldan("incurred"), close_oldest=True, tail=1.2)
    assert found["eclr"][0].reserve == pytest.approx(closed.reserve)


@pytest.mark.parametrize(
    ("lang", "figures"),
    [("en", ("5,407.9 million** above", "λ = 0.459", "λ = -0.126")), ("tr", ("5.407,9", "λ = -0,126"))],
)
def test_the_chapter_gives_the_gap_and_both_lambdas(lang, figures):
    text = chapter(review_of(yeldan("paid"), yeldan("incurred"), lang))
    assert [figure for figure in figures if figure not in text] == []


def test_the_chapter_is_left_out_without_incurred():
    assert chapter(review_of(yeldan("paid"), None)).count("# Paid and incurred") == 0


def test_a_refusal_stands_in_the_methods_place():
    paid, incurred = simulated_pair()
    review = review_of(edited(paid, {(2, 0): 0}), incurred)
    assert isinstance(on_both_bases(review)["paid_incurred_chain"], InputError)
    text = chapter(review)
    assert "takes logarithms" in text
    assert "#fig-gaps" in text


def test_two_origins_have_no_residual_plot():
    text = chapter(review_of(*rows([[50, 100], [60]], [[80, 100], [90]])))
    assert "cannot be estimated" in text
    assert "fig-munich" not in text
