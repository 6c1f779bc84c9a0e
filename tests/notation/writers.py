"""Random trees, written as people write them, and a fingerprint that tells trees apart.

A tree is a nested tuple. Nothing here is shared with the readers or with their printer.
"""

import hashlib
from fractions import Fraction

from hypothesis import strategies as st

from exactlat.syntax.grammar import parse_chain

PRIME = 2**61 - 1
# Each name in plain syntax, with its spellings in LaTeX.
NAMES = {
    "x": ["x", "{x}"],
    "y": ["y"],
    "alpha": [r"\alpha", "α"],
    "epsilon_1": [r"\epsilon_1", r"\varepsilon_{1}"],
    "z_min": [r"z_{\min}", r"z_{\rm min}", r"z_\mathrm{min}", "z_{min}"],
    "p_hat": [r"\hat p", r"\widehat{p}"],
    "y_prime": ["y'", r"y^{\prime}"],
}
PREFIXES = {
    "log": "ln",
    "exp": "exp",
    "sin": "sin",
    "cosh": "cosh",
    "asin": "arcsin",
    "log2": "log_2",
}
FENCES = {"abs": ("|", "|"), "floor": (r"\lfloor ", r"\rfloor "), "ceil": (r"\lceil ", r"\rceil ")}
RELATIONS = {
    "<": ["<"],
    "<=": [r"\le ", r"\leq ", r"\leqslant "],
    ">=": [r"\ge ", r"\geq "],
    "==": ["="],
    "!=": [r"\ne ", r"\not="],
}
UNARY = [*PREFIXES, *FENCES, "neg", "sqrt", "cbrt", "factorial"]
BINARY = ["+", "-", "*", "*", "/", "^", "max", "binomial", "mod", "sum"]

trees = st.recursive(
    st.sampled_from([*NAMES, *NAMES, "pi", "E", "2", "3", "10", "0.25"]),
    lambda inner: (
        st.tuples(st.sampled_from(BINARY), inner, inner)
        | st.tuples(st.sampled_from(BINARY[:6]), inner, inner)
        | st.tuples(st.sampled_from(UNARY), inner)
    ),
    max_leaves=9,
)
chains = st.tuples(
    trees, st.lists(st.tuples(st.sampled_from(list(RELATIONS)), trees), min_size=1, max_size=3)
)


def mixed(*parts):
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()) % PRIME


def fingerprint(tree):
    """Evaluate modulo a prime. Only + - * / have their meaning: all else is hashed."""
    if isinstance(tree, str):
        if not tree[0].isdigit():
            return mixed(tree)
        return Fraction(tree).numerator * pow(Fraction(tree).denominator, -1, PRIME) % PRIME
    op, *values = tree[0], *map(fingerprint, tree[1:])
    a, b = values[0], values[-1]
    exact = {"+": a + b, "-": a - b, "*": a * b, "/": a * pow(b, PRIME - 2, PRIME), "neg": -a}
    return exact[op] % PRIME if op in exact else mixed(op, values)


def from_node(node):
    """Return the tuple for a tree of the plain grammar."""
    if node.op == "num":
        return str(node.value)
    args = [from_node(arg) for arg in node.args]
    if node.op in ("add", "mul"):
        while len(args) > 1:
            args[:2] = [("+" if node.op == "add" else "*", *args[:2])]
        return args[0]
    if node.op == "sum":
        assert args[1:3] == ["k", "1"]
        return "sum", ("/", args[0], "k"), args[3]
    special = {"inv": ("/", "1", *args), "pow": ("^", *args)}
    return special.get(node.op, (node.op, *args)) if args else node.name or node.op


def says(statement, chain):
    """Say whether a statement in plain syntax is this chain."""
    read = parse_chain(statement, NAMES)
    first, links = chain
    return list(read.relations) == [relation for relation, _ in links] and [
        fingerprint(from_node(term)) for term in read.terms
    ] == [fingerprint(tree) for tree in (first, *(tree for _, tree in links))]


def op_of(tree):
    return "" if isinstance(tree, str) else tree[0]


