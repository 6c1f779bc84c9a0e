"""Exact matrices, and the bases of the lattices that have a name or come from a code."""
