"""The commands `union`, which sizes a union of sets, and `cover`, which picks k of them."""

from fractions import Fraction
from typing import Any

from exactlat.ball import Ball
from exactlat.cli import options as shared
from exactlat.cli.runner import Handler, Options, Parser, note, print_json, printable
from exactlat.errors import warn
from exactlat.formats.balls import read_balls_or_formula
from exactlat.formula import Formula
from exactlat.syntax.digits import abbreviate, format_int
from exactlat.union.results import METHODS, Coverage, Stage, UnionEstimate, format_share

# The options of an estimate. One that is left out takes the library's default.
_ESTIMATE_KEYWORDS = ("epsilon", "gamma", "seed", "method", "z_min", "z_max", "c1", "h1", "f6")
_FILE_HELP = "balls (.json, .csv) or a DNF formula (DIMACS); - is standard input"
# Past this a JSON reader that holds numbers as doubles would round an integer.
_JSON_INTEGER_LIMIT = 1 << 53


def union_command(parser: Parser) -> Handler:
    parser.epilog = (
        "It prints the estimate, and on a second line its interval, confidence and seed.\n\n"
        "examples:\n  exactlat union balls.json --epsilon 0.02 --seed 1\n"
        "  exactlat union formula.dnf --exact"
    )
    parser.add_argument("file", metavar="FILE", help=_FILE_HELP)
    parser.add_argument("--exact", action="store_true", help="count exactly, which may take long")
    parser.add_argument("--epsilon", metavar="E", help="the relative error (default 0.05)")
    _add_chance_options(parser)
    parser.add_argument("--method", choices=METHODS, help="paper is Algorithm 1 (default auto)")
    add_thickness_options(parser)
    parser.add_argument("--h1", metavar="N", help="Algorithm 1's samples, with no guarantee")
    parser.add_argument("--f6", metavar="N", help="Algorithm 1's indices; goes with --h1")
    shared.add_shared_field_options(parser)
    shared.add_scheduler_option(parser)
    shared.add_json_option(parser)
    shared.add_limit_options(parser)
    return _run_union


def cover_command(parser: Parser) -> Handler:
    parser.epilog = (
        "It prints the index, from 0, and the name of each chosen set, and then\n"
        "how much they cover.\n\nexample:\n  exactlat cover balls.csv -k 3 --seed 1"
    )
    parser.add_argument("file", metavar="FILE", help=_FILE_HELP)
    parser.add_argument("-k", metavar="K", required=True, help="how many sets to choose")
    parser.add_argument(
        "--epsilon", metavar="E", help="prove the ratio 1 - (1 - 1/k)**k - E instead of 1 - 1/e"
    )
    _add_chance_options(parser)
    shared.add_shared_field_options(parser)
    shared.add_json_option(parser)
    shared.add_limit_options(parser)
    return _run_cover


def add_thickness_options(parser: Parser) -> None:
    """Add `--c1`, and the bounds on thickness: the number of sets that hold an element."""
    parser.add_argument("--z-min", metavar="Z", help="promise: each element is in Z sets or more")
    parser.add_argument("--z-max", metavar="Z", help="promise: no element is in over Z sets")
    parser.add_argument("--c1", metavar="C", help="above 0, more queries in fewer rounds")


def given_keywords(options: Options, names: tuple[str, ...]) -> dict[str, Any]:
    """Return the options among `names` that the user gave."""
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _add_chance_options(parser: Parser) -> None:
    parser.add_argument("--gamma", metavar="G", help="the chance of failure (default 0.01)")
    parser.add_argument("--seed", metavar="S", help="repeat a run (default: a fresh seed)")


def _read_sets(options: Options) -> list[Ball] | Formula:
    fields = shared.shared_fields_from(options)
    return read_balls_or_formula(options.file, "dnf", **fields, **shared.limits_from(options))


