"""The `bounds` command: print two integers between which a ball's count is proved to lie."""

from exactlat.bounding import METHODS, Enclosure, bounds
from exactlat.cli import options as shared
from exactlat.cli.runner import Handler, Options, Parser, print_json
from exactlat.errors import LimitError
from exactlat.syntax.digits import format_int


def bounds_command(parser: Parser) -> Handler:
    parser.epilog = (
        "It prints two integers, with lower <= count <= upper <= (1 + rel) * lower.\n\n"
        "example:\n  exactlat bounds --center 1/pi --dim 100 --radius 20 --rel 1e-4"
    )
    shared.add_ball_options(parser)
    parser.add_argument(
        "--rel", metavar="REL", default="1e-3", help="the relative width (default 1e-3)"
    )
    parser.add_argument(
        "--method", default="auto", choices=METHODS, help="paper is Theorem 33 (default auto)"
    )
    shared.add_json_option(parser)
    shared.add_limit_options(parser)
    return _run


def _run(options: Options) -> None:
    ball, limits = shared.ball_from(options), shared.limits_from(options)
    try:
        found = bounds(ball, rel=options.rel, method=options.method, **limits)
    except LimitError as error:
        # Standard output holds only an answer that meets --rel. Wider bounds join the error.
        if not isinstance(error.best, Enclosure):
            raise
        ends = f"{format_int(error.best.lower)} <= count <= {format_int(error.best.upper)}"
        raise LimitError(f"{error}\n{ends}") from None
    lower, upper = format_int(found.lower), format_int(found.upper)
    if options.json:
        print_json({"lower": lower, "upper": upper, "exact": found.exact, "method": found.method})
    else:
        print(lower, upper)
