"""A table of exact counts for a paper, as CSV and as an OEIS b-file, from one series.

    python examples/count_table.py 4 1000

writes the number of points of Z^4 with |y|^2 <= n, for n = 0 to 1000 (OEIS A046895).
"""

import argparse
from itertools import accumulate
from pathlib import Path

from gmpy2 import mpz  # Unlike int, it prints at any length.

from exactlat import Ball, shells

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("dim", type=int)
parser.add_argument("radius_sq", type=int)
options = parser.parse_args()

occupied = {int(n): size for n, size in shells(Ball(dim=options.dim, radius_sq=options.radius_sq))}
on_sphere = [mpz(occupied.get(n, 0)) for n in range(options.radius_sq + 1)]
rows = list(enumerate(zip(on_sphere, accumulate(on_sphere), strict=True)))

table = "".join(f"{n},{on},{within}\n" for n, (on, within) in rows)
Path("counts.csv").write_text("radius_sq,on_sphere,in_ball\n" + table)
Path("b-file.txt").write_text("".join(f"{n} {within}\n" for n, (_, within) in rows))
print(f"wrote {len(rows)} rows to counts.csv and b-file.txt")
