"""The thesis's printed figures beside ours."""

from collections.abc import Iterator

import numpy as np

from runoff.methods.eclr import case_reserves, loss_ratios, worth
from runoff.methods.shared.joint import steps_ahead
from runoff.methods.shared.variance import extrapolate
from runoff.studies.ledger import Entry, figures, ledger

from .application import LABELS, STUDY, Application, application

RESERVES, ERRORS = "table_6_3_reserves", "table_6_4_root_msep"
# The inputs are printed in whole lira, which can move a total reserve by 20 lira or more.
RESERVE_TOLERANCE, RELATIVE_ERROR_TOLERANCE = 10.0, 1e-7
GROUPS = {  # Table 6.3 in two halves that fit a page
    "ladders": ("the chain ladders", ("mack_paid", "mack_incurred", "munich_paid", "munich_incurred")),
    "joint": ("ECLR and the paid-incurred chain", ("eclr", "pic_paid", "pic_both", "pic_incurred")),
}

ONE_PAID = "The latest paid amount of 2011 is subtracted from every ultimate, in place of each year's own."
DIVISOR = "The variances are divided by the number of ratios, in place of that number less one."
EVIDENCE = {
    "munich": "Subtracting the latest paid amount of 2011 from every ultimate does not give it either.",
    "mack": "Other divisors, other last variances and the thesis's unsquared factors do not give it.",
    "eclr": "Dividing the variances by the number of ratios, or not at all, does not give it.",
    "pic": "The same model gives every printed reserve of this variant, and the other two variants' errors.",
}


def entries() -> Iterator[Entry]:
    study = application()
    for figure in figures(STUDY, RESERVES):
        fit = study.fits["eclr_paid" if figure.column == "eclr" else figure.column]
        rows = [i for i, origin in enumerate(fit.paid.origins) if i and figure.row[0] in (origin, "total")]
        yield figure.compare(
            fit.reserves[rows].sum(),
            tolerance=RESERVE_TOLERANCE,
            corrected=(fit.ultimates - fit.paid.latest[1])[rows].sum(),
            correction=ONE_PAID,
            evidence=EVIDENCE["munich"] if fit.method == "munich" else "",
        )
    for figure in figures(STUDY, ERRORS):
        (key,) = figure.row
        yield figure.compare(
            study.fits[key].std_error,
            tolerance=RELATIVE_ERROR_TOLERANCE * figure.value,
            allowing="one part in ten million",
            corrected=eclr_error_over_n(study, key) if key.startswith("eclr") else None,
            correction=DIVISOR,
            evidence=EVIDENCE[key.split("_")[0]],
        )


def with_verdict(table: str, verdict: str) -> list[str] | str:
    """The variants whose total has this verdict, for a sentence."""
    found = [e for e in ledger(STUDY) if e.table == table and e.verdict == verdict]
    keys = [
        e.row[0] if table == ERRORS else e.column for e in found if table == ERRORS or e.row == ("total",)
    ]
    return [LABELS.get(key, "ECLR").replace(",", " on") for key in keys] or "none"


def printed_totals() -> tuple[dict[str, float], dict[str, float]]:
    """The printed total reserves and errors, by variant."""
    reserves = {f.column: f.value for f in figures(STUDY, RESERVES) if f.row == ("total",)}
    reserves["eclr_paid"] = reserves["eclr_incurred"] = reserves.pop("eclr")
    return reserves, {f.row[0]: f.value for f in figures(STUDY, ERRORS)}


def munich_distance() -> float:
    """The largest relative distance from our Munich ultimates, if print subtracted 2011's paid throughout."""
    study, distances = application(), []
    for figure in figures(STUDY, RESERVES):
        if figure.column.startswith("munich") and figure.row != ("total",):
            ours = study.fits[figure.column].ultimates[study.paid.origins.index(figure.row[0])]
            distances.append(abs((figure.value + study.paid.latest[1]) / ours - 1))
    return max(distances)


def eclr_error_over_n(study: Application, key: str) -> float:
    """ECLR's total error, with each variance over the number of ratios and not that number less one."""
    fit, pair = study.fits[key], (study.measured.values, study.incurred.values)
    alpha, beta, S = loss_ratios(*pair)
    n = study.paid.known[:, 1:].sum(axis=0)
    shrink = np.where(n > 1, (n - 1) / n, np.nan)
    sigma2, tau2 = (extrapolate(fit.details[name] ** 2 * shrink) for name in ("sigma", "tau"))
    u = worth(alpha, beta, fit.options["basis"])[1:]
    s2 = (1 - u) ** 2 * sigma2 + 2 * u * (1 - u) * np.nan_to_num(fit.details["gamma"] * shrink) + u**2 * tau2
    R, ahead = case_reserves(*pair), steps_ahead(study.paid)[0]
    for j in range(1, len(S)):
        R[ahead[:, j - 1], j] = R[ahead[:, j - 1], j - 1] * (1 - alpha + beta)[j - 1]
    N = np.where(ahead, R, 0).sum(axis=0)
    return float(np.sqrt(s2 @ (N + N**2 / S)))
