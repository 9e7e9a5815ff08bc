"""Write one segment's changed choices into the settings.

Each goes in as a new entry with its reason. What it replaces is first taken out of the segment's own
entries, whose other parts stay with their reasons. An entry that other segments share is never changed:
the segment's own holds over it.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from runoff.methods.shared.assumptions import JUDGED, PRIORS
from runoff.methods.shared.ratios import not_excluded, whole_pairs
from runoff.publish.saved_workbook import Change
from runoff.publish.yaml_edit import EditableYaml
from runoff.publish.yaml_text import Place, scalar
from runoff.review.chosen import TAIL, Subject, Topic, Value
from runoff.triangle import Triangle

Entry = dict[str, Any]  # one item of a list in the settings, as it is written
_BY_AGE: dict[str, tuple[Topic, ...]] = {
    "average": ("average",),
    "last": ("last",),
    "trim": ("trim_high", "trim_low"),
}


class SegmentEdit:
    """`segment` is empty in a review of one triangle. `built` has what the settings choose so far."""

    def __init__(
        self,
        segment: Mapping[str, str],
        triangles: Mapping[str, Triangle],
        built: Mapping[Subject, Value],
        changes: Mapping[Subject, Change],
    ) -> None:
        self.segment, self.triangles, self.built, self.changes = dict(segment), triangles, built, changes
        self.now = {**built, **{subject: change.new for subject, change in changes.items()}}
        self.origins = triangles["paid"].origins

    def apply(self, settings: EditableYaml, shared_prior: str | None) -> None:
        """`shared_prior` is the reason for one loss ratio of all origins that other segments have too."""
        judgements: list[Entry] = []
        for place, entry in reversed(list(self._own_entries(settings, "judgement"))):
            left = self._left_of_judgement(entry)
            _replace(settings, place, entry, left[0] if left else None)
            judgements[:0] = [{k: v for k, v in other.items() if k != "segment"} for other in left[1:]]
        for place, entry in reversed(list(self._own_entries(settings, "selected"))):
            _replace(settings, place, entry, self._left_of_selection(entry))
        if shared_prior and self._changed("loss_ratio"):
            judgements += [{"reason": shared_prior, **part} for part in self._left_of_prior(None)]

        judgements += [*self._on_development(), *self._on_priors()]
        added = {"judgement": judgements, "selected": self._selections(), "adjustments": self._adjustments()}
        for section, entries in added.items():
            if entries:
                settings.extend((*self._home(settings), section), entries)

    def _changed(self, topic: Topic, basis: str | None = None) -> dict[Subject, Change]:
        return {s: change for s, change in self.changes.items() if (s.topic, s.basis) == (topic, basis)}

    def _is_own(self, segment: Mapping[str, Any] | None) -> bool:
        return {column: str(value) for column, value in (segment or {}).items()} == self.segment

    def _own_entries(self, settings: EditableYaml, section: str) -> Iterator[tuple[Place, Entry]]:
        content = settings.content
        for k, entry in enumerate(content.get(section) or ()):
            if self._is_own(entry.get("segment")):
                yield (section, k), entry
        for n, owner in enumerate(content.get("segments") or ()):
            for k, entry in enumerate(owner.get(section) or () if self._is_own(owner["segment"]) else ()):
                yield ("segments", n, section, k), entry

    def _home(self, settings: EditableYaml) -> Place:
        """Where the segment's new entries go. An entry under ``segments`` is made if it has none."""
        if not self.segment:
            return ()
        owners = settings.content.get("segments") or []
        own = [n for n, owner in enumerate(owners) if self._is_own(owner["segment"])]
        if not own:
            settings.append(("segments",), {"segment": self.segment})
        return ("segments", own[-1] if own else len(owners))

    # What is left of the entries that are there.

    def _left_of_judgement(self, entry: Entry) -> list[Entry]:
        """One entry, or several where what is left differs between the ages or between the triangles."""
        basis = entry.get("basis", "paid")
        kept, split_off = dict(entry), list[Entry]()
        for key in (key for key in entry if key in JUDGED and key != "ages" and entry[key] is not None):
            bases = [None] if key in PRIORS else ["paid", "incurred"] if basis == "both" else [basis]
            whole = {name: entry[name] for name in ("ages", key) if name in entry}
            left = {one: self._left_of_option(whole, key, one) for one in bases}
            if all(parts == [whole] for parts in left.values()):
                continue
            parts = [(one, part) for one in bases for part in left[one]]
            if len(bases) == len(parts) == 1 and parts[0][1].get("ages") == entry.get("ages"):
                kept[key] = parts[0][1][key]
            else:
                del kept[key]
                split_off += [{"reason": entry["reason"], **_basis(one), **part} for one, part in parts]
        if any(key in JUDGED and key != "ages" for key in kept):
            return [kept, *split_off]
        if split_off and "segment" in entry:
            split_off[0]["segment"] = entry["segment"]
        return split_off

    def _left_of_option(self, whole: Entry, key: str, basis: Any) -> list[Entry]:
        given = whole[key]
        if key in _BY_AGE:
            return self._left_by_age(whole, key, basis)
        if key == "exclude":
            return self._left_of_exclusions(whole, basis)
        if key == "factors":
            changed = {str(subject.age) for subject in self._changed("factor", basis)}
            left = {int(age): factor for age, factor in given.items() if age not in changed}
            return [whole] if len(left) == len(given) else [{key: left}] * bool(left)
        if key == "loss_ratio" and self._changed("loss_ratio"):
            return self._left_of_prior(given if isinstance(given, dict) else None)
        topics = TAIL if key in TAIL else (key,)
        return [] if any((s.topic in topics and s.basis == basis) for s in self.changes) else [whole]

    def _left_by_age(self, whole: Entry, key: str, basis: str) -> list[Entry]:
        changed = {
            s.age: change.new for topic in _BY_AGE[key] for s, change in self._changed(topic, basis).items()
        }
        ages = whole.get("ages")
        if ages is None and None not in changed.values():  # a choice for some ages holds over it
            return [whole]
        if ages is None:
            ages = [
                s.age for s, last in self.built.items() if s[:2] == ("last", basis) and last == whole[key]
            ]
        left = [age for age in ages if age not in changed]
        return [{"ages": left, key: whole[key]}] * bool(left)

    def _left_of_exclusions(self, whole: Entry, basis: str) -> list[Entry]:
        """An origin or a calendar period that has a ratio back is written out ratio by ratio."""
        t, left, given = self.triangles[basis], list[Entry](), whole["exclude"]
        back = {(s.origin, s.age) for s, change in self._changed("keep", basis).items() if change.new}
        if whole.get("ages"):
            given = [{**exclusion, "age": age} for exclusion in given for age in whole["ages"]]
        for exclusion in given:
            out = np.argwhere(whole_pairs(t) & ~not_excluded(t, [exclusion])).tolist()
            cells = [(t.origins[i], t.ages[j]) for i, j in out]
            still_out = [
                {"origin": _label(origin), "age": age} for origin, age in cells if (origin, age) not in back
            ]
            left += [exclusion] if len(still_out) == len(cells) else still_out
        return [whole] if left == given else [{"exclude": left}] * bool(left)

    def _left_of_prior(self, by_origin: Mapping[str, Value] | None) -> list[Entry]:
        """One loss ratio for all origins becomes one for each of those that keep it."""
        ratios = by_origin or {
            origin: self.built[Subject("loss_ratio", origin=origin)] for origin in self.origins
        }
        changed = {subject.origin for subject in self._changed("loss_ratio")}
        left = {origin: ratio for origin, ratio in ratios.items() if origin not in changed}
        return [{"loss_ratio": left}] * bool(left)

    def _left_of_selection(self, entry: Entry) -> Entry | None:
        named = entry.get("origins")
        if named is None:  # it is for the origins that no other names
            return entry
        origins = self.origins[-named["latest"] :] if isinstance(named, dict) else list(map(str, named))
        left = [_label(origin) for origin in origins if origin not in self._reselected()]
        return entry if len(left) == len(origins) else entry | {"origins": left} if left else None

    # The new entries. Changes that have the same reason share one where they can.

    def _on_development(self) -> Iterator[Entry]:
        for basis in self.triangles:
            by_age: dict[int | None, Entry] = {}
            for key, topics in _BY_AGE.items():
                for subject, change in (item for t in topics for item in self._changed(t, basis).items()):
                    value = (
                        _trim(*(self.now[subject._replace(topic=t)] for t in topics))
                        if key == "trim"
                        else change.new
                    )
                    if value is not None:
                        by_age.setdefault(subject.age, {"reason": change.reason})[key] = value
            for options, ages in _grouped(sorted(by_age.items())):
                yield {"reason": options["reason"], **_basis(basis), "ages": ages, **options}

            changed = self._changed("factor", basis).items()
            for reason, factors in _grouped([((s.age, c.new), c.reason) for s, c in changed if c.new]):
                yield {"reason": reason, **_basis(basis), "factors": dict(factors)}
            changed = self._changed("keep", basis).items()
            out = [({"origin": _label(s.origin), "age": s.age}, c.reason) for s, c in changed if not c.new]
            for reason, cells in _grouped(out):
                yield {"reason": reason, **_basis(basis), "exclude": cells}
            reasons = [change.reason for topic in TAIL for change in self._changed(topic, basis).values()]
            if reasons:
                tail = {topic: self.now[Subject(topic, basis)] for topic in TAIL}
                yield {
                    "reason": reasons[0],
                    **_basis(basis),
                    **{k: v for k, v in tail.items() if v is not None},
                }

    def _on_priors(self) -> Iterator[Entry]:
        changed = self._changed("loss_ratio").items()
        for reason, pairs in _grouped(
            [((s.origin, c.new), c.reason) for s, c in changed if c.new is not None]
        ):
            ratios = dict(pairs)
            is_one = len(ratios) == len(self.origins) and len(set(ratios.values())) == 1
            yield {"reason": reason, "loss_ratio": pairs[0][1] if is_one else ratios}
        cape_cod = self._changed("trend") | self._changed("decay")
        for reason, options in _grouped([((s.topic, c.new), c.reason) for s, c in cape_cod.items()]):
            yield {"reason": reason, **dict(options)}

    def _reselected(self) -> dict[str | None, str]:
        """The reason for each origin whose selection has changed."""
        return {s.origin: c.reason for s, c in (self._changed("weight") | self._changed("ultimate")).items()}

    def _selections(self) -> list[Entry]:
        by_hand, mixes, reasons = [], [], self._reselected()
        for origin in filter(reasons.__contains__, self.origins):
            ultimate = self.now.get(Subject("ultimate", origin=origin))
            weights = {
                s.method: w for s, w in self.now.items() if s.topic == "weight" and s.origin == origin and w
            }
            if ultimate is not None:
                by_hand.append({"reason": reasons[origin], "origins": [_label(origin)], "ultimate": ultimate})
            else:
                mix = {"weights": weights} if len(weights) > 1 else {"method": next(iter(weights))}
                mixes.append((_label(origin), {"reason": reasons[origin], **mix}))
        return [*({"reason": mix["reason"], "origins": own, **mix} for mix, own in _grouped(mixes)), *by_hand]

    def _adjustments(self) -> list[Entry]:
        changed = self._changed("adjustment").items()
        return [{"reason": c.reason, "origin": _label(s.origin), "amount": c.new} for s, c in changed]


def _replace(settings: EditableYaml, place: Place, old: Entry, new: Entry | None) -> None:
    """Key by key, so that the comments on the others stay."""
    if new is None:
        settings.remove(place)
        return
    for key, value in new.items():
        if old.get(key) != value:
            settings.set((*place, key), value)
    for key in old:
        if key not in new:
            settings.remove((*place, key))


def _grouped(pairs: list[tuple[Any, Any]]) -> list[tuple[Any, list[Any]]]:
    """Each distinct second item, with the first items that it goes with."""
    groups: dict[str, tuple[Any, list[Any]]] = {}
    for member, common in pairs:
        groups.setdefault(repr(common), (common, []))[1].append(member)
    return list(groups.values())


def _basis(basis: str | None) -> Entry:
    return {"basis": basis} if basis == "incurred" else {}


def _trim(high: Value, low: Value) -> Any:
    named = {(0, 0): False, (1, 1): True, (1, 0): "high", (0, 1): "low"}
    return named.get((high, low), {"high": high, "low": low})  # type: ignore[arg-type]


def _label(origin: Any) -> str | int:
    """A year is written without quotes."""
    return int(origin) if isinstance(scalar(origin), int) and str(int(origin)) == origin else str(origin)
