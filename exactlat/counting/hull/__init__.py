"""Counting in 2 or 3 dimensions, by walking the convex hull of the points in each slice."""
