"""The command that tests methods on history."""

from pathlib import Path
from typing import Annotated, Any

import typer

from runoff.cli.flags import (
    Formats,
    Output,
    Sets,
    announce,
    app,
    given_only,
    show_progress,
    take_files,
    with_data_flags,
)
from runoff.publish.yaml_text import assignments


@app.command()
@with_data_flags
def backtest(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Paid claims, with enough history for full squares.")
    ],
    output: Output,
    to: Formats = "html,pdf",
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="By default review, blend, csr, mack and bootstrap."),
    ] = None,
    sets: Sets = None,
    size: Annotated[
        int | None, typer.Option(metavar="N", help="Origins in a square; by default the most possible.")
    ] = None,
    group: Annotated[
        str | None, typer.Option(metavar="COL", help="The --by column to split the results by.")
    ] = None,
    diagonals: Annotated[
        int | None,
        typer.Option(metavar="N", help="Diagonals of payments to hide and forecast; by default 1."),
    ] = None,
    lang: Annotated[str, typer.Option(metavar="en|tr", help="The report's language.")] = "en",
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The report's title.")] = None,
    workers: Annotated[int, typer.Option(help="How many processes share the squares.")] = 1,
    **data: Any,
) -> None:
    """Test each method's ranges and forecast payments on your own history.

    \b
      runoff backtest history.csv -o ranges --by company --by line
      runoff backtest paid.csv -o ranges --incurred incurred.csv --size 5 --method blend --method mack
    """
    from runoff.publish import backtest as publish
    from runoff.publish.build import formats_of

    by, given = data.pop("by"), given_only(data)
    files = take_files(file, given)
    settings = given_only(
        {"by": by or None, "group": group, "methods": method or None, "size": size, "workers": workers}
    )
    settings |= given_only({"diagonals": diagonals}) | {"language": lang}
    settings |= {"reading": given, "options": assignments(sets or [])}
    publish.backtest(files, output, formats_of(to), title=title, progress=show_progress, **settings)
    announce(output)
