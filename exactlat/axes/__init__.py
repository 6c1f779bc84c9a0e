"""A ball in Z^d as independent coordinates, the form that counts, bounds and samples share."""
