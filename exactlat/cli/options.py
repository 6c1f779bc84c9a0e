"""The options that several commands take."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from exactlat.ball import Ball
from exactlat.cli.lattices import LATTICE_OPTIONS, add_lattice_options, lattice_from
from exactlat.cli.runner import Options, Parser
from exactlat.errors import InputError, quoted
from exactlat.formats.text import read_text
from exactlat.lattice import Lattice
from exactlat.lattice_geometry import center_length
from exactlat.reals.convert import to_real
from exactlat.runtime.arguments import to_int
from exactlat.syntax.grammar import split_list

# The words for an end of a box that sets no limit.
_OPEN_LOW = ("", "none", "-inf", "-oo", "-infinity")
_OPEN_HIGH = ("", "none", "inf", "+inf", "oo", "+oo", "infinity", "+infinity")
# How long to wait for a Dask scheduler. Rough choices, so that a dead one hangs no command.
_CONNECT_SECONDS, _CLOSE_SECONDS = 10, 3
_BOX_HELP = "limit every coordinate; '0,' is open above; repeat it to give each its own pair"
_PROGRESS_HELP = "show a bar on a terminal (the default)"


def add_ball_options(parser: Parser) -> None:
    """Add the options that describe one ball."""
    group = parser.add_argument_group("the ball (numbers are exact: 1/3, 0.1, 1e14, 2-3/pi)")
    add_center_option(group)
    group.add_argument("--dim", metavar="D", help="the dimension; alone, it means the origin")
    group.add_argument("--radius", metavar="R")
    group.add_argument("--radius-sq", metavar="R2", help="the squared radius")
    group.add_argument("--bound", metavar="B", help="the bound on sum |y - center|**degree")
    group.add_argument("--degree", metavar="K", help="the exponent (default 2)")
    group.add_argument("--strict", action="store_true", help="leave out the sphere itself")
    group.add_argument("--box", metavar="LO,HI", action="append", help=_BOX_HELP)
    group.add_argument("--semi-axes", metavar="A,B,...", help="an ellipsoid, in place of a radius")
    add_lattice_options(parser)


def add_center_option(group: Any) -> None:
    group.add_argument(
        "--center",
        "--centre",
        metavar="X,Y,...",
        help="coordinates, also as NumPy, gp or Mathematica prints them; or one number for all, "
        "with --dim or a lattice; - reads them from standard input",
    )


def center_from(options: Options, lattice: Lattice | None, axes: int | None = None) -> Any:
    """Return the centre's coordinates, one number for them all, or None."""
    if options.center is None:
        return None
    from exactlat.formats.vectors import read_vector

    text = read_text("-")[0] if options.center == "-" else options.center
    length: int | None
    if lattice:
        length, source = center_length(lattice, options.coordinates == "lattice"), "the lattice"
    elif axes:
        length, source = axes, "--semi-axes"
    else:
        length, source = (
            None if options.dim is None else to_int(options.dim, "dim", least=0),
            "--dim",
        )
    center = read_vector(text, "--center", length, source)
    return to_real(center[0], "center") if len(center) == 1 and length is not None else center


def ball_from(options: Options) -> Ball:
    """Return the ball that the options describe."""
    if options.semi_axes is not None:
        return _ellipsoid_from(options)
    lattice = lattice_from(options)
    return Ball(
        center_from(options, lattice),
        dim=options.dim,
        radius=options.radius,
        radius_sq=options.radius_sq,
        bound=options.bound,
        degree=2 if options.degree is None else options.degree,
        strict=options.strict,
        box=_read_box(options.box) if options.box else None,
        lattice=lattice,
        coordinates=options.coordinates or "ambient",
    )


def _ellipsoid_from(options: Options) -> Ball:
    from exactlat.formats.vectors import read_vector

    others = ("radius", "radius_sq", "bound", "degree", "box", *LATTICE_OPTIONS, "columns")
    if given := [name for name in others if getattr(options, name) not in (None, False)]:
        flag = "--" + given[0].replace("_", "-")
        raise InputError(f"--semi-axes gives the whole shape, in Z^d; leave out {flag}")
    dim = None if options.dim is None else to_int(options.dim, "dim", least=0)
    lengths = read_vector(options.semi_axes, "--semi-axes", dim, "--dim")
    if dim not in (None, len(lengths)):
        raise InputError(
            f"--semi-axes has {len(lengths)} numbers but dim is {dim}; leave out --dim"
        )
    return Ball.ellipsoid(lengths, center_from(options, None, len(lengths)), strict=options.strict)


