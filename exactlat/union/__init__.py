"""Unions of sets: oracles, estimators, rounds, coverage, and exact counts."""
