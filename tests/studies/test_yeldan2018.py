"""The check values are from an independent recomputation of the thesis."""

from itertools import product

import numpy as np
import pytest
from runoff.studies.yeldan2018 import printed, tables
from runoff.studies.yeldan2018.application import STUDY, application
from runoff.studies.yeldan2018.conclusions import conclusions, weigh

from chapters import run_study
from pairs import SHAPES, edited, simulated_pair
from runoff import InputError
from runoff.studies.ledger import CORRECTED, DIFFERS, REPRODUCED, ledger
from samples import yeldan

CHECKS = {  # reserve and root MSEP with 2010 closed; the reserve of 2011 to 2016 with it open
    "mack_paid": (9_077_294_444, 392_930_975, 5_891_402_460),
    "mack_incurred": (11_006_129_963, 569_274_064, 11_006_129_963),
    "munich_paid": (10_498_621_142, None, 7_167_102_145),
    "munich_incurred": (11_842_590_360, None, 11_842_590_360),
    "eclr_paid": (13_944_848_478, 1_325_612_977, 9_198_496_406),
    "eclr_incurred": (13_944_848_478, 1_386_910_290, 13_944_848_478),
    "pic_paid": (9_012_389_353, 451_197_865, 5_834_800_861),
    "pic_incurred": (10_693_911_473, 654_112_378, 10_693_911_473),
    "pic_both": (9_718_582_029, 369_177_240, None),
}


@pytest.mark.parametrize("key", CHECKS)
def test_check_values(key):
    reserve, error, left_open = CHECKS[key]
    fit = application().fits[key]
    assert fit.reserve == pytest.approx(reserve, abs=1)
    assert fit.std_error == pytest.approx(error, abs=1)
    if left_open:
        fit = application(close_oldest=False).fits[key]
        assert fit.reserves[1:].sum() == pytest.approx(left_open, abs=1)
        assert fit.reserves[0] == (2_291_753_130 - 1_998_562_668 if key.endswith("incurred") else 0)


def test_munich_lambdas():
    details = application().fits["munich_paid"].details
    assert (details["lambda_paid"], details["lambda_incurred"]) == pytest.approx(
        (0.45934, -0.12556), abs=5e-6
    )


def test_verdicts():
    verdicts = {}
    for entry in ledger(STUDY):
        verdicts.setdefault(entry.column, []).append(entry.verdict)
    for column in ("mack_paid", "eclr", "pic_paid", "pic_incurred", "pic_both"):
        assert verdicts[column] == [REPRODUCED] * 7
    assert verdicts["mack_incurred"] == [REPRODUCED] + [CORRECTED] * 6
    assert verdicts["munich_paid"] == verdicts["munich_incurred"] == [DIFFERS] * 7
    assert verdicts["root_msep"] == [DIFFERS, DIFFERS, DIFFERS, CORRECTED, CORRECTED, REPRODUCED, REPRODUCED]


def test_the_paid_chains_printed_error_starts_its_parameter_sum_one_age_early():
    study = application()
    assert printed.paid_chain_error(study) == pytest.approx(study.fits["pic_paid"].std_error, abs=0.01)
    assert printed.paid_chain_error(study) == pytest.approx(451_197_865.45, abs=0.01)
    assert printed.paid_chain_error(study, early=1) == pytest.approx(848_150_627.58, abs=0.01)


def test_the_printed_munich_reserves_imply_a_lambda_of_the_other_sign():
    assert printed.implied_lambdas() == pytest.approx({"paid": 0.3561, "incurred": 0.1362}, abs=5e-5)


def test_one_conclusion_holds_only_in_print():
    (failing,) = [conclusion for conclusion in conclusions(application()) if not conclusion.holds]
    assert failing.claim == "Munich's reserves lie between Mack's."
    assert "It holds on the printed figures" in failing.evidence


