"""Count the points under a convex curve by walking their hull, in Python's integers.

The next edge is found by descending the Stern-Brocot tree of slopes, and the points under an edge
have a closed form. A slice of the ball fixes z, and a column fixes x as well.
"""

from __future__ import annotations

from exactlat.axes.reduced import first_false
from exactlat.axes.scaled import IntegerProblem, scaled_problem
from exactlat.counting.hull.octants import HalfAxis, Octant
from exactlat.reals.interrupts import check_interrupt


def count_piece(octant: Octant, columns: range, slices: range, by_columns: bool) -> int:
    """Return the number of points of the octant with x in `columns` and z in `slices`."""
    scaled = scaled_problem(octant.reduced)
    return sum(_Slice(octant, scaled, z).count(columns, by_columns) for z in slices)


class _Slice:
    def __init__(self, octant: Octant, scaled: IntegerProblem, z: int) -> None:
        def line(half: HalfAxis) -> tuple[int, int]:
            center = scaled.centers.get(half.axis, 0)
            return half.direction * scaled.unit, half.first * scaled.unit - center

        self._octant, self._z = octant, z
        self._degree, self._margin = scaled.degree, scaled.margin
        self._lines = *line(octant.x), *line(octant.y)
        least = sum(abs(scaled.centers.get(half.axis, 0)) ** scaled.degree for half in octant[1:3])
        spent = scaled.cost(scaled.centers.get(octant.z.axis, 0), octant.z.at(z))
        self._limit = scaled.limit + least - spent

    def _over(self, x: int, y: int) -> int:
        """Return the scaled cost less the limit. A negative y is treated as 0."""
        x_step, x_start, y_step, y_start = self._lines
        across, up = x * x_step + x_start, max(y, 0) * y_step + y_start
        over: int = abs(across) ** self._degree + abs(up) ** self._degree - self._limit
        return over

    def _holds(self, x: int, y: int) -> bool:
        over = self._over(x, y)
        if -self._margin < over <= self._margin:
            return self._octant.holds(x, max(y, 0), self._z)
        return over <= 0

    def _height(self, x: int) -> int:
        return first_false(lambda y: self._holds(x, y), 0, self._octant.y.length)

    def count(self, columns: range, by_columns: bool) -> int:
        check_interrupt()
        rows = self._octant.y.length
        end = first_false(lambda x: self._holds(x, 0), columns.start, columns.stop)
        start = first_false(lambda x: self._holds(x, rows - 1), columns.start, end)
        full = (start - columns.start) * rows
        if by_columns or start == end:
            return full + sum(map(self._height, range(start, end)))
        return full + self._walk(start, end - 1)

    def _walk(self, x: int, last: int) -> int:
        """Sum the heights of columns x to `last`. A direction (dx, dy) goes right and down."""
        holds, over = self._holds, self._over
        y = self._height(x) - 1
        found, stack = y + 1, [(0, 1), (1, 0)]
        while True:
            dx, dy = stack.pop()
            while x + dx <= last and holds(x + dx, y - dy):
                found += dx * (y + 1) - (dx - 1) * (dy + 1) // 2 - dy
                x, y = x + dx, y - dy
            if x == last:
                return found
            # Find Farey neighbours: (dx, dy) leaves the region, and the steeper (sx, sy) does not.
            sx, sy = stack[-1]
            while x + sx > last or not holds(x + sx, y - sy):
                dx, dy = stack.pop()
                sx, sy = stack[-1]
            while (mx := x + dx + sx) <= last:
                my = y - dy - sy
                if holds(mx, my):
                    sx, sy = sx + dx, sy + dy
                    stack.append((sx, sy))
                elif mx + sx > last or over(mx + sx, my - sy) - over(mx, my) >= 2 * self._margin:
                    break  # By convexity, going on along (sx, sy) never comes back inside.
                else:
                    dx, dy = dx + sx, dy + sy
