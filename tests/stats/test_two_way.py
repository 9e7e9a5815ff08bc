import warnings

import numpy as np
import pytest
import statsmodels.api as sm

from runoff.methods.shared.glms.inference import family_of
from runoff.stats.two_way import LOG, fit_tables, leverages

N = 6
ROW, COLUMN = np.indices((N, N))
DESIGN = np.concatenate([np.eye(N)[ROW], np.eye(N)[COLUMN][..., 1:]], axis=-1)
USED = (ROW + COLUMN < N) & ~((ROW == 1) & (COLUMN == 2))
MEAN = np.outer(1000 + 30 * np.arange(N), 0.8 ** np.arange(N))


def tables(count):
    return np.random.default_rng(0).gamma(100, MEAN[..., None] / 100, (N, N, count))


@pytest.mark.parametrize("link", [LOG, 1.0, 0.5, -1.0, -2.0])
@pytest.mark.parametrize("power", [0.0, 1.0, 1.5, 2.0, 3.0])
def test_each_table_of_a_batch_has_statsmodels_fit(power, link):
    y = tables(3)
    found = fit_tables(y, USED, power, link, np.tile(MEAN[0], (N, 1)), tolerance=1e-10, sweeps=400)
    for k in range(3):
        with warnings.catch_warnings(action="ignore"):
            model = sm.GLM(y[..., k][USED], DESIGN[USED], family_of(power, link))
            fit = model.fit(tol_criterion="params", atol=0, rtol=1e-9)
        np.testing.assert_allclose(found[..., k].ravel(), fit.predict(DESIGN.reshape(N * N, -1)), rtol=1e-6)


def test_a_table_without_a_fit_is_nan_and_spoils_no_other():
    y = tables(3)
    y[0, -1, 1] = -5
    found = fit_tables(y, USED, 2.0, -1.0, MEAN, tolerance=1e-8, sweeps=200)
    assert np.isnan(found).all(axis=(0, 1)).tolist() == [False, True, False]
    assert np.isnan(fit_tables(tables(1), USED, 2.0, LOG, MEAN, tolerance=1e-14, sweeps=4)).all()


def test_leverages_are_statsmodels():
    fit = sm.GLM(tables(1)[..., 0][USED], DESIGN[USED], sm.families.Poisson()).fit(tol=1e-12)
    weight = np.zeros((N, N))
    weight[USED] = fit.mu
    np.testing.assert_allclose(leverages(weight)[USED], fit.get_hat_matrix_diag(), atol=1e-7)
    assert leverages(weight)[0, -1] == leverages(weight)[-1, 0] == 1
