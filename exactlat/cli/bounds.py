"""The `bounds` command."""

from exactlat.bounding import METHODS, Enclosure, bounds
from exactlat.cli.options import (
    add_ball_options,
    add_json_option,
    add_limit_options,
    ball_from,
    limits_from,
)
from exactlat.cli.runner import Handler, Options, Parser, print_json
from exactlat.errors import LimitError
from exactlat.syntax.digits import format_int


def bounds_command(parser: Parser) -> Handler:
    """Add the options of `exactlat bounds`."""
    parser.epilog = (
        "It prints two integers, with lower <= count <= upper <= (1 + rel) * lower.\n\n"
        "example:\n  exactlat bounds --center 1/pi --dim 100 --radius 20 --rel 1e-4"
    )
    add_ball_options(parser)
    parser.add_argument(
        "--rel", metavar="REL", default="1e-3", help="the relative width (default 1e-3)"
    )
    parser.add_argument(
        "--method", default="auto", choices=METHODS, help="paper is Theorem 33 (default auto)"
    )
    add_json_option(parser)
    add_limit_options(parser)
    return _run


def _run(options: Options) -> None:
    ball = ball_from(options)
    try:
        found = bounds(ball, rel=options.rel, method=options.method, **limits_from(options))
    except LimitError as error:
        # Standard output holds only an answer that meets --rel; the rest goes with the error.
        if not isinstance(error.best, Enclosure):
            raise
        ends = f"{format_int(error.best.lower)} <= count <= {format_int(error.best.upper)}"
        raise LimitError(f"{error}\n{ends}") from None
    lower, upper = format_int(found.lower), format_int(found.upper)
    if options.json:
        print_json({"lower": lower, "upper": upper, "exact": found.exact, "method": found.method})
    else:
        print(lower, upper)
