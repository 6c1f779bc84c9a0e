"""The public interface as lines of text, one for each thing that a program may rely on.

`python -m tests.release.interface` prints them, to be stored with a new release's fixtures.
"""

import argparse
import inspect
from importlib import import_module
from unittest import mock

from tests.release.values import public_values

PACKAGES = ("exactlat", "proofs_check")


def interface():
    lines = set()
    for package in PACKAGES:
        lines.update(_names(package), _commands(package))
    for name, value in public_values().items():
        lines.update(_members(name, value))
    return sorted(lines)


def required(lines):
    """Return the lines about what a caller must give. One more of these breaks old calls."""
    return {line for line in lines if line.endswith(" is required")}


def _names(package):
    module = import_module(package)
    for name in module.__all__:
        value, path = getattr(module, name), f"{package}.{name}"
        yield path
        if inspect.isclass(value) and issubclass(value, BaseException):
            yield from (f"{path} is a {base.__name__}" for base in value.__mro__[1:-1])
        elif getattr(value, "_is_protocol", False):
            for method in ("sample", "contains"):
                yield from _parameters(f"{path}.{method}", getattr(value, method))
        else:
            yield from _parameters(path, value)


def _parameters(path, function):
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{path}: takes {parameter.kind.description} arguments"
            continue
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{path}: {name} is a keyword"
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{path}: {name} is argument {place}"
        is_required = parameter.default is parameter.empty
        yield f"{path}: {name} " + ("is required" if is_required else f"= {parameter.default!r}")


def _members(type_name, value):
    if isinstance(value, BaseException):
        names = set(dir(value)) - set(dir(Exception()))
    else:
        names = set(dir(value))
    for name in names:
        if not name.startswith("_"):
            yield f"{type_name}.{name}"
            if inspect.ismethod(member := getattr(value, name)):
                yield from _parameters(f"{type_name}.{name}", member)


def _parser(package, *words):
    """Return the parser that the package's command builds for these words."""
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        import_module(f"{package}.cli").main(words)
    return parse.call_args.args[0]


def _subparsers(parser):
    return next(a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction))


def _commands(package):
    top = _parser(package)
    yield from (f"{top.prog} {flag}" for flag in top._option_string_actions)
    for command in _subparsers(top):
        parser = _subparsers(_parser(package, command))[command]
        positionals = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            for flag in action.option_strings or [f"argument {positionals.index(action)}"]:
                path = f"{parser.prog} {flag}"
                yield f"{path} takes {'no value' if action.nargs == 0 else 'a value'}"
                yield from (f"{path} may be {choice}" for choice in action.choices or ())
                if action.required:
                    yield f"{path} is required"


if __name__ == "__main__":
    print("\n".join(interface()))
