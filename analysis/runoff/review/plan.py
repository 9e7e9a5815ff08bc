"""Which methods a segment runs, with what options after judgement, and the mix of them that is booked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from runoff import checks, methods
from runoff.findings import InputError
from runoff.language import Phrase
from runoff.methods.shared import pattern
from runoff.methods.shared.assumptions import FOR_EITHER_BASIS, JUDGED, Merged, merge_assumptions
from runoff.review.choices import Held, Judgement, Selection, selection_by_origin
from runoff.triangle import Array

BASE = "mack"  # the chain ladder on paid: the yardstick, and what is booked where nothing is selected
USUAL = tuple(
    spec.name if basis == "paid" else f"{spec.name}_{basis}"
    for spec in methods.METHODS.values()
    for basis in spec.usual
)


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
    held: tuple[Held, ...] = ()

    @property
    def names(self) -> list[str]:
        """Every method of the review: the paid chain ladder, those listed, and those selected."""
        selected = (name for selection in self.selections for name in selection.mix)
        return list(dict.fromkeys([BASE, *self.methods, *selected]))

    def resolve(self, name: str) -> tuple[str, dict[str, Any]]:
        """The method behind a name, and its options with the judgement applied."""
        method, own = self._as_listed(name)
        takes = methods.parameters(method)
        simulation = {"seed": self.seed, "draws": self.draws}
        options: dict[str, Any] = {
            key: value for key, value in simulation.items() if key in takes and takes[key].default is not None
        }
        if "basis" in takes and takes["basis"].default is None:
            options["basis"] = "paid"
        options |= own
        options = self._judged_options(method, options) | options
        held = self.held_for(options.get("basis", "paid"), name)
        if held is None or held.method is None or "factors" not in methods.options_of(method):
            return method, options
        unheld = replace(self, held=()).resolve(name)[1]
        unheld.pop("tail_from", None)
        return method, unheld | _held_pattern(held, unheld)

    def _as_listed(self, name: str) -> tuple[str, dict[str, Any]]:
        own = dict(self.methods.get(name, {}))
        is_label = "method" in own
        method = str(own.pop("method", name))
        stem, _, basis = method.rpartition("_")
        if method not in methods.METHODS and basis in ("paid", "incurred") and stem in methods.METHODS:
            method, own = stem, {"basis": basis} | own
        if method not in methods.METHODS:
            valid = list(dict.fromkeys([*USUAL, *methods.METHODS, *(n for n in self.methods if n != name)]))
            raise InputError("unknown_method", name=method, nearest=checks.nearest(method, valid))
        methods.check_options(method, own)
        unreasoned = [key for key in own if key in JUDGED]
        if unreasoned and not is_label:
            raise InputError("needs_a_reason", key=unreasoned[0], name=name)
        return method, own

    def _judged_options(self, method: str, options: Mapping[str, Any]) -> dict[str, Any]:
        takes = methods.options_of(method)
        develops_both = methods.METHODS[method].on_both
        basis = "incurred" if options.get("basis") == "incurred" and not develops_both else "paid"
        judged = self.assumptions(basis, priors=True).options
        # A pattern that is given leaves nothing for judgement on development to act on.
        reached = {
            key: value
            for key, value in judged.items()
            if key in takes and (key in FOR_EITHER_BASIS or "pattern" not in options)
        }
        of_incurred = self.assumptions("incurred").options
        if self.held and develops_both and "inflation" in judged and "inflation" not in of_incurred:
            # Such a method takes paid's inflation out of both, and incurred's held factors still have it in.
            of_incurred = replace(self, held=()).assumptions("incurred").options
        on_incurred = {key: value for key, value in of_incurred.items() if key in takes}
        return reached | {"incurred_options": on_incurred} if develops_both and on_incurred else reached

    def assumptions(self, basis: str = "paid", priors: bool = False) -> Merged:
        """The judgement on one triangle. A segment's own replaces the company's; exclusions add up."""
        if (basis, priors) not in self._merged:
            self._merged[basis, priors] = self._merge(basis, priors)
        return self._merged[basis, priors]

    @cached_property
    def _merged(self) -> dict[tuple[str, bool], Merged]:
        """Every fit asks for the assumptions, and merging them anew would take a tenth of a review."""
        return {}

    def _merge(self, basis: str, priors: bool) -> Merged:
        general = [j.on_basis(basis, priors) for j in self.judgements if not j.segment]
        own = [j.on_basis(basis, priors) for j in self.judgements if j.segment]
        merged, held = merge_assumptions(general, own), self.held_for(basis)
        if held is None:
            return merged
        return replace(merged, **_held_pattern(held, merged.options), tail_from=None)

    def held_for(self, basis: str, name: str | None = None) -> Held | None:
        """What is held for the method of that name alone, or else for the triangle."""
        on_basis = [held for held in reversed(self.held) if held.basis == basis]
        return next((held for owner in (name, None) for held in on_basis if held.method == owner), None)

    def pattern_options(self, basis: str = "paid") -> dict[str, Any]:
        """The judgement on one triangle, as options for `runoff.chain_ladder`."""
        return {k: v for k, v in self.assumptions(basis).options.items() if k in pattern.OPTIONS}

    def missing_inputs(self, name: str, data: Mapping[str, Any]) -> list[str]:
        """The inputs and options without which a method is left out."""
        method, options = self.resolve(name)
        missing = methods.missing_inputs(method, data, options)
        if options.get("basis") == "incurred" and "incurred" not in data:
            missing.append("incurred")
        return list(dict.fromkeys(missing))

    def title(self, name: str) -> Phrase | str:
        """What a report calls a method."""
        if "method" in self.methods.get(name, {}):
            return name
        method, options = self._as_listed(name)
        basis = options.get("basis", "paid")
        names_its_basis = name != method or len(methods.METHODS[method].usual) > 1 or basis == "incurred"
        if method == BASE and not any(other.startswith("chain_ladder") for other in self.names):
            method = "chain_ladder"
        title = Phrase(f"method.{method}.name")
        return Phrase(f"review.on_{basis}", {"method": title}) if names_its_basis else title

    def choices(self, origins: tuple[str, ...]) -> list[Selection | None]:
        """The selection that holds for each origin; None where it is the paid chain ladder."""
        own = selection_by_origin([s for s in self.selections if s.segment], origins)
        if all(own):  # The company's then need not fit, and may name origins that this segment lacks.
            return own
        general = selection_by_origin([s for s in self.selections if not s.segment], origins)
        return [mine or shared for mine, shared in zip(own, general, strict=True)]

    def weights(self, origins: tuple[str, ...]) -> dict[str, Array]:
        """Each selected method's weight in each origin."""
        mixes = [{BASE: 1.0} if choice is None else choice.mix for choice in self.choices(origins)]
        names = dict.fromkeys(name for mix in mixes for name in mix)
        return {name: np.array([mix.get(name, 0.0) for mix in mixes]) for name in names}

    def by_hand(self, origins: tuple[str, ...]) -> Array:
        """Each origin's ultimate by hand; NaN where methods are selected."""
        return np.array([choice and choice.ultimate for choice in self.choices(origins)], dtype=float)

    def for_segment(self, segment: Mapping[str, str]) -> "Plan":
        """Without the choices that are for other segments."""

        def applies(choice: Judgement | Selection | Held) -> bool:
            return (choice.segment or {}).items() <= segment.items()

        return replace(
            self,
            judgements=tuple(filter(applies, self.judgements)),
            selections=tuple(filter(applies, self.selections)),
            held=tuple(filter(applies, self.held)),
        )


def _held_pattern(held: Held, judged: Mapping[str, Any]) -> dict[str, Any]:
    """Held factors and tail as options. A number that is set by hand comes before a held one."""
    by_hand = judged.get("factors", {})
    if isinstance(by_hand, Mapping):
        by_hand = held.factors | {int(age): factor for age, factor in by_hand.items()}
    if isinstance(judged.get("tail"), int | float):
        tail, age = judged["tail"], judged.get("tail_age", held.tail_age)
    else:
        tail, age = held.tail, held.tail_age
    return {"factors": by_hand, "tail": tail, "tail_age": age}
