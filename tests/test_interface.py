"""A program written against a release keeps working: interface.txt may gain lines, and never loses one.

`python tests/test_interface.py` adds what is new.
"""

import inspect
from pathlib import Path

import typer

import runoff
from runoff import cli, methods
from runoff.classes import credibility
from runoff.review import calibration

RECORD = Path(__file__).with_name("interface.txt")
INTERNAL = {"cells", "origins_at", "ages_at", "phrase", "at"}  # how the library words its messages


def arguments(name, function):
    """A line for each argument, with its place if it has one, and its default."""
    found = methods.parameters(name) if name in methods.METHODS else inspect.signature(function).parameters
    for place, p in enumerate(found.values(), 1):
        bare = p.replace(annotation=p.empty)
        yield f"{place}: {bare}" if p.kind is p.POSITIONAL_OR_KEYWORD else str(bare)


def interface():
    lines = set()
    for module in (runoff, credibility, calibration):
        for name in module.__all__:
            thing, full = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(thing):
                members = {*vars(thing), *thing.__annotations__} - INTERNAL
                lines |= {full, *(f"{full}.{member}" for member in members if member[0] != "_")}
            else:
                lines |= {f"{full}({argument})" for argument in arguments(name, thing)}
    for name, command in typer.main.get_command(cli.app).commands.items():
        flags = [flag for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-"]
        lines |= {f"$ runoff {name}", *(f"$ runoff {name} {flag}" for flag in flags)}
    return lines


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())


def test_nothing_public_is_lost_or_changed():
    assert recorded() - interface() == set()


def test_nothing_becomes_public_unnoticed():
    assert interface() - recorded() == set()


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(recorded() | interface())) + "\n", "utf-8")
