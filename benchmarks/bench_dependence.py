"""Dependent lines: Karataş's eight models on the thesis's data, and a copula regression."""

from functools import partial

from harness import Case, triangle


def eight_models():
    from runoff.studies.karatas2021.case import MODELS, load

    import runoff as ro

    data = load().lines
    return lambda: [ro.latent_effects(data.triangles, data.premiums.T, form=f, effect=e) for f, e in MODELS]


def eight_larger(n):
    from runoff.studies.karatas2021.case import MODELS

    import runoff as ro

    lines = [ro.Triangle.from_cumulative(triangle(n, seed)) for seed in range(2)]
    return lambda: [ro.latent_effects(lines, 1e7, form=f, effect=e) for f, e in MODELS]


def regression(n):
    import runoff as ro

    lines = [ro.Triangle.from_cumulative(triangle(n, seed)) for seed in range(5)]
    return lambda: ro.copula_regression(lines, [1] * 5, draws=10_000)


CASES = [
    Case(
        "Eight unobserved-effect models, 10,000 draws each",
        "2 lines, 7×7",
        eight_models,
        seconds=10,
        note="The thesis reports 1 to 6 hours for one fit.",
    ),
    Case("Eight unobserved-effect models, 10,000 draws each", "2 lines, 22×22", partial(eight_larger, 22)),
    *(Case("Copula regression, 10,000 draws", f"5 lines, {n}×{n}", partial(regression, n)) for n in (10, 32)),
]
