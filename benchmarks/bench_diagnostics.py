"""Every test of `diagnose`, with each link ratio's influence. No peer has the same set."""

from functools import partial

from harness import Case, triangle


def ours(n):
    import runoff as ro

    paid, incurred = (ro.Triangle.from_cumulative(x) for x in (triangle(n), triangle(n) + 1e6))
    return lambda: ro.diagnose(paid, incurred)


CASES = [
    Case("Diagnostics", "40×40", partial(ours, 40), seconds=0.5),
    Case("Diagnostics", "126×126", partial(ours, 126)),
]
