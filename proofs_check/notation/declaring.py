"""Which names `vars` and `let` declare, and what is said of each. None of that is read yet."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from exactlat.errors import InputError, quoted
from exactlat.syntax.grammar import INFINITIES, split_list
from proofs_check.claims import NAME, Declaration, within
from proofs_check.notation.conditions import Condition, as_typed, conditions_in, name_in
from proofs_check.tex.definitions import Macros
from proofs_check.tex.scanning import is_latex

_KIND = r"(?i:(?:an?\s+)?(?:real|integer|int|whole|natural|positive|negative|non-?\w+)s?\b)"
_KIND_FIRST = re.compile(rf"(?:{_KIND}\s+)*(?=\S)|")  # as in "integer n > 1"
# As in "n is a positive integer". What comes before is a name, and no sign or joining word.
_KIND_LAST = re.compile(rf"(?:\s+(?:is|are)|:)?(?<![\s,=∈])(?<!\band)(?<!\bin)\s+((?:{_KIND}\s*)+)")
_WITHIN_BARS = re.compile(r"^\|([^|]+)\|\s*(<=|<|≤)\s*([^|<>=≤≥,;&]+)$")
_CONSTANTS = ("pi", "π", r"\pi", "e", "E", *INFINITIES)


class _Said(NamedTuple):
    """Something said of a variable. `is_whole` marks NAME=RANGE, which may be given only once.

    `is_doubt` marks a text that may speak of the variable or not, as "integers x < y" does of y.
    """

    name: str
    text: Any
    is_whole: bool = True
    is_doubt: bool = False


def declarations(vars: Any, let: Any, macros: Macros) -> dict[str, Declaration]:
    """Return each declared name. A variable's value is a list of what is said of it."""
    ranges = within("vars", ranges_by_name, vars, macros)
    declared = {name: Declaration(True, texts) for name, texts in ranges.items()}
    if let is not None and not isinstance(let, Mapping):
        raise InputError(f'let must be a table, {{ y = "x/2" }}; got {quoted(let)}')
    for key, value in (let or {}).items():
        for name in within("let", names_in, key, macros):
            if name in declared:
                raise InputError(f"{quoted(name)} is in both vars and let; keep one of them")
            declared[name] = Declaration(False, value)
    return declared


def ranges_by_name(given: Any, macros: Macros) -> dict[str, list[Any]]:
    """Return what is said of each variable in a table, a list of texts, or one text.

    >>> ranges_by_name(["0 < a < b < 1", "b, n = integer"], {})
    {'a': ['0 < a'], 'b': ['a < b < 1', 'integer'], 'n': ['integer']}
    """
    items = [given] if isinstance(given, str) else [] if given is None else given
    if isinstance(given, Mapping):
        sayings = [_Said(name, given[key]) for key in given for name in names_in(key, macros)]
    elif isinstance(items, list | tuple) and all(isinstance(item, str) for item in items):
        sayings = [said for item in items for said in _said_by(item, macros)]
    else:
        raise InputError(f'it must be a table, {{ x = "(0, 1)" }}, or a list; got {quoted(given)}')
    table: dict[str, list[Any]] = {}
    whole: set[str] = set()
    for name, text, is_whole, _ in (said for said in sayings if not said.is_doubt):
        if is_whole and name in whole:
            raise InputError(f"it gives {quoted(name)} twice; keep one")
        whole.update([name] * is_whole)
        table.setdefault(name, []).append(text)
    for said in sayings:
        if said.name not in table:
            raise InputError(
                f"the words in {quoted(said.text)} may cover {said.name} or not; give its range"
            )
    return table


def names_in(key: Any, macros: Macros) -> list[str]:
    r"""Return the names in a key such as `x`, `a,b,c` or `\epsilon`, or in a SymPy symbol."""
    text = key.name if getattr(key, "is_Symbol", False) else key
    names = [name_in(t, macros) for t in split_list(text)] if isinstance(text, str) else [None]
    if not all(names) or (names[1:] and text is not key):
        raise InputError(f"{quoted(key)} is not a name; use letters, digits and _")
    return list(filter(None, names))


def _said_by(item: str, macros: Macros) -> Iterator[_Said]:
    name, _, value = (part.strip() for part in item.partition("="))
    if NAME.fullmatch(name) and value and "=" not in value and value[0] not in "<>":
        yield _Said(name, value)
        return
    text = _WITHIN_BARS.sub(r"-(\3) \2 \1 \2 \3", as_typed(item, macros).strip())
    kind = _KIND_FIRST.findall(text)[0]
    text = _KIND_LAST.sub(r" ∈ \1", text.removeprefix(kind))
    for number, condition in enumerate(conditions_in(text, macros, is_latex(item))):
        kind = kind if not number or kind.endswith("s ") else ""  # A plural covers them all.
        sayings = list(_said_in(condition, macros)) if kind or condition.relations else []
        if not sayings:
            raise InputError(
                f'cannot read {quoted(item)}: a range is written as "x=(0, 1]", "0 < x < 1" or '
                '"a, b > 0", and any other condition is an assumption'
            )
        if kind:
            own = dict.fromkeys(said.name for said in sayings)
            bounds = (
                name_in(term, macros, condition.is_latex)
                for items in condition.terms
                for term in items
                if term not in _CONSTANTS
            )
            yield from (_Said(name, kind.strip(), False) for name in own)
            if condition.relations[:1] not in (["="], ["∈"]):
                yield from (
                    _Said(name, item, False, True) for name in bounds if name and name not in own
                )
        yield from sayings


def _said_in(condition: Condition, macros: Macros) -> Iterator[_Said]:
    """Yield what a chain says of each of its variables. Its outer terms are only bounds."""
    terms, relations, latex = condition
    names = [[name_in(term, macros, latex) or "" for term in items] for items in terms]
    if relations[:1] in (["="], ["∈"]):
        value = condition.text([", ".join(items) for items in terms[1:]], 1)
        if all(names[0]) and terms[1] != [""]:
            yield from (_Said(name, value) for name in names[0])
        return
    places = [place for place, found in enumerate(names) if all(found)]
    if len(terms) > 2:
        places = [place for place in places if 0 < place < len(terms) - 1]
    else:
        places = sorted(places, key=lambda place: terms[place][0] in _CONSTANTS)[:1]
    for start, place in zip([0, *places], places, strict=False):
        end = len(terms) if place == places[-1] else place + 1
        for name, term in zip(names[place], terms[place], strict=True):
            own = Condition(
                [*terms[start:place], [term], *terms[place + 1 : end]], relations[start:], latex
            )
            yield from (
                _Said(name, text, False) for text in (own.chains() if relations else ["real"])
            )
