"""The options that give a lattice, and the printing of its vectors."""

import json
from collections.abc import Iterable, Iterator, Sequence

from exactlat.bases.matrix import combination
from exactlat.cli.runner import Options, Parser, print_points, print_rows
from exactlat.errors import InputError
from exactlat.geometry import Point
from exactlat.lattice import Lattice, basis_of
from exactlat.reals.render import to_text

LATTICE_OPTIONS = ("lattice", "gram", "basis")


def add_lattice_options(parser: Parser) -> None:
    group = parser.add_argument_group("the lattice (Z^d if none is given)")
    group.add_argument(
        "--lattice",
        metavar="NAME",
        help="Zn, An, Dn, E6, E7, E8, K12, BW16, Leech, fcc, bcc or hexagonal; add * for the dual",
    )
    group.add_argument("--gram", metavar="MATRIX", help="a Gram matrix, as '2,1; 1,2', or its file")
    group.add_argument("--basis", metavar="MATRIX", help="a basis, a vector in each row; or a file")
    group.add_argument("--columns", action="store_true", help="the vectors are the columns")
    group.add_argument(
        "--coordinates",
        choices=("ambient", "lattice"),
        help="whether a centre is a vector (the default, with a basis) or its coefficients",
    )


def lattice_from(options: Options) -> Lattice | None:
    """Return the lattice that the options describe, if any."""
    given = [f"--{name}" for name in LATTICE_OPTIONS if getattr(options, name) is not None]
    if len(given) > 1:
        raise InputError(f"give one of --lattice, --gram and --basis; got {' and '.join(given)}")
    if options.columns and options.basis is None:
        raise InputError("--columns describes a basis; give --basis, or leave it out")
    if options.lattice is not None or not given:
        return None if options.lattice is None else Lattice.named(options.lattice)
    from exactlat.formats.matrices import read_matrix

    if options.gram is not None:
        return Lattice(gram=read_matrix(options.gram, "--gram"))
    rows = read_matrix(options.basis, "--basis", options.columns)
    return Lattice(basis=rows, columns=options.columns)


def add_vectors_option(parser: Parser) -> None:
    parser.add_argument(
        "--vectors", action="store_true", help="print a lattice's vectors, not their coefficients"
    )


def vectors_of(lattice: Lattice, points: Iterable[Point]) -> Iterator[list[str]]:
    """Return the vectors that have these coefficients, as text."""
    if (basis := basis_of(lattice)) is None:
        raise InputError("--vectors needs a basis, and a Gram matrix gives none; use --basis")
    return (list(map(to_text, combination(point, basis.rows))) for point in points)


def _json_row(vector: list[str]) -> str:
    return ", ".join(map(json.dumps, vector))


def _csv_row(vector: list[str]) -> str:
    """Return a line of CSV. In brackets, a minus sign cannot start a formula in a spreadsheet."""
    is_plain = (x[0] != "-" or x[1:].replace("/", "", 1).isdigit() for x in vector)
    return ",".join(x if plain else f"({x})" for x, plain in zip(vector, is_plain, strict=True))


def print_points_or_vectors(
    options: Options,
    lattice: Lattice | None,
    batches: Iterable[Sequence[Point]],
    json_fields: dict[str, object] | None,
) -> None:
    """Stream points as `print_points` does, or with `--vectors` a lattice's vectors."""
    if not options.vectors or lattice is None or options.semi_axes is not None:
        print_points(batches, json_fields)
        return
    vectors = vectors_of(lattice, (point for batch in batches for point in batch))
    row = _csv_row if json_fields is None else _json_row
    print_rows(([row(vector)] for vector in vectors), "vectors", json_fields)
