"""Reserving methods, and the table by which the command line and the settings know them.

A method is a function whose positional parameters are its data, named from `INPUTS`, and whose
keyword-only parameters are its options. One that takes ``**development`` also has the options of
`runoff.methods.pattern.develop`.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import InputError

INPUTS = ("paid", "incurred", "premium", "counts")
METHODS = {  # name: module
    "chain_ladder": "chain_ladder",
    "mack": "mack",
    "bornhuetter_ferguson": "exposure",
    "benktander": "exposure",
    "loss_development": "exposure",
    "cape_cod": "exposure",
    "additive": "exposure",
    "frequency_severity": "frequency_severity",
    "munich": "munich",
    "eclr": "eclr",
    "paid_incurred_chain": "paid_incurred_chain",
    "glm": "glm",
    "bootstrap": "bootstrap",
    "csr": "csr",
    "blend": "blend",
}


def function(name: str) -> Callable[..., Estimate]:
    module = METHODS[checks.choice("method", name, METHODS)]
    return getattr(import_module(f"runoff.methods.{module}"), name)


@cache
def parameters(name: str) -> dict[str, inspect.Parameter]:
    """A method's inputs and options."""
    found = dict(inspect.signature(function(name)).parameters)
    if found.pop("development", None):
        shared = inspect.signature(import_module("runoff.methods.pattern").develop).parameters
        found |= {key: p for key, p in shared.items() if p.kind is p.KEYWORD_ONLY}
    return found


def options_of(name: str) -> list[str]:
    return [key for key in parameters(name) if key not in INPUTS]


def lacking(name: str, data: Mapping[str, Any], options: Mapping[str, Any]) -> list[str]:
    """The inputs and options that a method needs and has not been given."""
    given = {**data, **options}
    return [key for key, p in parameters(name).items() if p.default is p.empty and given.get(key) is None]


def check_options(name: str, options: Mapping[str, Any]) -> None:
    checks.options(name, options, options_of(name))


def check_call(name: str, data: Mapping[str, Any], options: Mapping[str, Any]) -> None:
    check_options(name, options)
    for key in lacking(name, data, options):
        raise InputError("input_needed" if key in INPUTS else "option_needed", method=name, key=key)


def run(name: str, data: Mapping[str, Any], options: Mapping[str, Any]) -> Estimate:
    """Call a method by name, on those of `data` that it takes."""
    check_call(name, data, options)
    inputs = {key: data[key] for key in parameters(name) if key in INPUTS and data.get(key) is not None}
    return function(name)(**inputs, **options)
