"""The one table of the operations that a tree may hold, and of where each is allowed.

It only names them. Each evaluator implements them itself, so that the trusted evaluators stay
independent, and refuses an operation that it does not implement.
"""

from typing import NamedTuple

from exactlat.errors import InputError


class Operation(NamedTuple):
    """An operation, with its name in each of the other notations that has one."""

    most_args: int | None  # 0 for a constant, and None for no limit
    sympy: str = ""
    mathematica: str = ""
    typeset: str = ""
    aliases: tuple[str, ...] = ()  # other spellings that the grammar accepts


CONSTANTS = {"pi": Operation(0, "Pi", "Pi", "π", ("π",)), "E": Operation(0, "Exp1", "", "e")}
# Written as operators. `inv` is the reciprocal, so a/b is mul(a, inv(b)).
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

# The operations allowed in a number, such as a ball's centre, and in a claim to be proved. One
# that the proof checker supports but that has no exact normal form belongs only in IN_CLAIMS.
IN_NUMBERS = frozenset(OPERATIONS)
IN_CLAIMS = frozenset(OPERATIONS)


def unknown_operation(op: str) -> InputError:
    """Return the error for an evaluator that does not implement `op`."""
    return InputError(f"the operation {op} cannot be used here")
