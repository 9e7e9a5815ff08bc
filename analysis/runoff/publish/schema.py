"""The keys of a settings file. Attribute docstrings are their help in an editor."""

import ast
import datetime
import inspect
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import pairwise
from typing import Annotated, Any, Literal, get_type_hints

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model

from runoff import checks
from runoff.methods.shared.assumptions import Exclusion
from runoff.methods.shared.earning import Earning
from runoff.methods.shared.named_inputs import INPUTS
from runoff.publish.yaml_text import scalar
from runoff.reading.options import Reading, Transactions
from runoff.review.about import About
from runoff.review.bridge import entries as bridge
from runoff.review.choices import Held, Judgement, Latest, Selection
from runoff.review.distribution.dependence import Dependence
from runoff.review.plan import Plan
from runoff.review.valuation.lines_of_business import LineOfBusiness
from runoff.review.valuation.settings import Valuation

FORMAT = 1
SOURCES = (*INPUTS, "transactions", *bridge.TRIANGLES)
Section = Literal[
    "summary", "total", "data", "judgement", "methods", "paid_incurred", "diagnostics", "uncertainty",
    "distribution", "bridge", "payments", "movement", "valuation", "regulatory", "segments", "appendix",
]  # fmt: skip
Scale = Annotated[
    Literal[1, 1000, 1_000_000, 1_000_000_000],
    BeforeValidator(lambda v: scalar(v) if isinstance(v, str) else v),
]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)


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


_Files = create_model(  # type: ignore[call-overload]
    "Files",
    __base__=_options_model("Reading", Reading),
    **{name: (kind | None, None) for name, kind in get_type_hints(Earning).items()},
    **{name: (_File, Field(None, description=given.help)) for name, given in INPUTS.items()},
    **{name: (_File, Field(None, description=text)) for name, text in bridge.TRIANGLES.items()},
)


class Data(_Files):  # type: ignore[misc, valid-type]
    transactions: _TransactionsFile = None  # type: ignore[valid-type]
    """Claim transactions, in place of the triangles."""
    by: _Listed = Field(default=[])
    """The columns that split the data into segments."""
    basis: Literal["gross", "net"] | None = None
    """Say net if the claims are already net of reinsurance. The report then labels them so."""

    @property
    def has_files(self) -> bool:
        return any(getattr(self, name) is not None for name in SOURCES)


def _named(value: Any) -> Any:
    if isinstance(value, list):
        return {str(name): {} for name in value}
    return {name: options or {} for name, options in value.items()} if isinstance(value, dict) else value


_Methods = Annotated[
    dict[str, dict[str, Any]] | None,
    BeforeValidator(_named, json_schema_input_type=list[str] | dict[str, dict[str, Any] | None] | None),
]


@dataclass(frozen=True)
class Portfolio(Dependence):
    workers: Annotated[int, Field(ge=1, le=256)] = 1
    """How many processes share the segments."""
    dask: str | None = None
    """Run on Dask: local, or a scheduler's address."""


def _one_or_more(entry: Any) -> Any:
    as_list = BeforeValidator(
        lambda v: [v] if isinstance(v, dict) else v, json_schema_input_type=list[entry] | entry
    )
    return Annotated[list[entry], as_list]


class _Bridged(_Strict):
    adjustments: _one_or_more(bridge.Adjustment) = []  # type: ignore[valid-type]
    """Named amounts that are added to the selected reserve."""
    large_claims: _one_or_more(bridge.LargeClaims) = []  # type: ignore[valid-type]
    """Stated ultimates for large claims, and an allowance for those not yet reported."""
    recoveries: _one_or_more(bridge.Recoveries) = []  # type: ignore[valid-type]
    """Salvage and subrogation."""
    expenses: _one_or_more(bridge.Expenses) = []  # type: ignore[valid-type]
    """Claims handling expenses."""
    reinsurance: _one_or_more(bridge.Reinsurance) = []  # type: ignore[valid-type]
    """Treaties, in the order in which they apply. A segment's own come before the company's."""


class SegmentEntry(_Bridged):
    """A segment with files of its own; or, without `data`, settings for segments of the company's table."""

    segment: dict[str, str] = Field(min_length=1)
    """What names it, such as {line: motor}."""
    title: str | None = Field(None, max_length=120)
    """What the report calls it."""
    group: str | None = Field(None, max_length=120)
    """The subtotal that it belongs to."""
    data: Data | None = None
    """Its own files. Reading options under the company's `data` hold unless they are given here."""
    methods: _Methods = None
    """The methods to compare, in place of the company's."""
    judgement: list[Judgement] = []
    selected: list[Selection] = []
    earlier_estimates: str | None = None
    """Its own file of earlier year ends' estimates."""
    line_of_business: LineOfBusiness | None = None
    """Its Solvency II line, for the standard formula and S.17.01."""
    commentary: dict[Section, str] = {}
    """Your own words, printed at the head of a section of its chapter."""


