"""A segment's gross and net provisions by accident year, now and as they were booked at earlier year ends."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runoff.findings import Finding, warning
from runoff.review.bridge.build import Built
from runoff.review.valuation.development import Development, development_of
from runoff.review.valuation.history import Earlier, History, arrange
from runoff.review.valuation.years import Years
from runoff.triangle import Array


def gross_and_net(
    built: Built, years: Years, earlier: Sequence[Earlier], has_incurred: bool
) -> tuple[Development, Development, list[Finding]]:
    """Where only the selected reserve is known of an earlier year end, it stands for the gross provision."""
    bridge, paid = built.bridge, years.paid
    ultimates = paid.latest + bridge.by_origin("selected")
    selected = arrange(years, earlier, ultimates)

    def booked(figure: str) -> Array:
        records = [Earlier(r.origin, r.valuation, reserve=getattr(r, figure)) for r in earlier]
        records = [record for record in records if not math.isnan(record.reserve)]
        if not records:
            return np.full((len(years) - 1, len(years)), np.nan)
        return np.reshape(arrange(years, records, ultimates).reserves, (len(years) - 1, len(years)))

    gross, net, expenses = booked("gross"), booked("net"), np.nan_to_num(booked("expenses"))
    reserves, findings = np.reshape(selected.reserves, gross.shape), list(selected.findings)
    if bridge.basis == "net":
        gross = np.where(np.isnan(gross), net, gross)
    stand_in = np.isnan(gross) & ~np.isnan(reserves)
    had_begun = np.add.outer(np.arange(1, len(years)), np.arange(len(years))) < len(years)
    ends = [years.labels[-2 - k] for k in np.flatnonzero((stand_in & had_begun).any(axis=1))]
    if ends and set(bridge.items) - {"ceded"}:
        findings.append(warning("earlier_without_items", years=ends[::-1]))
    gross = np.where(stand_in, reserves, gross)
    if not bridge.reinsured:
        net = np.where(np.isnan(net), gross, net)

    def book(view: str, provisions: Array) -> Development:
        part, own = built.parts[view], years
        if bridge.items:
            own = replace(years, paid=paid.with_values(np.where(paid.known, part.paid, np.nan)))
        paid_then = np.reshape([own.total(own.then(own.paid, k)) for k in range(1, len(own))], gross.shape)
        claims = provisions - expenses + paid_then
        if (
            not bridge.items
        ):  # An ultimate that was given stays as it was, though payments have been restated.
            claims = np.where(provisions == reserves, np.reshape(selected.ultimates, gross.shape), claims)
            claims = np.where(np.isnan(provisions), np.reshape(selected.ultimates, gross.shape), claims)
        incurred = np.where(paid.known, part.paid + part.case, np.nan)
        known = has_incurred and not np.isnan(incurred).all()
        return development_of(
            own,
            bridge.by_origin(view),
            bridge.by_origin("expenses"),
            bridge.values[view],
            History(list(claims), list(provisions), ()),
            paid.with_values(incurred) if known else None,
        )

    whole = book("gross", gross)
    same = not bridge.reinsured and np.array_equal(net, gross, equal_nan=True)
    return whole, whole if same else book("net", net), findings
