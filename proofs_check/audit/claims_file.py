"""The reader of claims files. Each error names the file, the line, the claim and the key."""

import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from exactlat.errors import InputError, LimitError, quoted, warn
from exactlat.formats.text import PathLike, file_label, read_text
from exactlat.reals.interrupts import check_interrupt
from exactlat.runtime.arguments import to_bool, to_choice
from exactlat.runtime.budget import Budget, read_limit
from exactlat.runtime.isolation import run_stoppably
from proofs_check.audit.entries import PROVER_VERDICTS, SEVERITIES, Entry
from proofs_check.audit.scope import Scope
from proofs_check.claims import Claim, within
from proofs_check.notation.formulas import read_log_base, read_macros
from proofs_check.tex.definitions import Macros

FORMAT = 1
# At a hundredth of a second each, more claims than this would be no job for one run.
MAX_CLAIMS = 100_000
# About twice what tomllib takes. A text estimated at over a second or so is read in a subprocess.
_SECONDS_PER_BYTE = 2e-6

_LATEX_KEYS = ("macros", "log_base")
_FILE_KEYS = ("format", "title", "vars", "let", "claim", *_LATEX_KEYS)
# Labels that no verdict depends on. `repairs` is the id of the claim that this one corrects.
_LABEL_KEYS = ("where", "title", "note", "reason", "repairs", "severity")
_DOMAIN_KEYS = ("vars", "assume", "let")
_RUN_KEYS = ("expect", "timeout", "confirmed")
_CLAIM_KEYS = ("id", "statement", *_DOMAIN_KEYS, *_RUN_KEYS, *_LABEL_KEYS, *_LATEX_KEYS)
UNKNOWN_RANGE = "?"  # what a draft has where it can suggest nothing
_UNCONFIRMED = "its ranges are not confirmed"
_EXPERIMENT_KEYS = ("experiment", "args")
_HEADER = re.compile(r"""\s*\[\[\s*["']?claim["']?\s*\]\]""")
_ID_LINE = re.compile(r"""\s*id\s*=\s*["']([^"']*)""")
_TYPESET_SPACE = re.compile("[\xa0\u2000-\u200a\u202f]")
_SYNTAX_HINTS = (
    (r"^```", "remove the Markdown fence"),
    (r"[=\[,]\s*[“”„‘’]", "replace the curly quotes with straight ones"),
    (r"\\", "put text that holds a backslash in 'single quotes'"),
    (r"^\s*\[claim\]", "start each claim with [[claim]], in double brackets"),
    (r"^[^\"']*[^\x00-\x7f\w]", "the line holds a special space or sign outside quotes; retype it"),
    (r"^[^\"'=]*[^\x00-\x7f]|[{,]\s*[^\x00-\x7f]", 'put a name such as "ε" in quotes'),
    (r"\{[^}]*$", "keep a { ... } table on one line"),
    (r"=\s*(?![\s\"'{]|\[\s*[\"'\]]|\[\s*$|[0-9.]+\s*$)", 'put text and ranges in "quotes"'),
)


class ClaimsFile(NamedTuple):
    title: str
    entries: list[Entry]


def read_claims(
    path: PathLike, *, let: Mapping[str, str] | None = None, experiments: bool = False
) -> ClaimsFile:
    """Read a claims file, or raise an InputError.

    `let` holds definitions that the file may use or override. Only the built-in audit of Fu, Gu and
    Zhao (the catalogue) is read with `experiments`, so a user's file can name no code to run.
    """
    text, is_guessed = read_text(path)
    label = file_label(path)
    if is_guessed:
        warn(f"{label} is not UTF-8, so it was read as Windows-1252; save it as UTF-8")
    return parse_claims(text, label, os.path.dirname(path), let=let, experiments=experiments)


def parse_claims(
    text: str,
    label: str,
    folder: str = "",
    *,
    let: Mapping[str, str] | None = None,
    experiments: bool = False,
) -> ClaimsFile:
    """Read the text of a claims file, which errors call `label`. Its macros are in `folder`."""
    macros_in = cache(lambda name: read_macros(Path(folder, name)))
    lines = text.split("\n")
    starts = [number for number, line in enumerate(lines, 1) if _HEADER.match(line)]
    if len(starts) > MAX_CLAIMS:
        raise LimitError(f"{label} has more than {MAX_CLAIMS:,} claims, the limit; split it")
    # tomllib cannot be interrupted, so a long text goes to a process that can.
    with Budget() as budget:  # The caller's limits still apply.
        document = run_stoppably(_parse_toml, (text, label), budget, len(text) * _SECONDS_PER_BYTE)
    with _at(label):
        check_format(document.get("format", FORMAT), FORMAT)
        _check_keys(document, _FILE_KEYS)
        title = _text(document, "title")
        scope = _with_latex(Scope(), document, macros_in).under(None, let)
        scope = scope.under(document.get("vars"), document.get("let"))
        tables = document.get("claim", [])
        if not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
            raise InputError("start each claim with [[claim]], in double brackets")
        if not tables:
            raise InputError("there is no claim; each one starts with a line [[claim]]")
    entries: dict[str, Entry] = {}
    for index, table in enumerate(tables):
        check_interrupt()
        # Claims written as one array, or a header inside a string, leave the lines unknown.
        line = f", line {starts[index]}" if len(starts) == len(tables) else ""
        name = quoted(table["id"]) if "id" in table else f"number {index + 1}"
        with _at(f"{label}{line}, claim {name}"):
            entry = _read_entry(table, _with_latex(scope, table, macros_in), title, experiments)
            if entry.id in entries:
                raise InputError("an earlier claim has the same id; give each its own")
            entries[entry.id] = entry
    for entry in entries.values():
        # In the catalogue, `repairs` may name a claim in another file.
        is_known = entry.repairs in entries or experiments or not entry.repairs
        if not is_known or entry.repairs == entry.id:
            raise InputError(
                f"{label}, claim {quoted(entry.id)}: repairs must be the id of another claim, "
                f"got {quoted(entry.repairs)}"
            )
    return ClaimsFile(title, list(entries.values()))


