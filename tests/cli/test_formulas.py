import io
import json
import runpy
import sys
from pathlib import Path

import pytest

from exactlat import read_balls, read_dimacs, to_balls
from exactlat.cli import main
from proofs_check.cli import main as audit

CNF = "p cnf 3 2\n1 -2 3 0\n-1 2 0\n"
EXAMPLE = Path(__file__).parents[2] / "examples" / "test_my_reduction.py"


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("f.cnf").write_text(CNF)

    def call(program, command, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return (program(command.split()), *capfd.readouterr())

    return call


@pytest.mark.parametrize(
    ("command", "stdin", "count", "warning"),
    [
        ("intersect f.cnf", "", 5, ""),
        ("intersect -", "p cnf 1 1\n1 -1 0\n", 2, ""),
        ("union - --exact", "p dnf 1 1\n1 -1 0\n", 0, ""),
        ("intersect -", "p cnf 2 1\n1 0\n2 0\n", 1, "warning: standard input: the header"),
        ("union - --exact", "x,y,r\n2,2,2\n3,4,1\n", 16, ""),
        ("intersect -", '[{"dim": 2, "radius": 1}]', 5, ""),
    ],
)
def test_standard_output_holds_only_the_count(run, command, stdin, count, warning):
    status, out, err = run(main, command, stdin)
    assert (status, out) == (0, f"{count}\n")
    assert warning in err and ("warning" in err) == bool(warning)


def test_a_long_count_is_printed_in_full(run):
    out = run(main, "intersect - --json", "p cnf 20000 0")[1]
    assert json.loads(out)["format"] == 1
    assert len(count := json.loads(out)["count"]) == 6021
    assert int(count[-9:]) == pow(2, 20000, 10**9)


@pytest.mark.parametrize("name", ["b.json", "b.csv"])
def test_reduce_writes_balls_that_the_other_commands_read(run, name):
    assert run(main, f"reduce f.cnf --degree 4 -o {name}")[:2] == (0, "")
    assert read_balls(name) == to_balls(read_dimacs("f.cnf"), degree=4)
    assert run(main, f"intersect {name}")[1] == "5\n"
    assert run(audit, f"reduction f.cnf --balls {name}")[0] == 0


def test_reduce_prints_a_ball_file(run):
    assert run(main, "intersect -", run(main, "reduce -", CNF)[1])[1] == "5\n"


def test_a_wrong_reduction_exits_with_1_and_shows_a_point(run):
    cube = '[{"center": "1/2", "dim": 3, "bound": "3/4"}]'
    status, out, _ = run(audit, "reduction f.cnf --balls - --json", cube)
    result = json.loads(out)
    assert (status, result["format"], result["ok"]) == (1, 1, False)
    assert not read_dimacs("f.cnf").is_satisfied_by(result["witness"])
    assert run(audit, "reduction f.cnf --balls -", cube)[1].startswith("wrong at (")


@pytest.mark.parametrize(
    ("program", "command", "stdin", "status", "message"),
    [
        (main, "intersect -", "p dnf 1 1\n1 0", 2, "use `exactlat union`"),
        (main, "intersect -", "[]", 2, "holds no ball"),
        (main, "intersect missing.cnf", "", 2, "cannot read missing.cnf"),
        (main, "intersect -", "p cnf 2000000 0", 3, "the limit"),
        (main, "reduce f.cnf --degree 0", "", 2, "degree must be at least 1"),
        (main, "reduce f.cnf -o no/b.json", "", 2, "cannot write no/b.json"),
        (audit, "reduction - --balls -", CNF, 2, "only one"),
    ],
)
def test_refusals(run, program, command, stdin, status, message):
    found, out, err = run(program, command, stdin)
    assert (found, out) == (status, "")
    assert message in err


def test_the_example_passes_and_catches_the_papers_centre(tmp_path):
    runpy.run_path(str(EXAMPLE))["test_my_reduction"]()
    wrong = tmp_path / "wrong.py"
    wrong.write_text(EXAMPLE.read_text().replace('"1/2"', 'f"sqrt({free})/2"'))
    with pytest.raises(AssertionError):
        runpy.run_path(str(wrong))["test_my_reduction"]()
