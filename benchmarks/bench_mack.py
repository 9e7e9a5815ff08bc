"""Mack on one triangle: the fit alone, and from a file to the answer as a whole process."""

import sys
from functools import partial

from harness import RUNOFF, Case, long_frame, peer_triangle, scratch, triangle

PEER_SCRIPT = """
import sys
import chainladder as cl
import pandas as pd

frame = pd.read_csv(sys.argv[1])
paid = cl.Triangle(frame, origin="origin", development="development", columns="paid", cumulative=True)
fit = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(paid))
print(fit.summary_, fit.total_mack_std_err_)
"""


def ours(n):
    import runoff as ro

    paid = ro.Triangle.from_cumulative(triangle(n))

    def job():
        fit = ro.mack(paid)
        return fit.reserve, fit.std_error

    return job


def peer(n):
    import chainladder as cl

    paid = peer_triangle(triangle(n))

    def job():
        fit = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(paid))
        return fit.ibnr_.sum(), fit.total_mack_std_err_

    return job


def saved(n):
    path = scratch() / f"paid-{n}.csv"
    long_frame(triangle(n)).to_csv(path, index=False, float_format="%.2f")
    return path


def our_process(n):
    return [RUNOFF, "estimate", saved(n), "--cumulative", "--method", "mack"]


def peer_process(n):
    return [sys.executable, "-c", PEER_SCRIPT, saved(n)]


# 32×32 has ten times the cells of 10×10.
CASES = [
    Case("Mack, in process", "10×10", partial(ours, 10), partial(peer, 10), times=250, headline=True),
    Case("Mack, in process", "32×32", partial(ours, 32), partial(peer, 32)),
    Case(
        "File to answer", "10×10", partial(our_process, 10), partial(peer_process, 10), times=3, headline=True
    ),
    Case("File to answer", "32×32", partial(our_process, 32), partial(peer_process, 32)),
]