class Writer:
    """Writes with as few brackets and signs as leave one reading. `rng` picks among spellings."""

    def __init__(self, rng, is_latex):
        self.pick, self.is_latex = rng.choice, is_latex

    def chain(self, chain):
        first, links = chain
        if not self.is_latex:
            typed = {"<=": ["<=", "≤"], "==": ["=", "=="], "!=": ["!=", "≠"]}
            rest = (f" {self.pick(typed.get(r, [r]))} {self.text(tree)}" for r, tree in links)
            return self.text(first) + "".join(rest)
        rows = [f"{self.pick(RELATIONS[r])}{self.text(tree)}" for r, tree in links]
        left = self.text(first)
        return self.pick(
            [
                f"${left} {' '.join(rows)}$",
                rf"\[ {left} {' '.join(rows)} \enspace . \]",
                rf"\begin{{align}} {left} &"
                + r" \nonumber \\[1ex] &".join(rows)
                + r"\label{a=b}\end{align}",
                rf"\begin{{align*}} &{left} \\ &\quad "
                + r" && \text{(by Lemma 1)} \\ &".join(rows)
                + r",\end{align*}",
            ]
        )

    def bracketed(self, text):
        sizes = [("", ""), (r"\left", r"\right"), (r"\bigl", r"\bigr"), (r"\Big", r"\Big")]
        left, right = self.pick(sizes) if self.is_latex else ("", "")
        return f"{left}({text}{right})"

    def part(self, tree, loose):
        return self.bracketed(self.text(tree)) if op_of(tree) in loose else self.text(tree)

    def text(self, tree):
        if isinstance(tree, str):
            if self.is_latex:
                return (
                    self.pick(
                        {**NAMES, "pi": [r"\pi "], "E": ["e", r"\mathrm{e}"]}.get(tree, [tree])
                    )
                    + " "
                )
            return self.pick({"pi": ["pi", "π"], "E": ["e", "E"]}.get(tree, [tree]))
        op, a, b = tree[0], tree[1], tree[-1]
        if op in "+-":
            return f"{self.text(a)} {op} {self.part(b, ['+', '-', 'neg'])}"
        if op == "neg":
            return "-" + self.part(a, ["+", "-", "neg", "sum"])
        if op == "*":
            return self.product(a, b)
        if op == "factorial":
            return self.part(a, UNARY + BINARY) + "!"
        if op in FENCES and (self.is_latex or op == "abs") and op_of(a) != "abs":
            left, right = FENCES[op]
            if "|" in self.text(a) or op != "abs":
                return (
                    rf"\left{left} {self.text(a)} \right{right}"
                    if self.is_latex
                    else f"abs({self.text(a)})"
                )
            return (
                left + self.text(a).strip() + right if "abs" not in repr(a) else self.call("abs", a)
            )
        return self.in_latex(op, a, b) if self.is_latex else self.typed(op, a, b)

    def call(self, name, *args):
        name = rf"\operatorname{{{name}}}" if self.is_latex else name
        return name + self.bracketed(", ".join(map(self.text, args)))

    def product(self, a, b):
        left, right = (
            self.part(a, ["+", "-", "sum"]),
            self.part(b, ["+", "-", "neg", "*", "/", "sum"]),
        )
        # A factor may follow with no sign if the one before is closed, and if it is no number.
        is_closed = a in (*NAMES, "2", "0.25") or op_of(a) in ("+", "-", "sqrt", "binomial")
        is_plain = b in NAMES or op_of(b) in ("+", "-", "sqrt", *PREFIXES)
        signs = [r" \cdot ", r" \times "] if self.is_latex else ["*", " · "]
        bare = [" ", r"\, " if self.is_latex else " "] * (is_closed and is_plain)
        return left + self.pick(signs + bare * 2) + right

    def in_latex(self, op, a, b):
        x, y = self.text(a), self.text(b)
        if op == "^":
            return self.part(a, UNARY + BINARY) + f"^{{{y}}}"
        if op in PREFIXES:
            return f"\\{PREFIXES[op]} {self.bracketed(x)}"
        forms = {
            "/": [rf"\frac{{{x}}}{{{y}}}", rf"{{{x} \over {y}}}", rf"\tfrac {{{x}}} {{{y}}}"],
            "binomial": [rf"\binom{{{x}}}{{{y}}}", rf"{{{x} \choose {y}}}"],
            "max": [rf"\max\{{{x}, {y}\}}", rf"\max\left({x}, {y}\right)"],
            "mod": [
                self.bracketed(self.part(a, BINARY) + r" \bmod " + self.part(b, UNARY + BINARY))
            ],
            "sum": [rf"\sum\limits_{{k=1}}^{{{y} + 0}} k " + self.bracketed(x + "+ 0")],
            "sqrt": [rf"\sqrt{{{x}}}"],
            "cbrt": [rf"\sqrt[3]{{{x}}}"],
        }
        return self.pick(forms[op]) if op in forms else self.call(op, a)

    def typed(self, op, a, b):
        if op == "/":
            return self.part(a, ["+", "-"]) + "/" + self.part(b, ["+", "-", "neg", "*", "/"])
        if op == "^":
            return (
                self.part(a, UNARY + BINARY) + self.pick(["^", "**"]) + self.part(b, UNARY + BINARY)
            )
        if op == "sum":
            return f"sum(k({self.text(a)}), k, 1, {self.text(b)})"
        return self.call(self.pick([op, PREFIXES.get(op, op)]), *(a, b)[: 1 + (op in BINARY)])
