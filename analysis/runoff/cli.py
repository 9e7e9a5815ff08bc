"""The command line: arguments in, one call, an exit code out."""

import inspect
import io
import json
import shlex
import signal
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

import runoff
from runoff.findings import InputError
from runoff.io.options import Reading
from runoff.methods import METHODS
from runoff.publish.yaml_text import assignments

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
_INPUT_HELP = {
    "incurred": "Incurred claims: paid plus case reserves.",
    "premium": "Two columns, origin and premium.",
    "counts": "Numbers of reported claims.",
}


_METAVARS = dict.fromkeys(("origin", "development", "value"), "COL") | {
    "year_end": "MM-DD",
    "valuation": "DATE",
}


def with_data_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command's ``**data`` a flag for each further input and each reading option."""
    flags: dict[str, Any] = {
        n: Annotated[Path | None, typer.Option(metavar="FILE", help=h)] for n, h in _INPUT_HELP.items()
    }
    for name in _INPUT_HELP:
        text = f"The column of {name}: in the --{name} file, or else in FILE."
        flags[f"{name}_value"] = Annotated[str | None, typer.Option(metavar="COL", help=text)]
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


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _files(file: Path, given: dict[str, Any]) -> dict[str, Path]:
    """Take the files out of the flags. An input that is named by its column alone is in `file`."""
    named = [name for name in _INPUT_HELP if name in given or f"{name}_value" in given]
    return {"paid": file} | {name: given.pop(name, file) for name in named}


def _progress(step: str) -> None:
    print(step + "\n", end="", file=sys.stderr, flush=True)  # one write, since two threads may report


def _version(asked: bool) -> None:
    if asked:
        print("runoff", runoff.__version__)
        raise typer.Exit


@app.callback()
def runoff_(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """From claims data to a reserve report that can be signed, reviewed and rebuilt.

    \b
      runoff estimate paid.csv
      runoff report paid.csv -o report
      runoff init q4 && runoff report q4/review.yml -o q4/report
    """


@app.command()
@with_data_flags
def estimate(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Paid claims: a triangle, a long table or transactions.")
    ],
    method: Annotated[str, typer.Option(metavar="NAME", help=", ".join(METHODS) + ".")] = "mack",
    sets: Sets = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    workers: Annotated[int, typer.Option(help="With --by, how many processes share the segments.")] = 1,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="With --by: local, or a Dask scheduler.")
    ] = None,
    **data: Any,
) -> None:
    """Print one method's reserve.

    \b
      runoff estimate paid.csv --cumulative --set tail=exponential
      runoff estimate paid.xlsx --method cape_cod --premium premium.csv
      runoff estimate paid.csv --method munich --incurred incurred.csv --json
      runoff estimate long.csv --value paid --incurred-value incurred --method eclr
      runoff estimate payments.csv --incremental --origin loss_date \\
          --development paid_date --value amount --grain quarter --by line
    """
    from runoff.present import terminal
    from runoff.review.segments import estimate_files, segments_to_dict

    by, given = data.pop("by") or [], _given(data)
    files = _files(file, given)
    results = estimate_files(method, assignments(sets or []), files, given, by, workers, dask)
    if as_json:
        print(json.dumps(segments_to_dict(by, results), allow_nan=False))
    else:
        print(terminal.results(by, results))


@app.command()
@with_data_flags
def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Paid claims, or a settings file (.yml).")],
    output: Output,
    to: Formats = "html,pdf",
    lang: Annotated[str | None, typer.Option(metavar="en|tr", help="The report's language.")] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The report's title.")] = None,
    **data: Any,
) -> None:
    """Build a reserve report, with its results and its audit trail.

    \b
      runoff report paid.csv -o report --incurred incurred.csv --title "Motor, 2024"
      runoff report review.yml -o rapor --lang tr --to pdf
    """
    from runoff.publish import report as publish
    from runoff.publish.build import formats_of

    overrides = _given({"language": lang, "title": title})
    publish.report(file, output, formats_of(to), overrides=overrides, data=_given(data), progress=_progress)
    _done(output)


def _done(folder: Path) -> None:
    from runoff.publish import manifest

    print(f"Wrote {folder}")
    print(f"SHA-256 of its manifest, to record elsewhere: {manifest.sha256(folder / manifest.NAME)}")


