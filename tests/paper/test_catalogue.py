"""The catalogue as data: it reads, its parts fit together, and its equations are the library's."""

import re
from collections import Counter
from importlib import import_module

import pytest

from exactlat import paper_parameters
from exactlat.reals.convert import to_real
from exactlat.reals.decide import floor
from exactlat.reals.evaluate import evaluate
from exactlat.syntax.grammar import parse
from exactlat.union.parameters import parameter_values
from proofs_check.audit.auditing import paper_entries
from proofs_check.paper import SEVERITIES, shared_definitions
from proofs_check.paper.experiments import MODULES

RESULTS = {
    "Theorem": (5, 6, 7, 17, 28, 29, 32, 33, 35, 41, 42, 43, 44, 45, 47, 48, 50),
    "Lemma": (10, 11, 12, 13, 14, 15, 16, 22, 23, 25, 26, 37, 38, 49),
    "Corollary": (18, 19, 30, 34),
}


@pytest.fixture(scope="module")
def entries():
    return paper_entries()


def faults(entries):
    return [entry for entry in entries if entry.expect in ("refuted", "undefined")]


def test_ids_are_unique_and_well_formed(entries):
    form = re.compile(r"L\d+[abc]?(\.\d)?(\.repaired)?(\.base-e)?")
    assert [name for name, uses in Counter(e.id for e in entries).items() if uses > 1] == []
    assert [e.id for e in entries if not (form.fullmatch(e.id) and e.where and e.title)] == []


def test_every_numbered_result_has_an_entry(entries):
    named = {match[0] for e in entries if (match := re.match(r"\w+ \d+", e.where))}
    assert {f"{kind} {n}" for kind, numbers in RESULTS.items() for n in numbers} <= named


def test_exactly_the_faults_are_graded_and_each_is_explained(entries):
    assert [e for e in entries if e.severity] == faults(entries)
    assert [e.id for e in faults(entries) if e.severity not in SEVERITIES or not e.note] == []


def test_every_fault_has_a_repair_that_is_not_itself_a_fault(entries):
    repairs = [e for e in entries if e.repairs]
    assert {e.repairs for e in repairs} == {e.id for e in faults(entries) if "base-e" not in e.id}
    assert [e.id for e in repairs if e.id != f"{e.repairs}.repaired" or e.severity] == []


def test_notes_cite_entries_that_exist(entries):
    known = {e.id for e in entries} | {e.id.split(".")[0] for e in entries}
    prose = " ".join(f"{e.title} {e.note} {e.reason}" for e in entries)
    assert set(re.findall(r"\bL\d{3,}[abc]?(?:\.[\w-]+)*", prose)) <= known


def test_the_catalogue_uses_every_experiment_and_no_other(entries):
    modules = {name: import_module(f"proofs_check.paper.experiments.{name}") for name in MODULES}
    offered = {f"{name}.{f}" for name, module in modules.items() for f in module.__all__}
    assert {e.experiment for e in entries if e.experiment} == offered


@pytest.mark.parametrize(("m", "c1", "z_min"), [(2, 0, 1), (64, 0, 1), (1000, "1/3", 7)])
def test_the_audited_parameters_are_the_library_s(m, c1, z_min):
    given = {"m": m, "epsilon": "1/10", "gamma": "1/20", "z_min": z_min, "z_max": m, "c1": c1}
    inputs = {name: to_real(value, name) for name, value in given.items()}
    values = dict(inputs)
    for name, text in shared_definitions().items():
        values[name] = evaluate(parse(text, values), values)
    assert values["stages"] == paper_parameters(**given).stages
    assert floor(values["f6"]) == floor(parameter_values(inputs, 2)["f6"])
    assert floor(values["f6_ln"]) == floor(parameter_values(inputs, "e")["f6"])
