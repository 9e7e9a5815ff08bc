"""The correlation between the lines' reserves that the multivariate chain ladder finds on paid."""

from collections.abc import Mapping

import numpy as np

from runoff.findings import Finding, InputError, warning
from runoff.methods.multivariate import multivariate_chain_ladder
from runoff.review.distribution.outcomes import ReserveDistribution
from runoff.triangle import Array, Triangle


def multivariate_correlation(
    lines: Mapping[str, ReserveDistribution], paid: Mapping[str, Triangle]
) -> tuple[str, Array, list[Finding]]:
    """The dependence in force, its matrix and its findings. It is full if no step can be fitted jointly."""
    names, matrix = list(lines), np.eye(len(lines))
    uncertain = [k for k, name in enumerate(names) if lines[name].source.ultimate]
    if len(uncertain) < 2:
        return "multivariate", matrix, []
    try:
        # A part period's link ratios say nothing of whole steps.
        whole = {names[k]: paid[names[k]].earlier(int(paid[names[k]].part < 1)) for k in uncertain}
        fit = multivariate_chain_ladder(whole)
        if not np.any(fit.process_covariance * ~np.eye(len(whole), dtype=bool)):
            raise InputError("multivariate_no_joint_step")
    except InputError as refusal:
        return "full", np.ones_like(matrix), [warning("multivariate_refused", reason=refusal.phrase)]
    matrix[np.ix_(uncertain, uncertain)] = fit.correlation.to_numpy()
    return "multivariate", matrix, [f for f in fit.findings if f.code.startswith("multivariate")]
