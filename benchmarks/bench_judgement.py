"""What the steps around a method cost: the bootstrap with judgement at a quarter end, beside the bare one."""

from dataclasses import replace
from functools import partial

from harness import Case, triangle

JUDGEMENT = {"last": 5, "tail": 1.05, "inflation": 0.05, "future_inflation": 0.03}


def judged(n):
    import runoff as ro
    from runoff.methods import Earning, run

    in_march = replace(ro.Triangle.from_cumulative(triangle(n)), newest_age=3)
    return lambda: run("bootstrap", {"paid": in_march}, JUDGEMENT, Earning())


def bare(n):
    import runoff as ro

    paid = ro.Triangle.from_cumulative(triangle(n))
    return lambda: ro.bootstrap(paid)


CASES = [
    Case(
        "Bootstrap with judgement, earned, in a part period",
        f"{n}×{n}",
        partial(judged, n),
        partial(bare, n),
        peer_name="the bare bootstrap",
    )
    for n in (10, 32)
]
