"""The `exactlat` command: parse options, call the library, print."""

from collections.abc import Sequence

from exactlat.cli.runner import run

# For each command, its summary and the `module:function` that adds its options.
_COMMANDS = {
    "count": ("count the integer points of a ball exactly", "counting:count_command"),
    "shells": ("list the occupied distances and their counts", "counting:shells_command"),
    "points": ("list the points in lexicographic order", "counting:points_command"),
    "closest": ("find a lattice's nearest points or shortest vectors", "closest:closest_command"),
    "bounds": ("enclose the count between proved bounds", "bounds:bounds_command"),
    "sample": ("draw exactly uniform points", "sample:sample_command"),
    "plot": ("draw balls and their lattice points", "plot:plot_command"),
    "union": ("estimate or count a union of balls or DNF terms", "union:union_command"),
    "intersect": ("count an intersection of balls or clauses", "formulas:intersect_command"),
    "cover": ("choose k sets that cover the most", "union:cover_command"),
    "reduce": ("turn a CNF or DNF formula into balls", "formulas:reduce_command"),
    "plan": ("show the paper's parameters beside our cost", "plan:plan_command"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `exactlat`, and return its exit status."""
    return run(
        "exactlat",
        "Count, bound, list and sample the integer points of balls, exactly.",
        'exactlat count --center "1/pi, 2-3/pi, 0" --radius 10',
        {name: (text, f"exactlat.cli.{home}") for name, (text, home) in _COMMANDS.items()},
        arguments,
    )
