"""The command line: arguments in, one call, an exit code out."""

import io
import signal
import sys
from typing import Annotated

import typer

import runoff
from runoff.cli import backtest, choosing, data, installation, reports, studies  # noqa: F401 (add commands)
from runoff.cli.console import prepare_streams
from runoff.cli.flags import app
from runoff.findings import InputError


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
      runoff example -o example
      runoff init q4
    """


def main() -> None:
    prepare_streams()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    try:
        # On Windows, Click would put file names and variables in place of the * and % in an argument.
        app(prog_name="runoff", windows_expand_args=False)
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
