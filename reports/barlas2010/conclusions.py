"""The thesis's conclusions, each tested against our figures."""

from collections.abc import Iterator

from runoff.studies.chapter import Conclusion
from runoff.studies.ledger import figures

from . import analysis
from .portfolio import STUDY, YEARS


def conclusions() -> list[Conclusion]:
    return [*_about_the_trees(), *_about_the_reserves()]


def _about_the_trees() -> Iterator[Conclusion]:
    """The thesis's policies were not published, so the recipe can support a claim but not refute it."""
    plain, found = analysis.trees(False), analysis.trees(True)
    yield Conclusion(
        "Vehicle type divides the portfolio into a small, costly class and a large, cheap one.",
        plain.as_printed.all() or None,
        f"Under the recipe as stated, {(plain.classes > 1).sum()} of {len(plain)} trees find any split. "
        f"With our vehicle effect, {found.as_printed.sum()} find these classes. As the thesis says, real "
        "policies may give others.",
    )
    unpruned = sum(analysis.uses_age(analysis.unguarded("cart", analysis.claims_of(y, True))) for y in YEARS)
    pruned = sum(analysis.uses_age(analysis.tree("cart", year, True)) for year in YEARS)
    yield Conclusion(
        "Model year and driver's age also affect the amount.",
        pruned == len(YEARS) or None,
        f"The recipe gives neither any effect. On our portfolio, {unpruned} of {len(YEARS)} unpruned CART "
        f"trees split on them all the same, and {pruned} of the pruned ones do.",
    )
    printed = {(f.row, f.column): f.value for f in figures(STUDY, "table_5_12_tree_correlation")}
    lead = max(value - printed[row, "chaid"] for (row, _), value in printed.items())
    noise = analysis.correlations(False)
    ahead = (noise.xs("cart", axis=1, level=1) > noise.xs("chaid", axis=1, level=1)).to_numpy()
    yield Conclusion(
        "CART fits better than CHAID.",
        ahead.mean() < 0.05 or None,
        f"Its printed correlations lead by at most {lead:.3f}, on the rows used in fitting. On pure noise, "
        f"an unpruned CART tree leads in {ahead.sum()} of our {ahead.size} trials.",
    )


def _about_the_reserves() -> Iterator[Conclusion]:
    result, runs = analysis.printed_reserves(), analysis.simulated_reserves()
    difference, error = result.difference, result.pooled.std_error
    assert difference is not None and error is not None
    yield Conclusion(
        "On its triangles, reserving by class gives a higher reserve.",
        difference > 0,
        f"The difference is {difference:,.0f} lira, which is {difference / result.pooled.reserve:.1%} of the "
        f"pooled reserve and {difference / error:.2f} of its standard error.",
    )
    higher = (runs.by_class > runs.pooled).sum()
    yield Conclusion(
        "In general it may be higher or lower.",
        0 < higher < len(runs),
        f"The classes' sum is the higher in {higher} of our {len(runs)} portfolios.",
    )
