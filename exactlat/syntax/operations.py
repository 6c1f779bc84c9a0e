"""The one table of the operations that a tree may hold, and of where each is allowed.

It gives their names and no meanings. Each evaluator has its own, so that the trusted ones stay
independent, and refuses an operation for which it has none.
"""

from typing import NamedTuple

from exactlat.errors import InputError


class Operation(NamedTuple):
    """An operation, with its name in each of the other notations that has one."""

    most_args: int | None  # 0 for a constant, and None for no limit
    sympy: str = ""
    mathematica: str = ""
    typeset: str = ""
    aliases: tuple[str, ...] = ()  # that the grammar also reads


CONSTANTS = {"pi": Operation(0, "Pi", "Pi", "π", ("π",)), "E": Operation(0, "Exp1", "", "e")}
# Written with signs. `inv` is the reciprocal, so a/b is mul(a, inv(b)).
ARITHMETIC = {
    "add": Operation(None, "Add"),
    "mul": Operation(None, "Mul"),
    "neg": Operation(1),
    "inv": Operation(1),
    "pow": Operation(2, "Pow"),
}
FUNCTIONS = {
    "exp": Operation(1, "exp", "Exp"),
    "log2": Operation(1, "", "Log2"),
    "log10": Operation(1, "", "Log10"),
    "sqrt": Operation(1, "", "Sqrt"),
    "abs": Operation(1, "Abs", "Abs", aliases=("Abs",)),
    "floor": Operation(1, "floor", "Floor"),
    "ceil": Operation(1, "ceiling", "Ceiling", aliases=("ceiling",)),
    "sin": Operation(1, "sin", "Sin"),
    "cos": Operation(1, "cos", "Cos"),
    "tan": Operation(1, "tan", "Tan"),
    "atan": Operation(1, "atan", "ArcTan", "arctan", ("arctan",)),
    "log": Operation(2, "log", "Log", "ln", ("ln",)),  # log(x, b) takes a base
    "min": Operation(None, "Min"),
    "max": Operation(None, "Max"),
}
OPERATIONS = CONSTANTS | ARITHMETIC | FUNCTIONS

# A number, such as a ball's centre, needs an exact normal form. A claim needs only rules in the
# checker. So a function that has only the latter is left out of the first list.
IN_NUMBERS = frozenset(OPERATIONS)
IN_CLAIMS = frozenset(OPERATIONS)


def unknown_operation(op: str) -> InputError:
    """Return the error of an evaluator that has no meaning for `op`."""
    return InputError(f"the operation {op} cannot be used here")
