"""Read and check a settings file, with errors that give the line."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from pydantic import PrivateAttr, ValidationError

from runoff import checks
from runoff.findings import Finding, InputError, attempt
from runoff.language import Phrase
from runoff.publish import yaml_text
from runoff.publish.schema import FORMAT, SOURCES, Section, SegmentEntry, Settings, schema
from runoff.review.choices import Judgement, Selection
from runoff.review.plan import Plan
from runoff.review.valuation.settings import FILES

AS_WRITTEN = "review.as-written.yml"
_NUMBER_OR_WORD = ("tail", "loss_ratio")  # Such keys take text too, so the schema leaves "1.05" as text.


class Checked(Settings):
    """Settings, with the warnings that their text gave rise to."""

    _doubts: tuple[Finding, ...] = PrivateAttr(())


def doubts_of(chosen: Settings) -> tuple[Finding, ...]:
    return chosen._doubts if isinstance(chosen, Checked) else ()


def read(path: Path) -> tuple[dict[str, Any], Settings]:
    """A settings file as plain content, and checked."""
    if not path.is_file():
        raise InputError("file_not_there", path=str(path))
    try:
        content, lines = yaml_text.parse(_text(path))
        if not isinstance(content, dict):
            raise InputError("settings_not_a_mapping")
        content = {key: value for key, value in content.items() if value is not None}
        _recall_comments(content, path)
        return content, validate(content, lines)
    except InputError as error:
        raise error.at(path.name) from None


def _recall_comments(content: dict[str, Any], path: Path) -> None:
    """A report folder's settings have no comments, but the file as it was written is kept beside them."""
    written = path.with_name(AS_WRITTEN)
    if path.name != "review.yml" or not written.is_file():
        return
    for (*parents, key), marked in yaml_text.texts_cut_short(yaml_text.parse(_text(written))[0]):
        with suppress(LookupError, TypeError):
            holder: Any = content
            for parent in parents:
                holder = holder[parent]
            if holder[key] == marked:
                holder[key] = marked


def _text(path: Path) -> str:
    data = path.read_bytes()
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError("settings_encoding", line=data.count(b"\n", 0, error.start) + 1) from None
    return text.replace("\xa0", " ")  # as in text copied from a web page


def validate(content: Mapping[str, Any], lines: Mapping[yaml_text.Place, int] | None = None) -> Settings:
    def placed(error: InputError, *place: str | int) -> InputError:
        known = [lines[place[:k]] for k in range(len(place), 0, -1) if lines and place[:k] in lines]
        return error.at(Phrase("word.settings_line", {"line": known[0]})) if known else error

    if isinstance(content.get("format"), int) and content["format"] > FORMAT:
        raise InputError("manifest_too_new", path="It", found=content["format"], known=FORMAT)
    try:
        settings = Checked.model_validate(_with_numbers(content))
    except ValidationError as invalid:
        # A misspelt key also makes the right one missing, and is the better thing to report.
        first = min(invalid.errors(), key=lambda e: e["type"] == "missing")
        raise placed(_explain(first), *first["loc"]) from None
    for place, error in _faults(settings):
        raise placed(error, *place)
    settings._doubts = tuple(text.finding for _, text in yaml_text.texts_cut_short(dict(content)))
    return settings


def _with_numbers(content: Any, place: yaml_text.Place = ()) -> Any:
    """A number in quotes is that number, in an option that could be either and in a method's options."""
    if isinstance(content, Mapping):
        return {key: _with_numbers(value, (*place, key)) for key, value in content.items()}
    if isinstance(content, list):
        return [_with_numbers(value, (*place, k)) for k, value in enumerate(content)]
    is_option = place[-3:-2] == ("methods",) or (place[-1] in _NUMBER_OR_WORD and "segment" not in place)
    number = yaml_text.scalar(content.strip()) if is_option and isinstance(content, str) else None
    return number if type(number) in (int, float) else content


def _faults(settings: Settings) -> Iterator[tuple[yaml_text.Place, InputError]]:
    """What is wrong with settings whose every key has the right form."""
    yield from _data_faults(settings)
    for section, check in {
        "valuation": settings.valuation.check,
        "portfolio": lambda: settings.portfolio.assumed,
    }.items():
        refusal = attempt(check)
        if isinstance(refusal, InputError):
            yield (section,), refusal
    if settings.segment and not settings.segment.keys() <= set(settings.by):
        yield ("segment",), unknown_segment(settings.segment)
    yield from _choice_faults(settings, settings, ())
    for number, entry in enumerate(settings.segments):
        if not entry.segment.keys() <= set(settings.by):
            yield ("segments", number, "segment"), unknown_segment(entry.segment)
        yield from _choice_faults(settings, entry, ("segments", number))


