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
ONE_AGE_EARLY = "The sum for the parameter error starts one age early, at a step that is already observed."
EVIDENCE = {
    "munich": "Subtracting the latest paid amount of 2011 from every ultimate does not give it either.",
    "mack": "Other divisors, other last variances and the thesis's unsquared factors do not give it.",
    "eclr": "Dividing the variances by the number of ratios, or not at all, does not give it.",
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
            evidence=_munich_evidence() if fit.method == "munich" else "",
        )
    for figure in figures(STUDY, ERRORS):
        (key,) = figure.row
        corrected, correction = None, ""
        if key.startswith("eclr"):
            corrected, correction = eclr_error_over_n(study, key), DIVISOR
        elif key == "pic_paid":
            corrected, correction = paid_chain_error(study, early=1), ONE_AGE_EARLY
        yield figure.compare(
            study.fits[key].std_error,
            tolerance=RELATIVE_ERROR_TOLERANCE * figure.value,
            allowing="one part in ten million",
            corrected=corrected,
            correction=correction,
            evidence=EVIDENCE.get(key.split("_")[0], ""),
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


def implied_lambdas() -> dict[str, float]:
    """Munich's λ on paid and on incurred, from the printed reserves of 2011, which has one step left."""
    study = application()
    printed = {f.column: f.value for f in figures(STUDY, RESERVES) if f.row == (study.paid.origins[1],)}
    paid, incurred = study.paid.latest[1], study.incurred.latest[1]
    implied = {}
    for basis, own, other in (("paid", paid, incurred), ("incurred", incurred, paid)):
        side = study.fits["munich_paid"].details[basis]
        j = study.paid.last[1]
        per_unit = side["sigma"][j] / side["rho"][j] * (other - side["ratios"][j] * own)
        implied[basis] = float(
            (printed[f"munich_{basis}"] - study.fits[f"mack_{basis}"].reserves[1]) / per_unit
        )
    return implied


def _munich_evidence() -> str:
    implied, ours = implied_lambdas(), application().fits["munich_paid"].details
    return (
        f"{EVIDENCE['munich']} The printed reserves of 2011 imply λ = {implied['paid']:.4f} on paid and "
        f"{implied['incurred']:+.4f} on incurred; ours are {ours['lambda_paid']:.4f} and "
        f"{ours['lambda_incurred']:+.4f}."
    )


def paid_chain_error(study: Application, early: int = 0) -> float:
    """The paid chain's total error by section 4.3, with the parameter sum starting `early` ages too soon."""
    logs = np.log(study.measured.values)
    steps = np.diff(logs, axis=1, prepend=0)  # age 0 has the log of the first payment
    sigma2 = extrapolate(np.append(np.nanvar(steps[:, :-1], axis=0, ddof=1), np.nan))
    last = len(sigma2) - 1
    ages, origins = np.arange(last + 1), np.arange(1, last + 1)  # the oldest origin is left out
    process = (ages > last - origins[:, None]) @ sigma2
    older = np.minimum.outer(origins, origins)
    parameter = (ages > last - older[..., None] - early) @ (sigma2 / (last - ages + 1))
    ultimates = study.fits["pic_paid"].ultimates[origins]
    return float(np.sqrt(ultimates @ np.expm1(np.diag(process) + parameter) @ ultimates))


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
