"""Yield curves, as people head them."""

import pytest

from runoff import InputError
from runoff.io.curves import read_rates
from samples import codes


def read(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text, "utf-8")
    return read_rates(tmp_path / "curve.csv")


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{head},rate\n6,0.031\n24,0.028\n"
            for head in ("TermMonths", "Term (mths)", "Vade (aylar)", "Monate")
        ),
        "Quarter,spot\n2,0.031\n8,0.028\n",
        "tenor,yield\n6M,0.031\n2Y,0.028\n",
        "term,rate\nmonths,%\n6,3.1\n24,2.8\n",
        "term,rate (%)\n0.5,3.1%\n2,2.8%\n",
        "Laufzeit;Zins in Prozent\n0,5;3,100\n2;2,800\n",
        "term,rate (bp)\n2,280\n0.5,310\n",
        "date,term,forward rate,spot rate\n2023-12-31,0.5,0.031,0.031\n2023-12-31,2,0.027,0.028\n",
        f"term,discount factor\n0.5,{1.031**-0.5}\n2,{1.028**-2}\n",
    ],
)
def test_terms_and_rates_in_any_unit(tmp_path, text):
    curve = read(tmp_path, text)
    assert (curve.terms.tolist(), curve.rates.tolist()) == ([0.5, 2], pytest.approx([0.031, 0.028]))
    assert not codes(curve, "warning")


def test_forward_rates_are_compounded_into_spot_rates(tmp_path):
    curve = read(tmp_path, "year,forward rate\n1,0.02\n2,0.04\n4,0.05\n")
    assert ((1 + curve.rates) ** curve.terms).tolist() == pytest.approx(
        [1.02, 1.02 * 1.04, 1.02 * 1.04 * 1.05**2]
    )
    assert codes(curve, "warning") == {"curve_from_forwards"}


def test_terms_that_look_like_months_are_doubted(tmp_path):
    assert codes(read(tmp_path, "term,rate\n12,0.03\n24,0.03\n"), "warning") == {"curve_terms_unclear"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("term,rate (%)\n1,0.5\n2,0.6\n", "curve_percent_unclear"),
        ("term,EUR,USD\n1,0.03\n2,0.03,0.04\n", "curve_columns_unclear"),
        ("term,forward\n0,0.03\n1,0.03\n", "curve_forwards_unclear"),
        ("month,monthly rate\n1,0.003\n2,0.003\n", "curve_not_yearly"),
        ("1,0.03\n2,0.03\n", "curve_form"),
    ],
)
def test_a_curve_that_could_be_two_is_refused(tmp_path, text, code):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, text)
    assert refusal.value.code == code
