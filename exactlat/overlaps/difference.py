"""Find a point on which a formula and some balls disagree.

The models of a term fill a face of the cube {0,1}^n, and so do the points that falsify a clause.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactlat.ball import geometries_of
from exactlat.errors import InputError
from exactlat.formula import Clause, Formula, as_formula, distinct_literals
from exactlat.geometry import Geometry, Point
from exactlat.overlaps.faces import faces_of
from exactlat.overlaps.pieces import Box, Piece, meet, piece_of, pieces_of
from exactlat.overlaps.witness import find_point
from exactlat.runtime.budget import Budget


def find_difference(
    formula: Formula, balls: object, budget: Budget
) -> tuple[Point, list[bool]] | None:
    """Return a point where formula and balls disagree, with each ball's verdict on it, or None.

    The balls stand for their intersection if the formula is a CNF, and else for their union.
    """
    variables, geometries = (
        as_formula(formula).variables,
        geometries_of(balls, "the check of a reduction"),
    )
    if geometries and geometries[0].dim != variables:
        raise InputError(
            f"the balls have dimension {geometries[0].dim} but the formula has "
            f"{variables} variables; give each variable one coordinate"
        )
    compare = _cnf_differences if formula.kind == "cnf" else _dnf_differences
    point = next((p for p in compare(formula, geometries, budget) if p is not None), None)
    return None if point is None else (point, [ball.holds(point) for ball in geometries])


def _cnf_differences(
    formula: Formula, geometries: list[Geometry], budget: Budget
) -> Iterator[Point | None]:
    cube: Box = ((0, 1),) * formula.variables
    falsifiers = _faces([tuple(-v for v in clause) for clause in formula.clauses], cube, budget)
    barred = list(falsifiers.values())
    balls = [piece for piece in pieces_of(geometries, budget) if piece]
    parts = [part for piece in balls if (part := piece.within(cube))]
    if len(parts) < len(geometries):  # Some ball has no point on the cube.
        yield find_point(cube, [], barred, budget)
    else:
        yield from _cube_differences(cube, parts, falsifiers, False, budget)
    if not geometries and cube:
        yield (2,) * formula.variables
    elif len(balls) == len(geometries):
        for box in _off_cube(meet(piece.box for piece in balls)):
            yield find_point(box, balls, [], budget)


def _dnf_differences(
    formula: Formula, geometries: list[Geometry], budget: Budget
) -> Iterator[Point | None]:
    cube: Box = ((0, 1),) * formula.variables
    balls = [piece for piece in pieces_of(geometries, budget) if piece]
    for piece in balls:
        for box in _off_cube(piece.box):
            yield find_point(box, [piece], [], budget)
    yield from _cube_differences(cube, balls, _faces(formula.clauses, cube, budget), True, budget)


def _cube_differences(
    cube: Box, balls: list[Piece], faces: dict[frozenset[int], Piece], is_dnf: bool, budget: Budget
) -> Iterator[Point | None]:
    """Compare `faces` with what the balls cover (DNF) or leave out (CNF), one at a time.

    A ball made of the formula's own faces needs no search, nor does a face that some ball has.
    """
    known: set[frozenset[int]] = set()
    all_faces = list(faces.values())
    for done, ball in enumerate(balls):
        budget.report("checking balls", done, len(balls))
        own = faces_of(ball, cube, inside=is_dnf)
        keys = {frozenset(face) for face in own or ()}
        known |= keys
        if own is None or not keys <= faces.keys():
            inside, outside = ([ball], all_faces) if is_dnf else ([], [ball, *all_faces])
            yield find_point(cube, inside, outside, budget)
    for done, (key, face) in enumerate(faces.items()):
        budget.report("checking clauses", done, len(faces))
        if key not in known:
            inside, outside = ([], balls) if is_dnf else (balls, [])
            yield find_point(face.box, inside, outside, budget)


def _faces(terms: Sequence[Clause], cube: Box, budget: Budget) -> dict[frozenset[int], Piece]:
    """Return the face on which each term holds, keyed by {2*k + b for each fixed x[k] = b}."""
    dim, faces = len(cube), {}
    budget.admit("holding the clauses", memory=len(terms) * (8 * dim + 500))
    solid = piece_of(Geometry((Fraction(0),) * dim, Fraction(dim), box=cube), budget)
    for literals in map(distinct_literals, terms):
        budget.check()
        if solid and literals is not None:
            box = list(cube)
            for v in literals:
                box[abs(v) - 1] = (1, 1) if v > 0 else (0, 0)
            if face := solid.within(tuple(box)):
                faces[frozenset(2 * abs(v) - 2 + (v > 0) for v in literals)] = face
    return faces


def _off_cube(box: Box) -> Iterator[Box]:
    """Yield boxes that share no point and together are the part of `box` off {0,1}^n."""
    sides = list(box)
    for k, (low, high) in enumerate(box):
        for side in ((max(low, 2), high), (low, min(high, -1))):
            if side[0] <= side[1]:
                yield (*sides[:k], side, *sides[k + 1 :])
        sides[k] = (max(low, 0), min(high, 1))
