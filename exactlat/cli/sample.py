"""The `sample` command: print random lattice points of a ball."""

from exactlat.ball import any_geometry_of
from exactlat.cli import lattices
from exactlat.cli import options as shared
from exactlat.cli.runner import Handler, Options, Parser, note
from exactlat.runtime.budget import Budget
from exactlat.sampling.sample import METHODS, SampleRun
from exactlat.sampling.seeds import JSON_SEED_BITS, read_seed
from exactlat.syntax.digits import format_int


def sample_command(parser: Parser) -> Handler:
    parser.epilog = (
        "It prints a point on each line, as CSV with no header, and streams any number.\n\n"
        "example:\n  exactlat sample --center 1/pi --dim 100 --radius 20 -n 1000 --seed 1"
    )
    shared.add_ball_options(parser)
    parser.add_argument("-n", metavar="N", default="1", help="how many points (default 1)")
    parser.add_argument("--seed", help="an integer; without it, a new one is made and reported")
    parser.add_argument(
        "--method",
        default="auto",
        choices=METHODS,
        help="auto (the default) is exactly uniform; paper is Algorithms 3 to 6",
    )
    parser.add_argument("--alpha", help="the most bias that --method paper has (default 0.01)")
    lattices.add_vectors_option(parser)
    shared.add_json_option(parser)
    shared.add_limit_options(parser)
    return _run


def _run(options: Options) -> None:
    ball, seed = shared.ball_from(options), read_seed(options.seed)
    with Budget(**shared.streaming_limits_from(options)) as budget:
        run = SampleRun(
            any_geometry_of(ball), options.n, seed, options.method, options.alpha, budget
        )
        if options.seed is None:
            note(f"seed {seed}; repeat this run with --seed {seed}")
        shown = format_int(seed) if seed >> JSON_SEED_BITS else seed
        fields = {"method": options.method, "seed": shown} if options.json else None
        lattices.print_points_or_vectors(options, ball.lattice, run, fields)
