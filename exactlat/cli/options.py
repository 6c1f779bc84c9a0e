"""The options that several commands take."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from exactlat.ball import Ball
from exactlat.cli.runner import Options, Parser
from exactlat.errors import InputError, quoted
from exactlat.formats.text import read_text
from exactlat.reals.grammar import split_list

_OPEN_ENDS = ("", "none", "inf", "+inf", "-inf", "oo", "+oo", "-oo")
_BRACKETS = {"(": ")", "[": "]"}


def add_ball_options(parser: Parser) -> None:
    """Add the options that describe one ball."""
    group = parser.add_argument_group("the ball (numbers are exact: 1/3, 0.1, 1e14, 2-3/pi)")
    group.add_argument(
        "--center",
        "--centre",
        metavar="X,Y,...",
        help="coordinates, or one number for all with --dim; - reads them from standard input",
    )
    group.add_argument("--dim", metavar="D", help="the dimension; alone, it means the origin")
    group.add_argument("--radius", metavar="R")
    group.add_argument("--radius-sq", metavar="R2", help="the squared radius")
    group.add_argument("--bound", metavar="B", help="the bound on sum |y - center|**degree")
    group.add_argument("--degree", metavar="K", default="2", help="the exponent (default 2)")
    group.add_argument("--strict", action="store_true", help="leave out the sphere itself")
    group.add_argument(
        "--box",
        metavar="LO,HI",
        action="append",
        help="limit every coordinate; '0,' is open above; repeat it to give each its own pair",
    )


def ball_from(options: Options) -> Ball:
    """Return the ball that the options describe."""
    center: Any = options.center
    if center is not None:
        text = read_text("-")[0].strip().replace(",\n", ",") if center == "-" else center
        center = _split(text.replace("\n", ","))
        if len(center) == 1 and options.dim is not None:
            center = center[0]
    return Ball(
        center,
        dim=options.dim,
        radius=options.radius,
        radius_sq=options.radius_sq,
        bound=options.bound,
        degree=options.degree,
        strict=options.strict,
        box=_read_box(options.box) if options.box else None,
    )


def _split(text: str) -> list[str]:
    """Split a list at its commas, with or without one pair of brackets around it."""
    text = text.strip()
    parts = split_list(text)
    if len(parts) == 1 and text[-1:] == _BRACKETS.get(text[:1]):
        inner = split_list(text[1:-1])
        if len(inner) > 1 or text[0] == "[":
            return inner
    return parts


def _read_box(values: list[str]) -> list[Any]:
    pairs = []
    for text in (part for value in values for part in split_list(value.replace(":", ","), ";")):
        parts = _split(text)
        nested = [_split(part) for part in parts]
        pairs += nested if all(len(pair) == 2 for pair in nested) else [parts]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"--box takes LO,HI, as in --box -2,2; got {quoted('; '.join(values))}")
    sides = [[None if end.lower() in _OPEN_ENDS else end for end in pair] for pair in pairs]
    return sides[0] if len(sides) == 1 else sides


def add_limit_options(parser: Parser) -> None:
    """Add the flags that match `max_seconds`, `max_memory` and `progress`."""
    group = parser.add_argument_group("limits")
    group.add_argument("--max-seconds", metavar="S", help="refuse or stop a longer job")
    group.add_argument("--max-memory", metavar="SIZE", help="refuse a larger job: bytes, or 2GiB")
    group.add_argument(
        "--progress",
        action="store_true",
        default=True,
        help="show a bar on a terminal (the default)",
    )
    group.add_argument("--no-progress", dest="progress", action="store_false", help="show no bar")


def limits_from(options: Options) -> dict[str, Any]:
    """Return the limits as keywords for a library call."""
    return {name: getattr(options, name) for name in ("max_seconds", "max_memory", "progress")}


def streaming_limits_from(options: Options) -> dict[str, Any]:
    """Return the limits for a command that prints as it goes, with no bar over its output."""
    return {**limits_from(options), "progress": options.progress and not sys.stdout.isatty()}


def add_json_option(parser: Parser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_scheduler_option(parser: Parser) -> None:
    """Add `--scheduler`."""
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, which you must trust"
    )


@contextmanager
def executor_from(options: Options) -> Iterator[Any]:
    """Yield a Dask Client for `--scheduler`, or None."""
    if options.scheduler is None:
        yield None
        return
    from exactlat.extras import import_extra

    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(options.scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: cannot reach {quoted(options.scheduler)}: {error}"
        ) from None
    with client:
        yield client
