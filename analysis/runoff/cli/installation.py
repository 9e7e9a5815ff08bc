"""Commands for a new installation."""

from typing import Annotated

import typer

from runoff.cli.console import command_line
from runoff.cli.flags import Formats, Output, announce, app, show_progress


@app.command()
def example(
    output: Output,
    to: Formats = "html,pdf",
    lang: Annotated[str, typer.Option(metavar="en|tr", help="The language of the 2007 report.")] = "en",
) -> None:
    """Build the example: a company's five lines at two year ends.

    \b
      runoff example -o example
      runoff example -o ornek --lang tr
    """
    from runoff.publish.build import formats_of
    from runoff.publish.example import build_example

    folder = build_example(output, formats_of(to), lang, show_progress)
    announce(folder)
    print("Check it with:", command_line("verify", folder, "--rerun"))


@app.command()
def doctor(
    fetch: Annotated[bool, typer.Option("--fetch", help="First fetch Quarto, if there is none.")] = False,
) -> None:
    """Say what is missing, and how to mend it. Exits 1 if anything is.

    \b
      runoff doctor
      runoff doctor --fetch
    """
    from runoff.publish import quarto
    from runoff.publish.doctor import examine

    if fetch:
        quarto.find(show_progress)
    faults = 0
    for check in examine():
        print(f"{'FAULT' if check.remedy else 'ok':6}{check.subject:11}{check.found}", flush=True)
        if check.remedy:
            faults += 1
            print(f"{'':17}{check.remedy}")
    print(f"{faults} thing(s) to mend." if faults else "Ready to build reports.")
    raise typer.Exit(1 if faults else 0)
