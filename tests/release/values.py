"""A value of each type that the public calls take, return or raise."""

import exactlat
import proofs_check
from exactlat import Ball, Formula


def public_values():
    sets = [set(range(first, first + 40)) for first in range(0, 100, 10)]
    by_paper = exactlat.estimate_union(sets, seed=1, method="paper", h1=50, f6=50)
    refuted = proofs_check.check(
        "x <= y", {"x": "[0, 1]"}, assume=["x > 0"], let={"y": "x**2"}, timeout=120
    )
    enclosure = exactlat.bounds(Ball("1/pi", dim=30, radius=9), rel="1e-2")
    centre = ["1/pi", "sqrt(2 + sqrt(3))", "exp(1/3) - log(5)", "cos(1)", "-7/2"]
    return {
        "Ball": Ball(centre, radius="E", degree=3, strict=True, box=(-4, None), name="β"),
        "Formula": Formula("dnf", 3, [[1, -2], [3], []]),
        "PointIndex": exactlat.PointIndex(Ball(["1/pi", 0], radius=3), max_seconds=100),
        "Enclosure": enclosure,
        "UnionEstimate": by_paper,
        "Stage": by_paper.trace[0],
        "Coverage": exactlat.max_coverage(sets, 2, seed=1),
        "PaperParameters": exactlat.paper_parameters(10, "0.1", "0.1"),
        "Result": refuted,
        "ProvedResult": proofs_check.check("log(1+x) <= x", {"x": "(-1, oo)"}, timeout=120),
        "Claim": refuted.claim,
        "ReductionResult": proofs_check.check_reduction(
            Formula("dnf", 2, [[1]]), [Ball([1, 0], radius=1)]
        ),
        "ExactlatError": exactlat.ExactlatError("a message"),
        "InputError": exactlat.InputError("a message"),
        "LimitError": exactlat.LimitError("a message", enclosure),
        "UndecidedError": exactlat.UndecidedError("a message"),
        "InexactInputWarning": exactlat.InexactInputWarning("a message"),
    }
