"""The keys of a settings file. Attribute docstrings are their help in an editor."""

import ast
import datetime
import inspect
import json
from dataclasses import fields
from itertools import pairwise
from typing import Annotated, Any, Literal, get_type_hints

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model

from runoff import checks
from runoff.io.options import Reading, Transactions
from runoff.methods import INPUTS
from runoff.publish.yaml_text import scalar
from runoff.review.about import About
from runoff.review.choices import Exclusion, Judgement, Selection
from runoff.review.plan import Plan
from runoff.review.valuation.settings import Valuation

FORMAT = 1
SOURCES = (*INPUTS, "transactions")
Section = Literal[
    "summary", "data", "judgement", "methods", "paid_incurred", "diagnostics", "uncertainty",
    "distribution", "payments", "movement", "valuation", "regulatory", "segments", "appendix",
]  # fmt: skip
PORTFOLIO_SECTIONS = {"summary", "data", "uncertainty", "segments", "valuation", "appendix"}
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


def schema() -> dict[str, Any]:
    """The JSON Schema by which an editor checks and completes a settings file."""
    found = Settings.model_json_schema()
    for section in (Settings, Data, Portfolio, Valuation, Judgement, Selection, Exclusion):
        keys = found["$defs"].get(section.__name__, found)["properties"]
        # pydantic can do this, but on import, and that would cost every report half a second.
        for field, text in pairwise(ast.parse(inspect.getsource(section)).body[0].body):  # type: ignore[attr-defined]
            if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr):
                keys[ast.unparse(field.target)]["description"] = ast.literal_eval(text.value)
    # A number is taken where text is wanted, as in `origin: 2019`.
    lenient = json.dumps(found).replace('"type": "string"', '"type": ["string", "number"]')
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **json.loads(lenient)}
