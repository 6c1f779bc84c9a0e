"""LaTeX reads as its author means it, or is refused with the place and the readings."""

import pytest

from exactlat import InputError
from proofs_check import read_latex
from proofs_check.notation.transcribing import read_claim

READINGS = {
    r"\frac12 x \leq {x+1 \over 2y}": "1/2*x <= (x + 1)/(2*y)",
    r"\left( a \over b \right)^2 \geqslant 0": "(a/b)**2 >= 0",
    r"\sqrt[3]{x} < \sqrt[n]{x} < \sqrt2 x": "cbrt(x) < x**(1/n) < sqrt(2)*x",
    r"n\log n - n < \log n! < \log n^2": "n*log(n) - n < log(factorial(n)) < log(n**2)",
    r"\log^2 n \ln\ln n < \log_2^3 n / \log_b n": "log(n)**2*log(log(n)) < log2(n)**3/log(n, b)",
    r"\ln\frac{1}{\delta} \cdot x < \log_{10}{(1+x)}": "log(1/delta)*x < log10(1 + x)",
    r"\sin x / x < \cos 2\pi t + \cos(x+y)^2": "sin(x)/x < cos(2*pi*t) + cos(x + y)**2",
    r"\cot x \ne \operatorname{erf} x + {\rm cbrt}(x)": "cos(x)/sin(x) != erf(x) + cbrt(x)",
    r"\exp\{-x\} = \exp[-x] = \exp{-x}": "exp(-x) == exp(-x) == exp(-x)",
    r"\Bigl\lfloor n/2 \Bigr\rfloor < \lceil x \rceil": "floor(n/2) < ceil(x)",
    r"\big||a|-|b|\big| \le \left|a-b\right|": "abs(abs(a) - abs(b)) <= abs(a - b)",
    r"2[x+1] < (x-1)_+ + \max\{x, 1\}": "2*(x + 1) < max(x - 1, 0) + max(x, 1)",
    r"z_{\min} < \varepsilon_0 < x'": "z_min < epsilon_0 < x_prime",
    r"\hat p < \bar{x} < \tilde x_1 < x^*": "p_hat < x_bar < x_1_tilde < x_star",
    r"x^2_i < a_{i+1} < x'^{2} < \mathrm{err}": "x_i**2 < a_i_plus_1 < x_prime**2 < err",
    r"\binom nk k! \le {n \choose 2} 2^n": "binomial(n, k)*factorial(k) <= binomial(n, 2)*2**n",
    r"\sum_{k=1}^n k(k+1) + 1 > 0": "sum(k*(k + 1), k, 1, n) + 1 > 0",
    r"\sum_{k\ge1} 2^{-k} = \prod_{j=2}^\infty j": "sum(2**(-k), k, 1, oo) == product(j, j, 2, oo)",
    r"\sum_{0 < k < x} k > 0": "sum(k, k, 1, ceil(x) - 1) > 0",
    r"\sum_{k=0}^{n/2} \cos kx > 0": "sum(cos(k*x), k, 0, floor(n/2)) > 0",
    r"N_- < N^{-2}(1/2)^i < e": "N_minus < N**(-2)*(1/2)**i < E",
    r"a = \\ = b \eqno(1)": "a == b",
    r"n = O(n^2) = \mathcal{O}(2^n)": "n == O(n**2) == O(2**n)",
    r"n \in \Theta(n)": "n == Theta(n)",
    r"\Gamma(x+1) \ge (n \bmod 2)": "gamma(x + 1) >= mod(n, 2)",
    r"x^2 \in [0, 1)": "0 <= x**2 < 1",
    r"e^{x} < 1{,}000 + 10\,000 + 2.5\times10^{-3}": "E**x < 1000 + 10000 + 2.5*10**(-3)",
    r"p(1-p) \le n(1/2)^n": "p*(1 - p) <= n*(1/2)**n",
    r"a := b \overset{(1)}{\le} \underbrace{c}_{=1}": "a == b <= c",
    "$$ x < 1. % or < 2\n \\tag{3} $$": "x < 1",
    r"\begin{eqnarray} a &<& b \\ && - c \\ &=& d, \label{x<y} \end{eqnarray}": "a < b - c == d",
    r"\begin{multline} a + \\ b \le c \times \\ d \end{multline}": "a + b <= c*d",
    r"a &\le b \quad\text{(by Jensen)} \\ \intertext{and so} &< c && \text{Lemma 2}": "a <= b < c",
}  # fmt: skip
# Each formula, with words of its refusal.
REFUSALS = {
    r"a/bc < 1": ["character 2", "a/(b*c) and (a/b)*c"],
    r"\log 2n < n": ["log(2*n) and log(2)*n"],
    r"\log n/2 < n": ["log(n/2) and log(n)/2"],
    r"\log(1+x)^2 < x": ["two readings"],
    r"\sin(n+1)x < 1": ["sin((n + 1)*x) and sin(n + 1)*x"],
    r"\sin^{-1} x < 1": ["the inverse function"],
    r"2^10 > 1": ["{10}"],
    r"x_12 > 1": ["{12}"],
    r"2\frac{1}{2} > 2": ["2*(1/2) and 2 + 1/2"],
    r"1e-3 < x": ["the decimal"],
    r"x != \pi": ["factorial", r"\ne"],
    r"n!! > 1": ["double factorial"],
    r"2{a+b} > 1": ["as it prints"],
    r"{ab}^2 > 1": ["as it prints"],
    r"[x] \le x": ["integer part"],
    r"\{x\} < 1": ["fractional part"],
    r"|a|b|c| > 0": ["bars within bars"],
    r"f(x) > 0": ["unknown function f", "--var"],
    r"g^2(x) > g": ["unknown function g"],
    r"\pi(x) < x": ["unknown function pi"],
    r"log x < x": [r"\log"],
    r"\|x\| \ge 0": ["norm"],
    r"||x|| \ge 0": ["norm"],
    r"|x|_2 \ge 0": ["norm"],
    r"\Pr[X > 1] < 1": ["probability"],
    r"\mathbf{x} \ge 0": ["vector"],
    r"|S| \le n": ["a set"],
    r"A^T x \le b": ["matrix"],
    r"x^{(k)} \le 1": ["sequence"],
    r"w^{t+1} \le w^t": ["sequence"],
    r"\Delta t < 1": ["operator"],
    r"\frac{dy}{dx} > 0": ["derivative"],
    r"e^{i\pi} = -1": ["imaginary"],
    r"E \ge 2": ["Euler"],
    r"\phi < \varphi": ["two different symbols"],
    r"\sum_{k=1}^n a_k > 0": ["a_k depends on the index k"],
    r"\sum_{k=1}^n k^2 + k > 0": ["both an index and a variable"],
    r"\prod_{k=1}^n k \cdot x > 0": ["product(k*x, k, 1, n) and product(k, k, 1, n)*x"],
    r"\sum_k k > 0": ["limits"],
    r"\max_x x < 1": ["ranges over a set"],
    r"1 + \dots + n > 0": ["unwritten"],
    r"x \pm 1 > 0": ["two claims"],
    r"a \approx b": ["relations"],
    r"a = b \pmod n": ["congruence"],
    r"a = b \bmod n": ["congruence"],
    r"X \overset{d}{=} Y": [r"\overset"],
    r"a < b \qquad c < d": ["second statement"],
    r"a < b, \quad a > 0": ["second statement", "--assume"],
    r"a &< b \\ -c &< d": ["second statement"],
    r"a &< b \\ & (c + d)": ["stand apart"],
    r"a &< b & c &< d \\ &< e & &< f": ["either statement"],
    r"a < b - \\ - c": ["repeated"],
    r"a < b \quad\text{or}\quad c < d": ["“or”"],
    r"a < b \quad\text{with high probability}": ["change what"],
    r"a < b \implies c < d": [r"\implies"],
    r"\abs{x} > 0": [r"\abs is unknown", "--macros"],
    r"\frac{1}{x > 0": ["never closed"],
    r"x < (1+y)\,\,\mathrm{OPT}": ["stand apart"],
    r"x < 2 \\ & \quad (1+\text{err})": ["stand apart"],
    r"\prod_{k=1}^n k \prod_{k=1}^m k > 0": ["two readings"],
    r"\prod_{2 \le p \le n} p < 4^n": ["primes"],
    r"\sum_{k'=1}^n a_{k'} > 0": ["depends on the index"],
    r"\sum_{k=1}^n k \bmod 2 > 0": ["remainder of each term"],
    r"\cos(2k+1)\frac{\pi}{2} = 0": ["two readings"],
    r"a < \Big(b - \\ - c\Big)": ["repeated"],
    r"a &< b \\ +c &< d": ["second statement"],
    r"x < 1 \quad \text{almost surely}": ["change what"],
    r"x \stackrel{>}{=} 0": ["a mark"],
    r"a_{n_{k+1}} > a_{n_k+1}": ["two different symbols"],
    r"x_{\mathcal A} > x_A": ["two different symbols"],
    r"\left(\begin{array}{c} n \\ -k \end{array}\right) > 0": ["not a scalar"],
    r"\left[\frac{n}{2}+1\right] \le n": ["integer part"],
    r"\{(n+1)\alpha\} < 1": ["fractional part"],
    r"\pi(2n+1) \le n+1": ["unknown function pi"],
    r"\left(\frac{-1}{p}\right) = 1": ["Legendre"],
    r"x^{\overline{k}} > 0": ["rising"],
    r"C_{2n}^n \le 4^n": ["no power"],
    r"|e^{j\theta}| = 1": ["imaginary"],
    r"|A+B| \ge n": ["a set"],
    r"x_+ \ge x": ["a function of x"],
    r"f(x+1) \le 2f": ["unknown function f"],
    r"x + 1": ["expected a relation"],
    "\frac{1}{x} > 0": ["escape"],
    "x \\le \tau": ["escape"],
}


