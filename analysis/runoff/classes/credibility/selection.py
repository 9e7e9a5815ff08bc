"""Choosing rating factors by an information criterion.

A likelihood is a statement about particular rows, so criteria compare only models of the same
rows. Every candidate here is fitted to the whole table, and a factor that it leaves out is not
summed over first.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import pandas as pd

from runoff import checks
from runoff.classes.columns import Columns, column
from runoff.classes.credibility.design import checked_references
from runoff.classes.credibility.experience import distinct_names
from runoff.classes.credibility.model import CRITERIA, ClassModel
from runoff.classes.shown import Shown, short_repr
from runoff.findings import Finding, InputError, warning

MOST_EXHAUSTIVE = 12
SEARCHES = ("exhaustive", "stepwise", "forward", "backward")
Subset = tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Shown):
    """The `best` model, and all the `models` that were fitted, best first.

    `path` holds the factors after each step of a search in steps. `findings` are the best model's,
    and one for each reason why a candidate could not be compared.
    """

    best: ClassModel
    models: pd.DataFrame
    path: tuple[Subset, ...]
    findings: tuple[Finding, ...]
    criterion: str = "aic"

    def __repr__(self) -> str:
        gist = f"{self.models.index[0]} has the lowest {self.criterion.upper()} of {len(self.models)} models"
        return short_repr(self, gist, self.findings)


def select_factors(
    model: Callable[..., ClassModel],
    frame: pd.DataFrame,
    target: str,
    factors: Columns,
    *,
    criterion: str = "aic",
    search: str = "exhaustive",
    **options: Any,
) -> Selection:
    """Find the rating factors that give a model the lowest information criterion.

    Parameters
    ----------
    model : function
        One of the GLMs for classes, such as `frequency_glm`.
    frame, target, factors
        Its table, its column of claims or amounts, and the factors to choose among.
    criterion : "aic", "aicc", "bic", "caic" or "hqic"
    search : "exhaustive", "forward", "backward" or "stepwise"
        The last three take the best single change while one helps: adding from none, dropping from all, or
        either from none.
    **options
        They go to the model.

    Returns
    -------
    Selection
        The `best` model, and the criteria of all that were fitted.

    Examples
    --------
    >>> from runoff.classes.credibility import frequency_glm
    >>> table = pd.DataFrame({"area": list("aabb"), "sex": list("fmfm"), "claims": [100, 104, 205, 198]})
    >>> select_factors(frequency_glm, table, "claims", ["area", "sex"]).best.factors
    ('area',)
    """
    checks.choice("criterion", criterion, CRITERIA)
    checks.choice("search", search, SEARCHES)
    factors = distinct_names(factors)
    reference = checked_references(options.pop("reference", None), factors)
    if search == "exhaustive" and len(factors) > MOST_EXHAUSTIVE:
        raise InputError("too_many_factors_to_try", count=len(factors), most=MOST_EXHAUSTIVE)
    # A fault in the table itself must stop the search, and the model without factors shows it.
    fits: dict[Subset, ClassModel] = {(): model(frame, target, (), **options)}
    frame = frame.astype({column(frame, factor).name: "category" for factor in factors})
    refused: dict[Subset, InputError] = {}

    def score(subset: Subset) -> float:
        if subset not in fits and subset not in refused:
            try:
                own = {factor: level for factor, level in reference.items() if factor in subset}
                fits[subset] = model(frame, target, subset, reference=own, **options)
            except InputError as error:
                if error.code == "class_level_missing":
                    raise
                refused[subset] = error
        if subset in fits and math.isnan(fits[subset].criteria[criterion]):
            refused[subset] = InputError(
                "criterion_undefined", criterion=criterion, rows=fits.pop(subset).rows
            )
        return math.inf if subset in refused else fits[subset].criteria[criterion]

    if search == "exhaustive":
        path = [min((s for k in range(len(factors) + 1) for s in combinations(factors, k)), key=score)]
    else:
        path = _walk(factors, search, score)
    if path[-1] in refused:
        raise refused[path[-1]]

    rows = {
        " + ".join(map(str, subset)) or "(none)": {
            "parameters": fit.parameters,
            "log_likelihood": fit.log_likelihood,
            **fit.criteria,
        }
        for subset, fit in fits.items()
    }
    models = pd.DataFrame.from_dict(rows, orient="index").rename_axis("factors")
    reasons = {str(error): error.phrase for error in refused.values()}
    skipped = [warning("candidate_models_skipped", why=why) for why in reasons.values()]
    best = fits[path[-1]]
    ranked = models.sort_values(criterion, kind="stable")
    return Selection(best, ranked, tuple(path), (*best.findings, *skipped), criterion)


def _walk(factors: Subset, search: str, score: Callable[[Subset], float]) -> list[Subset]:
    """The factors after each step, which adds or drops the one that helps most."""
    path = [factors if search == "backward" else ()]
    while True:
        now = path[-1]
        absent = tuple(factor for factor in factors if factor not in now)
        movable = {"forward": absent, "backward": now, "stepwise": factors}[search]
        neighbours = [set(now) ^ {factor} for factor in movable]
        best = min([now, *(tuple(f for f in factors if f in chosen) for chosen in neighbours)], key=score)
        if best == now:
            return path
        path.append(best)
