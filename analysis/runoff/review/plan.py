"""Which methods a review runs, with what options after judgement, and the mix of them that is booked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from runoff import checks, methods
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, merged
from runoff.language import Phrase
from runoff.methods.shared import pattern
from runoff.methods.shared.timing import add_flows
from runoff.review.choices import JUDGED, PRIORS, Judgement, Selection, by_origin, combined

BASE = "mack"
USUAL = (
    BASE, "mack_incurred", "munich", "munich_incurred", "eclr", "paid_incurred_chain",
    "bornhuetter_ferguson", "benktander", "cape_cod", "additive", "frequency_severity", "bootstrap", "blend",
)  # fmt: skip


@dataclass(frozen=True)
class Plan:
    """What to run on any data. Change a part with `dataclasses.replace` to ask what if.

    A method's name is one from the method table, that with ``_incurred`` or ``_paid`` for its
    basis, or any label whose options in `methods` include ``method``.
    """

    methods: Mapping[str, Mapping[str, Any]] = field(default_factory=lambda: {name: {} for name in USUAL})
    judgements: tuple[Judgement, ...] = ()
    selections: tuple[Selection, ...] = ()
    seed: int = 0
    draws: int = 10_000

    @property
    def names(self) -> list[str]:
        """Every method of the review: the paid chain ladder, those listed, and those selected."""
        return list(dict.fromkeys([BASE, *self.methods, *(name for s in self.selections for name in s.mix)]))

    def resolve(self, name: str) -> tuple[str, dict[str, Any]]:
        """The method behind a name, and its options with the judgement applied."""
        own = dict(self.methods.get(name, {}))
        method = str(own.pop("method", name))
        stem, _, basis = method.rpartition("_")
        if basis in ("paid", "incurred") and stem in methods.METHODS:
            method, own = stem, {"basis": basis} | own
        if method not in methods.METHODS:
            valid = list(dict.fromkeys([*USUAL, *methods.METHODS, *(n for n in self.methods if n != name)]))
            raise InputError("unknown_method", name=method, nearest=checks.nearest(method, valid))
        methods.check_options(method, own)
        if "method" not in self.methods.get(name, {}):
            for key in own.keys() & JUDGED:
                raise InputError("needs_a_reason", key=key, name=name)
        takes = methods.parameters(method)
        options: dict[str, Any] = {
            key: getattr(self, key)
            for key in ("seed", "draws")
            if key in takes and takes[key].default is not None
        }
        if "basis" in takes and takes["basis"].default is None:
            options["basis"] = "paid"
        options |= own
        judged = self.development(options.get("basis", "paid"), priors=True)
        judged = {k: v for k, v in judged.items() if k in takes and (k in PRIORS or "pattern" not in own)}
        return method, judged | options

    def development(self, basis: str = "paid", priors: bool = False) -> dict[str, Any]:
        """The judgement on one triangle, as options for `runoff.mack`.

        A segment's own judgement replaces the portfolio's; exclusions add up.
        """
        general, own = (
            combined([j for j in self.judgements if bool(j.segment) == named], basis, priors)
            for named in (False, True)
        )
        if "tail" in own:
            general.pop("tail_from", None)
        for key in own.keys() & general.keys():
            if key == "exclude":
                own[key] = general[key] + own[key]
            elif isinstance(own[key], dict) and isinstance(general[key], dict):
                own[key] = general[key] | own[key]
        return general | own

    def pattern_options(self, basis: str = "paid") -> dict[str, Any]:
        """The judgement on one triangle, as options for `runoff.chain_ladder`."""
        return {k: v for k, v in self.development(basis).items() if k in pattern.OPTIONS}

    def lacking(self, name: str, data: Mapping[str, Any]) -> list[str]:
        """The inputs and options without which a method is left out."""
        method, options = self.resolve(name)
        wanted = ["incurred"] if options.get("basis") == "incurred" and data.get("incurred") is None else []
        return list(dict.fromkeys(methods.missing_inputs(method, data, options) + wanted))

    def run(self, name: str, data: Mapping[str, Any]) -> Estimate:
        method, options = self.resolve(name)
        return methods.run(method, data, options)

    def title(self, name: str) -> Phrase | str:
        """What a report calls a method."""
        method, options = self.resolve(name)
        if "method" in self.methods.get(name, {}):
            return name
        if method == BASE and not any(other.startswith("chain_ladder") for other in self.names):
            method, name = "chain_ladder", ""
        title = Phrase(f"method.{method}.name")
        named = name != method or method == "munich" or options.get("basis") == "incurred"
        return Phrase(f"review.on_{options.get('basis', 'paid')}", {"method": title}) if named else title

    def choices(self, origins: tuple[str, ...]) -> list[Selection | None]:
        """The selection that holds for each origin; None where it is the paid chain ladder."""
        general, own = (
            by_origin([s for s in self.selections if bool(s.segment) == named], origins)
            for named in (False, True)
        )
        return [mine or shared for mine, shared in zip(own, general, strict=True)]

    def weights(self, origins: tuple[str, ...]) -> dict[str, Any]:
        """Each selected method's weight in each origin."""
        mixes = [{BASE: 1.0} if choice is None else choice.mix for choice in self.choices(origins)]
        names = dict.fromkeys(name for mix in mixes for name in mix)
        return {name: np.array([mix.get(name, 0.0) for mix in mixes]) for name in names}

    def select(self, data: Mapping[str, Any], known: Mapping[str, Estimate] | None = None) -> Estimate:
        """The selected estimate. `known` holds those already run on these data with this plan.

        A mix has no standard error: nothing says how its methods' errors are related.
        """
        paid, weights = data["paid"], self.weights(data["paid"].origins)
        parts = {name: (known or {}).get(name) or self.run(name, data) for name in weights}
        ultimates = sum(np.where(w > 0, w * parts[name].ultimates, 0.0) for name, w in weights.items())
        flows = add_flows(
            *(np.where(w[:, None] > 0, w[:, None] * parts[n].cash_flows, 0.0) for n, w in weights.items())
        )
        flows[:, 0] += ultimates - paid.latest - flows.sum(axis=1)  # what close_oldest took as paid
        findings = tuple(merged({self.title(name): as_reviewed(part) for name, part in parts.items()}))
        mixed = Estimate(
            "selected", {"weights": weights}, paid, np.asarray(ultimates), cash_flows=flows, findings=findings
        )
        only, *others = parts.values()
        return mixed if others else replace(mixed, error=only.error, one_year_error=only.one_year_error)

    def for_segment(self, segment: Mapping[str, str]) -> "Plan":
        def applies(item: Judgement | Selection) -> bool:
            return (item.segment or {}).items() <= segment.items()

        return replace(
            self,
            judgements=tuple(filter(applies, self.judgements)),
            selections=tuple(filter(applies, self.selections)),
        )


def as_reviewed(estimate: Estimate) -> list[Finding]:
    """A method's findings in a review, which measures every reserve from what was really paid."""
    return [
        replace(f, code="closed_in_reserve") if f.code == "oldest_closed" else f for f in estimate.findings
    ]
