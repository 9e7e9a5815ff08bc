"""Choose the constants again without each fifth of the companies, and score that fifth.

It prints the cross-validated figures of docs/calibration.md, in about five minutes of processor time. On
the companies kept, the stack's constants are those with the least absolute error; the spread's, those with
the least interval score whose coverage is from 89% to 92%; and the correlation, that of the outcomes'
normal scores within companies. A benchmark is made without the companies held out.
"""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pandas as pd
from schedule_p import LINES, filings, patterns, squares
from scipy.special import ndtri

import runoff as ro
import runoff.methods.stack as stacking
from runoff.methods.shared.ratios import whole_pairs
from runoff.review.distribution import spread
from runoff.review.distribution.dependence import Dependence
from runoff.review.distribution.line import one_year_share, read_evidence
from runoff.review.distribution.outcomes import Outcomes
from runoff.review.distribution.total import add_outcomes
from runoff.stats.scoring import interval_score

FOLDS, LEVELS, BOOKINGS = 5, 2000, ("mack", "stack")


def grid(constants, **values):
    return [replace(constants, **dict(zip(values, row, strict=True))) for row in product(*values.values())]


STACKS = grid(
    stacking.CONSTANTS,
    decay=(0.75, 1),
    spread=(0.1, 0.2, 0.4),
    strengthening=(0, 0.1),
    case_multiple=(1.5, 2, 2.5),
    case_error=(0.5, 1, 2),
    paid_trust=(0.1, 1),
)
SPREADS = grid(
    spread.CONSTANTS, blend_share=(0.5, 0.65, 0.8), systemic=(0, 0.07, 0.14, 0.2), difference=(0, 0.5, 1)
)


def stacked(paid, incurred, premium, constants, benchmark=None):
    parts, _ = stacking.stacked_parts(paid, incurred, premium, whole_pairs(paid), benchmark, constants)
    weights = stacking.precision_weights(parts, paid)
    return sum(weights[name] * part.reserves.sum() for name, part in parts.items())


class Case:
    """One square, with the fits that no constant changes."""

    def __init__(self, square):
        self.square, self.data = square, (square.paid, square.incurred, square.premium)
        self.company, self.line = square.segment
        self.premium, self.mack = square.premium.sum(), ro.mack(square.paid)
        self.evidence = read_evidence(ro.blend(*self.data), None, self.mack)
        self.has_case_reserves = not np.array_equal(
            square.paid.values, square.incurred.values, equal_nan=True
        )
        self.stacks = [self.stack(constants) for constants in STACKS]

    def stack(self, constants, benchmark=None):
        """Where the stack refuses, the chain ladder is booked."""
        return stacked(*self.data, constants, benchmark) if self.has_case_reserves else self.mack.reserve

    def error(self, reserve):
        return abs(reserve - self.square.outcome) / self.premium

    def outcomes(self, booking, k, constants):
        evidence = replace(self.evidence, stack=self.stacks[k] if self.has_case_reserves else None)
        reserve = self.mack.reserve if booking == "mack" else self.stacks[k]
        lean = spread.lean(evidence.centre(constants) - reserve, evidence.error(constants), LEVELS)
        departures = spread.bounded(spread.body(evidence, LEVELS, constants) + lean, reserve, evidence)
        return Outcomes(reserve + departures, reserve)

    def one_year_level(self, booking, k, outcomes):
        paid, incurred = self.square.next_year
        selected, later = self.mack, ro.mack(paid).ultimate
        if booking == "stack" and self.has_case_reserves:
            selected = replace(self.mack, one_year_error=None)
            later = paid.latest.sum() + stacked(paid, incurred, self.square.premium, STACKS[k])
        share = one_year_share(selected, self.mack, outcomes.std_error) or 0.0
        view = Outcomes(outcomes.mean + share * (outcomes.draws - outcomes.mean), outcomes.mean)
        return view.probability(later - self.mack.latest)

    def scores(self, outcomes):
        outcome = self.square.outcome
        return outcomes.probability(outcome), interval_score(*outcomes.range_90, outcome) / self.premium


def choose_spread(cases, k):
    found = {}
    for constants in SPREADS:
        levels, scores = np.transpose(
            [c.scores(c.outcomes(b, k, constants)) for c in cases for b in BOOKINGS]
        )
        inside = np.mean(np.abs(levels - 0.5) <= 0.45)
        found[constants] = (max(abs(inside - 0.905), 0.015), scores.mean())
    return min(found, key=found.get)


def by_company(cases):
    companies = {}
    for case in cases:
        companies.setdefault(case.company, []).append(case)
    return [lines for lines in companies.values() if len(lines) > 1]


def choose_correlation(cases, k, constants):
    pairs = []
    for lines, booking in product(by_company(cases), BOOKINGS):
        levels = [case.scores(case.outcomes(booking, k, constants))[0] for case in lines]
        pairs += permutations(ndtri(np.clip(levels, 0.002, 0.998)), 2)
    return float(np.corrcoef(np.transpose(pairs))[0, 1])


def benchmarks_without(companies):
    rows = filings()
    table = patterns(rows[~rows.company.astype(str).isin(companies)]).set_index("age")
    return {name: shares[["paid", "incurred"]].to_dict() for name, shares in table.groupby("name")}


def held_out_rows(kept, held):
    k = int(np.argmin(np.mean([case.error(np.array(case.stacks)) for case in kept], axis=0)))
    constants = choose_spread(kept, k)
    dependence = Dependence(correlation=choose_correlation(kept, k, constants))
    print(STACKS[k], constants, f"correlation {dependence.correlation:.2f}", sep="\n  ", flush=True)
    benchmarks = benchmarks_without({case.company for case in held})
    for case in held:
        benchmark = benchmarks[LINES[case.line]]
        borrowing = {
            "mack": ro.chain_ladder(case.square.paid, benchmark=benchmark).reserve,
            "stack": case.stack(STACKS[k], benchmark),
        }
        for booking in BOOKINGS:
            outcomes = case.outcomes(booking, k, constants)
            for figure in ("one line", f"line: {case.line}"):
                yield booking, figure, *case.scores(outcomes), case.error(outcomes.mean)
            yield booking, "one year", case.one_year_level(booking, k, outcomes), np.nan, np.nan
            yield booking, "with a benchmark", np.nan, np.nan, case.error(borrowing[booking])
    for lines, booking in product(by_company(held), BOOKINGS):
        total = add_outcomes({case.line: case.outcomes(booking, k, constants) for case in lines}, dependence)
        yield booking, "a company", total.probability(sum(c.square.outcome for c in lines)), np.nan, np.nan


def main():
    cases = [Case(square) for square in squares()]
    companies = np.random.default_rng(0).permutation(sorted({case.company for case in cases}))
    rows = []
    for fold in range(FOLDS):
        out = set(companies[fold::FOLDS])
        rows += held_out_rows(
            [c for c in cases if c.company not in out], [c for c in cases if c.company in out]
        )
    table = pd.DataFrame(rows, columns=["selected", "figure", "level", "interval_score", "absolute_error"])
    level = table.pop("level")
    table["inside_90"] = level.between(0.05, 0.95).where(level.notna()).astype(float)
    table["above_99_5"] = (level > 0.995).where(level.notna()).astype(float)
    print((100 * table.groupby(["selected", "figure"]).mean()).round(2).to_string())


if __name__ == "__main__":
    main()