def _data_faults(settings: Settings) -> Iterator[tuple[yaml_text.Place, InputError]]:
    own_files = {("segments", n, "data"): entry for n, entry in enumerate(settings.segments) if entry.data}
    sections: dict[yaml_text.Place, Any] = {place: entry.data for place, entry in own_files.items()}
    if settings.data.has_files or not own_files:
        sections[("data",)] = settings.data
    if not own_files and "data" not in settings.model_fields_set:
        yield (), InputError("setting_missing", key="data")
    for place, data in sections.items():
        if (data.paid is None) == (data.transactions is None):
            yield place, InputError("paid_or_transactions")
    if own_files and settings.data.has_files and not settings.data.by:
        yield ("data",), InputError("segments_beside_files")
    seen = []
    for place, entry in own_files.items():
        if sections[place].by:
            yield (*place, "by"), InputError("segment_split_again")
        if entry.segment.keys() != set(settings.by):
            yield place[:2], InputError("segment_columns_differ", columns=settings.by)
        if entry.segment in seen:
            yield place[:2], InputError("segment_twice", segment=" / ".join(entry.segment.values()))
        seen.append(entry.segment)


def _choice_faults(
    settings: Settings, owner: Settings | SegmentEntry, place: yaml_text.Place
) -> Iterator[tuple[yaml_text.Place, InputError]]:
    """In the methods, judgement and selections of the company, or of one entry under ``segments``."""
    choices: dict[str, Sequence[Judgement | Selection]] = {
        "judgement": owner.judgement,
        "selected": owner.selected,
    }
    for section, items in choices.items():
        for number, item in enumerate(items):
            here = (*place, section, number)
            if not item.reason.strip():
                yield here, InputError("setting_missing", key="reason")
            if item.segment and owner is not settings:
                yield (*here, "segment"), InputError("segment_inside_segment")
            if item.segment and not item.segment.keys() <= set(settings.by):
                yield (*here, "segment"), unknown_segment(item.segment)
    plan = Plan(methods={**(settings.methods or {}), **(owner.methods or {})})
    for name in owner.methods or ():
        refusal = attempt(plan.resolve, name)
        if isinstance(refusal, InputError):
            yield (*place, "methods", name), refusal
    for number, selection in enumerate(owner.selected):
        try:
            for name in selection.mix:
                plan.resolve(name)
        except InputError as error:
            yield (*place, "selected", number), error


def unknown_segment(segment: Mapping[str, str]) -> InputError:
    return InputError(
        "segment_unknown", segment=", ".join(f"{key}: {value}" for key, value in segment.items())
    )


def _explain(error: Any) -> InputError:
    place, kind = error["loc"], error["type"]
    if place[-1] == "[key]" and "commentary" in place:
        return InputError(
            "unknown_setting", key=place[-2], nearest=checks.nearest(place[-2], get_args(Section))
        )
    if kind == "extra_forbidden" and "data" in place and place[-1] in _keys(("data", "transactions")):
        if place[-1] == "file":
            return InputError("paid_or_transactions")
        return InputError("setting_of_transactions", key=place[-1])
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        return InputError(
            "unknown_setting", key=place[-1], nearest=checks.nearest(place[-1], _keys(place[:-1]))
        )
    if kind == "missing":
        return InputError("setting_missing", key=place[-1])
    key = next(
        part
        for part in reversed(place)
        if isinstance(part, str) and part.isidentifier() and part not in ("float", "str")
    )
    rule = "Input should be a section of keys and values" if "instance of" in error["msg"] else error["msg"]
    rule = "Write it as YYYY-MM-DD" if kind.startswith("date") else rule
    return InputError(
        "setting_invalid",
        key=key,
        value=str(error["input"])[:80],
        rule=rule.replace("Input should", "It should"),
    )


def _keys(place: yaml_text.Place) -> list[str]:
    """The keys that are valid at a place."""
    root = node = schema()
    for part in (*place, None):
        while "properties" not in node and (part is None or "items" not in node):
            branches = [b for b in node.get("anyOf", []) if b.keys() & {"$ref", "items"}]
            if not ("$ref" in node or branches):
                return []
            node = root["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else branches[0]
        if part is not None:
            node = node["items"] if isinstance(part, int) else node["properties"].get(part, node)
    return list(node["properties"])


def file_slots(content: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    """Each container and key in valid content that holds the path of an input file."""
    entries = content.get("segments", [])
    for data in filter(None, (owner.get("data") for owner in (content, *entries))):
        for name in SOURCES:
            if data.get(name) is not None:
                yield (data[name], "file") if isinstance(data[name], dict) else (data, name)
    yield from ((entry, "earlier_estimates") for entry in entries if entry.get("earlier_estimates"))
    yield from ((content["valuation"], key) for key in FILES if content.get("valuation", {}).get(key))
    if isinstance(content.get("chapters"), str):
        yield content, "chapters"
    else:
        yield from ((content["chapters"], i) for i in range(len(content.get("chapters", ()))))