class Settings(_Bridged):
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
    data: Data = Data()
    """The files. A reading option given here holds for each triangle."""
    segments: list[SegmentEntry] = []
    """Lines in separate files or sheets, and what is particular to each line."""
    segment: dict[str, str] | None = None
    """Review only the segments with these values, such as {line: motor}."""
    methods: _Methods = None
    """The methods to compare, as a list or each with its options. By default, all that the data allow."""
    judgement: list[Judgement] = []
    selected: list[Selection] = []
    """What is booked. By default, the chain ladder on paid."""
    held: list[Held] = []
    """Patterns and loss ratios kept from an earlier review, for a quick close. `runoff roll` writes them."""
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
    def by(self) -> tuple[str, ...]:
        """The columns that name a segment."""
        with_files = [entry for entry in self.segments if entry.data]
        return tuple(self.data.by or (with_files[0].segment if with_files else ()))

    def entries_for(self, segment: Mapping[str, str]) -> list[SegmentEntry]:
        return [entry for entry in self.segments if entry.segment.items() <= segment.items()]

    def plan_for(self, segment: Mapping[str, str], many: bool = False) -> Plan:
        """The company's choices and the segment's own. Among `many` segments no method runs unasked."""
        entries = self.entries_for(segment)
        listed = [self.methods, *(entry.methods for entry in entries)]
        given = [methods for methods in listed if methods is not None]
        usual = {} if many else Plan().methods
        own_judgement = (replace(j, segment=entry.segment) for entry in entries for j in entry.judgement)
        own_selected = (replace(s, segment=entry.segment) for entry in entries for s in entry.selected)
        # A label that the company defines can still be selected by a segment that lists other methods.
        selected = {
            name for s in (*self.selected, *(s for e in entries for s in e.selected)) for name in s.mix
        }
        kept = {name: options for name, options in (self.methods or {}).items() if name in selected}
        return Plan(
            methods={**kept, **given[-1]} if given else usual,
            judgements=(*self.judgement, *own_judgement),
            selections=(*self.selected, *own_selected),
            seed=self.seed,
            draws=self.draws,
            held=tuple(self.held),
        ).for_segment(segment)

    @property
    def entries(self) -> bridge.Entries:
        """The whole review's bridge. What stands inside an entry of `segments` is for that segment."""
        listed = {}
        for key in bridge.KEYS:
            own = [replace(entry, segment=o.segment) for o in self.segments for entry in getattr(o, key)]
            listed[key] = (*own, *getattr(self, key))
        return bridge.Entries(**listed)

    @property
    def about(self) -> About:
        return About(**{f.name: getattr(self, f.name) for f in fields(About)})


def schema() -> dict[str, Any]:
    """The JSON Schema by which an editor checks and completes a settings file."""
    found = Settings.model_json_schema()
    for section in (
        Settings,
        Data,
        SegmentEntry,
        Portfolio,
        Valuation,
        Judgement,
        Selection,
        Held,
        Latest,
        Exclusion,
        *bridge.SECTIONS,
    ):
        own = found["$defs"].get(section.__name__, found)
        own["additionalProperties"] = False  # pydantic before 2.14 leaves this out for a dataclass
        keys = own["properties"]
        described = _attribute_docstrings(section) | (
            _attribute_docstrings(Earning) if section is Data else {}
        )
        for name, text in described.items():
            keys[name]["description"] = text
    # A number is taken where text is wanted, as in `origin: 2019`.
    lenient = json.dumps(found).replace('"type": "string"', '"type": ["string", "number"]')
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **json.loads(lenient)}


def _attribute_docstrings(section: type) -> dict[str, str]:
    """Its own and those that it inherits. pydantic can do this, but on import, which costs half a second."""
    found = {}
    for owner in section.__mro__:
        if owner in (section, _Bridged) or is_dataclass(owner):
            for field, text in pairwise(ast.parse(inspect.getsource(owner)).body[0].body):  # type: ignore[attr-defined]
                if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr):
                    found[ast.unparse(field.target)] = ast.literal_eval(text.value)
    return found
