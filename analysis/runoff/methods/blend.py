"""One predictive distribution of the payments to the last age, from up to four models.

The parts are Mack's and the changing settlement rate model, each on paid and on incurred:

    mack    log-normal ultimates with Mack's errors, about the Cape Cod (without premium, the chain ladder)
    csr     Meyers' model, with a prior that weighs the same at any size

An ultimate on incurred is scaled by the share of it that the oldest origins have paid by the last age.
Each draw comes from one part k, picked with weight w[k]. With c[k] that part's median,

    draw = x[k] + PULL · (Σ w c − c[k])

so the range widens when the parts disagree, though less than in a plain mixture.

The constants were chosen on US accident years 1998-2007, by cross-validation across companies:
see docs/calibration.md. After changing one, run `make calibration`.
"""

from typing import Any

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.methods import with_steps
from runoff.methods.chain_ladder import chain_ladder
from runoff.methods.csr import sampling, simulate, summarise
from runoff.methods.exposure import cape_cod
from runoff.methods.mack import mack
from runoff.methods.shared.basis import pair
from runoff.methods.shared.inputs import (
    data_findings,
    premium_by_origin,
    require_same_origins,
)
from runoff.methods.shared.merge import merge
from runoff.triangle import Array, Triangle

WEIGHTS = {"paid": 1, "incurred": 2}  # of each model on that basis
PULL = 1 / 3
DECAY = 0.75  # a year, of the weights in the Cape Cod's loss ratio
FEWEST = 2000  # draws from a part, so that its median is steady

Part = tuple[Array, list[Finding], dict[str, Any]]  # ultimates (draws, origins), findings and details


@with_steps
def blend(
    paid: Triangle,
    incurred: Triangle | None = None,
    premium: Any = None,
    *,
    draws: int = 10_000,
    seed: int = 0,
) -> Estimate:
    """Simulate the reserve from several models at once, for a range that holds on real outcomes.

    It covers payments up to the triangle's last age, unless it is given a tail. Without `incurred` or
    `premium`, or when a model cannot take the data, it uses the rest and says so.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium
        One value for each origin.
    draws, seed : int
        How many reserves to simulate. The same seed gives the same draws.
    **judgement
        The options of `chain_ladder`, for paid, and ``incurred_options`` with the same for incurred.

    Returns
    -------
    Estimate
        With draws. ``details["parts"]`` has each part's weight and range, up to the last age.

    References
    ----------
    For the parts, T. Mack (1993) and G. Meyers (2019). For their weights, docs/calibration.md.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]])
    >>> fit = blend(paid)
    >>> round(fit.quantile(0.5), -2) in (1200, 1300), list(fit.details["parts"])
    (True, ['mack_paid', 'csr_paid'])
    """
    findings = data_findings(paid) if incurred is None else pair(paid, incurred)[1]
    options = sampling(draws, seed, paid)
    volume = _premium(premium, paid, findings)
    bases = {"paid": (paid, 1.0)}
    if incurred is None:
        findings.append(note("blend_without_incurred"))
    else:
        try:
            bases["incurred"] = incurred, _paid_share(paid, incurred)
        except InputError as error:
            findings.append(_left_out("incurred", error))

    count, still_open = max(options["draws"], FEWEST), paid.last < len(paid.ages) - 1
    ultimates, weights, parts, refusals = [], [], {}, []
    for b, (basis, (t, share)) in enumerate(bases.items()):
        for k, (model, part) in enumerate({"mack": _mack, "csr": _csr}.items()):
            name = f"{model}_{basis}"
            try:
                drawn, said, details = part(t, volume, count, np.random.default_rng([options["seed"], b, k]))
            except InputError as error:
                refusals.append(error)
                findings.append(_left_out(name, error))
                continue
            findings += _passed_on(name, said, findings)
            ultimates.append(np.where(still_open, share * drawn, paid.latest))
            weights.append(WEIGHTS[basis])
            low, median, high = np.quantile(np.nansum(ultimates[-1] - paid.latest, axis=1), [0.05, 0.5, 0.95])
            parts[name] = {"5%": low, "median": median, "95%": high, **details}
    if not parts:
        raise InputError("blend_no_part", reason=refusals[0].phrase)
    if not any(name.startswith("csr") for name in parts):
        findings.append(warning("blend_only_mack"))

    w = np.array(weights) / sum(weights)
    details = {
        "parts": {name: {"weight": share, **parts[name]} for name, share in zip(parts, w, strict=True)}
    }
    if any(name.endswith("incurred") for name in parts):
        details["paid_share"] = bases["incurred"][1]
        if details["paid_share"] < 0.9995:
            findings.append(note("blend_paid_share", share=details["paid_share"], age=paid.ages[-1]))
    mixed = mix(ultimates, w, options["draws"], np.random.default_rng(options["seed"]))
    return summarise("blend", options, paid, incurred, mixed, findings, details)


