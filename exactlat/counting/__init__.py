"""Exact counts and proved bounds: a planner over named methods."""
