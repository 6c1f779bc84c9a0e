"""The `plan` command: print what a union estimate would cost, without running one."""

from fractions import Fraction

from exactlat.cli.options import add_json_option
from exactlat.cli.runner import Handler, Options, Parser, print_json
from exactlat.cli.union import add_thickness_options
from exactlat.reals.decide import floor
from exactlat.reals.enclosure import enclose
from exactlat.reals.irrational import Real
from exactlat.syntax.digits import format_int
from exactlat.union.results import format_scientific

_SHOWN_DIGITS, _JSON_DIGITS = 6, 17  # enough to read, and enough to identify a double


def plan_command(parser: Parser) -> Handler:
    parser.epilog = (
        "It prints equations (3) to (12) of Fu, Gu and Zhao, what their Algorithm 1 asks for,\n"
        "and the most that the default method can.\n\n"
        "example:\n  exactlat plan --sets 1000 --epsilon 0.1 --gamma 0.05"
    )
    parser.add_argument("--sets", "-m", metavar="M", required=True, help="the number of sets")
    parser.add_argument("--epsilon", metavar="E", default="0.05", help="(default 0.05)")
    parser.add_argument("--gamma", metavar="G", default="0.01", help="(default 0.01)")
    add_thickness_options(parser)
    parser.set_defaults(z_min="1", c1="0")
    parser.add_argument(
        "--log-base", metavar="B", default="2", help="the base of the paper's log: 2 (default) or e"
    )
    parser.add_argument("--max-seconds", metavar="S", help="refuse or stop a longer job")
    add_json_option(parser)
    return _run


def _run(options: Options) -> None:
    from exactlat.union import parameters
    from exactlat.union.default import default_cost

    given = (options.epsilon, options.gamma, options.z_min, options.z_max, options.c1)
    base = parameters.read_log_base(options.log_base)
    inputs = parameters.read_inputs(options.sets, *given)
    parameters.admit_parameters(inputs, options.max_seconds)
    values, formulas = parameters.parameter_values(inputs, base), parameters.equations(base)
    stages = parameters.plan_stages(values)
    ours = default_cost(parameters.read_setting(floor(inputs["m"]), *given))
    samples, queries = stages[0].samples, parameters.planned_queries(stages)
    if options.json:
        fields = {name: _decimal(values[name], _JSON_DIGITS) for name in formulas}
        paper = {"stages": len(stages), **_costs(samples, queries), "equations": formulas}
        default = {"rounds": ours.rounds, **_costs(ours.samples, ours.queries)}
        print_json({**fields, **paper, "default": default})
        return
    for name, formula in formulas.items():
        print(f"{name:<9} {_decimal(values[name], _SHOWN_DIGITS):<13} {formula}")
    print()
    for row in (
        ("", "Algorithm 1", "default, at most"),
        ("stages", len(stages), ""),
        ("rounds", len(stages) + 1, ours.rounds),
        ("samples", format_scientific(samples), format_scientific(ours.samples)),
        ("queries", format_scientific(queries), format_scientific(ours.queries)),
    ):
        print("{:<9} {:<13} {}".format(*row).rstrip())


def _costs(samples: int, queries: int) -> dict[str, str]:
    return {"samples": format_int(samples), "queries": format_int(queries)}


def _decimal(value: Real, digits: int) -> str:
    """Return a positive number of any size to this many digits."""
    bits = 8 * digits  # A digit takes under 4 bits. Twice that is a first guess.
    while not isinstance(value, Fraction):
        low = enclose(value, bits)[0]
        if low.bit_length() > 4 * digits:
            value = Fraction(low, 1 << bits)
        bits *= 2
    return format_scientific(value, digits)
