"""Reach each way of counting a ball, whether or not the planner would choose it."""

from exactlat.axes.reduced import reduce_ball
from exactlat.ball import geometry_of
from exactlat.counting.hull.octants import octants
from exactlat.counting.hull.quadric import quadric_of
from exactlat.counting.job import Job
from exactlat.counting.methods import hull
from exactlat.counting.planner import METHODS, Planner
from exactlat.runtime.budget import Budget


def every_plan(ball, methods=METHODS):
    return list(Planner(geometry_of(ball), Budget())._plans(list(methods)))


def count_by(ball, method, compiled):
    return next(p for p in every_plan(ball, [method]) if p.is_compiled == compiled).run()


def compiled_hull(ball):
    """Count by the hull kernel, also where the planner would not offer it. None if it cannot."""
    reduced = reduce_ball(geometry_of(ball))
    if reduced is None:
        return 0
    parts = octants(reduced)
    spheres = [quadric_of(octant) for octant, _ in parts]
    return (
        hull._count_compiled(Job(Budget(), reduced=reduced), parts, spheres, 1)
        if all(spheres)
        else None
    )
