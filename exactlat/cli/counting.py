"""The commands `count`, `shells` and `points`."""

import sys
from collections.abc import Iterable
from itertools import accumulate

from exactlat.ball import any_geometry_of
from exactlat.cli import lattices
from exactlat.cli import options as shared
from exactlat.cli.runner import Handler, Options, Parser, note, print_json
from exactlat.counting.choice import LOAD_SECONDS
from exactlat.counting.job import Plan
from exactlat.counting.planner import ALL_METHODS, planner_of
from exactlat.counting.points import points
from exactlat.errors import UndecidedError
from exactlat.reals.render import to_text
from exactlat.runtime.budget import Budget, format_bytes, format_seconds
from exactlat.syntax.digits import format_int


def _add_common_options(parser: Parser, example: str) -> None:
    parser.epilog = f"example:\n  {example}"
    shared.add_ball_options(parser)
    shared.add_limit_options(parser)
    shared.add_json_option(parser)


def count_command(parser: Parser) -> Handler:
    _add_common_options(parser, 'exactlat count --center "1/pi, 2-3/pi, 0" --radius 10')
    parser.add_argument(
        "--method",
        choices=ALL_METHODS,
        default="auto",
        metavar="NAME",
        help=f"auto (the default), {', '.join(ALL_METHODS[1:])}",
    )
    parser.add_argument("--workers", metavar="N", help="threads (default: one for each core)")
    parser.add_argument("--explain", action="store_true", help="show the method and its cost")
    parser.add_argument(
        "--double-check", action="store_true", help="repeat the count by an independent method"
    )
    shared.add_scheduler_option(parser)
    return _count


def _count(options: Options) -> None:
    geometry = any_geometry_of(shared.ball_from(options))
    with Budget(**shared.limits_from(options)) as budget, shared.executor_from(options) as executor:
        planner = planner_of(
            geometry, budget, options.workers, executor, LOAD_SECONDS, options.method
        )
        plan = planner.choose(options.method)
        if options.explain:
            note(f"method {_describe(plan)}")
            for other in planner.alternatives(plan):
                note(f"  not {_describe(other)}")
        planner.admit(plan)
        second = planner.independent(plan) if options.double_check else None
        if second:
            planner.admit(second)
        found = planner.run(plan)
        if second and (again := planner.run(second)) != found:
            raise UndecidedError(
                f"{plan.method} counts {format_int(found)} and {second.method} counts "
                f"{format_int(again)}; trust neither, and please report this ball"
            )
    fields = {"count": format_int(found), "method": plan.method}
    if second:
        fields["checked_by"] = second.method
        note(f"double-checked: the methods {plan.method} and {second.method} agree")
    if options.json:
        print_json(fields)
    else:
        print(fields["count"])


def _describe(plan: Plan) -> str:
    cost = f"{format_seconds(plan.seconds)} and {format_bytes(plan.memory)}"
    return f"{plan.method}: {plan.summary}; estimated at {cost}"


def shells_command(parser: Parser) -> Handler:
    _add_common_options(parser, "exactlat shells --dim 4 --radius-sq 10 --cumulative")
    parser.add_argument(
        "--cumulative", action="store_true", help="count the points up to each distance"
    )
    return _shells


def _shells(options: Options) -> None:
    from exactlat.counting.shells import exact_shells

    geometry = any_geometry_of(shared.ball_from(options))
    with Budget(**shared.limits_from(options)) as budget:
        found = exact_shells(geometry, budget)
    sizes: Iterable[int] = (size for _, size in found)
    if options.cumulative:
        sizes = accumulate(sizes)
    rows = ((to_text(shell[0]), format_int(n)) for shell, n in zip(found, sizes, strict=True))
    if options.json:
        print_json({"shells": [{"distance": distance, "count": size} for distance, size in rows]})
    else:
        # In brackets, a leading minus sign cannot start a formula in a spreadsheet.
        sys.stdout.writelines(f"({d}),{n}\n" if d[0] == "-" else f"{d},{n}\n" for d, n in rows)


def points_command(parser: Parser) -> Handler:
    _add_common_options(parser, 'exactlat points --center "1/2, sqrt(2)" --radius 2')
    lattices.add_vectors_option(parser)
    return _points


def _points(options: Options) -> None:
    ball = shared.ball_from(options)
    listed = ([point] for point in points(ball, **shared.streaming_limits_from(options)))
    lattices.print_points_or_vectors(options, ball.lattice, listed, {} if options.json else None)
