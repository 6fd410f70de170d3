"""The `evrp` command. Each module here has `configure(parser)` and `run(args) -> exit code`."""

import argparse
import errno
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from evrp.model.errors import InputError
from evrp.model.record import suggestion

COMMANDS = {
    "solve": ("solve", "find a plan and print a summary"),
    "check": ("check", "score any plan and list the rules it breaks"),
    "import": ("import_sites", "read a site list into a scenario"),
    "export": ("export", "write a plan as a workbook, report, CSV, GeoJSON or GPX"),
    "sweep": ("sweep", "solve over a range of one input"),
    "centers": ("centers", "suggest where to set up centers, with their vehicles and stock"),
    "matrix": ("matrix", "fill the travel matrix from roads"),
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    _keep_names_whole()
    collect_garbage_less_often()
    try:
        module, parser = _choose(words)
        # Only the chosen command is imported, so that none waits for another's libraries.
        command = importlib.import_module(f"evrp.cli.{module}")
        command.configure(parser)
        code = int(command.run(parser.parse_args(words if module == "serve" else words[1:])))
        print(end="", flush=True)  # a closed reader shows here, not in a traceback at exit
        return code
    except InputError as error:
        print(f"evrp: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        if not _reader_has_gone(error):
            raise
        # Keep Python from flushing again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130


def collect_garbage_less_often() -> None:
    """A flood map is a million small lists, which Python's default would scan again and again."""
    gc.set_threshold(50_000)


def _keep_names_whole() -> None:
    """Windows gives a file or a pipe its local code page, which lacks most letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def _reader_has_gone(error: OSError) -> bool:
    """As in `evrp ... | head`. Windows reports that as an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return error.filename is None and not sys.stdout.isatty()
    return isinstance(error, BrokenPipeError)


def _choose(words: list[str]) -> tuple[str, argparse.ArgumentParser]:
    if words and not words[0].startswith("-"):
        if words[0] not in COMMANDS:
            raise InputError(f'there is no command "{words[0]}". {suggestion(words[0], COMMANDS)}')
        module, purpose = COMMANDS[words[0]]
        return module, argparse.ArgumentParser(
            f"evrp {words[0]}", description=purpose, allow_abbrev=False
        )
    overview = "\n".join(f"  evrp {name:<8}{purpose}" for name, (_, purpose) in COMMANDS.items())
    return "serve", argparse.ArgumentParser(
        "evrp",
        description="Start the dashboard.",
        epilog=f"other commands (each has --help):\n{overview}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
