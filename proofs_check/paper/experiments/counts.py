"""Tests the facts about counts in the paper's introduction, and its Lemmas 22 and 23."""

from fractions import Fraction
from itertools import combinations, product
from math import isqrt

from exactlat import Ball, count
from exactlat.reals.functions import PI, absolute, integer_power
from proofs_check.paper.experiments.cases import Case, Cases, between
from proofs_check.paper.experiments.measures import HALF, lattice_count, origin, sqrt, volume

__all__ = [
    "error_term",
    "factoring",
    "gauss_bound",
    "jacobi_divisor_sum",
    "jacobi_identity",
    "translation",
    "volume_formula",
]

_PRIMES = (3, 5, 2, 7, 11, 13, 17, 19)  # 3 is first, so that a witness is an odd prime.


def _shell(n: int, method: str) -> int:
    """Return the number of points of Z^4 whose squared length is n."""
    outer, inner = (count(Ball(dim=4, radius_sq=bound), method=method) for bound in (n, n - 1))
    return outer - inner


def jacobi_identity(equal_primes: bool = False) -> Cases:
    """Count with Algorithm 2: the default method may itself rest on Jacobi's theorem."""
    for p, q in zip(_PRIMES, _PRIMES, strict=True) if equal_primes else combinations(_PRIMES, 2):
        claimed = 8 * (1 + p + q + p * q)
        yield Case({"p": p, "q": q}, "The shell's count", _shell(p * q, "paper"), "==", claimed)


def jacobi_divisor_sum() -> Cases:
    for n in range(1, 65):
        claimed = 8 * sum(k for k in range(1, n + 1) if n % k == 0 and k % 4)
        yield Case({"n": n}, "The shell's count", _shell(n, "paper"), "==", claimed)


def factoring() -> Cases:
    for p, q in ((3, 5), (101, 103), (1009, 7919), (10007, 65537)):
        n = p * q
        total = _shell(n, "auto") // 8 - 1 - n
        smaller_root = (total - isqrt(max(total**2 - 4 * n, 0))) // 2
        yield Case({"n": n}, "The factor found", smaller_root, "==", p)


def volume_formula() -> Cases:
    """Unit cubes around the points cover a smaller ball and fit in a larger one."""
    for dim, radius in product(range(1, 9), (10, 100)):
        half_diagonal = sqrt(dim) * HALF
        low, high = volume(dim, radius - half_diagonal), volume(dim, radius + half_diagonal)
        size = lattice_count(origin(dim), radius**2)
        yield from between({"d": dim, "r": radius}, "The count", low, size, high)


def error_term(dim: int, power: int) -> Cases:
    """Start at radius 10, so that a failure is no accident of a tiny ball."""
    for radius_sq in range(100, 1000):
        r = sqrt(radius_sq)
        excess = lattice_count(origin(dim), radius_sq) - volume(dim, r)
        instance = {"d": dim, "r^2": radius_sq}
        yield Case(instance, "The count minus the volume", excess, "<=", integer_power(r, power))


def gauss_bound() -> Cases:
    for radius in (Fraction(n, 4) for n in range(1, 401)):
        error = absolute(lattice_count(origin(2), radius**2) - volume(2, radius))
        yield Case({"r": radius}, "The error", error, "<=", PI * (sqrt(2) * radius + HALF))


def translation(free_coordinates: bool) -> Cases:
    """Move a slice's fixed coordinates, and the free ones too if asked, and list its points."""
    lambdas = ("3/10", "1/pi", "sqrt(2)")
    for lam, fixed, shift in product(lambdas, (0, 1, 2), ((4, -7, 1), (-1, 0, 12))):
        if not (fixed or free_coordinates):
            continue
        sizes = []
        for offsets in ((0, 0, 0), shift):
            head = offsets[:fixed]
            tail = offsets[fixed:] if free_coordinates else (0,) * (3 - fixed)
            j = [0] * fixed + [1, -2, 2][fixed:]
            box = [(y, y) for y in head] + [(None, None)] * len(tail)
            piece = Ball.from_lambda(lam, j, head + tail, radius_sq=7, box=box)
            sizes.append(count(piece, method="enumerate"))
        instance = {"lam": lam, "k": 3 - fixed, "shift": shift}
        yield Case(instance, "The moved slice's count", sizes[1], "==", sizes[0])
