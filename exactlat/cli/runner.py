"""Runs a command of `exactlat` or `proofs-check`: parsing, exit statuses and safe output."""

import argparse
import json
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from importlib import import_module
from typing import Any, TypeAlias

from exactlat import __version__
from exactlat.errors import ExactlatError, InputError, quoted, warn
from exactlat.runtime.budget import Budget
from exactlat.syntax.digits import format_int

Parser: TypeAlias = argparse.ArgumentParser
Options: TypeAlias = argparse.Namespace
# Returns the exit status, or None for 0.
Handler: TypeAlias = Callable[[Options], int | None]

# Exit statuses. The last two are the shell's: 128 plus the number of SIGINT or SIGTERM.
NOT_AS_EXPECTED, BAD_INPUT, OVER_LIMIT, INTERRUPTED, TERMINATED = 1, 2, 3, 130, 143

# Flags that people bring from other tools, or from the library, and ours for the same thing.
_OTHER_NAMES = {"--delta": "--gamma", "--eps": "--epsilon", "--timeout": "--max-seconds"}

_warnings: ContextVar[list[str]] = ContextVar("warnings")  # those of the running command


class Terminated(KeyboardInterrupt):
    """Raised on SIGTERM by a command that has results to save before it exits."""


class _LenientParser(argparse.ArgumentParser):
    """Takes `-1/2,3` or `-x*log(x) <= 1` for a value, where argparse would see an option."""

    def __init__(self, *args: Any, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self.given: dict[str, list[str]] = {}  # every value of each flag that keeps only its last

    def _parse_optional(self, arg_string: str) -> Any:
        is_option = arg_string.startswith("--") or (
            arg_string[:2] in self._option_string_actions and not set(arg_string) & set(" <>*(")
        )
        return super()._parse_optional(arg_string) if is_option else None

    def _get_values(self, action: argparse.Action, arg_strings: list[str]) -> Any:
        value = super()._get_values(action, arg_strings)
        if type(action) is argparse._StoreAction and action.option_strings:
            self.given.setdefault(action.option_strings[0], []).append(value)
        return value

    def error(self, message: str) -> Any:
        advice = f"Try `{self.prog} --help`."
        self.exit(BAD_INPUT, f"{self.prog}: error: {printable(message)}\n{advice}\n")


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
    parser = _LenientParser(
        prog=program, description=summary, epilog=f"example:\n  {example}", **settings
    )
    parser.add_argument("--version", action="version", version=f"{program} {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    try:
        for name, (purpose, home) in commands.items():
            command = subparsers.add_parser(name, help=purpose, description=purpose, **settings)
            if words[:1] == [name]:
                module, _, function = home.partition(":")
                command.set_defaults(handler=getattr(import_module(module), function)(command))
        options, extra = parser.parse_known_args(words or ["--help"])
        command = subparsers.choices.get(words[0], parser)
        if extra or command is parser:
            extra = extra or words
            command.error(f"unrecognized arguments: {' '.join(extra)}{_hint(command, extra[0])}")
        return _run_handler(program, options, command.given)
    except SystemExit as stop:
        return int(stop.code or 0)
    except ExactlatError as error:
        note(f"{program}: error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else OVER_LIMIT
    except MemoryError:
        note(f"{program}: error: out of memory")
        return OVER_LIMIT
    except Terminated:
        note(f"{program}: terminated")
        return TERMINATED
    except KeyboardInterrupt:
        note(f"{program}: interrupted")
        return INTERRUPTED


def _hint(command: Parser, word: str) -> str:
    """Return what to write in the place of a word that a command does not take."""
    from difflib import get_close_matches

    flags, flag = command._option_string_actions, word.partition("=")[0]
    if flag.startswith("--"):
        close = [_OTHER_NAMES[flag]] if _OTHER_NAMES.get(flag) in flags else []
        close += get_close_matches(flag[:50], flags, n=1)  # The cut keeps a huge word quick.
        return f"; did you mean {close[0]}?" if close else ""
    if "--center" in flags and (os.path.exists(word) or re.search(r"\.[a-zA-Z]{2,6}2?$", word)):
        return (
            "; this takes one ball, given by flags such as --center and --radius. For a file use "
            "`exactlat intersect FILE`, which counts a CNF's models, or `exactlat union FILE "
            "--exact`, which counts a DNF's models or the points in any of its balls"
        )
    return '; put quotes around a value that holds spaces, as in "1, 2, 3"'


def _run_handler(program: str, options: Options, given: Mapping[str, list[str]]) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    status, shown = 0, list[str]()

    def show(message: object, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.append(str(message))
            note(f"{program}: warning: {message}")

    _warnings.set(shown)
    try:
        # This Budget times the whole command. Alone, each library call would get the full limit.
        with warnings.catch_warnings(), Budget(getattr(options, "max_seconds", None)):
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = show
            for flag, values in given.items():
                if len(set(values)) > 1:
                    warn(f"{flag} is repeated; only the last value, {quoted(values[-1])}, counts")
            status = options.handler(options) or 0
        sys.stdout.flush()
    except OSError as error:
        # Python flushes stdout again as it exits. Redirect it, so that it does not fail twice.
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


def warnings_so_far() -> list[str]:
    """Return what the running command has warned of."""
    return _warnings.get([])


def print_json(fields: Mapping[str, Any]) -> None:
    """Write the one object of `--json`."""
    print(json.dumps({"format": 1, **fields, "warnings": warnings_so_far()}))


def print_points(
    batches: Iterable[Sequence[tuple[int, ...]]], json_fields: Mapping[str, Any] | None
) -> None:
    """Stream points as CSV, or as `points` in a JSON object that has these other fields."""
    print_rows((list(map(_row, batch)) for batch in batches), "points", json_fields)


def print_rows(
    batches: Iterable[list[str]], key: str, json_fields: Mapping[str, Any] | None
) -> None:
    """Stream rows of cells with commas between: as lines, or as lists under `key` in JSON."""
    rows = filter(None, batches)
    if json_fields is None:
        sys.stdout.writelines("\n".join(lines) + "\n" for lines in rows)
        return
    sys.stdout.write(json.dumps({"format": 1, **json_fields, key: []}).removesuffix("]}"))
    for place, lines in enumerate(rows):
        sys.stdout.write(f"{', ' if place else ''}[{'], ['.join(lines)}]")
    print(f'], "warnings": {json.dumps(warnings_so_far())}}}')


def _row(point: tuple[int, ...]) -> str:
    try:
        return ",".join(map(str, point))
    except ValueError:  # `str` is the quicker, but refuses integers of thousands of digits.
        return ",".join(map(format_int, point))
