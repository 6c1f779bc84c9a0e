"""Random balls, and their points by brute force in mpmath. It shares no code with the library."""

from itertools import product
from typing import NamedTuple

import mpmath
from hypothesis import strategies as st

from exactlat import Ball

mp = mpmath.mp.clone()
mp.dps = 400
# The strategies make no gap smaller than 1e-130, so anything under this is a tie.
TIE = mp.mpf(10) ** -300

DIMS, DEGREES = st.integers(0, 4), st.sampled_from([2, 2, 2, 1, 3, 4])
LAMBDAS = {
    "1": mp.mpf(1),
    "1/2": mp.mpf(1) / 2,
    "3/7": mp.mpf(3) / 7,
    "1e-9": mp.mpf(10) ** -9,
    "0.318309886183": mp.mpf("0.318309886183"),
    "1/pi": 1 / mp.pi,
    "sqrt(2)": mp.sqrt(2),
    "(1+sqrt(5))/2": mp.phi + 0,
    "2**(1/3)": mp.cbrt(2),
    "log(2)": mp.log(2),
    "1/2 - pi*1e-30": mp.mpf(1) / 2 - mp.pi / 10**30,
    "E*1e-40": mp.e / 10**40,
}


class Case(NamedTuple):
    texts: list
    center: list
    bound_text: str
    bound: object
    degree: int
    strict: bool
    box: list | None

    def __repr__(self):
        return repr(self.ball)

    @property
    def ball(self):
        return Ball(
            self.texts, bound=self.bound_text, degree=self.degree, strict=self.strict, box=self.box
        )

    def distances(self):
        """Return the distance of each point, in lexicographic order."""
        reach = int(mp.root(max(self.bound, 0), self.degree)) + 2
        costs = []
        for k, c in enumerate(self.center):
            low, high = self.box[k] if self.box else (None, None)
            near = range(int(c) - reach, int(c) + reach + 1)
            inside = [y for y in near if (low is None or y >= low) and (high is None or y <= high)]
            pairs = [(y, abs(y - c) ** self.degree) for y in inside]
            costs.append([(y, cost) for y, cost in pairs if cost <= self.bound + TIE])
        limit = self.bound - TIE if self.strict else self.bound + TIE
        sums = ((choice, sum(cost for _, cost in choice)) for choice in product(*costs))
        return {tuple(y for y, _ in choice): total for choice, total in sums if total <= limit}


@st.composite
def cases(draw, dims=DIMS, degrees=DEGREES, reach=2):
    """Draw a ball whose sphere passes through a lattice point, or within 1e-60 of one."""
    dim, degree = draw(dims), draw(degrees)
    names = draw(st.lists(st.sampled_from(list(LAMBDAS)), min_size=1, max_size=2))
    names = names if draw(st.booleans()) else names[:1]
    offsets = st.sampled_from([0, 0, -3, 7, 2**160])
    triples = [
        (draw(offsets), draw(st.integers(-2, 2)), draw(st.sampled_from(names))) for _ in range(dim)
    ]
    if draw(st.integers(0, 4)) == 4:
        triples = triples[:1] * dim
    texts = [f"{i} + {j}*({name})" for i, j, name in triples]
    center = [i + j * LAMBDAS[name] for i, j, name in triples]
    point = [int(mp.nint(c)) + draw(st.integers(-reach, reach)) for c in center]
    nudge = draw(st.sampled_from(["0", "0", "1e-60", "-1e-60", "0.37"]))
    terms = [f"abs({y} - ({text}))**{degree}" for y, text in zip(point, texts, strict=True)]
    bound = mp.mpf(nudge) + sum(abs(y - c) ** degree for y, c in zip(point, center, strict=True))
    box = None
    if dim and draw(st.integers(0, 2)) == 2:
        ends = st.none() | st.integers(-1, reach + 1)
        gaps = [(draw(ends), draw(ends)) for _ in center]
        box = [
            (None if below is None else y - below, None if above is None else y + above)
            for y, (below, above) in zip(point, gaps, strict=True)
        ]
    return Case(texts, center, " + ".join([nudge, *terms]), bound, degree, draw(st.booleans()), box)
