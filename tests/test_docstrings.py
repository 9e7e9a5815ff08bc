"""Every public function says what it takes and what it gives, and shows an example.

The examples themselves run as doctests, with the rest of the suite.
"""

import doctest
import inspect
import re

import pytest

import runoff
from runoff.classes import credibility
from runoff.language import say
from runoff.methods import METHODS
from runoff.review import calibration

PUBLIC = [getattr(module, name) for module in (runoff, credibility, calibration) for name in module.__all__]
FUNCTIONS = [thing for thing in PUBLIC if not inspect.isclass(thing)]
every_function = pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)


def sections(thing):
    _, *parts = re.split(r"(?m)^(\w+)\n-{4,}\n", inspect.getdoc(thing))
    return dict(zip(parts[::2], parts[1::2], strict=True))


@every_function
def test_the_sections_are_there_and_in_order(function):
    found = list(sections(function))
    assert [name for name in found if name != "References"] == ["Parameters", "Returns", "Examples"]
    assert found[-1] == "Examples"


@every_function
def test_every_argument_is_described_and_no_other(function):
    heads = re.findall(r"(?m)^(\S.*?)(?: : .*)?$", sections(function)["Parameters"])
    described = {name.lstrip("*") for head in heads for name in head.split(", ")}
    assert all(name.isidentifier() for name in described)

    arguments = inspect.signature(function).parameters
    named = {name for name, argument in arguments.items() if argument.kind is not argument.VAR_KEYWORD}
    assert named - described == set()
    takes_any_keyword = len(named) < len(arguments)
    assert bool(described - named) == takes_any_keyword


@every_function
def test_the_example_calls_the_function_and_shows_a_result(function):
    steps = doctest.DocTestParser().get_examples(sections(function)["Examples"])
    assert any(f"{function.__name__}(" in step.source for step in steps)
    assert any(step.want for step in steps)


@every_function
def test_references_stand_with_the_function(function):
    """There `help` and the manual show them, as they do not show the top of a module."""
    assert "References" not in sections(inspect.getmodule(function))


@pytest.mark.parametrize("name", METHODS)
def test_a_method_has_references_if_the_report_cites_a_source_for_it(name):
    cites = re.search(r"\(\d{4}\)", say(f"method.{name}.reference"))
    assert not cites or "References" in sections(getattr(runoff, name))
