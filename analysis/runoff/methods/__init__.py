"""Reserving methods, and the table by which the command line, the settings and the report know them.

A method is a function whose positional parameters are its data, named from `INPUTS`, and whose
keyword-only parameters are its options. One that takes ``**development`` also has the options of
`runoff.methods.shared.pattern.fit_pattern`.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import InputError

INPUTS = ("paid", "incurred", "premium", "counts")


@dataclass(frozen=True)
class MethodSpec:
    """All that the rest of runoff knows of a method. Its inputs and options are its function's.

    Attributes
    ----------
    name, module
        The function, and its file in this package. It is imported when it is first used.
    usual
        The bases on which a review runs it when the settings list no methods.
    joint
        It develops paid and incurred together, and gives an ultimate for each.
    simulates
        Its estimate is the mean of its draws.
    """

    name: str
    module: str
    usual: tuple[str, ...] = ()
    joint: bool = False
    simulates: bool = False


_PAID, _BOTH = ("paid",), ("paid", "incurred")
METHODS = {
    spec.name: spec
    for spec in (
        MethodSpec("chain_ladder", "chain_ladder"),
        MethodSpec("mack", "mack", usual=_BOTH),
        MethodSpec("munich", "munich", usual=_BOTH, joint=True),
        MethodSpec("eclr", "eclr", usual=_PAID, joint=True),
        MethodSpec("paid_incurred_chain", "paid_incurred_chain", usual=_PAID, joint=True),
        MethodSpec("bornhuetter_ferguson", "exposure", usual=_PAID),
        MethodSpec("benktander", "exposure", usual=_PAID),
        MethodSpec("loss_development", "exposure"),
        MethodSpec("cape_cod", "exposure", usual=_PAID),
        MethodSpec("additive", "exposure", usual=_PAID),
        MethodSpec("expected_loss_ratio", "expected_loss_ratio"),
        MethodSpec("incurred", "incurred"),
        MethodSpec("frequency_severity", "frequency_severity", usual=_PAID),
        MethodSpec("glm", "glm"),
        MethodSpec("bootstrap", "bootstrap", usual=_PAID, simulates=True),
        MethodSpec("csr", "csr", simulates=True),
        MethodSpec("blend", "blend", usual=_PAID, simulates=True),
    )
}


def function(name: str) -> Callable[..., Estimate]:
    spec = METHODS[checks.choice("method", name, METHODS)]
    return getattr(import_module(f"runoff.methods.{spec.module}"), name)


@cache
def parameters(name: str) -> dict[str, inspect.Parameter]:
    """A method's inputs and options."""
    found = dict(inspect.signature(function(name)).parameters)
    if found.pop("development", None):
        shared = inspect.signature(import_module("runoff.methods.shared.pattern").fit_pattern).parameters
        found |= {key: p for key, p in shared.items() if p.kind is p.KEYWORD_ONLY}
    return found


def options_of(name: str) -> list[str]:
    return [key for key in parameters(name) if key not in INPUTS]


def missing_inputs(name: str, data: Mapping[str, Any], options: Mapping[str, Any]) -> list[str]:
    """The inputs and options that a method needs and has not been given."""
    given = {**data, **options}
    return [key for key, p in parameters(name).items() if p.default is p.empty and given.get(key) is None]


def check_options(name: str, options: Mapping[str, Any]) -> None:
    checks.options(name, options, options_of(name))


def check_call(name: str, data: Mapping[str, Any], options: Mapping[str, Any]) -> None:
    check_options(name, options)
    for key in missing_inputs(name, data, options):
        raise InputError("input_needed" if key in INPUTS else "option_needed", method=name, key=key)


def run(name: str, data: Mapping[str, Any], options: Mapping[str, Any]) -> Estimate:
    """Call a method by name, on those of `data` that it takes."""
    check_call(name, data, options)
    inputs = {key: data[key] for key in parameters(name) if key in INPUTS and data.get(key) is not None}
    return function(name)(**inputs, **options)
