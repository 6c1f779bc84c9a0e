"""Count, bound, list and sample the integer points of balls, and estimate unions of sets.

The names in `__all__` are the public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING

from exactlat.runtime.forking import guard_late_imports
from exactlat.runtime.lazy import lazy_names

__version__ = "0.1.0"

guard_late_imports()

__all__ = [
    "Ball",
    "ExactlatError",
    "Formula",
    "InexactInputWarning",
    "InputError",
    "LimitError",
    "PointIndex",
    "SetOracle",
    "UndecidedError",
    "bounds",
    "count",
    "count_intersection",
    "count_union",
    "estimate_union",
    "max_coverage",
    "paper_parameters",
    "points",
    "read_balls",
    "read_dimacs",
    "sample",
    "shells",
    "to_balls",
    "write_balls",
]

if TYPE_CHECKING:
    from exactlat.ball import Ball
    from exactlat.bounding import bounds
    from exactlat.counting.count import count
    from exactlat.counting.points import points
    from exactlat.counting.shells import shells
    from exactlat.errors import (
        ExactlatError,
        InexactInputWarning,
        InputError,
        LimitError,
        UndecidedError,
    )
    from exactlat.formats.balls import read_balls, write_balls
    from exactlat.formats.dimacs import read_dimacs
    from exactlat.formula import Formula
    from exactlat.overlaps import count_intersection, count_union
    from exactlat.reductions import to_balls
    from exactlat.sampling.index import PointIndex
    from exactlat.sampling.sample import sample
    from exactlat.union.coverage import max_coverage
    from exactlat.union.estimate import estimate_union
    from exactlat.union.parameters import paper_parameters
    from exactlat.union.sets.oracles import SetOracle
else:
    __getattr__, __dir__ = lazy_names(
        globals(),
        {
            "ball": ("Ball",),
            "bounding": ("bounds",),
            "counting.count": ("count",),
            "counting.points": ("points",),
            "counting.shells": ("shells",),
            "errors": (
                "ExactlatError",
                "InexactInputWarning",
                "InputError",
                "LimitError",
                "UndecidedError",
            ),
            "formats.balls": ("read_balls", "write_balls"),
            "formats.dimacs": ("read_dimacs",),
            "formula": ("Formula",),
            "reductions": ("to_balls",),
            "sampling.index": ("PointIndex",),
            "sampling.sample": ("sample",),
            "union.coverage": ("max_coverage",),
            "union.estimate": ("estimate_union",),
            "overlaps": ("count_intersection", "count_union"),
            "union.sets.oracles": ("SetOracle",),
            "union.parameters": ("paper_parameters",),
        },
    )
