"""`proofs-check reduction`."""

from exactlat.cli.options import add_json_option, add_limit_options, limits_from
from exactlat.cli.runner import NOT_AS_EXPECTED, Handler, Options, Parser, print_json
from exactlat.errors import InputError
from exactlat.syntax.digits import format_int


def reduction_command(parser: Parser) -> Handler:
    parser.epilog = "example:\n  proofs-check reduction formula.cnf --balls mine.json"
    parser.add_argument("file", metavar="FILE", help="a DIMACS CNF or DNF file, or - for input")
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--balls", metavar="FILE", help="your balls, in JSON or CSV (default: ours)"
    )
    source.add_argument("--degree", metavar="K", default=2, help="the degree of ours (default 2)")
    add_json_option(parser)
    add_limit_options(parser)
    return _check


def _check(options: Options) -> int | None:
    from exactlat import read_balls, read_dimacs
    from proofs_check.reductions import check_reduction

    if options.file == options.balls == "-":
        raise InputError("only one of FILE and --balls can be standard input")
    limits = limits_from(options)
    formula = read_dimacs(options.file, **limits)
    balls = None if options.balls is None else read_balls(options.balls, **limits)
    result = check_reduction(formula, balls, degree=options.degree, **limits)
    point = result.witness
    if options.json:
        # As in ball files, an integer that a float would round is written as text.
        witness = point and [y if abs(y) < 1 << 53 else format_int(y) for y in point]
        print_json({"ok": result.ok, "witness": witness, "reason": result.reason})
    elif point is None:
        print(f"ok: {result.reason}")
    else:
        print(f"wrong at ({', '.join(map(format_int, point))}): {result.reason}")
    return None if result.ok else NOT_AS_EXPECTED
