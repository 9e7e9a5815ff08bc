"""A review's selected estimate, valued: discounted, with margins, sensitivities and regulatory tables."""

from dataclasses import asdict, dataclass, replace
from functools import lru_cache, partial
from typing import Any

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, attempt, note, warning
from runoff.review.plan import BASE
from runoff.review.review import Review
from runoff.review.valuation import files, history, margins, regulatory, sensitivities
from runoff.review.valuation.discounting import Curve, Discounted, discount
from runoff.review.valuation.history import Earlier
from runoff.review.valuation.sensitivities import Sensitivity
from runoff.review.valuation.settings import Valuation
from runoff.review.valuation.years import Years, accident_years


@dataclass(frozen=True, eq=False)
class Valued:
    """A margin that cannot be had holds its reason. `sources` names the methods behind the two spreads."""

    value: Discounted
    sources: tuple[str, str]
    one_year_risk: float | InputError
    risk_margin: margins.CostOfCapital | InputError
    risk_adjustment: float | InputError
    confidence: float | None
    sensitivities: tuple[Sensitivity, ...]
    findings: tuple[Finding, ...]
    years: Years
    earlier: tuple[Earlier, ...]
    s19: regulatory.S19
    claims_development: regulatory.ClaimsDevelopment
    table_findings: tuple[Finding, ...]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        def shown(part: Any) -> Any:
            return part.to_dict(lang) if isinstance(part, InputError) else part

        value, ifrs = self.value, self.claims_development
        return {
            "discounted": value.discounted,
            "times": value.times,
            "payments": value.payments,
            "discount_factors": value.factors,
            "present_value": value.present_value,
            "duration": value.duration,
            "modified_duration": value.modified_duration,
            "spread_from": dict(zip(("ultimate", "one_year"), self.sources, strict=True)),
            "one_year_risk": shown(self.one_year_risk),
            "risk_margin": shown(getattr(self.risk_margin, "margin", self.risk_margin)),
            "risk_adjustment": shown(self.risk_adjustment),
            "confidence": self.confidence,
            "sensitivities": [asdict(sensitivity) for sensitivity in self.sensitivities],
            "s19": {name: getattr(self.s19, name) for name in regulatory.S19_TRIANGLES},
            "claims_development": {
                "estimates": ifrs.estimates.to_dict("list"),
                "balance": ifrs.balance.to_dict(),
                "reconciliation": ifrs.reconciliation,
            },
            "earlier_estimates": [record._asdict() for record in self.earlier],
            "findings": [finding.to_dict(lang) for finding in (*self.findings, *self.table_findings)],
        }


@lru_cache(maxsize=1)
def value(review: Review) -> Valued:
    """Raises for a setting or a file that is wrong."""
    chosen = _checked(review.valuation)
    curve, findings = _curve(chosen)
    worth = partial(discount, curve=curve, timing=chosen.timing)
    estimate, sources, borrowed = _with_spread(review)
    present = worth(estimate)

    capital = partial(margins.cost_of_capital, present, run_off=chosen.capital_run_off)
    if chosen.risk_adjustment == "confidence_level":
        adjustment = attempt(margins.at_confidence, present, chosen.confidence)
    else:
        adjustment = attempt(lambda: capital(chosen.adjustment_rate).margin)
    held = None if isinstance(adjustment, InputError) else adjustment
    if held is not None and held < 0:
        findings += (warning("risk_adjustment_negative", level=chosen.confidence),)

    given = review.plan, review.data, review.booked, worth
    moves = [
        attempt(sensitivities.tail, *given, chosen.tail_shock),
        sensitivities.inflation(present, chosen.inflation_shock),
        sensitivities.discount_rate(present, chosen.discount_shock),
        attempt(sensitivities.loss_ratio, *given, chosen.loss_ratio_shock),
    ]
    findings += tuple(
        warning("sensitivity_lacking", why=m.phrase) for m in moves if isinstance(m, InputError)
    )

    years = accident_years(review.paid, chosen.year_end or review.year_end)
    earlier, read = _earlier(review, years)
    past = history.arrange(years, earlier, estimate.ultimates)
    s19 = regulatory.s19(years, present, past, review.incurred)
    ifrs = regulatory.claims_development(years, present, past, held)
    return Valued(
        value=present,
        sources=sources,
        one_year_risk=attempt(margins.one_year_risk, estimate),
        risk_margin=attempt(
            capital, chosen.cost_of_capital, taper=chosen.taper, taper_floor=chosen.taper_floor
        ),
        risk_adjustment=adjustment,
        confidence=None if held is None else margins.confidence_of(present, held),
        sensitivities=tuple(move for move in moves if isinstance(move, Sensitivity)),
        findings=(*findings, *present.findings, *borrowed),
        years=years,
        earlier=tuple(record for record in earlier if record.valuation in years.ago),
        s19=s19,
        claims_development=ifrs,
        table_findings=(*years.findings, *read, *past.findings, *s19.findings),
    )


