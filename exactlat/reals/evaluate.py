"""The exact value of a tree of constants, within the limit on the size of a number."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cmp_to_key

from exactlat.errors import InputError
from exactlat.reals import functions
from exactlat.reals.decide import ceil, floor, sign
from exactlat.reals.enclosure import MAX_PRECISION, to_arb
from exactlat.reals.functions import HALF, ONE, PI, divide, log, power
from exactlat.reals.irrational import Irrational, Real, terms_of
from exactlat.reals.precision import working_precision
from exactlat.syntax.digits import MAX_BITS, MAX_DIGITS, is_too_long
from exactlat.syntax.operations import unknown_operation
from exactlat.syntax.tree import Node


def _compare(left: Real, right: Real) -> int:
    return sign(left - right)


def _exp(value: Real) -> Real:
    return functions.exp(_checked_exponent(functions.exp(ONE), value))


_OPERATIONS: dict[str, Callable[..., Real]] = {
    "pi": lambda: PI,
    "E": lambda: functions.exp(ONE),
    "neg": lambda x: -x,
    "inv": lambda x: divide(ONE, x),
    "pow": lambda x, y: power(x, _checked_exponent(x, y)),
    "exp": _exp,
    "log": lambda x, base=None: log(x) if base is None else divide(log(x), log(base)),
    "log2": lambda x: divide(log(x), log(Fraction(2))),
    "log10": lambda x: divide(log(x), log(Fraction(10))),
    "sqrt": lambda x: power(x, HALF),
    "abs": functions.absolute,
    "floor": lambda x: Fraction(floor(x)),
    "ceil": lambda x: Fraction(ceil(x)),
    "min": lambda *values: min(values, key=cmp_to_key(_compare)),
    "max": lambda *values: max(values, key=cmp_to_key(_compare)),
    "sin": functions.sin,
    "cos": functions.cos,
    "tan": lambda x: divide(functions.sin(x), functions.cos(x)),
    "atan": functions.atan,
    "sinh": lambda x: (_exp(x) - _exp(-x)) / 2,
    "cosh": lambda x: (_exp(x) + _exp(-x)) / 2,
    "tanh": lambda x: divide(_exp(x * 2) - 1, _exp(x * 2) + 1),
    "asin": functions.asin,
    "acos": lambda x: PI / 2 - functions.asin(x),
    "asinh": lambda x: log(x + power(x * x + 1, HALF)),
    "acosh": functions.acosh,
    "atanh": functions.atanh,
    "cbrt": lambda x: power(functions.absolute(x), Fraction(1, 3)) * sign(x),
    "mod": lambda x, y: x - y * floor(divide(x, y)),
}


def evaluate(node: Node, names: Mapping[str, Real]) -> Real:
    """Return the value of `node`. Raises InputError where a subterm has no real value."""
    if node.op == "num":
        return node.value
    if node.op == "var":
        return names[node.name]
    if node.op in _OPERATIONS:
        return _checked(_OPERATIONS[node.op](*[evaluate(arg, names) for arg in node.args]))
    if node.op not in ("add", "mul"):
        raise unknown_operation(node.op)
    value = evaluate(node.args[0], names)
    for arg in node.args[1:]:
        if node.op == "add":
            value = _checked(value + evaluate(arg, names))
        elif arg.op == "inv":
            value = _checked(divide(value, evaluate(arg.args[0], names)))
        else:
            value = _checked(value * evaluate(arg, names))
    return value


def _checked(value: Real) -> Real:
    terms = terms_of(value)
    if any(map(is_too_long, terms.values())):
        raise _too_long()
    # Only a power of an atom can be long while its coefficient is short.
    if any(abs(times) > 2 for monomial in terms for _, times in monomial):
        for monomial in terms:
            _checked_exponent(Irrational({monomial: ONE}), ONE)
    return value


def _checked_exponent(base: Real, exponent: Real) -> Real:
    """Return `exponent`, or raise InputError if the power would have too many digits."""
    if isinstance(base, Fraction) and isinstance(exponent, Fraction):
        bits = max(abs(base.numerator), base.denominator).bit_length() - 1
        is_past = bits * abs(exponent) > MAX_BITS
    else:
        is_past = sign(base) != 0 and _is_past_limit(base * sign(base), exponent)
    if is_past:
        raise _too_long()
    return exponent


def _is_past_limit(base: Real, exponent: Real) -> bool:
    """Say whether a power of a positive base is past the limit, or cannot be shown within it."""
    precision, limit = 64, MAX_BITS * 0.69315  # just over log(2) for each bit
    while precision <= MAX_PRECISION:
        with working_precision(precision):
            logarithm = abs(to_arb(base, precision).log() * to_arb(exponent, precision))
        if logarithm > limit:
            return True
        if logarithm < 1.001 * limit:
            return False
        precision *= 4
    return True


def _too_long() -> InputError:
    return InputError(f"it computes a number of more than {MAX_DIGITS:,} digits, the limit")