@app.command()
def reproduce(
    output: Output,
    studies: Annotated[
        list[str] | None, typer.Argument(metavar="[STUDY]...", help="By default, all five.")
    ] = None,
    to: Formats = "html,pdf",
    sets: Sets = None,
) -> None:
    """Reproduce published studies, figure by figure.

    The studies are yeldan2018, arslan_altas, karatas2021, karadag2014 and barlas2010.

    \b
      runoff reproduce -o studies
      runoff reproduce -o studies --to none
      runoff reproduce yeldan2018 -o mine --set paid=paid.csv --set incurred=incurred.csv
    """
    from runoff.publish import reproduce as publish
    from runoff.publish.build import formats_of

    publish.reproduce(studies or [], output, formats_of(to), assignments(sets or []), _progress)
    print(f"Wrote {output}")


@app.command()
@with_data_flags
def backtest(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Paid claims, with enough history for full squares.")
    ],
    output: Output,
    to: Formats = "html,pdf",
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="By default blend, csr, mack and bootstrap.")
    ] = None,
    sets: Sets = None,
    size: Annotated[
        int | None, typer.Option(metavar="N", help="Origins in a square; by default the most possible.")
    ] = None,
    group: Annotated[
        str | None, typer.Option(metavar="COL", help="The --by column to split the results by.")
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The report's title.")] = None,
    workers: Annotated[int, typer.Option(help="How many processes share the squares.")] = 1,
    **data: Any,
) -> None:
    """Test each method's ranges on your own history.

    \b
      runoff backtest history.csv -o ranges --by company --by line
      runoff backtest paid.csv -o ranges --incurred incurred.csv --size 5 --method blend --method mack
    """
    from runoff.publish import backtest as publish
    from runoff.publish.build import formats_of

    by, given = data.pop("by"), _given(data)
    files = _files(file, given)
    settings = _given(
        {"by": by or None, "group": group, "methods": method or None, "size": size, "workers": workers}
    )
    settings |= {"reading": given, "options": assignments(sets or [])}
    publish.backtest(files, output, formats_of(to), title=title, progress=_progress, **settings)
    _done(output)


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a commented review.yml, with sample data.

    \b
      runoff init q4
      runoff report q4/review.yml -o q4/report
    """
    from runoff.publish.starter import start

    written = start(folder)
    command = shlex.join(["runoff", "report", str(written), "-o", str(folder / "report")])
    print(f"Wrote {written}. Build it with: {command}")


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Also rebuild it, and compare every number.")
    ] = False,
    run_chapters: Annotated[
        bool, typer.Option("--run-chapters", help="With --rerun, run the code of its own chapters too.")
    ] = False,
) -> None:
    """Check a report folder against its manifest. Exits 1 on a mismatch.

    \b
      runoff verify report
      runoff verify report --rerun
    """
    from runoff.publish import audit

    sound, lines = audit.verify(
        folder, rerun=rerun or run_chapters, run_chapters=run_chapters, progress=_progress
    )
    print(*lines, sep="\n")
    raise typer.Exit(0 if sound else 1)


@app.command()
def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD_DIR")],
    new: Annotated[Path, typer.Argument(metavar="NEW_DIR")],
    everything: Annotated[bool, typer.Option("--all", help="Show more than 40 lines of a kind.")] = False,
) -> None:
    """Compare two reviews: input cells, settings, versions, results.

    \b
      runoff diff 2024q3/report 2024q4/report
    """
    from runoff.publish.compare import compare

    print(*compare(old, new, everything=everything), sep="\n")


def main() -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    try:
        app(prog_name="runoff")
    except InputError as error:
        _fail(str(error), 2)
    except OSError as error:
        _fail(f"{error.filename or 'A file'} could not be read or written: {error.strerror or error}.", 2)
    except RuntimeError as error:
        from runoff.publish.quarto import BuildError

        if not isinstance(error, BuildError):
            raise
        _fail(error.explained(), 3)


def _stop(number: int, _: object) -> None:
    """Leave by an exception, so that the kernel and Quarto end and the half-built folder goes."""
    sys.stderr = io.StringIO()  # asyncio would print the traceback of each task that was cut short
    sys.exit(128 + number)


def _fail(message: str, code: int) -> None:
    from runoff.present.markup import one_line

    print("runoff:", "\n".join(map(one_line, message.splitlines())), file=sys.stderr)
    sys.exit(code)
