"""A reserve, valued: discounted, with margins, sensitivities and regulatory tables."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt, warning
from runoff.review.amounts import Rows
from runoff.review.distribution.outcomes import ReserveDistribution, Source
from runoff.review.fitting import Fitting
from runoff.review.review import Segment
from runoff.review.valuation import history, regulatory, sensitivities
from runoff.review.valuation.development import Development, add_developments, development_of
from runoff.review.valuation.discounting import Discounted, add_discounted, discount
from runoff.review.valuation.history import Earlier
from runoff.review.valuation.margins import Margins, set_margins
from runoff.review.valuation.sensitivities import Sensitivity, add_sensitivities
from runoff.review.valuation.settings import Valuation
from runoff.review.valuation.years import Years


@dataclass(frozen=True, eq=False)
class Valued:
    """Of a segment by itself, or of the Total.

    Attributes
    ----------
    source
        What the distribution behind the margins rests on.
    findings, table_findings
        On the valuation, and on the regulatory tables.
    earlier
        The estimates made at earlier year ends, which the next review takes over.
    """

    settings: Valuation
    value: Discounted
    source: Source
    margins: Margins
    sensitivities: tuple[Sensitivity, ...]
    findings: tuple[Finding, ...]
    development: Development
    s19: regulatory.S19
    claims_development: regulatory.ClaimsDevelopment
    table_findings: tuple[Finding, ...]
    earlier: tuple[Earlier, ...] = ()

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        value, margins, ifrs = self.value, self.margins, self.claims_development
        held = {
            name: getattr(margins, name).to_dict(lang) if amount is None else amount
            for name, amount in asdict(margins.amounts).items()
        }
        return {
            "discounted": value.discounted,
            "times": value.times,
            "period_ends": value.ends,
            "payments": value.payments,
            "discount_factors": value.factors,
            "curve": {"terms": value.curve.terms, "rates": value.curve.rates} if value.discounted else None,
            "present_value": value.present_value,
            "duration": value.duration,
            "modified_duration": value.modified_duration,
            "spread_from": {"ultimate": self.source.ultimate, "one_year": self.source.one_year},
            **held,
            "capital": None if isinstance(margins.risk_margin, InputError) else asdict(margins.risk_margin),
            "confidence": margins.confidence,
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


def value_segment(
    segment: Segment,
    fitting: Fitting,
    selected: Estimate,
    distribution: ReserveDistribution | InputError,
    years: Years,
    earlier: Sequence[Earlier],
) -> Valued:
    chosen = segment.valuation
    worth = partial(discount, curve=segment.curve, timing=chosen.timing)
    value = worth(selected)
    moves = [
        attempt(sensitivities.tail, fitting, worth, chosen.tail_shock),
        sensitivities.inflation(value, chosen.inflation_shock),
        sensitivities.discount_rate(value, chosen.discount_shock),
        attempt(sensitivities.loss_ratio, fitting, worth, chosen.loss_ratio_shock),
    ]
    left_out = [warning("sensitivity_lacking", why=m.phrase) for m in moves if isinstance(m, InputError)]
    past = history.arrange(years, earlier, selected.ultimates)
    return _valued(
        chosen,
        value,
        distribution,
        development_of(years, selected.ultimates, value, past, segment.data.incurred),
        tuple(move for move in moves if isinstance(move, Sensitivity)),
        [*segment.valuation_notes, *left_out],
        [*years.findings, *past.findings],
        tuple(record for record in earlier if record.valuation in years.ago),
    )


def value_total(
    parts: Sequence[Valued], rows: Rows, distribution: ReserveDistribution | InputError
) -> Valued:
    """Everything is the sum of the segments' but the margins, which come from the joined distribution."""

    def among_parts(codes: set[str], found: Sequence[Finding]) -> list[Finding]:
        return list({finding.code: finding for finding in found if finding.code in codes}.values())

    return _valued(
        parts[0].settings,
        add_discounted([part.value for part in parts], rows),
        distribution,
        add_developments([part.development for part in parts]),
        add_sensitivities(part.sensitivities for part in parts),
        among_parts({"sensitivity_lacking"}, [f for part in parts for f in part.findings]),
        among_parts({"not_at_year_end"}, [f for part in parts for f in part.table_findings]),
    )


def _valued(
    chosen: Valuation,
    value: Discounted,
    distribution: ReserveDistribution | InputError,
    development: Development,
    moves: tuple[Sensitivity, ...],
    findings: list[Finding],
    table_findings: list[Finding],
    earlier: tuple[Earlier, ...] = (),
) -> Valued:
    margins = set_margins(value, distribution, chosen)
    adjustment = margins.amounts.risk_adjustment
    if adjustment is not None and adjustment < 0:
        findings = [*findings, warning("risk_adjustment_negative", level=chosen.confidence)]
    s19 = regulatory.s19(development)
    return Valued(
        settings=chosen,
        value=value,
        source=Source() if isinstance(distribution, InputError) else distribution.source,
        margins=margins,
        sensitivities=moves,
        findings=(*findings, *value.findings),
        development=development,
        s19=s19,
        claims_development=regulatory.claims_development(development, value, adjustment),
        table_findings=(*table_findings, *s19.findings),
        earlier=earlier,
    )
