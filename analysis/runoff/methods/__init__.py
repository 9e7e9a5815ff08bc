"""Reserving methods, and the table by which the command line, the settings and the report know them.

An estimator is a function whose positional parameters are its data, named from `INPUTS`, and whose
keyword-only parameters are its options. One that takes ``**development`` also has the options of
`runoff.methods.shared.pattern.fit_pattern`. Any other is given them by `run`, which adjusts its data and
extends its answer (`runoff.methods.shared.steps.around`); `with_steps` does that for a direct call too.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, wraps
from importlib import import_module
from inspect import Parameter
from typing import Any

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.language import Phrase
from runoff.methods.shared.assumptions import PRIORS, RESTATING
from runoff.methods.shared.earning import Earning
from runoff.methods.shared.named_inputs import INPUTS as INPUTS
from runoff.methods.shared.pattern import fit_pattern
from runoff.triangle import Triangle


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
    on_both
        It develops both triangles, so its judgement is on paid, and ``incurred_options`` on incurred.
    has_error
        It gives a standard error, to which a tail and future inflation can add.
    develops
        False if it states its ultimates, so that no judgement on development concerns it.
    part_periods
        It takes a part period as it is, with the help of its parameter ``chosen``.
    to_date
        Its ultimates hold nothing for claims that are still to occur.
    without_tail
        For a method with a tail of its own: the options that end it at a triangle's last age, so that
        a tail that is given can take its place.
    ignores
        The options that have no meaning for it, each with the key of the reason under ``why_not``.
    """

    name: str
    module: str
    usual: tuple[str, ...] = ()
    joint: bool = False
    simulates: bool = False
    on_both: bool = False
    has_error: bool = True
    develops: bool = True
    part_periods: bool = False
    to_date: bool = False
    without_tail: Callable[[Triangle], dict[str, Any]] | None = None
    ignores: Mapping[str, str] = field(default_factory=dict, hash=False)


_PAID, _BOTH = ("paid",), ("paid", "incurred")
_FACTORS = ("average", "factors", "benchmark")
_COUNTS = ("counts", "closed_counts")
_ERRORS = ("tail_sigma", "tail_std_error", "future_inflation_std_error")
METHODS = {
    spec.name: spec
    for spec in (
        MethodSpec("chain_ladder", "chain_ladder", has_error=False),
        MethodSpec("mack", "mack", usual=_BOTH),
        MethodSpec("munich", "munich", usual=_BOTH, joint=True, on_both=True, has_error=False),
        MethodSpec(
            "eclr", "eclr", usual=_PAID, joint=True, on_both=True, ignores=dict.fromkeys(_FACTORS, "on_case")
        ),
        MethodSpec(
            "paid_incurred_chain",
            "paid_incurred_chain",
            usual=_PAID,
            joint=True,
            on_both=True,
            ignores=dict.fromkeys(_FACTORS, "on_logarithms"),
        ),
        MethodSpec("bornhuetter_ferguson", "exposure", usual=_PAID),
        MethodSpec("benktander", "exposure", usual=_PAID),
        MethodSpec("loss_development", "exposure", has_error=False),
        MethodSpec("cape_cod", "exposure", usual=_PAID),
        MethodSpec(
            "additive",
            "additive",
            usual=_PAID,
            has_error=False,
            part_periods=True,
            ignores=dict.fromkeys((*_FACTORS, "trim"), "on_premium"),
        ),
        MethodSpec("expected_loss_ratio", "expected_loss_ratio", has_error=False, develops=False),
        MethodSpec("incurred", "incurred", has_error=False, develops=False, to_date=True),
        MethodSpec(
            "stack",
            "stack",
            usual=_PAID,
            on_both=True,
            has_error=False,
            ignores=dict.fromkeys(("average", "factors", "trim"), "on_premium"),
        ),
        MethodSpec("frequency_severity", "frequency_severity", usual=_PAID, has_error=False),
        MethodSpec(
            "disposal_rate",
            "disposal_rate",
            usual=_PAID,
            has_error=False,
            without_tail=lambda t: {"close_remaining": False},
            ignores=dict.fromkeys(_FACTORS, "on_counts"),
        ),
        MethodSpec(
            "case_outstanding",
            "case_outstanding",
            joint=True,
            on_both=True,
            has_error=False,
            ignores=dict.fromkeys(_FACTORS, "on_case"),
        ),
        MethodSpec("clark", "clark", without_tail=lambda t: {"max_age": t.ages[-1]}),
        MethodSpec("clark_cape_cod", "clark", without_tail=lambda t: {"max_age": t.ages[-1]}),
        MethodSpec("barnett_zehnwirth", "barnett_zehnwirth"),
        MethodSpec("glm", "glm"),
        MethodSpec("correlated_glm", "correlated_glm"),
        MethodSpec("bootstrap", "bootstrap", usual=_PAID, simulates=True),
        MethodSpec("csr", "csr", simulates=True),
        MethodSpec("blend", "blend", usual=_PAID, simulates=True, on_both=True),
    )
}
MULTIVARIATE = "multivariate_chain_ladder"  # It takes every segment at once, so it is not in the table.


