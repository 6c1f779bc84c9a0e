"""Proved bounds on the count of a ball of any lattice. docs/lattice-proofs.md has the proofs."""
