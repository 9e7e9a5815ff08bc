"""The settings file of a review: its form, and errors that give the line."""

import datetime
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal, get_type_hints

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, create_model

from runoff import checks
from runoff.findings import InputError
from runoff.io.options import Reading, Transactions
from runoff.language import Phrase
from runoff.methods import INPUTS
from runoff.publish import yaml_text
from runoff.review.about import About
from runoff.review.plan import Judgement, Plan, Selection
from runoff.review.valuation_settings import FILES, Valuation

FORMAT = 1
SOURCES = (*INPUTS, "transactions")
Section = Literal[
    "summary", "data", "judgement", "methods", "paid_incurred", "diagnostics", "uncertainty",
    "distribution", "payments", "movement", "valuation", "regulatory", "segments", "appendix",
]  # fmt: skip
_PORTFOLIO_SECTIONS = {"summary", "data", "uncertainty", "segments", "valuation", "appendix"}
Scale = Literal[1, 1000, 1_000_000, 1_000_000_000]


class _Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
    )


def _options_model(name: str, options: type, **more: Any) -> Any:
    """The reader's own options as a section of the settings, so that the two cannot drift apart."""
    types = get_type_hints(options)
    keys: dict[str, Any] = {
        f.name: (types[f.name], Field(None, description=f.metadata["help"])) for f in fields(options)
    }
    return create_model(name, __base__=_Strict, **more, **keys)


def _source(name: str, options: type) -> Any:
    """A file's name alone, or with reading options of its own."""
    model = _options_model(
        name, options, file=(str, Field(description="The path, from the settings file's folder."))
    )
    by_name = BeforeValidator(
        lambda v: {"file": v} if isinstance(v, str) else v, json_schema_input_type=str | model | None
    )
    return Annotated[model | None, by_name]


_File, _TransactionsFile = _source("File", Reading), _source("TransactionsFile", Transactions)
_Listed = Annotated[
    list[str],
    BeforeValidator(lambda v: [v] if isinstance(v, str) else v, json_schema_input_type=str | list[str]),
]
_ReadingOptions = _options_model("Reading", Reading)


class Data(_ReadingOptions):  # type: ignore[misc, valid-type]
    paid: _File = None  # type: ignore[valid-type]
    """Paid claims."""
    incurred: _File = None  # type: ignore[valid-type]
    """Paid claims plus case reserves."""
    premium: _File = None  # type: ignore[valid-type]
    """Earned premium by origin."""
    counts: _File = None  # type: ignore[valid-type]
    """Numbers of reported claims."""
    transactions: _TransactionsFile = None  # type: ignore[valid-type]
    """Claim transactions, in place of the triangles."""
    by: _Listed = Field(default=[])
    """The columns that split the data into segments."""


def _named(value: Any) -> Any:
    if isinstance(value, list):
        return {str(name): {} for name in value}
    return {name: options or {} for name, options in value.items()} if isinstance(value, dict) else value


class Portfolio(_Strict):
    dependence: Literal["independent", "full", "copula"] = "independent"
    """What the total's standard error assumes of the segments."""
    workers: int = Field(default=1, ge=1, le=256)
    """How many processes share the segments."""
    dask: str | None = None
    """Run on Dask: local, or a scheduler's address."""


class Settings(_Strict):
    """The settings of a runoff review."""

    format: int = Field(default=FORMAT, ge=1, le=FORMAT)
    """The version of this file's form."""
    title: str | None = Field(None, max_length=300)
    purpose: str | None = None
    """What the review is for."""
    author: str | None = None
    date: datetime.date | None = None
    """The report's date, as YYYY-MM-DD."""
    language: Annotated[Literal["en", "tr"], BeforeValidator(lambda value: str(value).lower())] = "en"
    currency: str | None = Field(None, max_length=20)
    unit: Scale = 1
    """What 1 in the data stands for: 1000 if they are in thousands."""
    show_in: Scale | None = None
    """What 1 in the report's tables stands for. By default it suits the amounts."""
    data: Data
    """The files. A reading option given here holds for each triangle."""
    methods: Annotated[
        dict[str, dict[str, Any]] | None,
        BeforeValidator(_named, json_schema_input_type=list[str] | dict[str, dict[str, Any] | None] | None),
    ] = None
    """The methods to compare, as a list or each with its options. By default, all that the data allow."""
    judgement: list[Judgement] = []
    selected: list[Selection] = []
    """What is booked. By default, the chain ladder on paid."""
    valuation: Valuation = Valuation()
    portfolio: Portfolio = Portfolio()
    previous: str | None = None
    """The report folder of the review before this one."""
    commentary: dict[Section, str] = {}
    """Your own words, printed at the head of a section."""
    chapters: _Listed = []
    """Your own notebooks, added before the appendix. Building the report runs their code."""
    seed: int = Field(0, ge=0)
    draws: int = Field(10_000, ge=100, le=checks.MOST_DRAWS)
    """How many outcomes a simulation draws."""

    @property
    def plan(self) -> Plan:
        # A portfolio's report has no room for every method, and hundreds of simulations take long.
        usual = {} if self.data.by else Plan().methods
        return Plan(
            judgements=tuple(self.judgement),
            selections=tuple(self.selected),
            seed=self.seed,
            draws=self.draws,
            methods=usual if self.methods is None else self.methods,
        )

    @property
    def about(self) -> About:
        return About(**{f.name: getattr(self, f.name) for f in fields(About)})


