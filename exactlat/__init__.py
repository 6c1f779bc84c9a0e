"""Count, bound, list and sample the integer points of balls, and estimate unions of sets.

The names in `__all__` are the public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING

from exactlat.runtime.forking import guard_late_imports
from exactlat.runtime.lazy import lazy_names

__version__ = "0.1.0"

guard_late_imports()

if TYPE_CHECKING:
    from exactlat.ball import Ball as Ball
    from exactlat.bounding import bounds as bounds
    from exactlat.counting.count import count as count
    from exactlat.counting.lattice.closest import Closest as Closest
    from exactlat.counting.lattice.closest import closest as closest
    from exactlat.counting.points import points as points
    from exactlat.counting.shells import shells as shells
    from exactlat.errors import ExactlatError as ExactlatError
    from exactlat.errors import InexactInputWarning as InexactInputWarning
    from exactlat.errors import InputError as InputError
    from exactlat.errors import LimitError as LimitError
    from exactlat.errors import UndecidedError as UndecidedError
    from exactlat.formats.balls import read_balls as read_balls
    from exactlat.formats.balls import write_balls as write_balls
    from exactlat.formats.dimacs import read_dimacs as read_dimacs
    from exactlat.formula import Formula as Formula
    from exactlat.lattice import Lattice as Lattice
    from exactlat.overlaps import count_intersection as count_intersection
    from exactlat.overlaps import count_union as count_union
    from exactlat.reductions import to_balls as to_balls
    from exactlat.sampling.index import PointIndex as PointIndex
    from exactlat.sampling.sample import sample as sample
    from exactlat.union.coverage import max_coverage as max_coverage
    from exactlat.union.estimate import estimate_union as estimate_union
    from exactlat.union.parameters import paper_parameters as paper_parameters
    from exactlat.union.sets.oracles import SetOracle as SetOracle
else:
    __all__, __getattr__, __dir__ = lazy_names(
        globals(),
        {
            "ball": "Ball",
            "bounding": "bounds",
            "counting.count": "count",
            "counting.lattice.closest": "Closest closest",
            "counting.points": "points",
            "counting.shells": "shells",
            "errors": "ExactlatError InexactInputWarning InputError LimitError UndecidedError",
            "formats.balls": "read_balls write_balls",
            "formats.dimacs": "read_dimacs",
            "formula": "Formula",
            "lattice": "Lattice",
            "overlaps": "count_intersection count_union",
            "reductions": "to_balls",
            "sampling.index": "PointIndex",
            "sampling.sample": "sample",
            "union.coverage": "max_coverage",
            "union.estimate": "estimate_union",
            "union.parameters": "paper_parameters",
            "union.sets.oracles": "SetOracle",
        },
    )
