"""Lattice-point counts by PARI/GP and by fpylll."""

import math
import subprocess

import psutil

from benchmarks.harness import Measurement
from exactlat.syntax.digits import parse_int

# The power of the theta series. Multiplying by 1/(1 - x) is left out: a plain sum is quicker.
THETA = "my(t = vector({n} + 1)); t[1] = 1; for(k = 1, sqrtint({n}), t[k^2 + 1] = 2); " \
    "vecsum(Vec(Ser(t)^{d}))"  # fmt: skip
# Rows of one eighth of the disc.
DISC = """my(n = {n}, m = sqrtint(n \\ 2));
1 + 4*sqrtint(n) + 8*sum(x = 1, m, sqrtint(n - x^2)) - 4*m^2"""
# Rows of one 48th of the ball: the points with 0 < z <= y <= x, by their least coordinate.
SPHERE = """my(n = {n}, r = sqrtint(n), m = sqrtint(n \\ 2));
1 + 6*r + 12*(2*sum(x = 1, m, sqrtint(n - x^2)) - m^2) + 8*sum(z = 1, sqrtint(n \\ 3),
my(k = n - z^2, e = sqrtint(k \\ 2), w = e + 1 - z);
3*(2*(sum(y = z, e, sqrtint(k - y^2)) - w*(z - 1)) - w^2) - 3*(sqrtint(k - z^2) - z + 1) + 1)"""


def pari(template: str, dim: int, radius_sq: int, repeats: int = 2) -> Measurement:
    """Time a count in Z^d."""
    return timed_in_gp(template.format(d=dim, n=radius_sq), repeats)


def timed_in_gp(expression: str, repeats: int, setup: str = "") -> Measurement:
    """Time a GP expression by GP's own clock, so that its start-up is not counted."""
    body = expression.replace("\n", " ")
    timed = "s = getwalltime(); c = f(); print(getwalltime() - s);\n" * (1 + repeats)
    command = ["gp", "-q", "-f", "-s", "2G"]
    with psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as gp:
        gp.stdin.write(f"{setup};\nf() = {body};\n{timed}print(c)\n")
        gp.stdin.flush()
        *times, answer = (gp.stdout.readline().strip() for _ in range(2 + repeats))
        # GP keeps its stack, so what it holds now is close to its peak.
        peak = gp.memory_info().rss / 2**20
    seconds = [max(int(milliseconds), 1) / 1000 for milliseconds in times]
    return Measurement(parse_int(answer), min(seconds[1:]), seconds[0], peak)


def has_qfcvp() -> bool:
    """Say whether the GP on the path is PARI 2.17 or later."""
    version = subprocess.run(["gp", "--version-short"], capture_output=True, text=True).stdout
    return [int(part) for part in version.split(".")[:2]] >= [2, 17]


def fpylll_short_vectors(basis: list[list[int]], radius_sq: int) -> int:
    """Enumerate a lattice around the origin, after BKZ with blocks of 20, in floats."""
    from fpylll import BKZ, GSO, LLL, Enumeration, IntegerMatrix

    matrix = IntegerMatrix.from_matrix(basis)
    LLL.reduction(matrix)
    BKZ.reduction(matrix, BKZ.Param(20))
    lattice = GSO.Mat(matrix)
    lattice.update_gso()
    search = Enumeration(lattice, nr_solutions=10**8)
    return 1 + 2 * len(search.enumerate(0, len(basis), radius_sq + 0.5, 0))


def fpylll_count(multiples: list[int], radius_sq: int) -> int:
    """Enumerate Z^d around multiples/pi, in floats."""
    from fpylll import GSO, Enumeration, IntegerMatrix

    dim = len(multiples)
    lattice = GSO.Mat(IntegerMatrix.identity(dim))
    lattice.update_gso()
    target = [j / math.pi for j in multiples]
    return len(Enumeration(lattice, nr_solutions=10**8).enumerate(0, dim, radius_sq, 0, target))