def mix(parts: list[Array], w: Array, draws: int, rng: np.random.Generator) -> Array:
    """Take each part's share of the draws, pulled toward the weighted mean of the medians."""
    centres = np.array([np.median(part, axis=0) for part in parts])
    counts = np.diff(np.round(draws * w.cumsum()), prepend=0).astype(int)
    pulled = [x[:n] + PULL * (w @ (centres - c)) for x, n, c in zip(parts, counts, centres, strict=True)]
    return rng.permutation(np.vstack(pulled))


def _mack(t: Triangle, volume: Array | None, count: int, rng: np.random.Generator) -> Part:
    fit = centre = mack(t)
    if fit.error is None:
        raise InputError("blend_no_variance")
    findings = list(fit.findings)
    if volume is not None:
        try:
            centre = cape_cod(t, volume, decay=DECAY ** (t.origin_months / 12))
            findings += centre.findings
        except InputError as error:
            findings.append(_left_out("premium", error))
    mean, se = centre.ultimates, np.nan_to_num(fit.error.by_origin)
    # One correlation between all origins gives the total its own standard error.
    cross = se.sum() ** 2 - se @ se
    rho = np.clip((fit.error.total**2 - se @ se) / cross, 0, 1) if cross > 0 else 0.0
    z = rng.normal(0, np.sqrt(rho), (count, 1)) + rng.normal(0, np.sqrt(1 - rho), (count, len(se)))
    variance = np.log1p((se / np.where(mean > 0, mean, np.inf)) ** 2)
    drawn = np.where(mean > 0, mean * np.exp(np.sqrt(variance) * z - variance / 2), mean + se * z)
    return drawn, findings, {"centre": centre.method}


def _csr(t: Triangle, volume: Array | None, count: int, rng: np.random.Generator) -> Part:
    """The model's departures from the chain ladder on the merged triangle, shared out over the origins.

    For a square triangle of up to 14 periods nothing is merged, and these are simply the model's draws.
    """
    merged, members = merge(t)
    exposure = None if volume is None else volume[members].sum(axis=1)
    drawn, findings, details = simulate(merged, exposure, count, rng, even_prior=True)
    if merged.shape != t.shape:
        findings.append(note("blend_merged", origins=len(merged.origins), months=merged.origin_months))
    fine = chain_ladder(t)
    sizes = np.nan_to_num(np.abs(fine.reserves) + 1e-9 * np.abs(fine.ultimates))[members]
    shares = sizes / np.where(sizes.any(axis=1), sizes.sum(axis=1), 1.0)[:, None]
    ultimates = np.tile(fine.ultimates, (count, 1))
    ultimates[:, members] += np.nan_to_num(drawn - chain_ladder(merged).ultimates)[..., None] * shares
    return ultimates, findings, {key: details[key] for key in ("effective_sample_size", "gamma")}


def _paid_share(paid: Triangle, incurred: Triangle) -> float:
    """Paid over incurred at the last age, for the origins in their last quarter of development."""
    require_same_origins(paid, incurred)
    late = paid.last >= 0.75 * (len(paid.ages) - 1)
    top, bottom = (np.nansum(chain_ladder(t).ultimates[late]) for t in (paid, incurred))
    if top <= 0 or bottom <= 0:
        raise InputError("blend_no_paid_share", origins=paid.origins_at(late))
    return min(float(top / bottom), 1.0)


def _premium(premium: Any, paid: Triangle, findings: list[Finding]) -> Array | None:
    if premium is None:
        findings.append(note("blend_without_premium"))
    elif (volume := premium_by_origin(premium, paid)).min() <= 0:
        findings.append(warning("blend_premium_unused", origins=paid.origins_at(volume <= 0)))
    else:
        return volume
    return None


def _left_out(name: str, error: InputError) -> Finding:
    return warning("blend_part_left_out", part=Phrase(f"blend.{name}"), reason=error.phrase)


def _passed_on(name: str, said: list[Finding], already: list[Finding]) -> list[Finding]:
    """A part's own findings, each once. A warning is led by the part's name."""
    passed = []
    for finding in said:
        # Incurred amounts may well fall; only the blend's own reserve is judged by its sign.
        if finding in already or finding.code == "reserve_negative":
            continue
        if finding.severity == "warning":
            finding = warning("blend_part_warns", part=Phrase(f"blend.{name}"), what=finding.phrase)
        if finding not in passed:
            passed.append(finding)
    return passed