def read(path: Path) -> tuple[dict[str, Any], Settings]:
    """A settings file as plain content, and checked."""
    if not path.is_file():
        raise InputError("file_not_there", path=str(path))
    try:
        content, lines = yaml_text.parse(_text(path))
        if not isinstance(content, dict):
            raise InputError("settings_not_a_mapping")
        content = {key: value for key, value in content.items() if value is not None}
        return content, validate(content, lines)
    except InputError as error:
        raise error.at(path.name) from None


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
        settings = Settings.model_validate(content)
    except ValidationError as invalid:
        # A misspelt key also makes the right one missing, and is the better thing to report.
        first = min(invalid.errors(), key=lambda e: e["type"] == "missing")
        raise placed(_explain(first), *first["loc"]) from None
    if (settings.data.paid is None) == (settings.data.transactions is None):
        raise placed(InputError("paid_or_transactions"), "data")
    choices: dict[str, Sequence[Judgement | Selection]] = {
        "judgement": settings.judgement,
        "selected": settings.selected,
    }
    for section, items in choices.items():
        for number, item in enumerate(items):
            if not item.reason.strip():
                raise placed(InputError("setting_missing", key="reason"), section, number)
            if item.segment and not item.segment.keys() <= set(settings.data.by):
                raise placed(
                    InputError("segment_unknown", segment=str(item.segment)), section, number, "segment"
                )
    if settings.data.by:
        for key in settings.commentary.keys() - _PORTFOLIO_SECTIONS:
            raise placed(InputError("portfolio_has_no", key=key), "commentary", key)
    place: yaml_text.Place = ()
    try:
        for name in settings.methods or ():
            place = ("methods", name)
            Plan(methods=settings.plan.methods).resolve(name)
        for number, selection in enumerate(settings.selected):
            place = ("selected", number)
            for name in selection.mix:
                Plan(methods=settings.plan.methods).resolve(name)
    except InputError as error:
        raise placed(error, *place) from None
    return settings


def _explain(error: Any) -> InputError:
    place, kind = error["loc"], error["type"]
    if place[-1] == "[key]" and place[0] == "commentary":
        return InputError("unknown_setting", key=place[1], nearest=checks.nearest(place[1], Section.__args__))  # type: ignore[attr-defined]
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        return InputError(
            "unknown_setting", key=place[-1], nearest=checks.nearest(place[-1], _keys(place[:-1]) or [""])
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
            node = node["items"] if isinstance(part, int) else node["properties"][part]
    return list(node["properties"])


def schema() -> dict[str, Any]:
    """The JSON Schema by which an editor checks and completes a settings file."""
    # A number is taken where text is wanted, as in `origin: 2019`.
    text = json.dumps(Settings.model_json_schema()).replace(
        '"type": "string"', '"type": ["string", "number"]'
    )
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **json.loads(text)}


def file_slots(content: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    """Each container and key in valid content that holds the path of an input file."""
    data = content["data"]
    for name in SOURCES:
        if data.get(name) is not None:
            yield (data[name], "file") if isinstance(data[name], dict) else (data, name)
    yield from ((content["valuation"], key) for key in FILES if content.get("valuation", {}).get(key))
    if isinstance(content.get("chapters"), str):
        yield content, "chapters"
    else:
        yield from ((content["chapters"], i) for i in range(len(content.get("chapters", ()))))
