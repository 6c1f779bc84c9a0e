"""Equations (3) to (12) of Fu, Gu and Zhao, and the stages of Algorithm 1 that they fix."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from exactlat.errors import InputError, quoted
from exactlat.reals.convert import to_real
from exactlat.reals.decide import ceil, sign
from exactlat.reals.enclosure import to_arb, tree_to_arb
from exactlat.reals.evaluate import evaluate
from exactlat.reals.functions import ONE, divide, exp
from exactlat.reals.interrupts import check_interrupt
from exactlat.reals.irrational import Real
from exactlat.reals.precision import working_precision
from exactlat.reals.render import to_sympy
from exactlat.runtime.arguments import Number, to_int, to_tolerance
from exactlat.runtime.budget import Budget
from exactlat.syntax.grammar import parse
from exactlat.syntax.sympy_tree import tree_to_sympy
from exactlat.syntax.tree import Node
from exactlat.union.results import format_scientific

INPUTS = ("m", "epsilon", "gamma", "z_min", "z_max", "c1")
# From c1 = 1 on there is one stage, so a larger value only makes the numbers longer.
MAX_C1 = 100
MAX_SETS = 10**100  # past any real problem, and m**c1 stays within the limit on digits
# The numbers that are rounded up to counts are first enclosed to within 2**-this.
_GUARD_BITS = 128
# Measured: 5 s at epsilon = 1e-20000, mostly in the gcds of fractions.
_SECONDS_PER_SQUARED_BIT = 1e-9
# A table of parameters is asked for in passing, so its default limit is far below an hour.
_DEFAULT_SECONDS = 30


def equations(log_base: int | str = 2) -> dict[str, str]:
    """Return each parameter as text in our grammar, in terms of INPUTS and earlier ones.

    The paper writes both `ln` and a `log` with no base; `log_base`, 2 or "e", is the latter's.

    >>> equations("e")["epsilon1"]
    'epsilon0/(6*log(m))'
    """
    log = "log2" if log_base == 2 else "log"
    return {
        "epsilon0": "epsilon/9",
        "epsilon1": f"epsilon0/(6*{log}(m))",
        "epsilon2": "epsilon1/4",
        "epsilon3": "epsilon0/3",
        "delta": "epsilon2/2",
        "gamma1": "gamma/3",
        "gamma2": f"gamma/(6*{log}(m))",
        "f1": "8*m**c1",
        # Definition 8: how many classes, each 1 + delta times the last, span the thicknesses.
        "v": "floor(log(z_max/z_min)/log(1 + delta)) + 1",
        "f2": "2*v/epsilon3 + 2*log(m/z_min)/(epsilon3*log(1 + delta))",
        "f3": "f1*6*log(2/gamma2)/epsilon2**2",
        "f4": f"f2*{log}(m**2/epsilon1)/(6*epsilon1**2) + f3/(epsilon2*f1)",
        "f5": "m*f4/z_min",
        "gamma3": "gamma2/(2*f5)",
        "f6": "f1*24*log(2/gamma3)/epsilon1**2",
    }


@dataclass(frozen=True)
class Setting:
    """The checked arguments that describe a union problem."""

    m: int
    epsilon: Fraction
    gamma: Fraction
    z_min: int
    z_max: int
    c1: Real


def read_setting(
    m: int, epsilon: object, gamma: object, z_min: object, z_max: object, c1: object
) -> Setting:
    """Check the arguments that every method takes, for `m` sets."""
    most = max(m, 1)
    least_depth = to_int(z_min, "z_min", least=1)
    most_depth = most if z_max is None else to_int(z_max, "z_max", least=1)
    if not least_depth <= most_depth <= most:
        raise InputError(
            "z_min and z_max bound how many sets hold an element, so they need "
            f"z_min <= z_max <= the number of sets, {m:,}; got {quoted(z_min)} and {quoted(z_max)}"
        )
    exponent = to_real(c1, "c1")
    if sign(exponent) < 0 or sign(exponent - MAX_C1) > 0:
        raise InputError(f"c1 must be between 0 and {MAX_C1}, got {quoted(c1)}")
    return Setting(
        m,
        to_tolerance(epsilon, "epsilon", below=1),
        to_tolerance(gamma, "gamma", below=1),
        least_depth,
        most_depth,
        exponent,
    )


def parameter_values(inputs: Mapping[str, Real | int], log_base: int | str = 2) -> dict[str, Real]:
    """Return the INPUTS and the value of every equation.

    Those up to v are exact, since stages and classes turn on them. The rest would multiply out to
    huge forms, and only their ceilings matter, so each is a fraction just above its value.
    """
    check_interrupt(ahead=_seconds_for(inputs))
    values = {name: Fraction(x) if isinstance(x, int) else x for name, x in inputs.items()}
    trees = _trees(log_base)
    while "v" not in values:
        name = next(iter(trees))
        values[name] = evaluate(trees.pop(name), values)
    precision = 4 * _GUARD_BITS
    while True:
        check_interrupt()
        with working_precision(precision):
            arbs = {name: to_arb(value, precision) for name, value in values.items()}
            for name, tree in trees.items():
                arbs[name] = tree_to_arb(tree, arbs, precision)
            error = (arbs["f5"] + arbs["f6"]).rad() * arbs["m"]
            if error * (1 << _GUARD_BITS) < 1:
                return values | {name: _upper_end(arbs[name]) for name in trees}
        precision *= 2


def _seconds_for(inputs: Mapping[str, Real | int]) -> float:
    """Estimate the time for the exact parameters, whose lengths grow with that of 1/epsilon."""
    bits = math.ceil(1 / to_tolerance(inputs["epsilon"], "epsilon")).bit_length()
    return _SECONDS_PER_SQUARED_BIT * bits**2


def admit_parameters(inputs: Mapping[str, Real | int], max_seconds: Number | None) -> None:
    """Refuse an epsilon so small that writing out its parameters is past the time limit."""
    budget = Budget(_DEFAULT_SECONDS if max_seconds is None else max_seconds)
    budget.admit("writing out the parameters", _seconds_for(inputs), instead="Raise epsilon")


class StagePlan(NamedTuple):
    """What Algorithm 1 fixes in advance for one stage. Counts are rounded up."""

    thickness: Real  # currentThickness_i; an element's thickness is the number of sets that hold it
    samples: int  # h_i, the most that R_i may hold
    indices: int  # u_i
    threshold: int  # the least S(x, H_i) that puts x in V_i


def plan_stages(values: Mapping[str, Real]) -> list[StagePlan]:
    """Return the stages for the values of m, z_min, z_max, f1, f5 and f6."""
    m, f1, thickness = values["m"], values["f1"], values["z_max"]
    samples = values["f5"]
    stages = []
    while sign(thickness - values["z_min"]) >= 0:
        check_interrupt()
        indices = ceil(divide(m, thickness) * values["f6"])
        threshold = ceil(divide(thickness * indices, f1 * m * 2))
        stages.append(StagePlan(thickness, ceil(samples), indices, threshold))
        thickness = divide(thickness, f1)
        samples = values["f5"] * divide(thickness, m)
    return stages


def planned_queries(stages: list[StagePlan]) -> int:
    """Return the membership queries of a run in which every stage is full."""
    return sum(stage.samples * stage.indices for stage in stages)


@dataclass(frozen=True, repr=False)
class PaperParameters:
    """Equations (3) to (12) as exact SymPy expressions, and the cost of Algorithm 1."""

    epsilon0: Any
    epsilon1: Any
    epsilon2: Any
    epsilon3: Any
    delta: Any
    gamma1: Any
    gamma2: Any
    gamma3: Any
    v: Any
    f1: Any
    f2: Any
    f3: Any
    f4: Any
    f5: Any
    f6: Any
    stages: int
    samples: int
    queries: int

    def __repr__(self) -> str:
        return (
            f"PaperParameters(stages={self.stages}, samples={format_scientific(self.samples)}, "
            f"queries={format_scientific(self.queries)}, ...)"
        )


def paper_parameters(
    m: Number,
    epsilon: Number,
    gamma: Number,
    *,
    z_min: Number = 1,
    z_max: Number | None = None,
    c1: Number = 0,
    log_base: Number = 2,
    max_seconds: Number | None = None,
) -> PaperParameters:
    """Return equations (3) to (12) of Fu, Gu and Zhao for `m` sets, as exact expressions.

    `log_base`, 2 or "e", is the base of the paper's bare `log`. `stages`, `samples` and `queries`
    are ints: what Algorithm 1 asks for with these constants when every stage is full. An epsilon
    of tens of thousands of digits is a LimitError, unless `max_seconds` allows for it.

    >>> parameters = paper_parameters(10, "0.1", "0.1")
    >>> parameters.f1, parameters.epsilon0, parameters.stages
    (8, 1/90, 2)
    >>> f"{parameters.queries:.1e}"
    '1.8e+26'
    """
    base = read_log_base(log_base)
    inputs = read_inputs(m, epsilon, gamma, z_min, z_max, c1)
    admit_parameters(inputs, max_seconds)
    with Budget(max_seconds):
        values = parameter_values(inputs, base)
        stages = plan_stages(values)
    # SymPy's floor can be wrong, so v is the integer that our own arithmetic proved.
    expressions = {name: to_sympy(values[name]) for name in (*INPUTS, "v")}
    for name, tree in _trees(base).items():
        if name != "v":
            expressions[name] = tree_to_sympy(tree, expressions)
    return PaperParameters(
        **{name: expressions[name] for name in equations(base)},
        stages=len(stages),
        samples=stages[0].samples,
        queries=planned_queries(stages),
    )


def read_inputs(
    m: object, epsilon: object, gamma: object, z_min: object, z_max: object, c1: object
) -> dict[str, Real | int]:
    """Return the checked INPUTS, with an irrational epsilon or gamma kept exact."""
    count = to_int(m, "m, the number of sets,", least=2, most=MAX_SETS)
    tolerances = {"epsilon": to_real(epsilon, "epsilon"), "gamma": to_real(gamma, "gamma")}
    return {**vars(read_setting(count, epsilon, gamma, z_min, z_max, c1)), **tolerances}


def read_log_base(log_base: object) -> int | str:
    """Return 2 or "e"."""
    if isinstance(log_base, str | float) and log_base in ("e", math.e):
        return "e"
    base = to_real(log_base, "log_base")
    if base not in (2, exp(ONE)):
        raise InputError(f'log_base must be 2 or "e", got {quoted(log_base)}')
    return 2 if base == 2 else "e"


def _trees(log_base: int | str) -> dict[str, Node]:
    texts = equations(log_base)
    return {name: parse(text, (*INPUTS, *texts)) for name, text in texts.items()}


def _upper_end(value: Any) -> Fraction:
    mantissa, exponent = map(int, value.upper().man_exp())
    return mantissa * Fraction(2) ** exponent
