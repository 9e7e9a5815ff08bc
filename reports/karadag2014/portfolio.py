"""The table that the chapters work on, the thesis's or a user's, and its fits."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, astuple, dataclass, replace
from functools import cache, cached_property, reduce
from itertools import combinations
from typing import Any

import pandas as pd

from runoff.bundled import DATA
from runoff.classes import credibility
from runoff.classes.columns import Columns, column, split_names
from runoff.classes.credibility.experience import experience
from runoff.classes.credibility.model import ClassModel
from runoff.classes.credibility.premiums import Premiums
from runoff.classes.credibility.selection import Selection
from runoff.findings import InputError
from runoff.io.read import read_table

STUDY = "karadag2014"
INPUTS = DATA / STUDY / "inputs"
R, P = 0.01, 0.9
CHOSEN = ("engine", "sex")
# Up to this many factors every model is tried; beyond it the chapters search in steps.
MOST_TRIED = 6


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The table in `file`, or the thesis's, with the roles of its columns."""

    file: str | None
    named: tuple[str, ...]
    claims: str
    exposure: str | None
    amount: str | None
    dispersion: float | str

    @property
    def printed(self) -> bool:
        """Whether the table and the model are the thesis's own."""
        return astuple(self) == (None, (), "claims", "policies", None, 1)

    @cached_property
    def frame(self) -> pd.DataFrame:
        frame = read(self.file, "risk_classes")
        for name in filter(None, (self.claims, self.exposure, self.amount)):
            column(frame, name)
        return frame

    @cached_property
    def factors(self) -> tuple[str, ...]:
        """Those named, or else every column without another role."""
        others = tuple(name for name in self.frame if name not in (self.claims, self.exposure, self.amount))
        if not (self.named or others):
            raise InputError("no_classes_named")
        return self.named or others

    def fit(self, factors: Sequence[str], **options: Any) -> ClassModel:
        options = {"exposure": self.exposure, "dispersion": self.dispersion, **options}
        return credibility.frequency_glm(self.frame, self.claims, factors, **options)

    def sums(self, factors: Sequence[str]) -> pd.DataFrame:
        """Exposure, claims and their ratio in each class."""
        data = experience(self.frame, self.claims, factors, self.exposure)
        n, w = data.sums
        return pd.DataFrame({"exposure": w, "claims": n, "frequency": n / w}, data.classes)

    @property
    def search(self) -> str:
        return "exhaustive" if len(self.factors) <= MOST_TRIED else "stepwise"

    @cache  # noqa: B019  (a portfolio is itself cached, and lives as long as the run)
    def selection(self, criterion: str = "aic", search: str | None = None) -> Selection:
        options: dict[str, Any] = {"exposure": self.exposure, "dispersion": self.dispersion}
        options |= {"criterion": criterion, "search": search or self.search}
        return credibility.select_factors(
            credibility.frequency_glm, self.frame, self.claims, self.factors, **options
        )

    def severity_selection(self, criterion: str) -> Selection:
        options: dict[str, Any] = {"claims": self.claims, "criterion": criterion, "search": "stepwise"}
        return credibility.select_factors(
            credibility.severity_glm, self.frame, str(self.amount), self.factors, **options
        )

    def rescaled(self, fit: ClassModel) -> ClassModel | None:
        """The same model with the dispersion that the rows show, if they reject the one in force."""
        rejected = any(finding.code == "classes_overdispersed" for finding in fit.findings)
        return self.fit(fit.factors, dispersion="pearson") if rejected else None

    def example(self, criterion: str) -> ClassModel:
        """The model that the chapters work through: the thesis's choice, or the best for a user's table."""
        return self.fit(CHOSEN) if self.printed else self.selection(criterion).best

    def counts(self, given: str | None) -> pd.DataFrame | None:
        """Policies by number of claims: from a file, the thesis's, or the rows if each is one policy."""
        if given is not None or self.file is None:
            return count_table(given)
        if self.exposure is not None and (self.frame[self.exposure] != 1).any():
            return None
        table = self.frame[self.claims].value_counts().rename_axis("claims").reset_index(name="policies")
        table.attrs.clear()  # how the file was read has been said
        return table

    @cached_property
    def numbered(self) -> dict[int, ClassModel]:
        """The thesis's models by number, each fitted to the table summed over the factors that it lacks."""
        subsets = [s for k in range(len(self.factors), 0, -1) for s in combinations(self.factors, k)]
        return {
            number: credibility.frequency_glm(self.sums(s).reset_index(), "claims", s, exposure="exposure")
            for number, s in enumerate(subsets, 1)
        }


_once = cache(Portfolio)


def portfolio(
    classes: str | None = None,
    factors: Columns | None = None,
    claims: str = "claims",
    exposure: str | None = "policies",
    amount: str | None = None,
    dispersion: float | str = 1.0,
) -> Portfolio:
    """The same object for the same parameters, so that the chapters share its fits."""
    return _once(classes, split_names(factors), claims, exposure or None, amount, dispersion)


def read(file: str | None, otherwise: str) -> pd.DataFrame:
    """A user's file or one of the study's inputs, with rows numbered from 1 for the messages."""
    frame = pd.read_csv(INPUTS / f"{otherwise}.csv") if file is None else read_table(file)
    return frame.set_axis(range(1, len(frame) + 1))


def count_table(file: str | None = None) -> pd.DataFrame:
    """How many `policies` had each number of `claims`."""
    return read(file, "claim_count_frequencies")


def straub(frame: pd.DataFrame, ratio: str, levels: Columns, weights: str | None) -> Premiums:
    """Bühlmann and Straub's estimates for the risks of a hierarchy, and as `plain` those without weights."""
    # Two groups may each have a risk of one name, so a risk goes by all its levels.
    if not (names := split_names(levels)):
        raise InputError("no_classes_named")
    parts = [column(frame, name).astype("string") for name in names]
    frame = frame.assign(**{(risk := " / ".join(names)): reduce(lambda a, b: a + " / " + b, parts)})
    fit = credibility.hierarchical(frame, ratio, risk, weights=weights)
    plain = credibility.buhlmann(frame if weights is None else frame[frame[weights] > 0], ratio, risk)
    return replace(fit, classes=fit.classes.assign(plain=plain.classes["estimate"]))


def results(
    classes: str | None = None,
    factors: Columns | None = None,
    claims_column: str = "claims",
    exposure_column: str | None = "policies",
    amount_column: str | None = None,
    dispersion: float | str = 1.0,
    r: float = R,
    p: float = P,
    criterion: str = "aic",
    counts: str | None = None,
    **_: Any,
) -> dict[str, Any]:
    data = portfolio(classes, factors, claims_column, exposure_column, amount_column, dispersion)
    search = data.selection(criterion)
    found = {"models": search.models, "coefficients": search.best.coefficients}
    found["best_model"] = search.best.credibility(r, p)
    if data.printed:
        found["model_11"] = data.fit(CHOSEN).credibility(r, p)
        found["model_11_identity_link"] = data.fit(CHOSEN, link="identity").credibility(r, p)
    with suppress(InputError):  # the chapter says why
        if (table := data.counts(counts)) is not None:
            found["poisson_test"] = asdict(credibility.poisson_test(table, "claims", policies="policies"))
    return found
