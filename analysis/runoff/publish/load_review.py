"""From checked settings to a `Review`: every file is read here, and nothing is fitted."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from runoff.findings import Finding, InputError
from runoff.publish import manifest
from runoff.publish.previous import load_previous
from runoff.publish.schema import Settings
from runoff.publish.segment_files import ReadSegment, read_segment_files
from runoff.publish.settings import unknown_segment
from runoff.review.review import MANY_SEGMENTS, Failure, Key, Previous, Review, Segment, segment_name
from runoff.review.segment_data import SegmentData
from runoff.review.valuation import files
from runoff.review.valuation.discounting import Curve
from runoff.review.valuation.earlier_file import EarlierFile


def load_review(chosen: Settings, folder: Path) -> Review:
    """Paths in the settings start from `folder`."""
    read = read_segment_files(chosen, folder)
    values = {key: dict(zip(chosen.by, key, strict=True)) for key in read}
    _refuse_unknown_segments(chosen, values.values())
    _refuse_other_dates(chosen, read)
    wanted = (chosen.segment or {}).items()
    read = {key: own for key, own in read.items() if wanted <= values[key].items()}

    previous, previous_reserves = dict[Key, Previous](), dict[Key, float]()
    if chosen.previous:
        data = {key: own.data for key, own in read.items() if isinstance(own.data, SegmentData)}
        previous, booked = load_previous(folder / chosen.previous, chosen, data)
        previous_reserves = {
            key: reserve
            for key, reserve in booked.items()
            if wanted <= dict(zip(chosen.by, key, strict=True)).items()
        }

    curve, curve_notes = _curve(chosen, folder)
    company_file = chosen.valuation.earlier_estimates
    company_earlier = (
        EarlierFile.read(folder / company_file, chosen.by, len(values) > 1) if company_file else None
    )

    def segment(key: Key, own: ReadSegment) -> Segment | Failure:
        entries = chosen.entries_for(values[key])
        name = _last(entry.title for entry in entries if len(entry.segment) == len(key)) or segment_name(key)
        if isinstance(own.data, Failure):
            return replace(own.data, name=name)
        own_file = _last(entry.earlier_estimates for entry in entries)
        earlier = EarlierFile.read(folder / own_file, chosen.by, False) if own_file else company_earlier
        named = {"curve": chosen.valuation.curve, "earlier_estimates": own_file or company_file}
        return Segment(
            data=own.data,
            plan=chosen.plan_for(values[key], many=len(read) > MANY_SEGMENTS),
            name=name,
            group=_last(entry.group for entry in entries),
            commentary={section: text for entry in entries for section, text in entry.commentary.items()},
            valuation=chosen.valuation,
            curve=curve,
            earlier=earlier.of(key) if earlier else (),
            valuation_notes=(*curve_notes, *(earlier.findings if earlier else ())),
            year_end=own.year_end,
            previous=previous.get(key),
            files={**own.files, **{role: _hashed(folder / file) for role, file in named.items() if file}},
        )

    segments = {key: segment(key, own) for key, own in read.items()}
    has_incurred = any(isinstance(s, Segment) and s.data.incurred is not None for s in segments.values())
    if "paid_incurred" in chosen.commentary and not has_incurred:
        raise InputError("input_needed", method="commentary.paid_incurred", key="incurred")
    where = chosen.portfolio
    return Review(segments, chosen.by, chosen.about, where, previous_reserves, where.workers, where.dask)


def _last(given: Iterable[str | None]) -> str | None:
    """Of the entries that hold for a segment, the last to say something has its way."""
    return [None, *filter(None, given)][-1]


def _hashed(path: Path) -> tuple[str, str]:
    return path.name, manifest.sha256(path)


def _curve(chosen: Settings, folder: Path) -> tuple[Curve | None, tuple[Finding, ...]]:
    if chosen.valuation.curve is not None:
        return files.read_curve(str(folder / chosen.valuation.curve))
    rate = chosen.valuation.discount_rate
    return None if rate is None else Curve.flat(rate), ()


def _refuse_unknown_segments(chosen: Settings, segments: Iterable[Mapping[str, str]]) -> None:
    """A choice that is meant for a misspelt segment would otherwise apply to none."""
    known = [segment.items() for segment in segments]
    named = [chosen.segment, *(entry.segment for entry in chosen.segments)]
    named += [*(j.segment for j in chosen.judgement), *(s.segment for s in chosen.selected)]
    named += [held.segment for held in chosen.held]
    for wanted in filter(None, named):
        if not any(wanted.items() <= segment for segment in known):
            raise unknown_segment(wanted)


def _refuse_other_dates(chosen: Settings, read: Mapping[Key, ReadSegment]) -> None:
    """Reserves at different dates do not add up. Within one table, the reader has said what it did."""
    own_files = {tuple(e.segment[column] for column in chosen.by) for e in chosen.segments if e.data}
    dates = {key: own.data.paid.valuation for key, own in read.items() if isinstance(own.data, SegmentData)}
    dated = {key: day for key, day in dates.items() if day}
    if not own_files & dated.keys():
        return
    latest = max(dated, key=dated.__getitem__)
    for key, day in dated.items():
        if day != dated[latest] and own_files & {key, latest}:
            values = {"first": segment_name(key), "second": segment_name(latest)}
            raise InputError("segments_other_dates", earlier=day, later=dated[latest], **values)
