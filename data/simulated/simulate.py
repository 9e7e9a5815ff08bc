"""Write the simulated example's transactions and premium. No insurer stands behind them.

Claims occur evenly through the year. Each is reported after a short delay and given a case reserve,
may get one payment on account, and is then settled. Some property claims are partly recovered.
Motor also has a few large injury claims, which are slow to show as large. A hailstorm on 29 December 2024
brings property claims that are all reported in January.

    python data/simulated/simulate.py
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

YEARS, LAST_DAY, GROWTH = range(2018, 2026), "2025-06-30", 0.05
LARGE, INJURIES_A_YEAR, HAIL = 50_000, 2.0, pd.Timestamp(2024, 12, 29)


@dataclass(frozen=True)
class Line:
    name: str
    claims_a_year: int
    mean_cost: float
    spread: float  # of the logarithm of a claim's cost
    mean_days_to_settle: float
    share_recovered: float
    loss_ratio: float


LINES = (Line("motor", 170, 9000, 1.0, 480, 0.0, 0.72), Line("property", 120, 7000, 0.8, 170, 0.25, 0.6))


def transactions_of(line: Line, year: int, rng: np.random.Generator) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for number in range(rng.poisson(line.claims_a_year * (1 + GROWTH) ** (year - YEARS[0]))):
        loss = pd.Timestamp(year, 1, 1) + pd.Timedelta(days=int(rng.integers(365)))
        cost = round(line.mean_cost * rng.lognormal(-(line.spread**2) / 2, line.spread))
        estimate = round(cost * rng.lognormal(-0.1, 0.25))
        reported = rng.exponential(25)
        settled = reported + rng.gamma(1.6, line.mean_days_to_settle / 1.6)
        on_account = round(0.4 * min(cost, estimate)) if settled > 240 else 0
        movements = [(reported, "reserve", estimate)]
        if on_account:
            halfway = (reported + settled) / 2
            movements += [(halfway, "payment", on_account), (halfway, "reserve", -on_account)]
        movements += [(settled, "payment", cost - on_account), (settled, "reserve", on_account - estimate)]
        if rng.random() < line.share_recovered:
            movements.append((settled + rng.exponential(150), "recovery", round(0.3 * cost)))
        claim = f"{line.name[0].upper()}{year % 100}-{number + 1}"
        rows += [(line.name, claim, loss, loss + pd.Timedelta(days=int(d)), *rest) for d, *rest in movements]
    return rows


def injuries(year: int, rng: np.random.Generator) -> list[tuple[object, ...]]:
    """Each starts as an ordinary motor claim, and gets its full case reserve after a delay."""
    rows: list[tuple[object, ...]] = []
    for number in range(rng.poisson(INJURIES_A_YEAR)):
        loss = pd.Timestamp(year, 1, 1) + pd.Timedelta(days=int(rng.integers(365)))
        cost = round(LARGE * (1 + rng.gamma(2, 1.5)))
        first, estimate = 15_000, round(cost * rng.lognormal(-0.05, 0.15))
        reported = rng.exponential(25)
        known = reported + rng.exponential(240)
        settled, on_account = known + rng.gamma(4, 220), round(0.2 * min(cost, estimate))
        halfway = (known + settled) / 2
        movements = [(reported, "reserve", first), (known, "reserve", estimate - first)]
        movements += [(halfway, "payment", on_account), (halfway, "reserve", -on_account)]
        movements += [(settled, "payment", cost - on_account), (settled, "reserve", on_account - estimate)]
        claim = f"I{year % 100}-{number + 1}"
        rows += [("motor", claim, loss, loss + pd.Timedelta(days=int(d)), *rest) for d, *rest in movements]
    return rows


def hail(rng: np.random.Generator) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for number in range(25):
        cost, reported = round(rng.gamma(4, 1000)), int(rng.integers(3, 30))
        settled = reported + int(rng.gamma(3, 25))
        movements = [(reported, "reserve", cost), (settled, "payment", cost), (settled, "reserve", -cost)]
        rows += [
            ("property", f"H-{number + 1}", HAIL, HAIL + pd.Timedelta(days=d), *rest)
            for d, *rest in movements
        ]
    return rows


def main() -> None:
    rng, folder = np.random.default_rng(0), Path(__file__).parent
    rows = [row for line in LINES for year in YEARS for row in transactions_of(line, year, rng)]
    rows += [row for year in YEARS for row in injuries(year, rng)] + hail(rng)
    table = pd.DataFrame(rows, columns=["line", "claim", "loss_date", "booked", "kind", "amount"])
    table = table[table["booked"] <= LAST_DAY].sort_values("booked", kind="stable")
    table.to_csv(folder / "transactions.csv", index=False, lineterminator="\n")
    premium = [
        (
            line.name,
            year,
            round(line.claims_a_year * (1 + GROWTH) ** k * line.mean_cost / line.loss_ratio, -3),
        )
        for line in LINES
        for k, year in enumerate(YEARS)
    ]
    table = pd.DataFrame(premium, columns=["line", "origin", "premium"]).astype({"premium": int})
    table.to_csv(folder / "premium.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
