"""How often `diagnose` warns on triangles drawn from Mack's model, and how often it finds a planted fault.

Run ``python benchmarks/false_alarms.py [TRIANGLES]``.
"""

import sys

import numpy as np

import runoff as ro

SIZES = (4, 6, 10, 20, 40)
# The errors' family, the coefficient of variation of a movement, and the log spread of first cells.
MODELS = (
    ("normal", 0.05, 0.1),
    ("normal", 0.3, 0.1),
    ("gamma", 0.3, 0.3),
    ("lognormal", 0.6, 0.5),
    ("gamma", 1.0, 0.3),
)


def draw(rng, n, family, noise, spread):
    """A full square: each movement has mean (f - 1) C and a variance in proportion to C."""
    growth = 1.2 * np.exp(-5 * np.arange(n - 1) / n)
    sigmas = noise * growth * np.sqrt(1e6 * np.append(1, 1 + growth[:-1]).cumprod())
    square = np.empty((n, n))
    square[:, 0] = 1e6 * rng.lognormal(0, spread, n)
    for j in range(n - 1):
        mean, sd = growth[j] * square[:, j], sigmas[j] * np.sqrt(np.abs(square[:, j]))
        if family == "normal":
            movement = rng.normal(mean, sd)
        elif family == "gamma":
            movement = rng.gamma((mean / sd) ** 2, sd**2 / mean)
        else:
            variance = np.log1p((sd / mean) ** 2)
            movement = mean * rng.lognormal(-variance / 2, np.sqrt(variance))
        square[:, j + 1] = square[:, j] + movement
    return square


def warns(rng, square):
    """Diagnose the square's upper triangle, beside an incurred one whose case reserves do not drift."""
    n = len(square)
    paid = np.where(np.add.outer(np.arange(n), np.arange(n)) < n, square, np.nan)
    case = np.exp(-4 * np.arange(n) / n) * rng.lognormal(0, 0.15, (n, 1)) * rng.lognormal(0, 0.1, (n, n))
    found = ro.diagnose(
        *(ro.Triangle.from_cumulative(x) for x in (paid, paid + np.abs(paid) * case))
    ).findings
    return any(finding.severity == "warning" for finding in found)


def false_alarms(n, model, count):
    rng = np.random.default_rng(n)
    return np.mean([warns(rng, draw(rng, n, *model)) for _ in range(count)])


def found(scale, count):
    """The share of 10×10 triangles that warn once their movements are multiplied by `scale`."""
    rng = np.random.default_rng(0)
    movements = (np.diff(draw(rng, 10, "gamma", 0.15, 0.1), prepend=0) for _ in range(count))
    return np.mean([warns(rng, (x * scale).cumsum(axis=1)) for x in movements])


def main(count):
    print("| errors | CV of a movement | spread of first cells |", *(f"{n}×{n} |" for n in SIZES))
    print("| --- |" + " ---: |" * (2 + len(SIZES)))
    for model in MODELS:
        rates = [false_alarms(n, model, count) for n in SIZES]
        print("| {} | {:.0%} | {:.0%} |".format(*model), *(f"{rate:.1%} |" for rate in rates), flush=True)
    i, j = np.indices((10, 10))
    faults = {
        "the newest first cell is 2.5 times too high": np.where(i == 9, 2.5, 1),
        "one movement at 24 months is 3 times too high": np.where((i == 4) & (j == 1), 3, 1),
        "the last diagonal is 50% higher": np.where(i + j == 9, 1.5, 1),
        "inflation of 25% a year starts four years before the end": 1.25 ** (i + j - 5).clip(0),
        "development after the first year shrinks by 5% an origin": np.where(j > 0, 0.95**i, 1),
    }
    print("\n| planted fault | triangles that warn |\n| --- | ---: |")
    for name, scale in faults.items():
        print(f"| {name} | {found(scale, count):.0%} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 500)