def test_every_conclusion_can_fail():
    reserves = dict(zip(CHECKS, (100, 99, 90, 120, 80, 81, 95, 96, 130), strict=True))
    errors = {"mack_paid": 1, "eclr_paid": 2, "pic_both": 3}
    assert [holds for _, holds, _ in weigh(reserves, errors, str)] == [False] * 9


def test_the_worked_munich_step_is_the_first_step_of_the_fit():
    study = application()
    fit = study.fits["munich_paid"]
    first_factor = 1 + fit.cash_flows[-1, 0] / study.paid.latest[-1]
    assert tables.munich_step(study, fit)["corrected"] == pytest.approx(first_factor)


def test_amounts_in_large_units_keep_their_digits(tmp_path):
    files = {name: str(tmp_path / f"{name}.csv") for name in ("paid", "incurred")}
    for name, file in files.items():
        (getattr(application(), name).to_frame() / 1e9).to_csv(file)
    text, _ = run_study(STUDY, tmp_path, **files, cumulative=True, refits=100, draws=1000)
    assert ">0.369<" in text and ">9.719<" in text
    assert r"case reserves of 0\.293 count as paid" in text and "is still owed" in text


def test_one_file_alone_is_refused():
    with pytest.raises(InputError, match="both triangles"):
        application("paid.csv")


@pytest.mark.parametrize("zero", [False, True])
def test_the_chapters_run_on_a_users_data_and_leave_out_the_print(zero, tmp_path):
    pair = simulated_pair(**SHAPES["more origins than ages"])
    pair = edited(pair[0], {(3, 0): 0} if zero else {}), pair[1]
    files = {name: str(tmp_path / f"{name}.csv") for name in ("paid", "incurred")}
    for triangle, file in zip(pair, files.values(), strict=True):
        triangle.to_frame().set_axis(np.arange(2016, 2025)).rename_axis("origin").to_csv(file)
    text, results = run_study(STUDY, tmp_path, **files, refits=100, draws=1000)
    assert results["mack_paid"]["by_origin"][-1]["latest"] == pytest.approx(pair[0].latest[-1])
    assert "tbl-conclusions" in text
    assert ("takes logarithms" in text) == zero
    assert not [word for word in ("lira", "Turk", "rinted", "2010", "nan") if word in text]


def mack_error(C, spare=1, last="rule", power=2):
    """Mack's total error, with σ² over its ratios less `spare`, a choice of the last σ², and f to a power."""
    n = len(C)
    S = np.array([C[: n - 1 - j, j].sum() for j in range(n - 1)])
    f = np.array([C[: n - 1 - j, j + 1].sum() for j in range(n - 1)]) / S
    s2 = np.nansum((C[:, 1:] - f * C[:, :-1]) ** 2 / C[:, :-1], axis=0)[:-1] / (
        np.arange(n - 1, 1, -1) - spare
    )
    line = np.exp(np.polyval(np.polyfit(range(n - 2), np.log(s2), 1), n - 2))
    rules = {"rule": min(s2[-1] ** 2 / s2[-2], *s2[-2:]), "line": line, "same": s2[-1], "zero": 0}
    square, ahead = C.copy(), np.isnan(C[:, 1:])
    for j in range(n - 1):
        square[ahead[:, j], j + 1] = square[ahead[:, j], j] * f[j]
    U = square[:, -1:] * ahead
    terms = (U**2 / square[:, :-1]).sum(axis=0) + U.sum(axis=0) ** 2 / S
    return np.sqrt(terms @ (np.append(s2, rules[last]) / f**power))


@pytest.mark.parametrize(("name", "in_print"), [("paid", 445_889_728), ("incurred", 489_678_795)])
def test_the_other_forms_of_macks_error_that_the_ledger_names_do_not_give_the_print(name, in_print):
    C = yeldan(name).values.copy()
    C[0, -1] = yeldan("incurred").values[0, -1]
    assert mack_error(C) == pytest.approx(CHECKS[f"mack_{name}"][1])
    forms = product((0, 1), ("rule", "line", "same", "zero"), (1, 2))
    assert min(abs(mack_error(C, *form) / in_print - 1) for form in forms) > 1e-3
