"""Randomized estimates of the size of a union of sets, and maximum coverage."""
