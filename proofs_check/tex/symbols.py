"""TeX's symbols, by the part that each plays in a formula."""

from collections.abc import Iterable, Iterator, Sequence

from proofs_check.tex.scanning import TexToken


def commands(names: str) -> tuple[str, ...]:
    return tuple(f"\\{name}" for name in names.split())


_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
_NAMES = _LOWER + "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon "
GREEK = dict(
    zip((_NAMES + "Phi Psi Omega ell").split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩℓ", strict=True)
)
_OTHER_SHAPES = {"ϵ": "epsilon", "ϕ": "phi", "ϑ": "theta", "ϱ": "rho", "µ": "mu", "ς": "sigma"}
GREEK_NAMES = {letter: name for name, letter in GREEK.items()} | _OTHER_SHAPES

# The relations that a claim can hold, each with its plain spelling.
RELATIONS = {"<": "<", ">": ">", "=": "==", r"\le": "<=", r"\ge": ">=", r"\ne": "!=", r"\in": "in"}
# These also end a side of a formula.
OTHER_RELATIONS = commands(
    "approx sim simeq cong equiv asymp propto ll gg lesssim gtrsim lessapprox gtrapprox prec succ "
    "preceq succeq subset supset subseteq supseteq notin ni to rightarrow longrightarrow leftarrow "
    "gets mapsto doteq nleq ngeq nless ngtr"
)
OPERATORS = {"+": "+", "-": "-", "*": "*", "/": "/", r"\cdot": "*", r"\times": "*", r"\div": "/"}
# Each opening bracket, with its closing one.
BRACKETS = {
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    **{f"\\l{name}": f"\\r{name}" for name in ("vert", "Vert", "floor", "ceil", "angle")},
}
SIDE_ENDS = {*RELATIONS, *OTHER_RELATIONS}
INFIX = {*SIDE_ENDS, *OPERATORS, *commands("bmod pm mp cup cap dots")}
ROW, CELL, GAP = BLANKS = (r"\\", "&", r"\quad")
STOPS = (",", ";", ".")
# The functions of claims for which LaTeX itself has a command.
FUNCTION_COMMANDS = (
    *commands("exp log ln lg min max sum prod"),
    *commands("sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan"),
)
TEXTS = commands("text textrm textnormal textit textsf textsc textup texttt textbf emph mbox hbox")
FONTS = commands("mathrm mathit mathsf mathtt mathnormal operatorname")

# The one spelling that is kept, for each symbol that has several.
SYNONYMS = {
    other: kept
    for kept, others in {
        r"\le": r"\leq \leqslant \leqq ≤ ⩽",
        r"\ge": r"\geq \geqslant \geqq ≥ ⩾",
        r"\ne": r"\neq ≠",
        "<": r"\lt",
        ">": r"\gt",
        "=": r"\coloneqq \coloneq \eqqcolon \triangleq ≔",
        r"\in": "∈",
        "-": "− –",
        "*": "∗",
        "'": "′ ’",
        r"\cdot": r"· ⋅ \cdotp",
        r"\times": "×",
        r"\infty": "∞",
        "|": r"\vert",
        r"\|": r"\Vert ‖",
        r"\{": r"\lbrace",
        r"\}": r"\rbrace",
        "[": r"\lbrack",
        "]": r"\rbrack",
        r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
        r"\binom": r"\dbinom \tbinom",
        r"\epsilon": r"\varepsilon",
        r"\dots": r"\ldots \cdots \dotsb \dotsc \dotsm …",
        r"\lfloor": "⌊",
        r"\rfloor": "⌋",
        r"\lceil": "⌈",
        r"\rceil": "⌉",
        ROW: r"\cr \newline",
        GAP: r"\qquad \hfill \eqno \leqno $ \( \) \[ \]",
    }.items()
    for other in others.split()
} | {letter: f"\\{name}" for letter, name in GREEK_NAMES.items()}


def depths(tokens: Sequence[TexToken]) -> Iterator[int]:
    """Yield the number of brackets around each token. A bracket is outside itself."""
    depth = 0
    for token in tokens:
        depth -= token.text in BRACKETS.values()
        yield depth
        depth += token.text in BRACKETS


def has_relation(tokens: Iterable[TexToken]) -> bool:
    return any(token.text in SIDE_ENDS for token in tokens)
