"""What differs between the systems' terminals."""

import io
import os
import re
import shlex
import sys


def prepare_streams() -> None:
    """Write UTF-8 to a file or a pipe, where Windows would choose a code page that lacks many letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            as_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if as_chosen else "utf-8", errors="replace")


def command_line(*arguments: object) -> str:
    """A runoff command that can be pasted into this system's shell."""
    quoted = _for_windows if sys.platform == "win32" else shlex.quote
    return " ".join(["runoff", *(quoted(str(argument)) for argument in arguments)])


def _for_windows(argument: str) -> str:
    """Double quotes are the only ones that both cmd.exe and PowerShell know. No path can hold one."""
    return argument if re.fullmatch(r"[\w.:\\/-]+", argument) else f'"{argument}"'
