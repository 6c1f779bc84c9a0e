"""Proved bounds on a count: a dispatcher over named methods. docs/bounds.md has the proofs."""

from exactlat.bounding.dispatch import METHODS, bounds, enclose_count
from exactlat.bounding.result import Enclosure

__all__ = ["METHODS", "Enclosure", "bounds", "enclose_count"]
