"""Claims typed at a keyboard, with their ranges and assumptions."""

import pytest

from exactlat import InputError
from proofs_check import check, verify
from proofs_check.notation.transcribing import read_claim

READINGS = {
    "2(x+1) = (a+b)(a-b)": "2*(x + 1) == (a + b)*(a - b)",
    "a^2b + b^2c ≥ abc + c": "a**2*b + b**2*c >= a*b*c + c",
    "|a||b| <= ||a| - |b||": "abs(a)*abs(b) <= abs(abs(a) - abs(b))",
    "xe^x > 2πx - e^-x": "x*E**x > 2*pi*x - E**(-x)",
    "sin 2x < n log n + cos^2(x)": "sin(2*x) < n*log(n) + cos(x)**2",
    "log_2(n) < log₂ n + ⌊∛n⌋": "log2(n) < log2(n) + floor(cbrt(n))",
    "2^{n+1} > n! > x_{1}'": "2**(n + 1) > factorial(n) > x_1_prime",
    "n! = 1": "factorial(n) == 1",
    "n!=1": "n!=1",
    "2e-2 < 2e": "0.02 < 2*E",
    "n mod 2 <= n % 3": "mod(n, 2) <= mod(n, 3)",
    "sum(k(k+1), k, 1, oo) = Γ(x)": "sum(k*(k + 1), k, 1, oo) == gamma(x)",
    "gamma < lambda_1 + x₁": "gamma < lambda_1 + x₁",
}
REFUSALS = {
    "1/2x < 1": "1/(2*x) and (1/2)*x",
    "e^2x < 1": "E**(2*x) and E**2*x",
    "x^2n < 1": "x**(2*n) and x**2*n",
    "√2x < 1": "two readings",
    "1 1/2 < x": "two readings",
    "gamma(1+x) < gamma": "gamma*(…) and the function gamma(…)",
    "xi < x + i": "x*i and the variable xi",
    "a + b mod 2 < 1": "two readings",
    "eps < e + p + s": "unknown name 'eps'; declare eps, with --var",
    "sinx < s + i + n + x": "write sin(x)",
    "xy < x": "unknown name 'xy'",
    "x(1-x) < 1": "unknown function x",
    "x2 < x": "a power, a product or a name",
    "exp(I*pi) = -1": "imaginary",
    "x < 1 and y < 1": "one chain",
    "x < 1,000": "comma",
    "n!=n*(n-1)!": "a factorial before =",
    "cos(2n+1)pi/2 = 0": "cos((2*n + 1)*pi)",
    "log (1+x)^n <= n x": "two readings",
    "e^-x^2/2 < 1": "two readings",
    "[sqrt(n)] < n": "integer part",
}
# What is said of x, and its range in plain syntax.
RANGES = {
    "0<x<1": "(0, 1)",
    "1 ≥ x > 0": "(0, 1]",
    "x>=0": "[0, oo)",
    "pi > x": "(-oo, pi)",
    "-oo < x < oo": "real",
    "w,x>0": "(0, oo)",
    "0 < w, x < 1": "(0, 1)",
    "w > 0, x > 1": "(1, oo)",
    "0 < w < x < 2pi": "(w, 2*pi)",
    "x=R": "real",
    "x=Z": "integer",
    "w,x=positive integer": "integer [1, oo)",
    "x is a nonnegative real": "[0, oo)",
    "integer x >= 2": "integer [2, oo)",
    "x=integer >= 2": "integer [2, oo)",
    "x in (0, 2π]": "(0, 2*pi]",
    "x={1, 2, ..., w}": "integer [1, w]",
    "x=]0, 1]": "(0, 1]",
    "|x| < 2": "(-2, 2)",
    "positive integers w and x": "integer [1, oo)",
    "integers w > 0, x > 1": "integer [2, oo)",
    r"w \ge 1 \qquad -1 < x < 1": "(-1, 1)",
    r"$w > 0$ and $x > 1$": "(1, oo)",
    "x=integer 1..5": "integer [1, 5]",
    r"x \in \mathbb{Z}_{\ge 0}": "integer [0, oo)",
    r"x \in \mathbb{N}_0": "integer [0, oo)",
    r"0 < x \le \frac12": "(0, 1/2]",
    r"x=\left(0, \infty\right)": "(0, oo)",
}


@pytest.mark.parametrize("typed", READINGS)
def test_a_statement_reads_as_it_is_meant(typed):
    assert read_claim(typed).statement == READINGS[typed]


@pytest.mark.parametrize("typed", REFUSALS)
def test_a_doubtful_statement_is_refused_with_the_cause(typed):
    with pytest.raises(InputError) as refusal:
        read_claim(typed)
    assert REFUSALS[typed] in str(refusal.value)


