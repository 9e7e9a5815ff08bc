"""From claims to a reserve for each risk class, set against the reserve of the whole."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from runoff import methods
from runoff.classes.columns import column
from runoff.classes.predictors import categories, numbers
from runoff.classes.shown import Shown, short_repr
from runoff.classes.tree import Tree
from runoff.estimate import Estimate, to_jsonable
from runoff.findings import Finding, InputError, note, warning
from runoff.io.read import read_segments, read_triangle
from runoff.triangle import Index, Triangle


@dataclass(frozen=True, eq=False, repr=False)
class ClassReserves(Shown):
    """Mack's estimate for each class, and for all claims `pooled`.

    A class that Mack's method refuses holds the refusal, and then the sums are None.
    """

    pooled: Estimate
    classes: Mapping[Any, Estimate | InputError]
    findings: tuple[Finding, ...]

    @property
    def reserve(self) -> float | None:
        """The sum of the classes' reserves."""
        reserves = self._each("reserve")
        return None if None in reserves else sum(reserves)

    @property
    def std_error(self) -> float | None:
        """The standard error of that sum, were the classes independent."""
        errors = self._each("std_error")
        return None if None in errors else math.hypot(*errors)

    @property
    def difference(self) -> float | None:
        """What reserving by class adds to the pooled reserve."""
        return None if self.reserve is None else self.reserve - self.pooled.reserve

    @property
    def table(self) -> pd.DataFrame:
        """A row for each class, then their sum, then the pooled estimate."""
        sums = {"latest": self.pooled.latest, "reserve": self.reserve, "std_error": self.std_error}
        columns = {key: [*self._each(key), total, getattr(self.pooled, key)] for key, total in sums.items()}
        return pd.DataFrame(columns, pd.Index([*self.classes, "sum", "pooled"], name="class"), dtype=float)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """The result as strict JSON values."""
        fits = {
            name: fit.to_dict(lang) if isinstance(fit, Estimate) else None
            for name, fit in self.classes.items()
        }
        sums = {"reserve": self.reserve, "std_error": self.std_error, "difference": self.difference}
        findings = [finding.to_dict(lang) for finding in self.findings]
        return to_jsonable(
            sums | {"pooled": self.pooled.to_dict(lang), "classes": fits, "findings": findings}
        )

    def _each(self, name: str) -> list[Any]:
        return [getattr(fit, name, None) for fit in self.classes.values()]

    def __repr__(self) -> str:
        by_class = "no sum" if self.reserve is None else f"reserve {self.reserve:,.0f}"
        gist = f"{len(self.classes)} classes, {by_class}, pooled {self.pooled.reserve:,.0f}"
        return short_repr(self, gist, self.findings)

    def __str__(self) -> str:
        lines = [f"{finding.severity}: {finding.message}" for finding in self.findings]
        return "\n".join([self.table.to_string(float_format="{:,.0f}".format, na_rep="–"), *lines])


def reserve_by_class(
    claims: pd.DataFrame,
    classes: Tree | str,
    *,
    origin: str,
    development: str,
    value: str,
    options: Mapping[str, Any] | None = None,
    **reading: Any,
) -> ClassReserves:
    """Make a triangle for each class of claims, and reserve each by Mack's method.

    Parameters
    ----------
    claims : DataFrame
        A row for each payment, with the attributes of its claim.
    classes : Tree or str
        A tree, or the column that holds each row's class.
    origin, development, value : str
        The columns of the origin, the time of payment and the amount.
    options : dict, optional
        Those of `mack`.
    **reading
        The other options of `read_triangle`.

    Returns
    -------
    ClassReserves
        Each class's estimate, and their sum beside the reserve of all claims pooled.

    References
    ----------
    D. Barlas (2010), Risk Classification for Loss Reserving, MSc thesis, Hacettepe University.

    Examples
    --------
    >>> cells = [(2022, 0), (2022, 1), (2022, 2), (2023, 0), (2023, 1), (2024, 0)]
    >>> claims = pd.DataFrame(cells * 2, columns=["year", "lag"]).assign(
    ...     kind=["glass"] * 6 + ["injury"] * 6, paid=[90, 9, 1, 100, 10, 100, 10, 60, 30, 10, 60, 20]
    ... )
    >>> result = reserve_by_class(claims, "kind", origin="year", development="lag", value="paid")
    >>> round(result.reserve), round(result.pooled.reserve)
    (222, 149)
    """
    if reading.get("cumulative"):
        raise InputError("transactions_are_increments")
    amounts = numbers(column(claims, value))
    for name in (origin, development, value, *([] if isinstance(classes, Tree) else [classes])):
        blank = column(claims, name).isna().to_numpy()
        if blank.any():
            raise InputError("class_blank", name=name, row=int(blank.argmax()) + 1)
    member = pd.Series(classes.classify(claims)) if isinstance(classes, Tree) else claims[classes]
    names, codes = categories(member)

    how = reading | {"origin": str(origin), "development": str(development), "value": str(value)}
    how["cumulative"] = False
    rows = claims[[origin, development]].rename(columns=str).assign(**{how["value"]: amounts})
    whole = read_triangle(rows, **how)
    triangles = dict(zip(names, _triangles(whole, rows, codes, how), strict=True))
    findings = []
    empty = set(classes.classes.index) - set(names) if isinstance(classes, Tree) else set()
    if empty:
        findings.append(note("class_without_claims", classes=sorted(empty)))
    return compare(whole, triangles, options, findings)


def _triangles(whole: Triangle, rows: pd.DataFrame, codes: Index, how: Mapping[str, Any]) -> list[Triangle]:
    """A triangle for each code, with the periods of the `whole` and zero where it paid nothing.

    They are read together, since a class read alone would be valued at its own last payment.
    """
    by, count = f"class of {how['value']}", int(codes.max()) + 1
    # Pairs of days are too many to repeat for each class, and there a zero in each origin is enough.
    by_day = any(finding.code == "read_transactions" for finding in whole.findings)
    zeros = rows.assign(**{how["value"]: 0.0}).drop_duplicates(how["origin"] if by_day else None)
    parts = [rows.assign(**{by: codes}), *(zeros.assign(**{by: code}) for code in range(count))]
    found = {}
    for (code,), triangle in read_segments(pd.concat(parts, ignore_index=True), by, **how).items():
        if isinstance(triangle, InputError):
            raise triangle
        # The whole says how the claims were read, without the rows of zeros.
        found[int(code)] = replace(triangle, findings=())
    return [found[code] for code in range(count)]


def compare(
    whole: Triangle,
    triangles: Mapping[Any, Triangle],
    options: Mapping[str, Any] | None = None,
    findings: list[Finding] | None = None,
) -> ClassReserves:
    """Mack's method on a triangle, and on the triangles of the classes that add up to it."""
    pooled = methods.run("mack", {"paid": whole}, options or {})
    found = [*pooled.findings, *(findings or [])]
    fits: dict[Any, Estimate | InputError] = {}
    for name, triangle in triangles.items():
        try:
            fits[name] = fit = methods.run("mack", {"paid": triangle}, options or {})
        except InputError as error:
            fits[name] = error
            found.append(warning("class_refused", name=str(name), why=error.phrase))
            continue
        doubts = [f for f in fit.findings if f.severity == "warning" and f not in pooled.findings]
        found += [warning("class_warned", name=str(name), what=doubt.phrase) for doubt in doubts]
    if len(fits) > 1:
        found.append(note("class_errors_independent"))
    return ClassReserves(pooled, fits, tuple(found))
