"""A small series whose count is known, on which the series kernels are tested as they load."""

from exactlat.axes.series import Factor, Series

# Long enough that the kernels, which work in blocks, each process several of them.
_LIMIT = 4500
_SQUARES = [u * u for u in range(1, 68)]
_OBLONGS = [u * (u + 1) for u in range(1, 67)]

# The ball around (0, 0, 0, 0, 0, 0, 0, 0, 1/2) with radius_sq 4500.25.
SERIES = Series([Factor(1, 2, _SQUARES, 8), Factor(2, 2, _OBLONGS, 1)], _LIMIT)
COUNT = 90803626438340614
