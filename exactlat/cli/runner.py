"""What both commands share: parsing, exit statuses, and safe output."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any, TypeAlias

from exactlat import __version__
from exactlat.errors import ExactlatError, InputError
from exactlat.reals.digits import format_int

Parser: TypeAlias = argparse.ArgumentParser
Options: TypeAlias = argparse.Namespace
# Returns the exit status, or None for 0.
Handler: TypeAlias = Callable[[Options], int | None]

NOT_AS_EXPECTED, BAD_INPUT, OVER_LIMIT, INTERRUPTED = 1, 2, 3, 130


class _Parser(argparse.ArgumentParser):
    """Takes `-1/2,3` or `-x*log(x) <= 1` for a value, where argparse would see an option."""

    def _parse_optional(self, arg_string: str) -> Any:
        is_option = arg_string.startswith("--") or (
            arg_string[:2] in self._option_string_actions and not set(arg_string) & set(" <>*(")
        )
        return super()._parse_optional(arg_string) if is_option else None

    def error(self, message: str) -> Any:
        self.exit(
            BAD_INPUT, f"{self.prog}: error: {printable(message)}\nTry `{self.prog} --help`.\n"
        )


def run(
    program: str,
    summary: str,
    example: str,
    commands: Mapping[str, tuple[str, str]],
    arguments: Sequence[str] | None,
) -> int:
    """Run one command, and return its exit status.

    `commands` maps a name to its summary and to `module:function`. That function adds the
    command's options to a parser, sets an example as its `epilog`, and returns the Handler.
    Only the chosen command's module is imported.
    """
    words = list(sys.argv[1:] if arguments is None else arguments)
    settings: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # An abbreviation would break as soon as a flag is added.
    }
    parser = _Parser(prog=program, description=summary, epilog=f"example:\n  {example}", **settings)
    parser.add_argument("--version", action="version", version=f"{program} {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    try:
        for name, (purpose, home) in commands.items():
            command = subparsers.add_parser(name, help=purpose, description=purpose, **settings)
            if words[:1] == [name]:
                module, _, function = home.partition(":")
                command.set_defaults(handler=getattr(import_module(module), function)(command))
        options = parser.parse_args(words or ["--help"])
        return _run_handler(program, options)
    except SystemExit as stop:
        return int(stop.code or 0)
    except ExactlatError as error:
        note(f"{program}: error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else OVER_LIMIT
    except MemoryError:
        note(f"{program}: error: out of memory")
        return OVER_LIMIT
    except KeyboardInterrupt:
        note(f"{program}: interrupted")
        return INTERRUPTED


def _run_handler(program: str, options: Options) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = 0
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"{program}: warning: {message}")
            status = options.handler(options) or 0
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again as it exits, and would complain of the same stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"input or output failed: {error}") from None
    return status


def printable(text: str) -> str:
    """Escape the characters with which a user's text could control a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def note(text: str) -> None:
    """Write a line to standard error."""
    print(printable(text), file=sys.stderr)


def print_json(fields: Mapping[str, Any]) -> None:
    """Write the one object of `--json`."""
    print(json.dumps({"format": 1, **fields}))


def print_points(
    batches: Iterable[Sequence[tuple[int, ...]]], json_fields: Mapping[str, Any] | None
) -> None:
    """Stream points as CSV, or as `points` in a JSON object that has these other fields."""
    rows = (list(map(_row, batch)) for batch in batches if batch)
    if json_fields is None:
        sys.stdout.writelines("\n".join(lines) + "\n" for lines in rows)
        return
    sys.stdout.write(json.dumps({"format": 1, **json_fields, "points": []}).removesuffix("]}"))
    for place, lines in enumerate(rows):
        sys.stdout.write(f"{', ' if place else ''}[{'], ['.join(lines)}]")
    print("]}")


def _row(point: tuple[int, ...]) -> str:
    try:
        return ",".join(map(str, point))
    except ValueError:  # `str` is the quicker, but refuses integers of thousands of digits.
        return ",".join(map(format_int, point))
