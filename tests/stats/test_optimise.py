"""The four optimisers, on a curved valley and by the equations that define them."""

import numpy as np
import pytest
from scipy.optimize import BFGS, SR1, rosen, rosen_der, rosen_hess

from runoff.stats.optimise import OPTIMISERS, differences, maximise, update


@pytest.mark.parametrize("optimiser", OPTIMISERS)
def test_rosenbrock(optimiser):
    start = np.array([-1.2, 1, 0.5, 2, 0])
    found = maximise(lambda x: -rosen(x), lambda x: -rosen_der(x), lambda x: -rosen_hess(x), start, optimiser)
    assert found.converged
    assert rosen_der(found.x) == pytest.approx(0, abs=0.01)
    assert found.covariance == pytest.approx(np.linalg.inv(rosen_hess(found.x)))


def test_a_function_without_a_maximum_does_not_converge():
    assert not maximise(
        lambda x: np.log(x[0]), lambda x: 1 / x, lambda x: -np.diag(x**-2), np.ones(1)
    ).converged


def test_updates_match_scipy():
    s, y = np.array([1.0, 0.2, -0.5]), np.array([0.7, 0.9, -0.1])

    def theirs(strategy, kind):
        strategy.initialize(3, kind)
        strategy.update(s, y)
        return strategy.get_matrix()

    assert update("bfgs", np.eye(3), s, y) == pytest.approx(theirs(BFGS(init_scale=1.0), "inv_hess"))
    assert update("sr1", np.eye(3), s, y) == pytest.approx(theirs(SR1(init_scale=1.0), "inv_hess"))
    # DFP is BFGS's update of the Hessian itself, with s and y exchanged.
    assert update("dfp", np.eye(3), y, s) == pytest.approx(theirs(BFGS(init_scale=1.0), "hess"))


def test_differences():
    x, steps = np.array([0.3, 1.1, -0.4]), np.full(3, 1e-4)
    assert differences(lambda move: rosen(x + move), steps, False) == pytest.approx(rosen_der(x), rel=1e-6)
    assert differences(lambda move: rosen(x + move), steps, True) == pytest.approx(rosen_hess(x), abs=1e-3)
