"""From checked settings to a `Review`: every file is read here, and nothing is fitted."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from runoff.findings import Finding, InputError, attempt
from runoff.publish import manifest
from runoff.publish.previous import load_previous
from runoff.publish.schema import Settings
from runoff.publish.segment_files import ReadSegment, read_segment_files
from runoff.publish.settings import doubts_of, unknown_segment
from runoff.review.bridge.entries import KEYS
from runoff.review.bridge.sharing import Line, share_out
from runoff.review.movement.waterfall import months_between
from runoff.review.review import MANY_SEGMENTS, Failure, Key, Previous, Review, Segment, segment_name
from runoff.review.segment_data import SegmentData
from runoff.review.stale import stale_entries
from runoff.review.valuation.discounting import Curve
from runoff.review.valuation.earlier_file import EarlierFile
from runoff.review.valuation.years import accident_years


def load_review(chosen: Settings, folder: Path) -> Review:
    """Paths in the settings start from `folder`."""
    read = read_segment_files(chosen, folder)
    values = {key: dict(zip(chosen.by, key, strict=True)) for key in read}
    _refuse_unknown_segments(chosen, values.values())
    _refuse_other_dates(chosen, read)
    # Amounts are shared among all the segments, also if only some are to be reviewed.
    lines = _bridge_lines(chosen, read, values)
    wanted = (chosen.segment or {}).items()
    in_order = sorted(read, key=lambda key: _place_in_settings(chosen, values[key]))
    read = {key: read[key] for key in in_order if wanted <= values[key].items()}

    previous, previous_reserves = dict[Key, Previous](), dict[Key, float]()
    previous_valuation = None
    if chosen.previous:
        data = {key: own.data for key, own in read.items() if isinstance(own.data, SegmentData)}
        previous, booked, valued = load_previous(folder / chosen.previous, chosen, data)
        previous_valuation = None if wanted else valued
        previous_reserves = {
            key: reserve
            for key, reserve in booked.items()
            if wanted <= dict(zip(chosen.by, key, strict=True)).items()
        }

    dates = [own.data.paid.valuation for own in read.values() if isinstance(own.data, SegmentData)]
    curve, margin_curve, curve_notes = _curves(chosen, folder, max(filter(None, dates), default=None))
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
        mapped = _last(entry.line_of_business for entry in entries) or chosen.valuation.line_of_business
        if mapped is None and chosen.valuation.capital != "own":
            raise InputError("line_of_business_needed", capital=chosen.valuation.capital).at(
                name or "valuation"
            )
        return Segment(
            data=own.data,
            plan=chosen.plan_for(values[key], many=len(read) > MANY_SEGMENTS),
            name=name,
            group=_last(entry.group for entry in entries),
            commentary={section: text for entry in entries for section, text in entry.commentary.items()},
            valuation=replace(chosen.valuation, line_of_business=mapped),  # type: ignore[arg-type]
            curve=curve,
            margin_curve=margin_curve,
            entries=lines[key].entries,
            entry_notes=(*lines[key].findings, *_stale(previous.get(key), chosen, lines[key])),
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
    return Review(
        segments,
        chosen.by,
        chosen.about,
        where,
        previous_reserves,
        where.workers,
        where.dask,
        doubts_of(chosen),
        previous_valuation,
    )


def _bridge_lines(
    chosen: Settings, read: Mapping[Key, ReadSegment], values: Mapping[Key, Mapping[str, str]]
) -> dict[Key, Line]:
    for entry in chosen.segments:
        if any(own.segment for key in KEYS for own in getattr(entry, key)):
            raise InputError("segment_inside_segment")
    by_hand = [(s.segment or {}, s) for s in chosen.selected]
    by_hand += [(entry.segment, s) for entry in chosen.segments for s in entry.selected]
    for wanted, selection in by_hand:
        if selection.ultimate is not None and sum(wanted.items() <= v.items() for v in values.values()) > 1:
            raise InputError("ultimate_of_which_segment", origins=selection.origins)
    lines = {}
    for key, own in read.items():
        if isinstance(own.data, SegmentData):
            years = accident_years(own.data.paid, chosen.valuation.year_end or own.year_end)
            lines[key] = Line(segment_name(key), values[key], own.data, years)
    share_out(chosen.entries, list(lines.values()))
    return lines


def _stale(previous: Previous | None, chosen: Settings, line: Line) -> list[Finding]:
    if previous is None:
        return []
    months = attempt(months_between, previous.data.paid, line.data.paid)
    if isinstance(months, InputError) or not months:
        return []
    return stale_entries(previous.entries, chosen.entries, line.segment)


def _place_in_settings(chosen: Settings, segment: Mapping[str, str]) -> int:
    """Segments are reported in the order of their entries, and those without one after them."""
    entries = chosen.entries_for(segment)
    return chosen.segments.index(entries[0]) if entries else len(chosen.segments)


def _last(given: Iterable[str | None]) -> str | None:
    """Of the entries that hold for a segment, the last to say something has its way."""
    return [None, *filter(None, given)][-1]


def _hashed(path: Path) -> tuple[str, str]:
    return path.name, manifest.sha256(path)


def _curves(
    chosen: Settings, folder: Path, day: date | None
) -> tuple[Curve | None, Curve | None, tuple[Finding, ...]]:
    """The one to discount with, the risk margin's if that is another, and how they were read."""
    valuation = chosen.valuation
    if valuation.curve is None:
        return None if valuation.discount_rate is None else Curve.flat(valuation.discount_rate), None, ()
    from runoff.review.valuation import eiopa, files  # They need pandas, which a quick answer can do without.

    path = folder / valuation.curve
    if not (valuation.curve_for or valuation.volatility_adjustment or eiopa.is_published_file(path)):
        curve, findings = files.read_curve(str(path))
        return curve, None, findings
    name = valuation.curve_for or chosen.currency
    curve, findings = eiopa.read_curve(path, name, valuation.volatility_adjustment, day)
    basic = eiopa.read_curve(path, name, False, day)[0] if valuation.volatility_adjustment else None
    return curve, basic, findings


def _refuse_unknown_segments(chosen: Settings, segments: Iterable[Mapping[str, str]]) -> None:
    """A choice that is meant for a misspelt segment would otherwise apply to none."""
    known = [segment.items() for segment in segments]
    named = [chosen.segment, *(entry.segment for entry in chosen.segments)]
    named += [*(j.segment for j in chosen.judgement), *(s.segment for s in chosen.selected)]
    named += [held.segment for held in chosen.held]
    named += [entry.segment for _, entry in chosen.entries]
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