def function(name: str) -> Callable[..., Estimate]:
    spec = METHODS[checks.choice("method", name, METHODS)]
    return getattr(import_module(f"runoff.methods.{spec.module}"), name)


def bare_function(name: str) -> Callable[..., Estimate]:
    """The estimator without the steps around it."""
    return inspect.unwrap(function(name))


@cache
def own_parameters(name: str) -> dict[str, Parameter]:
    """The inputs and options that the estimator itself takes."""
    own = {key: p for key, p in _signature(name).items() if key not in ("chosen", "development")}
    return own | _pattern_parameters() if "development" in _signature(name) else own


@cache
def parameters(name: str) -> dict[str, Parameter]:
    """A method's inputs and options, with those that the steps around it apply."""
    own, spec = own_parameters(name), METHODS[name]
    steps: dict[str, Parameter] = {}
    keys = []  # of the further options, which all default to None
    if spec.has_error and spec.develops:
        keys.append("future_inflation_std_error")
    if needs_adjusting(name):
        steps = _pattern_parameters()
        steps["interpolation"] = steps["interpolation"].replace(default="exposure")
        if spec.has_error:
            keys += ["tail_sigma", "tail_std_error"]
        if spec.on_both:
            keys.append("incurred_options")
    if spec.develops or "development" in _signature(name):
        keys += RESTATING if "incurred" in own else ["settlement_speed"]
    steps |= {key: Parameter(key, Parameter.KEYWORD_ONLY, default=None) for key in keys}
    return own | {key: p for key, p in steps.items() if key not in own and key not in spec.ignores}


def needs_adjusting(name: str) -> bool:
    """Whether judgement on development reaches a method through the steps, and not through its pattern."""
    return METHODS[name].develops and "development" not in _signature(name)


def takes_chosen(name: str) -> bool:
    """Whether an estimator leaves link ratios out itself, as `runoff.methods.shared.chosen` describes."""
    return "chosen" in _signature(name)


@cache
def _signature(name: str) -> Mapping[str, Parameter]:
    return inspect.signature(bare_function(name)).parameters


def _pattern_parameters() -> dict[str, Parameter]:
    return {
        key: p for key, p in inspect.signature(fit_pattern).parameters.items() if p.kind is p.KEYWORD_ONLY
    }


