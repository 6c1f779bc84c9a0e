"""Exact counts, shells and lists of points: a planner over named methods."""