def _run_union(options: Options) -> None:
    if options.exact:
        _print_exact_union(options)
        return
    from exactlat.union.estimate import estimate_union

    sets, keywords = _read_sets(options), given_keywords(options, _ESTIMATE_KEYWORDS)
    with shared.executor_from(options) as executor:
        found = estimate_union(sets, executor=executor, **keywords, **shared.limits_from(options))
    if options.json:
        costs = {name: _json_integer(getattr(found, name)) for name in ("samples", "queries")}
        trace = {"trace": list(map(_stage_fields, found.trace))} if found.trace else {}
        fields = {"method": found.method, "rounds": found.rounds, **costs, **trace}
        print_json({**_estimate_fields(found), **fields})
        return
    print(format_int(found.value), _summary(found), sep="\n", flush=True)
    if found.rounds:
        samples, queries = format_int(found.samples), format_int(found.queries)
        note(f"{found.rounds} rounds, {samples} samples, {queries} queries")


def _print_exact_union(options: Options) -> None:
    from exactlat.formats.balls import read_as_balls
    from exactlat.overlaps import count_union

    if unused := given_keywords(options, (*_ESTIMATE_KEYWORDS, "scheduler")):
        flags = ", ".join("--" + name.replace("_", "-") for name in unused)
        warn(f"--exact makes no use of {flags}")
    limits = shared.limits_from(options)
    balls = read_as_balls(options.file, "dnf", **shared.shared_fields_from(options), **limits)
    count = format_int(count_union(balls, **limits))
    if options.json:
        print_json({"count": count, "value": count, "lower": count, "upper": count, "exact": True})
    else:
        print(count)


def _run_cover(options: Options) -> None:
    from exactlat.union.coverage import max_coverage

    sets, keywords = _read_sets(options), given_keywords(options, ("epsilon", "gamma", "seed"))
    found = max_coverage(sets, options.k, **keywords, **shared.limits_from(options))
    names = [None if isinstance(sets, Formula) else sets[index].name for index in found.chosen]
    if options.json:
        choice = {"chosen": found.chosen, "names": names, "ratio": _json_share(found.ratio)}
        print_json({**choice, **_estimate_fields(found)})
        return
    for index, name in zip(found.chosen, names, strict=True):
        print(index if name is None else f"{index}\t" + printable(name).replace("\n", "\\n"))
    share = format_share(found.ratio, 4)
    covered = "exactly" if found.exact else "about"
    print(f"these cover {covered} {format_int(found.value)}, at least {share} times the optimum")
    print(_interval(found))


def _summary(found: UnionEstimate) -> str:
    if found.exact:
        return f"this is exact (seed {format_int(found.seed)})"
    warning = " with no guarantee" if found.confidence is None else ""
    return f"an estimate{warning}: {_interval(found)}"


def _interval(found: UnionEstimate | Coverage) -> str:
    # Long ends are rounded outward: their further digits say nothing, and --json has them.
    lower, upper = abbreviate(found.lower, upward=False), abbreviate(found.upper, upward=True)
    ends = f"{lower} <= union <= {upper}"
    confidence = format_share(found.confidence)
    basis = "by the sizes alone" if found.confidence is None else f"with confidence {confidence}"
    return f"{ends} {basis} (seed {format_int(found.seed)})"


def _estimate_fields(found: UnionEstimate | Coverage) -> dict[str, Any]:
    return {
        **{name: format_int(getattr(found, name)) for name in ("value", "lower", "upper")},
        "exact": found.exact,
        "confidence": None if found.confidence is None else _json_share(found.confidence),
        "seed": _json_integer(found.seed),
    }


def _stage_fields(stage: Stage) -> dict[str, Any]:
    counts = {name: format_int(getattr(stage, name)) for name in ("samples", "indices", "settled")}
    return {"thickness": stage.thickness, **counts, "estimate": format_int(round(stage.estimate))}


def _json_integer(value: int) -> int | str:
    return value if value <= _JSON_INTEGER_LIMIT else format_int(value)


def _json_share(share: Fraction) -> float:
    return float(format_share(share))
