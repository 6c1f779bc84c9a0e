"""`Lattice`, and the `Ball` that has one, as values."""

import copy
import pickle
from fractions import Fraction
from hashlib import sha256
from itertools import product

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactlat import Ball, Formula, InexactInputWarning, InputError, Lattice, count, points, sample
from exactlat.bases.definite import is_positive_definite
from exactlat.bases.matrix import Matrix
from exactlat.reals.convert import to_real
from proofs_check import check_reduction

HEXAGONAL = Lattice(basis=[[1, 0], ["1/2", "sqrt(3)/2"]])
ROWS = [[2, 1], [1, 2]]


@pytest.mark.parametrize(
    "matrix",
    [
        tuple(map(tuple, ROWS)),
        [["2", 1.0], [Fraction(1), "sqrt(4)"]],
        np.array(ROWS),
        np.array(ROWS, float),
        [np.array(row, np.int8) for row in ROWS],
        sympy.Matrix(ROWS),
        flint.fmpz_mat(ROWS),
        flint.fmpq_mat(ROWS),
        (row for row in ROWS),
    ],
)
def test_any_kind_of_matrix(matrix):
    assert Lattice(gram=matrix) == Lattice(gram=ROWS)


def test_a_matrix_of_rounded_floats_gets_one_warning():
    with pytest.warns(InexactInputWarning) as caught:
        lattice = Lattice(basis=np.sqrt([[2, 3], [4, 5]]))
    assert len(caught) == 1
    assert lattice.basis[1, 1] == sympy.Rational("2.23606797749979")


def test_exact_values():
    assert HEXAGONAL.rank == 2
    assert HEXAGONAL.gram == sympy.Matrix([[1, "1/2"], ["1/2", 1]])
    assert HEXAGONAL.vector([3, -2]) == (2, -sympy.sqrt(3))
    assert Lattice(gram=ROWS).basis is None
    assert Lattice(basis=HEXAGONAL.basis.T, columns=True) == HEXAGONAL == Lattice.named("HEXAGONAL")
    assert Lattice(gram=HEXAGONAL.gram) != HEXAGONAL


VALUES = [
    HEXAGONAL,
    Lattice(gram=[["pi", 1], [1, "E"]]),
    Lattice(basis=[[10**5000, 1, 0]]),
    Lattice.named("e_7*"),
    Ball(["1/pi", 0], radius=2, lattice=HEXAGONAL, strict=True, name="a"),
    Ball([1, "1/3"], radius=2, lattice=Lattice(gram=ROWS)),
    Ball(radius=2, lattice="A3"),
    Ball.ellipsoid([5, "sqrt(2)"], [0, "1/2"], strict=True),
]


