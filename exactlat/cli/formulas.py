"""The commands `reduce`, which turns a formula into balls, and `intersect`, which counts."""

import sys

from exactlat.cli import options as shared
from exactlat.cli.runner import Handler, Options, Parser, note, print_json, warnings_so_far
from exactlat.errors import InputError
from exactlat.formats.text import file_label
from exactlat.syntax.digits import format_int


def reduce_command(parser: Parser) -> Handler:
    parser.epilog = "example:\n  exactlat reduce formula.cnf --degree 4 -o balls.json"
    parser.add_argument("file", metavar="FILE", help="a DIMACS CNF or DNF file, or - for input")
    parser.add_argument("--degree", metavar="K", default="2", help="the exponent (default 2)")
    parser.add_argument(
        "-o", "--output", metavar="FILE", default="-", help="a .json or .csv file (default: print)"
    )
    shared.add_json_option(parser)
    shared.add_limit_options(parser)
    return _reduce


def _reduce(options: Options) -> None:
    from exactlat.formats.ball_json import format_balls
    from exactlat.formats.balls import write_balls
    from exactlat.formats.dimacs import read_dimacs
    from exactlat.reductions import to_balls

    limits = shared.limits_from(options)
    formula = read_dimacs(options.file, **limits)
    balls = to_balls(formula, degree=options.degree, **limits)
    if options.output != "-":
        write_balls(balls, options.output, **limits)
        operation = "intersection" if formula.kind == "cnf" else "union"
        note(f"wrote {options.output}; the models are the {operation} of its balls")
    if options.json:
        sys.stdout.writelines(format_balls(balls, warnings=warnings_so_far()))
    elif options.output == "-":
        write_balls(balls, "-", **limits)


def intersect_command(parser: Parser) -> Handler:
    parser.epilog = "example:\n  exactlat intersect formula.cnf"
    parser.add_argument(
        "file", metavar="FILE", help="balls (.json, .csv) or a DIMACS CNF file, or - for input"
    )
    shared.add_shared_field_options(parser)
    shared.add_json_option(parser)
    shared.add_limit_options(parser)
    return _intersect


def _intersect(options: Options) -> None:
    from exactlat.formats.balls import read_as_balls
    from exactlat.overlaps import count_intersection

    limits = shared.limits_from(options)
    balls = read_as_balls(options.file, "cnf", **shared.shared_fields_from(options), **limits)
    if not balls:
        raise InputError(f"{file_label(options.file)} holds no ball; an intersection needs one")
    count = format_int(count_intersection(balls, **limits))
    if options.json:
        print_json({"count": count})
    else:
        print(count)