def check_format(number: object, newest: int) -> None:
    """Refuse a stored file that a later release wrote."""
    if type(number) is not int or number < 1:
        raise InputError(f"format must be the number {newest}, unquoted; got {quoted(number)}")
    if number > newest:
        raise InputError(
            f"it has format {quoted(number)}, and this release reads format {newest}; "
            "upgrade exactlat"
        )


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _parse_toml(source: tuple[str, str], _: Budget) -> dict[str, Any]:
    text, label = source
    try:
        # A decimal stays text, which the grammar reads exactly.
        return tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_describe_syntax_error(str(error), text.split("\n"), label)) from None
    except RecursionError:
        raise InputError(f"{label}: its brackets are nested too deeply") from None
    except ValueError:
        raise InputError(f"{label}: an integer is too long for TOML; put it in quotes") from None


def _describe_syntax_error(message: str, lines: list[str], label: str) -> str:
    found = re.search(r"\(at line (\d+), column \d+\)$", message)
    number = int(found[1]) if found else len(lines)
    place, line = f"{label}, line {number}", lines[number - 1]
    for earlier in reversed(lines[:number]):
        if name := _ID_LINE.match(earlier):
            place += f", claim {quoted(name[1])}"
        if name or earlier.lstrip().startswith("["):
            break
    hint = next((f"; {h}" for sign, h in _SYNTAX_HINTS if re.search(sign, line[:500])), "")
    if message.startswith("Cannot overwrite"):
        hint = "; a key is given twice, so a line [[claim]] may be missing above"
    return f"{place}: {quoted(line)} is not valid TOML: {message[:200]}{hint}"


def _check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    # A misspelt `assume` or `expect`, if passed over, would change a verdict in silence.
    for key in table:
        if key not in known:
            close = get_close_matches(key[:50].lower(), known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            if key in _CLAIM_KEYS and not close:
                hint = "it belongs under a line [[claim]]"
            raise InputError(f"unknown key {quoted(key)}; {hint}")


def _text(table: Mapping[str, Any], key: str) -> str:
    value = table.get(key, "")
    if type(value) is int and value.bit_length() < 64:
        return str(value)
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes, got {quoted(value)}")
    # "Lemma 3" copied from a typeset page has a no-break space, which `--only` would not match.
    return _TYPESET_SPACE.sub(" ", value).strip()


def _with_latex(
    scope: Scope, table: Mapping[str, Any], macros_in: Callable[[str], Macros]
) -> Scope:
    """Return the scope with a table's macros and base of logarithms, if it gives them."""
    if name := _text(table, "macros"):
        if "{" in name:
            raise InputError(f"macros must be the name of a .tex file, got {quoted(name)}")
        scope = replace(scope, macros={**scope.macros, **within("macros", macros_in, name)})
    if "log_base" in table:
        scope = replace(scope, log_base=read_log_base(table["log_base"]))
    return scope


def _read_entry(table: dict[str, Any], scope: Scope, part: str, experiments: bool) -> Entry:
    if "experiment" in table and not experiments:
        raise InputError("only the paper's catalogue can run an experiment; give a statement")
    _check_keys(table, _CLAIM_KEYS + (_EXPERIMENT_KEYS if experiments else ()))
    if not _text(table, "id"):
        raise InputError('it has no id; add one, as in id = "lemma-1"')
    labels: dict[str, Any] = {key: _text(table, key) for key in (*_LABEL_KEYS, "experiment")}
    if labels["severity"]:
        to_choice(labels["severity"], "severity", SEVERITIES)
    kinds = [key for key in ("statement", "experiment", "reason") if _text(table, key)]
    if not kinds:
        raise InputError('it has no statement; add one, as in statement = "x < 1"')
    if len(kinds) > 1:
        raise InputError(f"it has both {kinds[0]} and {kinds[1]}; keep one, and use note for prose")
    if not to_bool(table.get("confirmed", True), "confirmed"):
        labels["reason"] = labels["reason"] or _UNCONFIRMED
        return Entry(_text(table, "id"), expect="not-checked", part=part, **labels)
    verdicts = {
        "statement": PROVER_VERDICTS,
        "experiment": ("checked", "refuted"),
        "reason": ("not-checked",),
    }[kinds[0]]
    return Entry(
        _text(table, "id"),
        _read_claim(table, scope) if kinds == ["statement"] else None,
        args=table.get("args", {}),
        expect=to_choice(_text(table, "expect").lower() or verdicts[0], "expect", verdicts),
        timeout=read_limit(table["timeout"], "timeout") if "timeout" in table else None,
        part=part,
        **labels,
    )


def _read_claim(table: dict[str, Any], scope: Scope) -> Claim:
    for name, text in table["vars"].items() if isinstance(table.get("vars"), dict) else ():
        if text == UNKNOWN_RANGE:
            raise InputError(f'the range of {name} is still "{text}"; give one, such as "(0, 1)"')
    return scope.claim(_text(table, "statement"), *(table.get(key) for key in _DOMAIN_KEYS))