def why_not(name: str, key: str) -> Phrase | None:
    """Why a judgement has no meaning for a method; None if the method takes it.

    Examples
    --------
    >>> from runoff.language import write
    >>> write(why_not("additive", "factors")), why_not("additive", "tail")
    ('it measures movements against premium, and has no link ratios', None)
    """
    if key in parameters(name):
        return None
    spec = METHODS[name]
    if key in spec.ignores:
        return Phrase(f"why_not.{spec.ignores[key]}")
    if key in PRIORS:
        return Phrase("why_not.no_such_prior")
    if key == "case_trend" and spec.develops:
        return Phrase("why_not.no_case_reserves")
    if not spec.develops:
        return Phrase("why_not.stated")
    if key in (*_ERRORS, "last_variance"):
        return Phrase("why_not.own_variances" if spec.has_error else "why_not.no_error")
    return Phrase("why_not.no_such_option")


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
        if key == "closed_counts":
            raise InputError("restating_needs", option=name, key=key, flag="closed-counts")
        raise InputError("input_needed" if key in INPUTS else "option_needed", method=name, key=key)


def run(
    name: str, data: Mapping[str, Any], options: Mapping[str, Any], earning: Earning | None = None
) -> Estimate:
    """Call a method by name, with the judgement among its options applied.

    Parameters
    ----------
    data
        Inputs by the names in `INPUTS`. The method takes those that it needs.
    options
        Any of `options_of(name)`.
    earning
        With one, the estimate is for the claims that had occurred by the valuation date. Without, it
        is for whole origin periods, even one that is not over.

    Returns
    -------
    Estimate
        With `earning`, its details have ``earned_share``, ``whole_period_ultimates`` and
        ``whole_period_cash_flows``.

    Examples
    --------
    >>> from runoff import Triangle
    >>> in_march = Triangle.from_cumulative([[20, 300, 400], [20, 300], [20]], ages=[3, 15, 27])
    >>> [run("chain_ladder", {"paid": in_march}, {}, basis).reserves.tolist() for basis in (None, Earning())]
    [[0.0, 100.0, 380.0], [0.0, 100.0, 80.0]]
    """
    check_call(name, data, options)
    if options.keys() & RESTATING:
        handling = import_module("runoff.methods.shared.steps.handling")
        return handling.run_restated(name, data, options, earning)
    inputs = {key: data[key] for key in parameters(name) if key in INPUTS and data.get(key) is not None}
    if earning is None and not _calls_for_steps(name, inputs["paid"], options):
        return bare_function(name)(**inputs, **options)
    # Imported when first needed, as the estimators are: most calls have no use for the steps.
    around = import_module("runoff.methods.shared.steps.around")
    return around.run_steps(METHODS[name], inputs, options, earning)


def with_steps(estimator: Callable[..., Estimate]) -> Callable[..., Estimate]:
    """Let a direct call to an estimator of `METHODS` take judgement and a part period, as `run` does."""
    name, signature = estimator.__name__, inspect.signature(estimator)
    inputs = [key for key, p in signature.parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]

    @wraps(estimator)
    def method(*arguments: Any, **keywords: Any) -> Estimate:
        # Berquist-Sherman's counts may come by keyword to a method that has no use for them itself.
        counts = {key: keywords.pop(key) for key in _COUNTS if key in keywords and key not in inputs}
        options = {key: value for key, value in keywords.items() if key not in inputs}
        if counts and not options.keys() & RESTATING:
            check_options(name, counts)
        if not _calls_for_steps(name, arguments[0] if arguments else keywords.get("paid"), options):
            return estimator(*arguments, **keywords)
        data = signature.bind_partial(*arguments, **{key: keywords[key] for key in keywords.keys() - options})
        return run(name, data.arguments | counts, options)

    # What help() shows: `chosen` is for the steps alone, and their options come by keyword.
    shown = [p for key, p in signature.parameters.items() if key != "chosen"]
    if "development" not in signature.parameters:
        shown.append(Parameter("judgement", Parameter.VAR_KEYWORD, annotation=Any))
    vars(method)["__signature__"] = signature.replace(parameters=shown)
    return method


def _calls_for_steps(name: str, paid: object, options: Mapping[str, Any]) -> bool:
    part_period = needs_adjusting(name) and getattr(paid, "part", 1) < 1
    return part_period or not options.keys() <= own_parameters(name).keys()