def add_shared_field_options(parser: Parser) -> None:
    """Add `--degree`, `--box` and the lattice to a command that reads a file of balls."""
    group = parser.add_argument_group("for every ball of the file")
    group.add_argument("--degree", metavar="K", help="the exponent, where the file gives none")
    group.add_argument("--box", metavar="LO,HI", action="append", help=_BOX_HELP)
    add_lattice_options(parser)


def shared_fields_from(options: Options) -> dict[str, Any]:
    """Return those options as keywords for reading a file of balls."""
    box = _read_box(options.box) if options.box else None
    lattice = {"lattice": lattice_from(options), "coordinates": options.coordinates}
    return {"degree": options.degree, "box": box, **lattice}


def _read_box(values: list[str]) -> list[Any]:
    """Return one [low, high] for all coordinates, or a list of them. None is unbounded."""
    pairs = []  # from forms such as 0:5, or 0,1;2,3, or [[0,1],[2,3]]
    for text in (part for value in values for part in split_list(value.replace(":", ","), ";")):
        parts = _read_pair(text)
        # Round brackets with no comma inside are part of one number.
        lists = [p for p in parts if p.startswith(("[", "{")) or (p[:1] == "(" and "," in p)]
        nested = [_read_pair(part) for part in lists]
        is_nested = len(nested) == len(parts) > 0 and all(len(pair) == 2 for pair in nested)
        pairs += nested if is_nested else [parts]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"--box takes LO,HI, as in --box -2,2; got {quoted('; '.join(values))}")
    sides = [[_read_end(lo, _OPEN_LOW), _read_end(hi, _OPEN_HIGH)] for lo, hi in pairs]
    return sides[0] if len(sides) == 1 else sides


def _read_pair(text: str) -> list[str]:
    from exactlat.formats.vectors import read_vector

    # Here (0,) means from 0 upward, not Python's tuple of one number.
    return read_vector(re.sub(r",\s*\)$", ", none)", text), "--box", 2)


def _read_end(text: str, open_ends: tuple[str, ...]) -> str | None:
    if text.lower() in open_ends:
        return None
    if text.lower() in (*_OPEN_LOW, *_OPEN_HIGH):
        raise InputError(f"--box takes LO,HI, and {quoted(text)} is on the wrong side")
    return text


def add_limit_options(parser: Parser) -> None:
    """Add the flags that match `max_seconds`, `max_memory` and `progress`."""
    group = parser.add_argument_group("limits")
    group.add_argument("--max-seconds", metavar="S", help="refuse or stop a longer job")
    group.add_argument("--max-memory", metavar="SIZE", help="refuse a larger job: bytes, or 2GiB")
    group.add_argument("--progress", action="store_true", default=True, help=_PROGRESS_HELP)
    group.add_argument("--no-progress", dest="progress", action="store_false", help="show no bar")


def limits_from(options: Options) -> dict[str, Any]:
    """Return the limits as keywords for a library call."""
    return {name: getattr(options, name) for name in ("max_seconds", "max_memory", "progress")}


def streaming_limits_from(options: Options) -> dict[str, Any]:
    """Return the limits for a command that prints as it goes, with no bar over its output."""
    return {**limits_from(options), "progress": options.progress and not sys.stdout.isatty()}


def add_json_option(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_scheduler_option(parser: Parser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, which you must trust"
    )


@contextmanager
def executor_from(options: Options) -> Iterator[Any]:
    """Yield a Dask Client for `--scheduler`, or None."""
    if options.scheduler is None:
        yield None
        return
    import logging

    from exactlat.runtime.extras import import_extra

    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(
            options.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        address = quoted(options.scheduler)
        raise InputError(f"--scheduler: cannot reach {address}: {error}") from None
    # Dask would log a lost scheduler as tracebacks, on top of the error that names it.
    level = logging.root.manager.disable
    logging.disable()
    try:
        yield client
    finally:
        with suppress(OSError):  # A scheduler that has gone cannot acknowledge.
            client.close(timeout=_CLOSE_SECONDS)
        logging.disable(level)
