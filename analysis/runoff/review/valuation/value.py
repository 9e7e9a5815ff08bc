"""A provision, valued: discounted, with margins, sensitivities, capital and regulatory tables."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import zip_longest
from typing import Any

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt, warning
from runoff.review.bridge.build import Built, Crossing, build_bridge
from runoff.review.bridge.changes import Changes
from runoff.review.bridge.result import Bridge
from runoff.review.distribution.outcomes import ReserveDistribution, Source
from runoff.review.fitting import Fitting
from runoff.review.plan import BASE
from runoff.review.review import Segment
from runoff.review.valuation import regulatory, sensitivities
from runoff.review.valuation.books import gross_and_net
from runoff.review.valuation.development import Development, add_developments, ceded_development
from runoff.review.valuation.discounting import Curve, Discounted
from runoff.review.valuation.history import Earlier
from runoff.review.valuation.margins import Margins, set_margins
from runoff.review.valuation.reconciliation import Reconciliation, add_reconciliations, reconcile
from runoff.review.valuation.sensitivities import Sensitivity, add_sensitivities
from runoff.review.valuation.settings import NEW_RULES_FROM, RULES, Valuation
from runoff.review.valuation.standard_formula import Member, StandardFormula, standard_formula

_SAID_OF_THE_TOTAL = ("sensitivity_lacking", "risk_margin_rules_old", "read_eiopa", "curve_other_date")


@dataclass(frozen=True, eq=False)
class Valued:
    """Of a segment by itself, or of the Total. The value, margins and sensitivities are of the net provision.

    Attributes
    ----------
    source
        What the distribution behind the margins rests on.
    gross_value, gross_margins
        The same as `value` and `margins`, without reinsurance.
    development, net_development
        The gross and the net book by accident year.
    s19_blocks, claims_developments, reconciliations
        The tables by ``gross``, ``ceded`` and ``net``. Without reinsurance there is only the first, and if
        the data are net only the last. The reconciliations need a previous review.
    both_reconciliations
        The gross and the net one, shown or not, for the Total to add up.
    members
        The segments, as the standard formula sees them.
    findings, table_findings
        On the valuation, and on the regulatory tables.
    earlier
        The estimates made at earlier year ends, which the next review takes over.
    yearly_errors
        Of each future year's development result under the paid chain ladder. The Total's are the sums.
    """

    settings: Valuation
    value: Discounted
    source: Source
    margins: Margins
    gross_value: Discounted
    gross_margins: Margins
    development: Development
    net_development: Development
    s19_blocks: Mapping[str, regulatory.S19]
    claims_developments: Mapping[str, regulatory.ClaimsDevelopment]
    members: tuple[Member, ...]
    standard_formula: StandardFormula | None
    margin_curve: Curve | None
    yearly_errors: tuple[float, ...]
    findings: tuple[Finding, ...]
    table_findings: tuple[Finding, ...]
    sensitivities: tuple[Sensitivity, ...] = ()
    reconciliations: Mapping[str, Reconciliation] = field(default_factory=dict)
    both_reconciliations: Mapping[str, Reconciliation | None] = field(default_factory=dict)
    earlier: tuple[Earlier, ...] = ()

    @property
    def s19(self) -> regulatory.S19:
        """The first block that the data allow."""
        return next(iter(self.s19_blocks.values()))

    @property
    def claims_development(self) -> regulatory.ClaimsDevelopment:
        return next(iter(self.claims_developments.values()))

    @property
    def s19_public(self) -> regulatory.PublicS19 | None:
        """It is gross, so data that are net cannot fill it."""
        return regulatory.public_s19(self.development) if "gross" in self.s19_blocks else None

    def adjustment(self, view: str) -> float | None:
        """The risk adjustment of the ``gross`` or ``net`` provision. Where nothing is kept, it is nothing."""
        if view == "gross":
            return self.gross_margins.amounts.risk_adjustment
        return (
            0.0
            if not self.value.reserve and self.gross_value.reserve
            else self.margins.amounts.risk_adjustment
        )

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        value, margins, formula = self.value, self.margins, self.standard_formula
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
            "risk_margin_basis": {"capital": self.settings.capital, **self.settings.rules._asdict()},
            "confidence": margins.confidence,
            "gross": {
                "present_value": self.gross_value.present_value,
                "risk_adjustment": self.adjustment("gross"),
                "confidence": self.gross_margins.confidence,
            },
            "standard_formula": formula and formula.to_dict(lang),
            "sensitivities": [asdict(sensitivity) for sensitivity in self.sensitivities],
            "s19": _with_others(self.s19_blocks),
            "claims_development": _with_others(self.claims_developments),
            "reconciliation": self.reconciliations or None,
            "earlier_estimates": [record._asdict() for record in self.earlier],
            "findings": [finding.to_dict(lang) for finding in (*self.findings, *self.table_findings)],
        }


def _with_others(tables: Mapping[str, Any]) -> dict[str, Any]:
    """The first table's keys, and each other table under its name."""
    (basis, first), *others = tables.items()
    return {**first.to_dict(), "basis": basis, **dict(others)}


