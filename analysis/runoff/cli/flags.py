"""The application, and the flags and messages that its commands share."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from runoff.methods.shared.named_inputs import INPUTS
from runoff.reading.options import Reading

app = typer.Typer(
    add_completion=False,
    context_settings={"max_content_width": 110},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]
Formats = Annotated[str, typer.Option("--to", metavar="LIST", help="html, pdf, both with a comma, or none.")]
Sets = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="An option; may be repeated.")
]
_INPUT_HELP = {name: given.help for name, given in INPUTS.items() if name != "paid"}
_METAVARS = dict.fromkeys(("origin", "development", "value"), "COL") | {
    "year_end": "MM-DD",
    "valuation": "DATE",
    "table": "TITLE",
    "where": "COL=LABEL",
    "time_zone": "ZONE",
}


def with_data_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command's ``**data`` a flag for each further input and each reading option."""
    flags: dict[str, Any] = {
        n: Annotated[Path | None, typer.Option(metavar="FILE", help=h)] for n, h in _INPUT_HELP.items()
    }
    for name in _INPUT_HELP:
        flag = name.replace("_", "-")
        text = f"The column of {name.replace('_', ' ')}: in the --{flag} file, or else in FILE."
        flags[f"{name}_value"] = Annotated[str | None, typer.Option(metavar="COL", help=text)]
    return with_reading_flags(command, flags)


def with_reading_flags(
    command: Callable[..., None], more: dict[str, Any] | None = None
) -> Callable[..., None]:
    """Give a command's ``**data`` a flag for each reading option, after any `more`."""
    flags = dict(more or {})
    flags["by"] = Annotated[
        list[str] | None, typer.Option(metavar="COL", help="Run each segment; may be repeated.")
    ]
    for field in fields(Reading):
        names = ["--cumulative/--incremental"] if field.name == "cumulative" else []
        kind = bool if "bool" in str(field.type) else str
        flags[field.name] = Annotated[
            kind | None, typer.Option(*names, metavar=_METAVARS.get(field.name), help=field.metadata["help"])
        ]
    own = [p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD]
    added = [
        inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=a)
        for n, a in flags.items()
    ]
    command.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
    command.__annotations__ |= flags
    return command


def given_only(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def take_files(file: Path, given: dict[str, Any]) -> dict[str, Path]:
    """Take the files out of the flags. An input that is named by its column alone is in `file`."""
    named = [name for name in _INPUT_HELP if name in given or f"{name}_value" in given]
    return {"paid": file} | {name: given.pop(name, file) for name in named}


def show_progress(step: str) -> None:
    print(step + "\n", end="", file=sys.stderr, flush=True)  # one write, since two threads may report


def announce(folder: Path) -> None:
    from runoff.publish import manifest

    print(f"Wrote {folder}")
    print(f"SHA-256 of its manifest, to record elsewhere: {manifest.sha256(folder / manifest.NAME)}")
