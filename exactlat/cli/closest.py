"""The `closest` command: print the points of a lattice that are nearest to a centre."""

from exactlat.cli import lattices
from exactlat.cli import options as shared
from exactlat.cli.runner import Handler, Options, Parser
from exactlat.errors import InputError
from exactlat.reals.render import to_text
from exactlat.runtime.budget import Budget


def closest_command(parser: Parser) -> Handler:
    parser.epilog = (
        "It prints the least squared distance, and then each point at it on a line.\n"
        "With no centre it prints the shortest vectors other than 0.\n\n"
        'example:\n  exactlat closest --lattice fcc --center "1/pi, 0, 2"'
    )
    shared.add_center_option(parser)
    lattices.add_lattice_options(parser)
    lattices.add_vectors_option(parser)
    shared.add_json_option(parser)
    shared.add_limit_options(parser)
    parser.set_defaults(dim=None, semi_axes=None)
    return _run


def _run(options: Options) -> None:
    from exactlat.counting.lattice.closest import nearest_points

    with Budget(**shared.limits_from(options)) as budget:
        if (lattice := lattices.lattice_from(options)) is None:
            raise InputError("give the lattice, by --lattice, --gram or --basis")
        center, coordinates = shared.center_from(options, lattice), options.coordinates or "ambient"
        if options.vectors:
            lattices.vectors_of(lattice, [])  # Refuses a Gram matrix before the search.
        distance, points = nearest_points(lattice, center, coordinates, budget)
    if not options.json:
        print(to_text(distance))
    fields: dict[str, object] = {"distance_sq": to_text(distance)}
    lattices.print_points_or_vectors(options, lattice, [points], fields if options.json else None)
