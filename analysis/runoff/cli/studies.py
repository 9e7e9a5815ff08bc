"""Commands for the published studies and the course."""

from pathlib import Path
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

    The studies are yeldan2018, arslan_altas, karatas2021, karadag2014 and barlas2010. Name "course" to
    build the short course beside them.

    \b
      runoff reproduce -o studies
      runoff reproduce -o studies --to none
      runoff reproduce course -o studies
      runoff reproduce yeldan2018 -o mine --set paid=paid.csv --set incurred=incurred.csv
    """
    from runoff.publish import reproduce as publish
    from runoff.publish.build import formats_of

    publish.reproduce(studies or [], output, formats_of(to), assignments(sets or []), show_progress)
    print(f"Wrote {output}")


@app.command()
def notebooks(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write.")]) -> None:
    """Write the course and the studies as Jupyter notebooks.

    A notebook that you have changed or run is never replaced. Delete it to get a fresh copy.

    \b
      runoff notebooks lessons
      jupyter lab lessons/index.ipynb
    """
    from runoff.publish.lesson_folder import INDEX, write_notebooks

    written, kept = write_notebooks(folder)
    for name in kept:
        print(f"Kept your {name}. Delete it to get a fresh copy.")
    print(f"{len(written)} notebooks are ready. Open {folder / INDEX} in JupyterLab.")
