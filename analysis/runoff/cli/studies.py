"""Commands for the published studies."""

from typing import Annotated

import typer

from runoff.cli.flags import Formats, Output, Sets, app, show_progress
from runoff.publish.yaml_text import assignments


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

    publish.reproduce(studies or [], output, formats_of(to), assignments(sets or []), show_progress)
    print(f"Wrote {output}")
