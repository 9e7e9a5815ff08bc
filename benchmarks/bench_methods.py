"""Each further method that chainladder-python has, from triangles in memory to the reserve."""

from functools import partial

from harness import Case, long_frame, triangle

RATES = {"2017-07-01": 0.05, "2019-01-01": 0.1, "2021-04-01": -0.01}


def arrays(n):
    """A book's four triangles, and its premium."""
    import numpy as np

    paid, age = triangle(n), np.arange(n) / n
    counts = np.round(paid / 5000 * (1 + 2 * np.exp(-5 * age)) + 50)
    still_open = np.exp(-0.5 - 3 * age) * np.random.default_rng(1).uniform(0.95, 1.05, (n, n))
    closed = np.maximum.accumulate(np.round(counts * (1 - still_open)), axis=1)
    counts = np.maximum(counts, closed + 1)
    triangles = {"paid": paid, "incurred": paid * (1 + 2 * still_open), "counts": counts, "closed": closed}
    return triangles, np.full(n, 5e5 * n)


def ours(job, n):
    import runoff as ro

    triangles, premium = arrays(n)
    years = range(2025 - n, 2025)
    paid, incurred, counts, closed = (
        ro.Triangle.from_cumulative(x, origins=years) for x in triangles.values()
    )

    def restated():
        data = ro.berquist_sherman(paid, counts, closed, incurred, settlement_speed=True, case_trend=0.05)
        return ro.chain_ladder(data.paid).reserve

    return {
        "On-levelling": lambda: ro.on_level_factors(paid, RATES),
        "Trend": lambda: ro.trend_factors(paid, {"1990-01-01": 0.03, "2020-01-01": 0.05}),
        "Chain ladder with a tail curve": lambda: ro.chain_ladder(paid, tail="exponential").reserve,
        "Benktander": lambda: ro.benktander(paid, premium, loss_ratio=0.7).reserve,
        "Additive": lambda: ro.additive(paid, premium).reserve,
        "Tweedie GLM": lambda: ro.glm(paid, family="tweedie", power=1.5).reserve,
        "Expected loss ratio": lambda: ro.expected_loss_ratio(paid, premium, loss_ratio=0.7).reserve,
        "Bornhuetter-Ferguson": lambda: ro.bornhuetter_ferguson(paid, premium, loss_ratio=0.7).reserve,
        "Cape Cod, on level": lambda: ro.cape_cod(paid, premium, trend=0.03, rate_changes=RATES).reserve,
        "Berquist-Sherman": restated,
        "Disposal rate": lambda: ro.disposal_rate(paid, counts, closed).reserve,
        "Case outstanding": lambda: ro.case_outstanding(paid, incurred).reserve,
        "Clark": lambda: ro.clark(paid, max_age=12 * n).reserve,
        "Clark's Cape Cod": lambda: ro.clark_cape_cod(paid, premium, max_age=12 * n).reserve,
        "Barnett-Zehnwirth": lambda: ro.barnett_zehnwirth(paid).reserve,
        "Generalised Bondy tail": lambda: ro.chain_ladder(paid, tail="generalised_bondy").reserve,
    }[job]


def peer(job, n):
    import chainladder as cl
    import pandas as pd

    triangles, premiums = arrays(n)
    frame = long_frame(triangles["paid"]).assign(**{k: long_frame(x)["paid"] for k, x in triangles.items()})
    book = cl.Triangle(frame, "origin", "development", list(triangles), cumulative=True)
    paid, both, counts, closed = book["paid"], book[["paid", "incurred"]], book["counts"], book["closed"]
    premium = paid.latest_diagonal * 0 + premiums[0]
    history = pd.DataFrame({"date": pd.to_datetime(list(RATES)), "change": RATES.values()})

    def on_level():
        return cl.ParallelogramOLF(history, change_col="change", date_col="date")

    def developed(step, data=paid, **weight):
        return cl.Chainladder().fit(step.fit(data, **weight).transform(data)).ibnr_.sum()

    def restated():
        step = cl.BerquistSherman("paid", "incurred", "counts", "closed", trend=0.05)
        return cl.Chainladder().fit(step.fit_transform(book)["paid"]).ibnr_.sum()

    def disposal():  # It projects the closings, and leaves the severities to the user.
        ultimate = cl.Chainladder().fit(counts).ultimate_
        return cl.DisposalRate().fit_transform(closed, sample_weight=ultimate).full_triangle_

    def cape_cod():
        return cl.CapeCod(trend=0.03).fit(paid, sample_weight=on_level().fit_transform(premium)).ibnr_.sum()

    dates = [("2024-12-31", "2019-12-31"), ("2019-12-31", "1989-12-31")]
    return {
        "On-levelling": lambda: on_level().fit(premium).olf_,
        "Trend": lambda: cl.Trend([0.05, 0.03], dates).fit(paid).trend_,
        "Chain ladder with a tail curve": lambda: developed(cl.TailCurve()),
        "Benktander": lambda: cl.Benktander(0.7, n_iters=2).fit(paid, sample_weight=premium).ibnr_.sum(),
        "Additive": lambda: developed(cl.IncrementalAdditive(), sample_weight=premium),
        "Tweedie GLM": lambda: developed(cl.TweedieGLM(power=1.5)),
        "Expected loss ratio": lambda: cl.ExpectedLoss(0.7).fit(paid, sample_weight=premium).ibnr_.sum(),
        "Bornhuetter-Ferguson": lambda: (
            cl.BornhuetterFerguson(0.7).fit(paid, sample_weight=premium).ibnr_.sum()
        ),
        "Cape Cod, on level": cape_cod,
        "Berquist-Sherman": restated,
        "Disposal rate": disposal,
        "Case outstanding": lambda: developed(cl.CaseOutstanding(("paid", "incurred")), both),
        "Clark": lambda: developed(cl.ClarkLDF()),
        "Clark's Cape Cod": lambda: developed(cl.ClarkLDF(), sample_weight=premium),
        "Barnett-Zehnwirth": lambda: developed(cl.BarnettZehnwirth(formula="C(origin)+C(development)")),
        "Generalised Bondy tail": lambda: developed(cl.TailBondy(earliest_age=12)),
    }[job]


JOBS = (
    "On-levelling", "Trend", "Expected loss ratio", "Bornhuetter-Ferguson", "Cape Cod, on level",
    "Berquist-Sherman", "Disposal rate", "Case outstanding", "Clark", "Clark's Cape Cod",
    "Barnett-Zehnwirth", "Generalised Bondy tail", "Chain ladder with a tail curve", "Benktander", "Additive",
    "Tweedie GLM",
)  # fmt: skip
# 32×32 has ten times the cells of 10×10.
CASES = [
    Case(job, f"{n}×{n}", partial(ours, job, n), partial(peer, job, n), times=20 if n == 10 else None)
    for job in JOBS
    for n in (10, 32)
]