@pytest.mark.parametrize("said", RANGES)
def test_a_range_reads_as_it_is_meant(said):
    claim = read_claim("x < w", said)
    assert (dict(claim.vars)["x"], claim.assume) == (RANGES[said], ())


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("x=N", '"positive integer" and "nonnegative integer"'),
        ("x=natural", '"positive integer" and "nonnegative integer"'),
        ("x=R+", '"positive real" and "nonnegative real"'),
        ("w < x, y < 1", "two readings"),
        ("x={1, 3, ..., 9}", "cannot read"),
        ("x=>0", "cannot read"),
        ("0 < 2x < 1", "assumption"),
        ("x=y>0", "as a range of x"),
        ("x > oo", "wrong side"),
        ("x=0..1", "two readings"),
        ("x=a", "cannot read"),
        ("x=a-1..a+1", "cannot read"),
        ("x=R-1..R", "cannot read"),
        ("x={1/w, ..., 1}", "cannot read"),
        ("x=whole number", "cannot read"),
        ("x=(0, 1), (2, 3)", "several intervals"),
        ("integers 0 < x < y", "may cover y"),
        ("0 < x, 2y < 1", "two readings"),
        (r"x > 1 \quad \text{even}", "cannot read"),
    ],
)
def test_a_doubtful_range_is_refused(said, words):
    with pytest.raises(InputError, match=words):
        read_claim("x < w + y", said)


def test_all_that_is_said_of_a_variable_is_kept():
    claim = read_claim("x < y", ["x=nonzero integer", "x < 5", "x < y"], "0 < y && y, x < 9")
    assert claim.sentence() == (
        "x < y, for x in integer (-oo, 5); y real, assuming 0 < y; y < 9; x < 9; x != 0; x < y"
    )


def test_declared_names_settle_what_they_can():
    assert (
        read_claim("x(1-x) < max(x, 0)max", "x, max > 0").statement == "x*(1 - x) < max(x, 0)*max"
    )
    assert read_claim("xy < x y", "x, y, xy > 0").statement == "xy < x*y"
    assert read_claim("e^2 < ε", {"e, epsilon": "R"}).statement == "e**2 < epsilon"
    with pytest.raises(InputError, match="two readings"):
        read_claim("gamma(1+x) > 0", "gamma, x > 0")
    with pytest.raises(InputError, match="unknown function f"):
        read_claim("f(1 - x) > 0", "x > 0", let={"f": "x^2"})


def test_a_range_that_misses_its_variable_accuses_nobody():
    with pytest.raises(InputError, match="x has no range, while X has one"):
        read_claim("x^2 < x", {"X": "(0, 1)"})


def test_no_later_name_captures_a_constant():
    assert read_claim("$e > 2$", assume="$E < 1$").statement == "exp(1) > 2"
    with pytest.raises(InputError, match="Euler's number where it is typed"):
        read_claim("E < 2", assume="$E < 1$")
    with pytest.raises(InputError, match="never a sum's index"):
        read_claim("sum(a, k, 1, 3) > 0", "k > 0", let={"a": "k"})
    with pytest.raises(InputError, match="two different symbols"):
        read_claim(r"\phi < 1", assume=r"\varphi < 1")
    assert read_claim(r"\sum_{E=1}^2 e^E > 2").statement == "sum(exp(1)**E, E, 1, 2) > 2"


@pytest.mark.parametrize(
    ("statement", "ranges", "assume"),
    [
        ("x^2 >= 0", None, ()),
        ("x^a >= 1", None, "a > 0 && x > 1"),
        ("x > x^2", "0<x<1", ()),
        ("2^x < 3^x", "x>0", ()),
        ("a^2+b^2+c^2 >= ab+bc+ca", "a,b,c=real", ()),
        ("2x/π ≤ sin(x)", "x=[0, π/2]", ()),
        ("e^x >= 1+x", {"x": "R"}, ()),
        (r"\cosh x \leq e^{x^2/2}", {"x": "real"}, ()),
        ("arcsin x >= x", "0 <= x <= 1", ()),
        ("0 <= mod(a, b) < b", None, "b in (0, oo)"),
    ],
)
def test_a_true_claim_is_proved_as_it_was_written(statement, ranges, assume):
    result = check(statement, ranges, assume=assume, timeout=60)
    assert result.verdict == "proved"
    assert f"read as {result.claim.statement}" in str(result)
    assert result.certificate["claim"]["original"]["statement"] == statement
    table = {"statement": statement, "vars": ranges, "assume": assume}
    assert verify(result.certificate, table)
    assert assume or verify(result.certificate, statement)
    assert not verify(result.certificate, {**table, "statement": statement + " + 1/7"})


@pytest.mark.parametrize(
    ("statement", "ranges", "verdict"),
    [
        ("n! > 2^n", "integer n >= 3", "refuted"),
        ("n! >= 1", "n >= 0", "undefined"),
        ("sum(k, k, 1, n) <= n^2/2", "n=positive integer", "refuted"),
        ("n = O(n^2)", "n >= 1", "undecided"),
        ("acos(x) >= 0", "0 <= x <= 2", "undefined"),
    ],
)
def test_the_new_functions_get_no_wrong_verdict(statement, ranges, verdict):
    assert check(statement, ranges, timeout=60).verdict == verdict


def test_the_checker_reads_only_the_plain_statement():
    certificate = check("2x < 3", "0 < x < 1", timeout=60).certificate
    claim = certificate["claim"]
    assert verify({**certificate, "claim": {**claim, "original": "anything"}})
    assert not verify({**certificate, "claim": {**claim, "statement": "2x < 3"}})