def value_segment(
    segment: Segment,
    fitting: Fitting,
    crossing: Crossing,
    built: Built,
    distribution: ReserveDistribution | InputError,
    earlier: Sequence[Earlier],
    changes: Changes | None,
) -> Valued:
    chosen, bridge, years = segment.valuation, built.bridge, crossing.years

    def net_value(selected: Estimate) -> Discounted:
        return build_bridge(crossing, selected).bridge.values["net"]

    value = bridge.values["net"]
    moves = [
        attempt(sensitivities.tail, fitting, net_value, chosen.tail_shock),
        sensitivities.inflation(value, chosen.inflation_shock),
        sensitivities.discount_rate(value, chosen.discount_shock),
        attempt(sensitivities.loss_ratio, fitting, net_value, chosen.loss_ratio_shock),
    ]
    findings = [warning("sensitivity_lacking", why=m.phrase) for m in moves if isinstance(m, InputError)]
    day = segment.data.paid.valuation
    if day and day >= NEW_RULES_FROM and chosen.rules == RULES[2016]:
        findings.append(warning("risk_margin_rules_old", day=NEW_RULES_FROM))

    gross, net, of_history = gross_and_net(built, years, earlier, segment.data.incurred is not None)
    member = Member(segment.name, chosen.line_of_business, value.present_value, net, years.elapsed == 12)
    errors = tuple(fitting.fit(BASE).details.get("cdr_std_errors", ()))
    valued = _valued(chosen, bridge, distribution, gross, net, (member,), segment.margin_curve, errors)
    both = {}
    if segment.previous is not None and changes is not None:
        both = {
            view: reconcile(segment.previous, changes, bridge, view, chosen.timing, valued.adjustment(view))
            for view in ("gross", "net")
        }
    return replace(
        _reconciled(valued, both),
        sensitivities=tuple(move for move in moves if isinstance(move, Sensitivity)),
        findings=(*segment.valuation_notes, *findings, *valued.findings),
        table_findings=(*years.findings, *of_history, *valued.table_findings),
        earlier=tuple(record for record in earlier if record.valuation in years.ago),
    )


def value_total(
    parts: Sequence[Valued],
    bridge: Bridge,
    distribution: ReserveDistribution | InputError,
    previous: Mapping[str, Any] | None,
) -> Valued:
    """Everything is the sum of the segments' but the margins and the capital, which are diversified."""

    def among_parts(codes: Sequence[str], found: Sequence[Finding]) -> list[Finding]:
        return list({finding.code: finding for finding in found if finding.code in codes}.values())

    gross = net = add_developments([part.development for part in parts])
    if any(part.net_development is not part.development for part in parts):
        net = add_developments([part.net_development for part in parts])
    members = tuple(member for part in parts for member in part.members)
    errors = tuple(map(sum, zip_longest(*(part.yearly_errors for part in parts), fillvalue=0.0)))
    valued = _valued(
        parts[0].settings, bridge, distribution, gross, net, members, parts[0].margin_curve, errors
    )
    both = {}
    for view in ("gross", "net"):
        own = [part.both_reconciliations.get(view) for part in parts]
        both[view] = add_reconciliations(
            own, bridge.present_value(view), valued.adjustment(view), previous, view
        )
    of_tables = among_parts(["not_at_year_end"], [f for part in parts for f in part.table_findings])
    of_tables += among_parts(["earlier_without_items"], [f for part in parts for f in part.table_findings])
    return replace(
        _reconciled(valued, both),
        sensitivities=add_sensitivities(part.sensitivities for part in parts),
        findings=(*among_parts(_SAID_OF_THE_TOTAL, [f for p in parts for f in p.findings]), *valued.findings),
        table_findings=(*of_tables, *valued.table_findings),
    )


def _valued(
    chosen: Valuation,
    bridge: Bridge,
    distribution: ReserveDistribution | InputError,
    gross: Development,
    net: Development,
    members: tuple[Member, ...],
    margin_curve: Curve | None,
    yearly_errors: tuple[float, ...],
) -> Valued:
    value, formula = bridge.values["net"], standard_formula(members)
    capital = formula.capital(chosen.capital) if formula and chosen.capital != "own" else None
    of_gross, of_net = (bridge.distributions.get(view, distribution) for view in ("gross", "net"))
    margins = set_margins(value, of_net, chosen, yearly_errors, capital, margin_curve)
    gross_margins = margins
    if bridge.reinsured:
        gross_margins = set_margins(bridge.values["gross"], of_gross, chosen, yearly_errors)
    findings = [*value.findings, *(formula.findings(chosen.capital) if formula else ())]
    if (margins.amounts.risk_adjustment or 0) < 0:
        findings.append(warning("risk_adjustment_negative", level=chosen.confidence))

    books = {"gross": gross}
    if bridge.basis != "gross":
        books = {"net": net}
    elif bridge.reinsured:
        books |= {"ceded": ceded_development(gross, net), "net": net}
    blocks = {view: regulatory.s19(book, view) for view, book in books.items()}
    valued = Valued(
        settings=chosen,
        value=value,
        source=Source() if isinstance(distribution, InputError) else distribution.source,
        margins=margins,
        gross_value=bridge.values["gross"],
        gross_margins=gross_margins,
        development=gross,
        net_development=net,
        s19_blocks=blocks,
        claims_developments={},
        members=members,
        standard_formula=formula,
        margin_curve=margin_curve,
        yearly_errors=yearly_errors,
        findings=tuple(findings),
        table_findings=regulatory.gaps(books),
    )
    tables = {
        view: regulatory.claims_development(
            book, bridge.values[view], valued.adjustment(view), bridge.values.get("expenses")
        )
        for view, book in books.items()
        if view != "ceded"
    }
    return replace(valued, claims_developments=tables)


def _reconciled(valued: Valued, both: Mapping[str, Reconciliation | None]) -> Valued:
    """Reinsurance held has a table if either review has any."""
    gross, net = both.get("gross"), both.get("net")
    if gross is None or net is None:
        return valued
    shown = {"gross": gross}
    if "gross" not in valued.s19_blocks:
        shown = {"net": net}
    elif "ceded" in valued.s19_blocks or gross.present_values["opening"] != net.present_values["opening"]:
        shown |= {"ceded": gross.less(net), "net": net}
    return replace(valued, reconciliations=shown, both_reconciliations=both)
