"""The thesis's conclusions, each tested against our figures."""

from collections.abc import Iterator

from runoff.language import write
from runoff.studies.chapter import Conclusion, p_words

from . import tables
from .case import Case

_CLEAR_AIC, _CLEAR_ERROR = 2.0, 0.9


def conclusions(case: Case) -> list[Conclusion]:
    """The last is the thesis's main one, if the triangles allow a back-test."""
    return [Conclusion(*row) for row in (*_about_the_data(case), *_about_the_models(case))]


def _clear(lead: float, margin: float) -> bool | None:
    """Whether a lead is real. One within the margin, either way, is no evidence against the thesis."""
    return None if abs(lead) <= margin else lead > 0


def _about_the_data(case: Case) -> Iterator[tuple[str, bool | None, str]]:
    raw, left, p = tables.correlations(case)
    evidence = f"The log ratios' correlation is {raw:.3f}, and the residuals' is {left:.3f} ({p_words(p)})."
    yield "The lines are strongly and positively dependent.", left > 0.5 and p < 0.05, evidence

    aic = tables.margins(case)[0].xs("log", level="Link")["AIC"]
    leads = [aic[line, "Gamma"] - aic[line, "Log-normal"] for line in case.names]
    evidence = f"The log-normal's lead over the gamma in AIC is {write(leads, '.2f')} for the two lines."
    yield "Log-normal margins fit better than gamma ones.", _clear(min(leads), _CLEAR_AIC), evidence

    aic, tests = tables.copula_fits(case)["AIC"], tables.blanket(case)
    others = aic.drop("Frank")
    evidence = (
        f"Its AIC is {aic['Frank']:.2f}, against {others.min():.2f} for the best other ({others.idxmin()}). "
        f"The blanket tests reject {(tests < 0.05).any(axis=1).sum()} of the {len(tests)} families."
    )
    yield "Frank's is the best copula.", _clear(others.min() - aic["Frank"], _CLEAR_AIC), evidence


def _about_the_models(case: Case) -> Iterator[tuple[str, bool | None, str]]:
    aic = tables.models(case)["AIC"].groupby("Effect", sort=False).min()
    evidence = f"Each effect's best AIC is: {write([f'{e.lower()} {a:.2f}' for e, a in aic.items()])}."
    lead = aic[["Log-normal", "Exponential"]].min() - aic[["Normal", "Gamma"]].max()
    yield "Normal and gamma effects fit best.", _clear(lead, _CLEAR_AIC), evidence

    dfp, bfgs = tables.costs(case, "evaluations").iloc[-1][["DFP", "BFGS"]]
    evidence = f"Over the eight models DFP evaluates the likelihood {dfp:,} times, and BFGS {bfgs:,} times."
    yield "DFP is quicker than BFGS.", _clear(bfgs - dfp, bfgs / 10), evidence

    if not case.removals:
        return
    back = case.removals[-1]
    errors = tables.backtests(case, back).iloc[:, 2:]
    additive, multiplicative = (
        errors[errors.index.str.startswith(f)].min() for f in ("Additive", "Multiplicative")
    )
    ours, classical = errors.iloc[2:].min(), errors.iloc[:2].min()
    for claim, better, worse, words in (
        ("Additive models forecast better than multiplicative.", additive, multiplicative, "multiplicative"),
        ("The proposed models forecast better than the classical ones.", ours, classical, "classical"),
    ):
        first, second = write(better.tolist(), ".1%"), write(worse.tolist(), ".1%")
        evidence = (
            f"With {back} of the diagonals removed, their best cell errors for the two lines are {first}; "
            f"the best {words} ones are {second}."
        )
        yield claim, bool((better < _CLEAR_ERROR * worse).all()), evidence
