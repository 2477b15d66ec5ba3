"""The command line. Each module adds its commands to the groups in `base`."""

import io
import sys

from fieldapp.cli.base import cli
from fieldapp.landed import landed

_COMMANDS = ("serve", "plants", "walks", "thermal", "iv", "trend", "server", "sync")
landed(*(f"cli.{name}" for name in _COMMANDS))


def main() -> None:
    # Redirected output on Windows would otherwise be in a code page that lacks most names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    cli(prog_name="fieldapp")
