"""A formula against its balls: the same set of points, or a point on which they differ."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from exactlat.ball import Ball, ball_of, geometries_of
from exactlat.errors import InputError
from exactlat.formula import Clause, Formula, as_formula, distinct_literals
from exactlat.geometry import Geometry, Point
from exactlat.overlaps.faces import faces_of
from exactlat.overlaps.pieces import Box, Piece, meet, piece_of, pieces_of
from exactlat.overlaps.witness import find_point
from exactlat.reals.functions import power
from exactlat.reductions import clause_geometry, to_balls
from exactlat.runtime.arguments import Number
from exactlat.runtime.budget import Budget, Progress


@dataclass(frozen=True)
class ReductionResult:
    """Whether the balls give exactly the models. If not, they disagree on `witness`."""

    ok: bool
    witness: Point | None
    reason: str

    def __bool__(self) -> bool:
        return self.ok


def check_reduction(
    formula: Formula,
    balls: Iterable[Ball] | None = None,
    *,
    degree: Number = 2,
    max_seconds: Number | None = None,
    max_memory: Number | None = None,
    progress: Progress = None,
) -> ReductionResult:
    """Compare the models of `formula` with the integer points of `balls`, over all of Z^n.

    The balls stand for their intersection if the formula is a CNF, and for their union if it is
    a DNF. There may be any number of them, in any order. Without `balls`, the ones checked are
    `to_balls(formula, degree=degree)`. When the balls match the clauses one by one the cost is
    about that of reading them; otherwise it is that of a SAT search.

    >>> check_reduction(Formula("dnf", 2, [[1]])).ok
    True
    >>> check_reduction(Formula("dnf", 2, [[1]]), [Ball([1, 0], radius=1)]).witness
    (2, 0)
    """
    formula = as_formula(formula)
    with Budget(max_seconds, max_memory, progress) as budget:
        if balls is None:
            balls = to_balls(formula, degree=degree, max_seconds=max_seconds, max_memory=max_memory)
        geometries = geometries_of(balls)
        if geometries and geometries[0].dim != formula.variables:
            raise InputError(
                f"the balls have dimension {geometries[0].dim} but the formula has "
                f"{formula.variables} variables; give each variable one coordinate"
            )
        compare = _cnf_differences if formula.kind == "cnf" else _dnf_differences
        witness = next(filter(_is_found, compare(formula, geometries, budget)), None)
    if witness is None:
        operation = "intersection" if formula.kind == "cnf" else "union"
        return ReductionResult(True, None, f"the {operation} of the balls is exactly the models")
    return ReductionResult(False, witness, _explain(formula, geometries, witness))


def _is_found(point: Point | None) -> bool:
    return point is not None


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
    """Return the face of the cube on which each term holds, as a plain box, by its fixed ends."""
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


def _explain(formula: Formula, geometries: list[Geometry], point: Point) -> str:
    """Confirm a witness from the definitions alone, and say what is wrong at it."""
    holding = [geometry.holds(point) for geometry in geometries]
    is_cnf, is_model = formula.kind == "cnf", formula.is_satisfied_by(point)
    if is_model == (all(holding) if is_cnf else any(holding)):
        raise AssertionError(f"the search returned {point}, on which both sides agree")
    if is_model:
        where = f"outside ball {holding.index(False) + 1}" if is_cnf else "in no ball"
        return f"the point is a model, but lies {where}"
    where = "every ball" if is_cnf else f"ball {holding.index(True) + 1}"
    fault = "is not a model" if set(point) <= {0, 1} else "is not a 0/1 point"
    return f"the point lies in {where}, but {fault}"


def printed_term_ball(term: Clause, variables: int) -> Ball:
    """Return Theorem 45's ball as printed: centre sqrt(h)/2 on the term's h free variables."""
    values = {abs(v): int(v > 0) for v in term}
    radius = f"sqrt({variables - len(values)})/2"
    return Ball([values.get(v, radius) for v in range(1, variables + 1)], radius=radius)


def printed_clause_ball(clause: Clause, variables: int, degree: int = 2) -> Ball:
    """Return Theorem 47's ball with the bound r of Definition 46, where its proof needs r**k."""
    geometry = clause_geometry(clause, variables, degree)
    return ball_of(replace(geometry, bound=power(geometry.bound, Fraction(1, degree))))
