"""Which of the five checks bears on a printed figure, and what it finds there."""

from runoff.studies.ledger import Entry

from . import checks
from .checks import SIZE, Model

_DROPPED_SIGN = (
    "Appendix 8 drops the minus sign that Table 5.14 has. The t-value beside it is negative, and so is this "
    "coefficient in Table 5.6 and in the other seven models."
)


def explained(entry: Entry) -> Entry:
    """The entry with its cause, if a check bears on it and the print fails that check."""
    table, row = entry.table, entry.row
    effect, _, number = entry.column.rpartition("_")
    form = "multiplicative" if "multiplicative" in table else "additive"
    # Tables of amounts have liability first, and tables of parameters casco.
    amounts_line, parameters_line = int(number == "line2"), int(number == "line1")
    if table.startswith("tables_5_23") and entry.column == "loglik":
        return _ceiling(entry, Model(row[0], row[1]))
    if table.startswith("section_5_6_3"):
        return _ceiling(entry, Model("additive", entry.column, int(row[0])))
    if table == "printed_twice":
        model = Model(row[1], row[2])
        return _ceiling(entry, model) if row[3] == "loglik" else _corner(entry, model, 1)
    if table.startswith(("appendix_8", "appendix_10", "appendix_12", "appendix_13")):
        size = 3 if "corner_3" in table else 4 if "corner_4" in table else SIZE
        return _corner(entry, Model(form, effect, size), parameters_line)
    if table.endswith("t_values"):
        return _t_value(entry, Model(form, effect), parameters_line)
    if table.startswith(("appendix_9", "appendix_11", "table_5_9")):
        return _reserve(entry, Model(form, effect) if effect else Model("plain"), amounts_line)
    if table.startswith("tables_5_41"):
        return _forecast(entry, Model("additive", row[1], int(row[0])), int(row[2] == "line2"))
    return entry


def _ceiling(entry: Entry, model: Model) -> Entry:
    ceiling, generous = checks.ceilings(model)
    if float(entry.printed) <= ceiling:
        return entry
    return entry.failing(
        checks.CEILING,
        f"The printed σm allows at most {ceiling:.2f}, or {generous:.2f} for a density of the ratios with "
        "the most that the copula can add.",
    )


def _corner(entry: Entry, model: Model, line: int) -> Entry:
    corner = checks.corner(model, line)
    if corner.least_gap <= checks.IDENTITY_TOLERANCE:
        return entry
    evidence = (
        f"In this column the last gy less the last ky is {corner.printed:.5f}, and must be "
        f"{corner.required:.5f}."
    )
    if (model, line, entry.row[-1]) == (Model("additive", "lognormal"), 1, "gy2"):
        evidence = f"{_DROPPED_SIGN} {evidence}"
    return entry.failing(checks.CORNER, evidence)


def _t_value(entry: Entry, model: Model, line: int) -> Entry:
    column = checks.standard_errors(model, line)
    impossible = sum(errors.impossible for errors in column.values())
    if not impossible:
        return entry
    own = column[entry.row[0]]
    allowed = f"at least {own.floor:.4f}" if own.exact is None else f"exactly {own.exact:.4f}"
    return entry.failing(
        checks.T_VALUES,
        f"It implies a standard error of {own.implied:.4f}, which must be {allowed}. Of this column's "
        f"{len(column)}, {impossible} are impossible.",
    )


def _reserve(entry: Entry, model: Model, line: int) -> Entry:
    multiples = checks.reserve_multiples(model, line)
    if multiples.least_spread <= checks.RATIO_TOLERANCE:
        return entry
    return entry.failing(
        checks.RESERVES,
        "As expected values, this column's reserves must be one multiple of what its coefficients give. "
        f"The largest multiple is {multiples.spread:.2f} times the smallest.",
    )


def _forecast(entry: Entry, model: Model, line: int) -> Entry:
    multiples = checks.forecast_multiples(model, line)
    if multiples.least_spread <= checks.RATIO_TOLERANCE:
        return entry
    evidence = (
        "This line's forecasts must be one multiple of what its coefficients give. The multiples run from "
        f"{multiples.values.min():.2f} to {multiples.values.max():.2f}."
    )
    if model.size == 4:
        evidence += f" Their cross-ratio is {checks.cross_ratio(model.effect, line):.3f}, and must be 1."
    return entry.failing(checks.FORECASTS, evidence)
