"""Reach each way of counting a lattice's ball, whether or not the planner would choose it."""

from exactlat.ball import any_geometry_of
from exactlat.counting.lattice.planner import LatticePlanner
from exactlat.counting.planner import LATTICE_METHODS
from exactlat.lattices.ellipsoid import ellipsoid_of
from exactlat.lattices.layers import layers_of
from exactlat.runtime.budget import Budget
from exactlat.runtime.workers import Workers


def counts_by_method(ball, seconds=1, methods=LATTICE_METHODS):
    planner = LatticePlanner(ellipsoid_of(any_geometry_of(ball)), Workers(Budget()), 0)
    plans = [plan for plan in planner._plans(list(methods)) if plan.seconds < seconds]
    return {plan.method: planner.run(plan) for plan in plans}


def only_layer(ball):
    (layer,) = layers_of(ellipsoid_of(any_geometry_of(ball)))
    return layer
