"""The `plot` command: draw a plane slice of balls, or their count minus their volume."""

from exactlat.ball import AnyGeometry, any_geometry_of
from exactlat.cli import options as shared
from exactlat.cli.runner import Handler, Options, Parser, printable
from exactlat.errors import InputError, LimitError, quoted
from exactlat.formats.vectors import read_vector
from exactlat.geometry import Geometry
from exactlat.plot.canvas import figure_in
from exactlat.plot.plane import draw_plane
from exactlat.plot.slices import Plane, nearest_point
from exactlat.runtime.arguments import to_int
from exactlat.runtime.budget import Budget

_MAX_BALLS = 1000  # More outlines than this hide one another.
_LONGEST_LABEL = 40  # characters; a rough choice that keeps the legend narrow
_FILE_HELP = (
    "balls in JSON or CSV, in place of the ball options but --degree, --box and the lattice"
)
_BALL_OPTIONS = ("center", "dim", "radius", "radius_sq", "bound", "strict", "semi_axes")


def plot_command(parser: Parser) -> Handler:
    parser.epilog = (
        "examples:\n"
        "  exactlat plot --dim 2 --radius 5 -o disc.png\n"
        "  exactlat plot balls.csv -o balls.svg\n"
        "  exactlat plot --lattice hexagonal --radius 4 -o hexagonal.png\n"
        "  exactlat plot --dim 3 --radius 7 --axes 1,3 --at 2 -o slice.png\n"
        "  exactlat plot --dim 2 --radius 100 --deviation -o gauss.png"
    )
    parser.add_argument("file", nargs="?", help=_FILE_HELP)
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="the picture: .png, .svg or .pdf"
    )
    parser.add_argument("--title", help="a heading")
    parser.add_argument("--axes", metavar="I,J", help="the coordinates to draw (default 1,2)")
    parser.add_argument(
        "--at",
        metavar="Y,...",
        help="the other coordinates, or one integer for all (default: nearest the first centre)",
    )
    parser.add_argument(
        "--deviation",
        action="store_true",
        help="draw the count minus the volume as the radius grows, and not the points",
    )
    shared.add_ball_options(parser)
    shared.add_limit_options(parser)
    return _plot


def _plot(options: Options) -> None:
    labelled = _labelled_balls(options)
    balls = [(label, ball) for label, ball in labelled if isinstance(ball, Geometry)]
    is_plain = len(balls) == len(labelled)
    if not is_plain and (options.deviation or options.axes or options.at):
        raise InputError(
            "--deviation, --axes and --at take only plain balls in Z^d, with no lattice"
        )
    if options.deviation and (options.axes or options.at):
        raise InputError("--deviation counts whole balls; leave out --axes and --at")
    plane = (
        None if options.deviation or not is_plain else _plane(options, [ball for _, ball in balls])
    )
    with Budget(**shared.limits_from(options)) as budget, figure_in(options.output) as figure:
        if plane:
            draw_plane(figure, balls, plane, budget)
        elif not is_plain:
            from exactlat.plot.plane_lattice import draw_lattice

            draw_lattice(figure, labelled, budget)
        else:
            from exactlat.plot.deviation import draw_deviation

            draw_deviation(figure, balls, budget)
        if options.title:
            figure.suptitle(printable(options.title))


def _labelled_balls(options: Options) -> list[tuple[str, AnyGeometry]]:
    if options.file is None:
        return [("ball", any_geometry_of(shared.ball_from(options)))]
    if any(getattr(options, name) for name in _BALL_OPTIONS):
        raise InputError("give either a file of balls or the options of one ball, not both")
    from exactlat.formats.balls import read_balls

    fields = shared.shared_fields_from(options)
    balls = read_balls(options.file, **fields, **shared.limits_from(options))
    if not balls:
        raise InputError(f"{options.file} holds no ball to draw")
    if len(balls) > _MAX_BALLS:
        raise LimitError(f"a picture holds at most {_MAX_BALLS:,} balls, not {len(balls):,}")
    return [
        (printable(ball.name or f"ball {number}")[:_LONGEST_LABEL], any_geometry_of(ball))
        for number, ball in enumerate(balls, 1)
    ]


def _plane(options: Options, balls: list[Geometry]) -> Plane:
    dim = balls[0].dim
    if dim < 2 or any(ball.dim != dim for ball in balls):
        found = " and ".join(map(str, sorted({ball.dim for ball in balls})))
        raise InputError(f"a picture needs balls of one dimension, at least 2; got {found}")
    given = read_vector(options.axes or "1,2", "--axes", 2)
    axes = [to_int(k, "--axes", 1, dim) - 1 for k in given]
    if len(axes) != 2 or axes[0] == axes[1]:
        raise InputError(f"--axes takes two different numbers, as 1,3; got {quoted(options.axes)}")
    through = list(nearest_point(balls[0]))
    if options.at is not None:
        others = [k for k in range(dim) if k not in axes]
        given = read_vector(options.at, "--at", len(others), "the dimension")
        values = [to_int(y, "--at") for y in given]
        if not others or len(values) not in (1, len(others)):
            raise InputError(
                f"--at gives the coordinates that are not drawn, {len(others)} here; "
                f"got {quoted(options.at)}"
            )
        for place, k in enumerate(others):
            through[k] = values[place % len(values)]
    return Plane((axes[0], axes[1]), tuple(through))
