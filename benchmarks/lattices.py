"""Counts in other lattices, beside PARI/GP and fpylll. Rows with a centre need PARI 2.17."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import flint

from benchmarks import peers
from benchmarks.harness import agree, measure, options, print_header, print_row, seconds
from exactlat import Ball, Lattice, count
from exactlat.bases.matrix import int_rows
from exactlat.lattices.ellipsoid import form_of

# Each is the quickest that we know in GP from the Gram matrix G alone, for the squared radius R.
PARI = {
    "mffromqf": "my(form = mffromqf(G)); vecsum(mfcoefs(mflinear(form[1], form[3]), R \\ 2))",
    "qfcvp": "qfcvp(G, C~, R, 0)[1]",
    "qfminim": "1 + qfminim(G, R, 0)[1]",
    "rows of an ellipse": """my(U = qflllgram(G), H = U~*G*U, a = H[1,1], b = H[1,2]);
        my(A = a*R, D = matdet(H)); 1 + 2*sqrtint(R \\ a) + 2*sum(y = 1, sqrtint(A \\ D),
        my(s = sqrtint(A - D*y^2)); (s - b*y)\\a + (s + b*y)\\a + 1)""",
    "rows of an ellipsoid": """my(U = qflllgram(G), H = U~*G*U, a = H[1,1], b = H[1,2]);
        my(c = H[1,3], p = a*H[2,2] - b^2, q = a*H[2,3] - b*c, w = a*H[3,3] - c^2);
        sum(z = 0, sqrtint(R*p \\ matdet(H)), my(A = a*R - w*z^2, k = q*z, e = c*z);
        my(t = sqrtint(k^2 + p*A)); (1 + (z > 0))*sum(y = -((t + k)\\p), (t - k)\\p,
        my(s = sqrtint(A - y*(p*y + 2*k)), m = b*y + e); (s - m)\\a + (s + m)\\a + 1))""",
}


class Row(NamedTuple):
    name: str
    gram: list[list[int]]
    center: list[str] | None
    radius_sq: int
    peer: str
    basis: list[list[int]] | None = None


def ours(row: Row, workers: int | None) -> int:
    """Count from the bare Gram matrix. Nothing is kept from an earlier call."""
    form_of.cache_clear()
    ball = Ball(row.center, radius_sq=row.radius_sq, lattice=Lattice(gram=row.gram))
    return count(ball, workers=workers)


def structured(name: str, lattice: Lattice, center: list[str] | None, size: int, peer: str) -> Row:
    """Return a row in a basis that shows nothing of the lattice's construction."""
    rng, rank = random.Random(1), lattice.rank
    steps = [[rng.randint(-1, 1) * (j < i) + (i == j) for j in range(rank)] for i in range(rank)]
    change = flint.fmpz_mat(steps).transpose() * flint.fmpz_mat(steps[::-1])
    gram = flint.fmpz_mat([[int(x) for x in row] for row in lattice.gram.tolist()])
    # Reduced again for PARI's sake, as its modular forms are slow on a long basis.
    reduced, again = (change * gram * change.transpose()).lll(transform=True, rep="gram")
    if center:
        fractions = flint.fmpq_mat([list(map(flint.fmpq, center))])
        center = list(map(str, (fractions * (again * change).inv()).entries()))
    return Row(name, int_rows(reduced), center, size, peer)


def generic(rank: int, volume: float, peer: str, center: list[str] | None = None) -> Row:
    """Return a random lattice of Goldstein and Mayer, and a ball of this many of its cells."""
    rng = random.Random(rank)
    modulus = rng.getrandbits(8 * rank) | 1 << 8 * rank
    checks = [1] + [rng.randrange(modulus) for _ in range(rank - 1)]
    hermite = Lattice.qary(modulus, parity_check=[checks]).basis.tolist()
    basis = flint.fmpz_mat([[int(x) for x in row] for row in hermite]).lll()
    log_size = math.log(volume) + math.log(modulus) + math.lgamma(rank / 2 + 1)
    size = round(math.exp(2 * log_size / rank) / math.pi)
    name = f"generic, d = {rank}" + ", irrational centre" * bool(center)
    return Row(name, int_rows(basis * basis.transpose()), center, size, peer, int_rows(basis))


def rows(quick: bool) -> Iterator[Row]:
    leech, rng = Lattice.named("Leech"), random.Random(257)
    # The coefficients of the deep hole (sqrt(2), 0, ..., 0).
    hole = ["1/2"] + ["0"] * 23
    qary = Lattice.qary(257, parity_check=[[rng.randrange(257) for _ in range(24)]])
    shifted = ["1/3", "0", "1/2", "0", "0", "1/5", "0", "0"]
    for name, lattice, center, size, small, peer in (
        ("Leech", leech, None, 100_000, 4, "mffromqf"),
        ("K12", Lattice.named("K12"), None, 60_000, 10, "mffromqf"),
        ("Leech, a deep hole", leech, hole, 6, 2, "qfcvp"),
        ("E8, shifted", Lattice.named("E8"), shifted, 100, 4, "qfcvp"),
        ("q-ary, d = 24, q = 257", qary, None, 12, 4, "qfminim"),
    ):
        yield structured(name, lattice, center, small if quick else size, peer)
    irrational = ["1/pi", "sqrt(2)", "log(3)", "sqrt(5)/7", "pi/11", "exp(1)"]
    for rank, volume, peer, center in (
        (2, 4.6e14, "rows of an ellipse", None),
        (3, 7.5e9, "rows of an ellipsoid", None),
        (4, 5e8, "qfminim", None),
        (6, 2e8, "qfcvp", irrational),
        (12, 9e7, "qfminim", None),
        (28, 2.8e6, "qfminim", None),
        (40, 1e3, "fpylll", None),
    ):
        if not quick or rank < 28:
            yield generic(rank, 100 if quick else volume, peer, center)


def main() -> None:
    chosen = options(__doc__)
    columns = (
        "ball",
        "points",
        "peer",
        "peer's",
        "ours, one core",
        "ratio",
        "ratio, all cores",
        "MiB",
    )
    print_header(*columns)
    for row in rows(chosen.quick):
        if chosen.only not in row.name:
            continue
        if row.peer == "qfcvp" and not peers.has_qfcvp():
            print_row(row.name, "", "needs PARI 2.17", *[""] * 5)
            continue
        alone, together = (measure(ours, row, workers, repeats=5) for workers in (1, None))
        if row.peer == "fpylll":
            theirs = measure(peers.fpylll_short_vectors, row.basis, row.radius_sq, repeats=2)
        else:
            matrix = ";".join(",".join(map(str, line)) for line in row.gram)
            center = ",".join(row.center or ()).replace("pi", "Pi")
            setup = f"G = [{matrix}]; C = [{center}]; R = {row.radius_sq}"
            theirs = peers.timed_in_gp(PARI[row.peer], 1, setup)
        agree(row.name, alone.answer, together.answer, theirs.answer)
        print_row(
            row.name,
            f"{alone.answer:.1e}".replace("e+0", "e").replace("e+", "e"),
            row.peer if row.peer == "fpylll" else f"PARI, {row.peer}",
            seconds(theirs.seconds),
            seconds(alone.seconds),
            *(f"{float(f'{theirs.seconds / run.seconds:.3g}'):g}x" for run in (alone, together)),
            f"{max(alone.peak_mib, together.peak_mib):.0f}",
        )


if __name__ == "__main__":
    main()
