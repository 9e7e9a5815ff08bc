"""The expected values are from an independent recomputation of the article."""

import warnings

import numpy as np
import pytest
from runoff.studies.arslan_altas.application import application
from runoff.studies.arslan_altas.conclusions import conclusions
from runoff.studies.arslan_altas.printed import UNIT, process_alone, variant
from statsmodels.genmod.generalized_linear_model import GLM

from chapters import run_study
from runoff import glm
from runoff.methods.shared.glms.inference import family_of
from samples import mack_squares, upper


@pytest.fixture
def study():
    return application(None, None)


def test_the_fits_see_only_the_upper_triangle(study):
    assert study.paid.known.sum() == 55 and study.actual == pytest.approx(835_536.10)
    assert (study.later < 0).sum() == 1
    units = study.paid.values[study.paid.known] / UNIT
    np.testing.assert_allclose(units, units.round(), atol=1e-6)


@pytest.mark.parametrize(
    ("family", "reserve", "error", "deviance", "aic"),
    [
        ("odp", 922_680.35, 39_593, 36.30, 3814.30),
        ("onb", 923_419.69, None, 36.06, 769.08),
        ("gamma", 919_217.68, 234_023, 44.59, 978.71),
        ("normal", 923_424.73, 150_609, 36.00, 925.49),
        ("nonb", 922_680.35, 37_696, None, None),
    ],
)
def test_fits(study, family, reserve, error, deviance, aic):
    fit, rescaled = study.fits[family], glm(study.paid.with_values(study.paid.values / UNIT), family=family)
    assert fit.reserve == pytest.approx(reserve, abs=0.01)
    assert error is None or fit.std_error == pytest.approx(error, abs=0.5)
    if aic:
        found = rescaled.details["scaled_deviance"]["statistic"], rescaled.details["aic"]
        assert found == pytest.approx((deviance, aic), abs=0.005)
    if family == "onb":
        assert (UNIT * rescaled.reserve, rescaled.details["size"]) == pytest.approx(
            (923_458.25, 7608.8), abs=0.05
        )


def test_dispersions_and_the_models_without_printed_results(study):
    found = [study.fits[family].details["dispersion"] for family in ("odp", "gamma")]
    assert found == pytest.approx([646.292, 0.094893], rel=1e-5)
    assert study.others()["Reserve"].iloc[[0, 2, 3]].tolist() == pytest.approx(
        [913_037.84, 700_506.66, 5_573_568.80], abs=0.01
    )


def test_the_canonical_inverse_gaussian_fit_defeats_plain_irls_yet_solves_its_equations(study):
    i, j = np.nonzero(study.paid.known)
    y, design = study.paid.incremental[i, j], np.column_stack([np.eye(10)[i], np.eye(10)[j, 1:]])
    with warnings.catch_warnings(action="ignore"), pytest.raises(ValueError):
        GLM(y, design, family_of(3, -2)).fit()
    fitted = glm(study.paid, family="inverse_gaussian", link="inverse_squared").details["fitted"][i, j]
    np.testing.assert_allclose(design.T @ fitted, design.T @ y, rtol=1e-7)  # As any canonical link's must.


@pytest.mark.parametrize(
    ("family", "figures", "tolerance", "percentile"),
    [
        ("odp", (922_860, 988_900, 1_006_500), 0.001, (0.005, 0.02)),
        ("nonb", (922_670, 984_800, 1_000_800), 0.001, (0.005, 0.02)),
        ("gamma", (930_400, 1_364_000, 1_568_000), 0.015, (0.3, 0.4)),
    ],
)
def test_simulations(study, family, figures, tolerance, percentile):
    assert [study.risk(family)[key] for key in ("mean", "var", "cvar")] == pytest.approx(
        figures, rel=tolerance
    )
    assert percentile[0] < np.mean(study.simulations[family].draws <= study.actual) < percentile[1]


@pytest.mark.parametrize(
    ("key", "interval"),
    [
        ("mean", (932_963, 931_811, 934_114)),
        ("var", (1_006_483, 1_004_050, 1_008_916)),
        ("cvar", (1_025_160, 1_022_321, 1_027_999)),
    ],
)
def test_the_printed_normal_bootstrap_is_one_without_parameter_error(key, interval):
    assert variant("normal")["process_error"] == pytest.approx(44_697.07, abs=0.05)
    assert process_alone()[key][:3] == pytest.approx(interval, abs=1)


def test_conclusions(study):
    verdicts = ["holds", "cannot be told", "holds", "holds", "holds", "does not hold"]
    assert [conclusion.verdict for conclusion in conclusions(study)] == verdicts
    assert study.missed() == ["ODP", "NONB"]


@pytest.mark.parametrize("whole", [False, True])
def test_the_chapters_run_on_other_data(tmp_path, whole):
    square = mack_squares(np.random.default_rng(0), 5, 1)[0][0].round()
    if not whole:
        square[1, 2] = square[1, 1] - 5  # The gamma model refuses this.
    rows = [
        f"{2020 + i},{12 * (j + 1)},{x:.0f}"
        for (i, j), x in np.ndenumerate(square if whole else upper(square))
        if x == x
    ]
    (file := tmp_path / "paid.csv").write_text("\n".join(["origin,age,paid", *rows]))
    text, results = run_study("arslan_altas", tmp_path, paid=str(file), cumulative=True)
    assert results["glm"]["odp"]["total"]["latest"] == np.fliplr(square).trace()
    assert "printed-" not in text and "motor" not in text and "your own" in text
    assert ("#tbl-scores" in text, "Gamma has no distribution" in text) == (whole, not whole)


@pytest.mark.parametrize("treatment", ["floored", "reflected", "rejected"])
def test_no_treatment_of_negative_pseudo_increments_explains_half_of_the_printed_excess(study, treatment):
    """The ledger says so of the ODP bootstrap's mean, printed as 943,168 beside a reserve of 922,680."""
    fit, known, rng = study.fits["odp"], study.paid.known, np.random.default_rng(0)
    mean, phi = fit.details["fitted"][known], fit.details["dispersion"]
    pool = fit.details["residuals"][known] * np.sqrt(55 / 36)
    cells = mean + rng.choice(pool, (20_000, 55)) * np.sqrt(phi * mean)
    treated = {"floored": cells.clip(0), "reflected": abs(cells), "rejected": cells[(cells >= 0).all(axis=1)]}
    pseudo = np.zeros((len(treated[treatment]), 10, 10))
    pseudo[:, known] = treated[treatment]
    square = pseudo.cumsum(axis=2)
    for j in range(1, 10):
        factor = square[:, : 10 - j, j].sum(axis=1) / square[:, : 10 - j, j - 1].sum(axis=1)
        square[:, 10 - j :, j] = square[:, 10 - j :, j - 1] * factor[:, None]
    excess = (square[..., -1].sum(axis=1) - pseudo.sum(axis=(1, 2))).mean() - fit.reserve
    assert 0 < excess < (943_168 - fit.reserve) / 2