def _curve(chosen: Valuation) -> tuple[Curve | None, tuple[Finding, ...]]:
    if chosen.curve is None:
        return None if chosen.discount_rate is None else Curve.flat(chosen.discount_rate), ()
    if chosen.discount_rate is not None:
        raise InputError("rate_or_curve")
    return files.read_curve(chosen.curve)


def adjustment_by(review: Review, name: str) -> float | InputError:
    """The risk adjustment at the chosen confidence level, were the spread another method's."""
    present = value(review).value
    spread = replace(present, estimate=_scaled(review.selected, review.estimates[name], "error", "draws"))
    return attempt(margins.at_confidence, spread, review.valuation.confidence)


def _checked(chosen: Valuation) -> Valuation:
    """A wrong setting must stop the report, and not show as a margin that the data do not allow."""
    for name, setting in vars(chosen).items():
        if name.endswith(("shock", "cost_of_capital")) and setting is not None:
            checks.number(f"valuation.{name}", setting, 0, 0.5)
        elif name.startswith("taper"):
            checks.number(f"valuation.{name}", setting, 0, 1)
    checks.number("valuation.confidence", chosen.confidence, 0.5, 0.9999)
    if chosen.year_end is not None:
        checks.whole("valuation.year_end", chosen.year_end, 1, 12)
    if not isinstance(chosen.capital_run_off, str):
        margins.given_run_off(chosen.capital_run_off)
    return chosen


def _with_spread(review: Review) -> tuple[Estimate, tuple[str, str], list[Finding]]:
    """The selected estimate with a spread to ultimate and one for the next year, each its own or borrowed."""
    name, (only, *others) = review.valuation.risk_from, review.plan.weights(review.paid.origins)
    fits = dict(review.booked)
    if name is not None:
        fits[name] = fits.get(name) or review.outcomes.get(name) or review.plan.run(name, review.data)  # type: ignore[assignment]
        if isinstance(refusal := fits[name], InputError):
            raise refusal.at("valuation.risk_from")
        if fits[name].error is None:
            raise InputError("risk_from_has_no_error", name=name)
    first = name or (BASE if others else only)
    estimate, sources, findings = review.selected, [], []
    for horizon, fields in (
        ("ultimate", ("error", "draws")),
        ("one_year", ("one_year_error", "one_year_draws")),
    ):
        source = first if getattr(fits[first], fields[0]) is not None else BASE
        estimate = _scaled(estimate, fits[source], *fields)
        sources.append(source)
        if (others or source != only) and getattr(estimate, fields[0]) is not None:
            values = {"method": review.plan.title(source), "ratio": estimate.reserve / fits[source].reserve}
            findings.append(
                note("spread_borrowed", **values)
                if horizon == "ultimate"
                else note("one_year_spread_borrowed", **values)
            )
    return estimate, (sources[0], sources[1]), findings


def _scaled(estimate: Estimate, source: Estimate, error: str, draws: str) -> Estimate:
    """`estimate` with one of `source`'s spreads, as the same share of the reserve."""
    spread, outcomes = getattr(source, error), getattr(source, draws)
    if spread is None or source.reserve <= 0 or estimate.reserve <= 0:
        return replace(estimate, **dict.fromkeys((error, draws)))  # type: ignore[arg-type]
    ratio = estimate.reserve / source.reserve
    scaled = {
        error: StdError(spread.by_origin * ratio, spread.total * ratio),
        draws: None if outcomes is None else outcomes * ratio,
    }
    return replace(estimate, **scaled)  # type: ignore[arg-type]


def _earlier(review: Review, years: Years) -> tuple[list[Earlier], tuple[Finding, ...]]:
    """The file's estimates, and the previous review's for the places that the file leaves open."""
    file, before = review.valuation.earlier_estimates, review.previous
    records, findings = files.read_earlier(file) if file else ([], ())
    if before is None or before.stored is None:
        return records, findings
    made = str(before.paid.valuation or accident_years(before.paid).labels[-1])
    taken = {(record.origin, years.ago.get(record.valuation)) for record in records}
    stored = [
        r
        for r in files.stored_estimates(before.stored, made)
        if r.valuation in years.ago and r.origin in years.paid.origins + years.labels
    ]
    return records + [r for r in stored if (r.origin, years.ago[r.valuation]) not in taken], findings
