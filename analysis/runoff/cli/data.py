"""Commands on a claims file."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from runoff.cli.flags import Sets, app, given_only, take_files, with_data_flags, with_reading_flags
from runoff.methods import METHODS
from runoff.publish.yaml_text import assignments, dump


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

    by, given = data.pop("by") or [], given_only(data)
    files = take_files(file, given)
    results = estimate_files(method, assignments(sets or []), files, given, by, workers, dask)
    if as_json:
        print(json.dumps(segments_to_dict(by, results), allow_nan=False))
    else:
        print(terminal.results(by, results))


@app.command()
@with_reading_flags
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A triangle, a long table or transactions.")],
    **data: Any,
) -> None:
    """Show how a claims file is read.

    It lists the tables found, what was taken for what, what was left out and why, the triangle, and the
    settings that would pin that reading. A file that is refused is shown as far as it was read.

    \b
      runoff inspect book.xlsx
      runoff inspect book.xlsx --sheet Motor --table Incurred
    """
    from runoff.io.inspection import inspect_file
    from runoff.present import terminal

    by = data.pop("by") or []
    seen = inspect_file(file, given_only(data), by)
    settings = {"data": {"paid": {"file": file.as_posix(), **seen.options}} | ({"by": by} if by else {})}
    print(terminal.inspection(seen, dump(settings)))
    if seen.refusal:
        raise seen.refusal