@pytest.mark.parametrize("value", VALUES, ids=range(len(VALUES)))
def test_values_read_back_and_are_immutable(value):
    for again in (eval(repr(value)), pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert (again, hash(again), repr(again)) == (value, hash(value), repr(value))
    assert VALUES.count(value) == 1
    with pytest.raises(AttributeError, match="immutable"):
        value.rank = 3


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "exactly one of gram and basis; got none"),
        ({"gram": ROWS, "basis": ROWS}, "got both"),
        ({"gram": ROWS, "columns": True}, "describes a basis"),
        ({"gram": []}, "list of rows"),
        ({"gram": [1, 2]}, "list of rows"),
        ({"gram": "2,1;1,2"}, "list of rows"),
        ({"gram": [[1, 2], [3]]}, r"gram\[1\] has 1 entries"),
        ({"gram": [[1, 0, 0], [0, 1, 0]]}, "not square"),
        ({"gram": [[2, 1], [0, 2]]}, "not symmetric"),
        ({"gram": [[2, 1], ["1 + 1e-60*pi", 2]]}, "not symmetric"),
        ({"gram": [[1, "x"], ["x", 1]]}, r"gram\[0\]\[1\]"),
        ({"gram": [[0]]}, "not positive definite"),
        ({"gram": [[-1, 0], [0, -1]]}, "not positive definite"),
        ({"gram": [[0, 1], [1, 0]]}, "not positive definite"),
        ({"gram": [[1, 1], [1, 1]]}, "not positive definite"),
        ({"gram": [[1, "pi"], ["pi", "pi**2"]]}, "not positive definite"),
        ({"gram": [[1, "sqrt(2)"], ["sqrt(2)", "2 - 1e-2000"]]}, "not positive definite"),
        ({"basis": [[1, 2], [2, 4]]}, "rows of basis are not independent"),
        ({"basis": [[1, "sqrt(2)"], ["sqrt(2)", 2]]}, "not independent"),
        ({"basis": [[1, 0], [0, 1], [1, 1]]}, "not independent.*columns=True"),
        ({"basis": [[1, 0, 1], [0, 1, 1]], "columns": True}, "columns of basis are not indep"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_cause(keywords, message):
    with pytest.raises(InputError, match=message):
        Lattice(**keywords)


def test_a_nearly_singular_matrix_is_a_lattice():
    lattice = Lattice(gram=[[1, "sqrt(2)"], ["sqrt(2)", "2 + 1e-2000"]])
    assert count(Ball(radius_sq="1e-2010", lattice=lattice)) == 1


@given(st.lists(st.integers(-2, 3), min_size=6, max_size=6), st.sampled_from(["1", "sqrt(2)"]))
def test_definiteness_against_sympy(entries, unit):
    a, b, c, d, e, f = entries
    rows = [[a + 1, f"{b}*{unit}", c], [f"{b}*{unit}", d + 2, e], [c, e, f + 2]]
    matrix, exact = sympy.Matrix(rows), [[to_real(x, "") for x in row] for row in rows]
    expected = all(sympy.expand(matrix[:k, :k].det()) > 0 for k in (1, 2, 3))
    assert is_positive_definite(Matrix.of(exact)) == expected


@pytest.mark.parametrize("lattice", [*VALUES[:2], Lattice(basis=[[1, "sqrt(2)", 0], [0, 1, "pi"]])])
def test_the_dual_has_the_inverse_gram_matrix(lattice):
    dual = lattice.dual()
    product = dual.gram * lattice.gram if dual.basis is None else dual.basis * lattice.basis.T
    assert sympy.simplify(product) == sympy.eye(2)


@given(
    st.integers(1, 6),
    st.lists(st.lists(st.integers(-7, 7), min_size=3, max_size=3), min_size=1, max_size=3),
)
def test_qary_lattices_hold_the_words_of_their_code(q, rows):
    box = [x for x in product(range(-3, 4), repeat=3) if np.dot(x, x) <= 9]
    words = {tuple(np.dot(m, rows) % q) for m in product(range(q), repeat=len(rows))}
    expected = {
        "parity_check": {x for x in box if not (np.dot(rows, x) % q).any()},
        "generator": {x for x in box if tuple(np.array(x) % q) in words},
    }
    for kind, vectors in expected.items():
        lattice = Lattice.qary(q, **{kind: rows})
        assert set(map(lattice.vector, points(Ball(radius=3, lattice=lattice)))) == vectors


NAMED = {"Z5": 1, "A6": 7, "D7": 4, "E6": 3, "E7": 2, "E8": 1, "K12": 729, "BW16": 256}
NAMED |= {"Leech": 1, "fcc": 4, "bcc": 16, "hexagonal": Fraction(3, 4), "A6*": Fraction(1, 7)}


def test_named_lattices_have_their_determinants_and_keep_their_bases():
    assert {name: Lattice.named(name).gram.det() for name in NAMED} == NAMED
    # Stored points are coefficients in these bases.
    bases = str([Lattice.named(name).basis.tolist() for name in NAMED])
    assert sha256(bases.encode()).hexdigest()[:16] == "1d7bf6d9fc4176d5"


@pytest.mark.parametrize("name", ["E9", "A0", "", "*", "E7**", "Z501", "D" + "9" * 5000, 8])
def test_an_unknown_name_is_refused(name):
    with pytest.raises(InputError, match=r"name|rank at most"):
        Lattice.named(name)


def test_the_two_kinds_of_centre():
    size = {"radius": 3, "lattice": HEXAGONAL}
    by_coefficients = Ball(["1/3", "1/3"], **size, coordinates="lattice")
    assert by_coefficients == Ball(["1/2", "sqrt(3)/6"], **size)
    assert Ball(radius=2, lattice="A2") == Ball([0, 0], radius=2, lattice="A2")
    assert Ball("1/3", radius=2, lattice="A2").center == (sympy.Rational(1, 3),) * 3
    assert Ball(radius=2, lattice="A2").dim == 2


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"center": [1, 2]}, 'vectors have 3; for coefficients in its basis, add coordinates="lat'),
        ({"center": [1, 2, 3], "coordinates": "lattice"}, "has rank 2"),
        ({"coordinates": "polar"}, "one of ambient, lattice"),
        ({"dim": 5}, "leave out dim"),
        ({"degree": 3}, "degree 3 is for balls in Z"),
        ({"box": (0, 1)}, "a box is for balls in Z"),
        ({"lattice": ROWS}, "must be a Lattice"),
    ],
)
def test_a_bad_ball_is_refused_with_the_cause(keywords, message):
    with pytest.raises(InputError, match=message):
        Ball(**{"radius": 1, "lattice": "A2", **keywords})


@given(st.lists(st.fractions("1/4", 5, max_denominator=4), min_size=1, max_size=3), st.booleans())
def test_ellipsoids(semi_axes, strict):
    center = [Fraction(k, 2) for k in range(len(semi_axes))]
    box = product(range(-6, 8), repeat=len(semi_axes))
    sums = (
        (y, sum(((v - c) / a) ** 2 for v, c, a in zip(y, center, semi_axes, strict=True)))
        for y in box
    )
    expected = [y for y, total in sums if total < 1 or (total == 1 and not strict)]
    assert list(points(Ball.ellipsoid(semi_axes, center, strict=strict))) == expected


@pytest.mark.parametrize("arguments", [([],), (5,), ([1, 0],), ([1, -2],), ([1, 2], [0, 0, 0])])
def test_a_bad_ellipsoid_is_refused(arguments):
    with pytest.raises(InputError, match="semi_axes"):
        Ball.ellipsoid(*arguments)


def test_calls_that_know_only_z_d_refuse_a_lattice_by_name():
    ball = Ball(radius=1, lattice=HEXAGONAL)
    with pytest.raises(InputError, match=r"balls\[0\] has a lattice"):
        check_reduction(Formula("dnf", 2, [[1]]), [ball])
    with pytest.raises(InputError, match='"paper" needs a ball in Z'):
        sample(ball, method="paper")