@pytest.mark.parametrize("latex", READINGS)
def test_a_formula_reads_as_it_is_meant(latex):
    assert read_latex(latex, log_base="e") == READINGS[latex]


@pytest.mark.parametrize("latex", REFUSALS)
def test_a_doubtful_formula_is_refused_with_the_cause(latex):
    with pytest.raises(InputError) as refusal:
        read_latex(latex, log_base="e")
    assert [words for words in REFUSALS[latex] if words not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("latex", "names", "reading"),
    [
        (r"$a(b+c) > 0$", "a,b,c", "a*(b + c) > 0"),
        (r"$|S| \le n$", "S,n", "abs(S) <= n"),
        (r"$w^{t+1} \le w^t$", "w,t", "w**(t + 1) <= w**t"),
        (r"$2^i < \pi i$", "i", "2**i < pi*i"),
        (r"$e^2 < \pi$", "e,pi", "e**2 < pi"),
        (r"$E < e$", "E", "E < exp(1)"),
        (r"$cost < \epsilon_1$", "cost,eps1", "cost < eps1"),
    ],
)
def test_a_declaration_settles_a_doubt(latex, names, reading):
    assert read_claim(latex, {names: "real"}).statement == reading


def test_a_bare_logarithm_needs_its_base():
    for base, name in (("e", "log"), (2, "log2"), ("2", "log2"), (10, "log10")):
        assert read_latex(r"\log x < \ln x", log_base=base) == f"{name}(x) < log(x)"
    for latex, base in ((r"\log x < 1", None), (r"\lg x < 1", "e"), ("x < 1", 3), ("x < 1", True)):
        with pytest.raises(InputError, match="log_base"):
            read_latex(latex, log_base=base)


@pytest.mark.parametrize(
    "aside",
    [r"\text{for $n \ge 1$}", r"\text{on $[1, 9]$}", r"(n \text{ even})", r"\forall n", "(n > 1)"],
)
def test_an_aside_with_a_condition_is_never_dropped_in_silence(aside):
    latex = rf"n \le n^2 \quad {aside}"
    with pytest.warns(UserWarning, match="is left out"):
        assert read_latex(latex) == "n <= n**2"
    with pytest.raises(InputError, match="may limit n"):
        read_claim(latex)
    with pytest.warns(UserWarning, match="is left out"):
        assert read_claim(latex, "n >= 1").statement == "n <= n**2"


@pytest.mark.parametrize(
    "latex",
    [
        "{" * 200 + "x" + "}" * 200,
        "(" * 2000 + "x" + ")" * 2000,
        "-" * 5000 + "x",
        r"\rm" * 3000 + " x",
        r"\cot" * 60 + " x",
        r"\stackrel a{" * 60 + "x" + "}" * 60,
        "x+" * 6000 + "x",
    ],
    ids=lambda latex: latex[:12],
)
def test_a_huge_formula_is_refused(latex):
    with pytest.raises(InputError):
        read_latex(latex + " < 1")
