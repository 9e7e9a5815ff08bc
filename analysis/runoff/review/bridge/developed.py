"""The items that have triangles of their own: salvage and subrogation, and ceded or net claims."""

from dataclasses import replace

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.methods.shared.inputs import require_same_periods
from runoff.review.bridge.entries import Recoveries, Reinsurance
from runoff.review.bridge.parts import Part, latest, row_of, share, timed, ultimates
from runoff.review.bridge.projection import Projection
from runoff.review.segment_data import SegmentData
from runoff.triangle import Array, Mask, Triangle


def on_the_grid(name: str, data: SegmentData) -> Triangle:
    """One of the bridge's triangles, with the origins and ages of the claims."""
    paid, given = data.paid, data.others.get(name)
    if given is None:
        raise InputError("entry_lacks_triangle", key=name)
    if not name.startswith("net"):
        given = _with_every_origin(name, given, paid)
    require_same_periods(paid, given, name)
    unknown = np.isnan(latest(given.values, paid)) & ~np.isnan(paid.latest)
    if unknown.any():
        raise InputError("triangle_lacks_latest", key=name, origins=paid.origins_at(unknown))
    return given


def _with_every_origin(name: str, given: Triangle, paid: Triangle) -> Triangle:
    """A list of amounts received has no row for the oldest or newest origins, if they have received none."""
    n, m = given.shape
    first = paid.origins.index(given.origins[0]) if given.origins[0] in paid.origins else 0
    newer = len(paid.origins) - first - n
    fits = given.origins == paid.origins[first : first + n] and given.ages == paid.ages[:m]
    same_date = given.newest_age == paid.newest_age + newer * paid.origin_months
    if not (fits and same_date) or n == len(paid.origins):
        return given
    values = np.where(paid.known, 0.0, np.nan)
    values[first : first + n] = np.nan
    values[first : first + n, :m] = given.values
    absent = [origin for origin in paid.origins if origin not in given.origins]
    said = warning("triangle_lacks_origins", key=name, origins=absent)
    if not first and newer == 1:
        said = replace(said, severity="note")
    return replace(paid, values=values, findings=(*given.findings, said))


def recoveries_part(
    entry: Recoveries, claims: Part, data: SegmentData, project: Projection
) -> tuple[Part, list[Finding]]:
    """`claims` are the selection alone: what large claims will recover belongs in their ultimates."""
    paid, received = data.paid, on_the_grid("recoveries", data)
    findings = []
    if np.nansum(received.latest) < 0:  # A ledger books them as negative payments.
        received = received.with_values(0.0 - received.values)
        findings.append(note("recoveries_negative_in_file"))
    so_far, whole = np.nan_to_num(latest(received.values, paid)), ultimates(claims, paid)
    fit = project(entry, received, None)
    expected = np.nan_to_num(fit.ultimates)
    if entry.method == "ratio":
        # A ratio develops by its numerator's factors over its denominator's. The claims' tail is in both.
        developed = np.nan_to_num(project(replace(entry, tail=None, factors=None), paid, None).ultimates)
        ratios, none_yet = share(expected, developed), (so_far == 0) & (claims.reserves > 0)
        none_yet &= ~np.isin(paid.origins, list(entry.ratios or ()))
        none_yet &= np.arange(len(so_far)) > np.flatnonzero(so_far).max(initial=0)
        if none_yet.any() and so_far.any():
            usual = float(expected[~none_yet].sum() / developed[~none_yet].sum())
            ratios[none_yet] = usual
            findings.append(note("recoveries_ratio_borrowed", origins=paid.origins_at(none_yet), ratio=usual))
        expected = ratios * whole
    for origin, ratio in (entry.ratios or {}).items():
        row = row_of(origin, paid)
        expected[row] = ratio * whole[row]

    settled = entry.method == "ratio" or bool(entry.ratios)
    findings += _findings_of("recoveries", fit, but="zero_latest" if settled else None)
    shortfall = (expected - so_far).clip(max=0)
    if shortfall.sum() < -1e-6 * so_far.sum():
        origins = paid.origins_at(shortfall < 1e-9 * shortfall.sum())
        findings.append(warning("recoveries_below_received", origins=origins, effect=-float(shortfall.sum())))
    if (so_far > np.nan_to_num(paid.latest) * (1 + 1e-9)).any():
        findings.append(warning("recoveries_above_paid", origins=paid.origins_at(so_far > paid.latest)))
    part = Part.unpaid(paid, timed(expected - so_far, np.asarray(fit.cash_flows), claims.flows))
    return replace(part, paid=received.values, exposure=share(expected, whole)), findings


def ceded_by_triangle(
    entry: Reinsurance, origins: Mask, gross: Part, data: SegmentData, project: Projection
) -> tuple[Part, Array, list[Finding]]:
    """What is ceded of `gross`, the claims that the data hold; and each origin's ultimate ratio to them."""
    paid, is_net, on_incurred = data.paid, entry.triangle == "net", entry.basis == "incurred"
    own_paid, own_incurred = on_the_grid(f"{entry.triangle}_paid", data), None
    if on_incurred or f"{entry.triangle}_incurred" in data.others:
        own_incurred = on_the_grid(f"{entry.triangle}_incurred", data)
    own_case = np.full(paid.shape, np.nan) if own_incurred is None else own_incurred.values - own_paid.values
    ceded_paid = gross.paid - own_paid.values if is_net else own_paid.values
    ceded_case = gross.case - own_case if is_net else own_case

    whole, timing, findings = ultimates(gross, paid), [gross.flows], []
    if entry.method == "ratio":
        if on_incurred and data.incurred is None:
            raise InputError("entry_lacks_triangle", key="incurred")
        ceded, of = (
            (ceded_paid + ceded_case, gross.paid + gross.case) if on_incurred else (ceded_paid, gross.paid)
        )
        expected = whole * share(latest(ceded, paid), latest(of, paid))
        blank = origins & ~(latest(of, paid) > 0) & (whole > 0)
        findings += [warning("ceded_ratio_unknown", origins=paid.origins_at(blank))] if blank.any() else []
        findings += _findings_of(f"{entry.triangle}_paid", own_paid)
    else:
        fit = project(entry, own_paid, own_incurred if on_incurred else None)
        expected = whole - np.nan_to_num(fit.ultimates) if is_net else np.nan_to_num(fit.ultimates)
        timing = timing if is_net else [np.asarray(fit.cash_flows), *timing]
        findings += _findings_of(f"{entry.triangle}_paid", fit)

    below_zero = origins[:, None] & (ceded_paid < -1e-6 * np.abs(gross.paid))
    if below_zero.any():
        findings.append(warning("cession_negative", cells=paid.cells(below_zero)))
    ratios = share(expected, whole) * origins
    flows = timed(expected - np.nan_to_num(latest(ceded_paid, paid)), *timing)
    moves_with = gross.times(ratios)
    part = Part(flows, ceded_paid, ceded_case, moves_with.exposure, moves_with.swings)
    return part.times(origins.astype(float)), ratios, findings


def _findings_of(name: str, source: Estimate | Triangle, but: str | None = None) -> list[Finding]:
    """The warnings on another triangle, led by its name."""
    about = Phrase(f"bridge.triangle.{name}")
    return [replace(f, about=about) for f in source.findings if f.severity == "warning" and f.code != but]
