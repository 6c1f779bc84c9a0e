"""Counts, shells, points and nearest points for a ball of any lattice."""
