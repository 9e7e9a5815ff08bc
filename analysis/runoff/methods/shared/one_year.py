"""The chain ladder's error over one year, in the terms of `runoff.methods.mack`.

Only the link ratios of the next twelve months are seen. Each moves its own origin's ultimate by G, and
moves the factor, and so every origin behind it, by its share of the enlarged S. With those sensitivities,
Mack's sums give the mean squared error of the claims development result.

References
----------
M. Merz and M. V. Wüthrich (2008), Modelling the claims development result for solvency purposes,
CAS E-Forum.
"""

import numpy as np

from runoff.methods.shared.mack_steps import Steps, over_origins
from runoff.triangle import Array


def one_year_terms(steps: Steps, var_F: Array, var_f: Array) -> tuple[Array, Array]:
    """Each step's part of the one-year mean squared error: of each origin, and of the total."""

    def variance(slope: Array) -> Array:
        """Of Σ over i of slope × (F - f), with f as estimated."""
        return over_origins(slope**2 * var_F) + over_origins(slope) ** 2 * var_f

    own, behind = steps.G * steps.seen, steps.G * ~steps.seen
    new = steps.weight * steps.seen
    share = new / np.maximum(steps.S + over_origins(new), 1e-300)
    each = own**2 * (var_F + var_f) + behind**2 * variance(share)
    return each, variance(own + share * over_origins(behind))
