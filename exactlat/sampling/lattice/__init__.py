"""Exactly uniform points, and their lexicographic order, for a ball of any lattice."""
