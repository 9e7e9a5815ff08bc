"""Commands that build and check a report folder."""

from pathlib import Path
from typing import Annotated, Any

import typer

from runoff.cli.console import command_line
from runoff.cli.flags import Formats, Output, announce, app, given_only, show_progress, with_data_flags
from runoff.findings import InputError


def segment_of(flags: list[str] | None) -> dict[str, str] | None:
    """The values of ``--segment COL=VALUE``, as they were typed."""
    parts = [flag.partition("=") for flag in flags or ()]
    for column, equals, value in parts:
        if not (column and equals and value):
            raise InputError("segment_form", text=column + equals + value)
    return {column.strip(): value.strip() for column, _, value in parts} or None


@app.command()
@with_data_flags
def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Paid claims, or a settings file (.yml).")],
    output: Output,
    to: Formats = "html,pdf",
    lang: Annotated[str | None, typer.Option(metavar="en|tr", help="The report's language.")] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The report's title.")] = None,
    segment: Annotated[
        list[str] | None, typer.Option(metavar="COL=VALUE", help="Build only this line; may be repeated.")
    ] = None,
    **data: Any,
) -> None:
    """Build a reserve report, with its results and its audit trail.

    \b
      runoff report paid.csv -o report --incurred incurred.csv --title "Motor, 2024"
      runoff report review.yml -o rapor --lang tr --to pdf
      runoff report company.yml -o motor --segment line=motor
    """
    from runoff.publish import report as publish
    from runoff.publish.build import formats_of

    overrides = given_only({"language": lang, "title": title, "segment": segment_of(segment)})
    publish.report(
        file, output, formats_of(to), overrides=overrides, data=given_only(data), progress=show_progress
    )
    announce(output)


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a commented review.yml, with sample data.

    \b
      runoff init q4
      runoff report q4/review.yml -o q4/report
    """
    from runoff.publish.starter import start

    written = start(folder)
    command = command_line("report", written, "-o", folder / "report")
    print(f"Wrote {written}. Build it with: {command}")


@app.command()
def roll(
    old: Annotated[Path, typer.Argument(metavar="OLD_REPORT")],
    new: Annotated[Path, typer.Argument(metavar="NEW_FOLDER")],
    valuation: Annotated[
        str | None, typer.Option(metavar="DATE", help="By default as far on as last time, or a quarter.")
    ] = None,
    hold: Annotated[
        bool, typer.Option("--hold", help="A quick close: keep the last patterns and loss ratios.")
    ] = False,
) -> None:
    """Write the next review's settings from the last report.

    \b
      runoff roll 2024q4/report 2025q1
      runoff roll 2025q1/report 2025q2 --hold
    """
    from runoff.present.markup import one_line
    from runoff.publish.roll import roll as roll_forward

    rolled = roll_forward(old, new, valuation, hold=hold)
    print(f"Wrote {rolled.settings_file}, for {rolled.valuation}.")
    print(
        "Replace with the files of that date:", *(f"  {new / name}" for name in rolled.to_replace), sep="\n"
    )
    if rolled.to_look_at:
        print("Take a fresh look at:", *(f"  {one_line(f.message)}" for f in rolled.to_look_at), sep="\n")
    print("Then build it with:", command_line("report", rolled.settings_file, "-o", new / "report"))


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
        folder, rerun=rerun or run_chapters, run_chapters=run_chapters, progress=show_progress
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
