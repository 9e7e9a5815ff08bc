"""Adjust for claims handling: Berquist and Sherman's restatement, which comes before every other step."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff import checks, methods
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note
from runoff.methods.berquist_sherman import berquist_sherman
from runoff.methods.shared.assumptions import RESTATING
from runoff.methods.shared.earning import Earning


def restated_data(
    data: Mapping[str, Any], options: Mapping[str, Any]
) -> tuple[dict[str, Any], list[Finding]]:
    """The inputs as `options` have them restated, which may be not at all, and what is to be said of it."""
    speed, trend = options.get("settlement_speed"), options.get("case_trend")
    speed = speed is not None and checks.flag("settlement_speed", speed)
    if not speed and trend is None:
        return dict(data), []
    for key in ("counts", "closed_counts"):
        if data.get(key) is None:
            asker = "settlement_speed" if speed else "case_trend"
            raise InputError("restating_needs", option=asker, key=key, flag=key.replace("_", "-"))
    inputs = (data["paid"], data["counts"], data["closed_counts"], data.get("incurred"))
    new = berquist_sherman(*inputs, settlement_speed=speed, case_trend=trend)
    changed = {"paid": new.paid, "closed_counts": new.closed_counts, "incurred": new.incurred}
    return {**data, **{key: t for key, t in changed.items() if t is not None}}, list(new.findings)


def run_restated(
    name: str, data: Mapping[str, Any], options: Mapping[str, Any], earning: Earning | None
) -> Estimate:
    """A method on restated data. Its estimate holds the real history of payments."""
    asked = {key: options[key] for key in RESTATING if options.get(key) is not None}
    others = {key: value for key, value in options.items() if key not in RESTATING}
    applied, remarks = dict(asked), []
    if not methods.METHODS[name].on_both:
        if others.get("basis") != "incurred" and "case_trend" in asked:
            checks.number("case_trend", applied.pop("case_trend"))
            remarks.append(note("case_trend_unused"))
        elif others.get("basis") == "incurred" and "case_trend" not in asked and asked:
            remarks.append(note("settlement_only_times"))
    restated, findings = restated_data(data, applied)
    fit = methods.run(name, restated, others, earning)

    past = np.arange(len(fit.paid.ages)) < fit.paid.last[:, None]  # close_oldest may have moved a latest
    return replace(
        fit,
        paid=fit.paid.with_values(np.where(past, data["paid"].values, fit.paid.values)),
        options={**fit.options, **asked},
        findings=(*fit.findings, *(f for f in findings + remarks if f not in fit.findings)),
    )
