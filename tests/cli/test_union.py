import json
import subprocess
import sys
from decimal import Decimal

import pytest

from exactlat import estimate_union, paper_parameters, read_balls
from exactlat.cli import main
from exactlat.syntax.digits import parse_int

FILES = {
    "discs.csv": "name,x,y,r\nbig,2,2,2\nsmall\x1b[2J,3,4,1\ninner,2,2,1\n",
    "one.json": '[{"center": [0, 0], "radius": 5}]',
    "wide.dnf": "p dnf 20000 2\n1 0\n2 0\n",
    "small.dnf": "p dnf 3 2\n1 0\n2 3 0\n",
    "small.cnf": "p cnf 2 1\n1 2 0\n",
}


@pytest.fixture
def run(among_files, capsys):

    def run(command, status=0):
        assert main(command.split()) == status
        return capsys.readouterr()

    return run


def test_an_estimate_says_that_it_is_one(run):
    out, err = run("union discs.csv --seed 3")
    assert out == "16\nan estimate: 16 <= union <= 16 with confidence 0.99 (seed 3)\n"
    assert "queries" in err


def test_a_certain_size_says_that_it_is_exact(run):
    out, err = run("union one.json --seed 1")
    assert (out, err) == ("81\nthis is exact (seed 1)\n", "")


def test_json_holds_the_librarys_fields(run):
    fields = json.loads(run("union discs.csv --json --epsilon 0.2 --gamma 0.1 --c1 1/2").out)
    found = estimate_union(
        read_balls("discs.csv"), epsilon=0.2, gamma=0.1, c1=0.5, seed=fields["seed"]
    )
    assert fields == {
        "format": 1,
        **{name: str(getattr(found, name)) for name in ("value", "lower", "upper")},
        **{name: getattr(found, name) for name in ("rounds", "samples", "queries", "seed")},
        "exact": False,
        "confidence": 0.9,
        "method": "auto",
        "warnings": [],
    }


@pytest.mark.parametrize(("name", "count"), [("discs.csv", "16"), ("small.dnf", "5")])
def test_exact_prints_one_integer(run, name, count):
    assert run(f"union {name} --exact") == (count + "\n", "")
    out, err = run(f"union {name} --exact --json --seed 1")
    assert json.loads(out)["count"] == count and "no use of --seed" in err


def test_a_huge_estimate_is_printed_in_full(run):
    value = parse_int(run("union wide.dnf --seed 1").out.split()[0])
    assert 0.95 <= value / (3 * 2**19_998) <= 1.05


def test_algorithm_one_shows_its_trace_and_its_lack_of_a_guarantee(run):
    fields = json.loads(run("union discs.csv --method paper --json").out)
    assert fields["value"] == fields["trace"][-1]["estimate"] == "16"
    assert "no guarantee" in run("union wide.dnf --method paper --h1 99 --f6 99").out
    assert "membership queries" in run("union wide.dnf --method paper", 3).err


def test_cover_names_its_choice_safely(run):
    assert run("cover discs.csv -k 2 --seed 1").out.splitlines() == [
        "0\tbig",
        "1\tsmall\\x1b[2J",
        "these cover about 16, at least 0.6321 times the optimum",
        "16 <= union <= 16 with confidence 0.99 (seed 1)",
    ]
    fields = json.loads(run("cover small.dnf -k 1 --json").out)
    assert (fields["chosen"], fields["value"], fields["ratio"]) == ([0], "4", 0.632120558829)


def test_plan_puts_both_costs_side_by_side(run):
    command = "plan --sets 10 --epsilon 0.1 --gamma 0.1"
    assert run(command).out.splitlines()[-1].split()[:2] == ["queries", "1.82e+26"]
    fields = json.loads(run(command + " --log-base e --json").out)
    expected = paper_parameters(10, 0.1, 0.1, log_base="e")
    assert (fields["stages"], int(fields["queries"])) == (expected.stages, expected.queries)
    assert float(fields["f6"]) == pytest.approx(float(expected.f6), rel=1e-14)
    assert int(fields["default"]["queries"]) < 10**8


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("union small.cnf", "exactlat intersect"),
        ("union small.cnf --exact", "exactlat intersect"),
        ("union missing.json", "missing.json"),
        ("union discs.csv --epsilon 2", "epsilon"),
        ("cover discs.csv -k 9", "k must be at most"),
        ("plan --sets 1", "at least 2"),
        ("plan --sets 9 --log-base 10", "log_base"),
    ],
)
def test_bad_input_exits_with_two(run, command, message):
    out, err = run(command, 2)
    assert out == "" and message in err


def test_help_has_examples_and_loads_nothing_heavy():
    script = (
        "import sys; from exactlat.cli import main\n"
        "for name in ('union', 'cover', 'plan'): main([name, '--help'])\n"
        "assert not {'numpy', 'sympy', 'flint', 'distributed'} & set(sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).count("example") == 3


def test_a_long_estimate_is_printed_in_full_only_once(run):
    value, summary = run("union wide.dnf --seed 1").out.splitlines()
    fields = json.loads(run("union wide.dnf --seed 1 --json").out)
    lower, _, _, _, upper = summary.removeprefix("an estimate: ").split()[:5]
    assert value == fields["value"] and len(value) > 6000 and len(summary) < 120
    assert Decimal(lower) <= Decimal(fields["lower"]) < Decimal(fields["upper"]) <= Decimal(upper)
