"""`proofs-check verify` accepts only the fields that it has checked, and names the others."""

import copy
import json

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactlat.runtime.budget import Budget
from proofs_check import check, verify
from proofs_check.audit.entries import VERDICTS
from proofs_check.audit.replaying import replay_file
from tests.audit.samples import STORED_REPORT

REPORT = json.loads(STORED_REPORT.read_bytes())
RULES = json.loads(
    (STORED_REPORT.parents[2] / "checker/fixtures/certificates-format-1.json").read_text()
)
# A proof of a false statement, by the emptiness of its domain.
EMPTY = {**RULES["empty"], "claim": {**RULES["empty"]["claim"], "statement": "x < x"}}
PROSE = {"id", "where", "part", "title", "note", "repairs", "seconds", "severity"}
# Another statement, domain or witness is rejected only if the report has become untrue.
MAY_STAY_TRUE = {"statement", "vars", "assume", "let", "witness"}
OTHER_VALUES = st.sampled_from(
    [
        None,
        True,
        False,
        0,
        1,
        2,
        "",
        "0",
        "z3",
        "ball arithmetic",
        "experiment",
        [],
        {},
        {"x": "1"},
        *VERDICTS,
        *(value for record in REPORT["claims"] for value in record.values()),
    ]
)


@pytest.fixture(scope="module")
def replay(tmp_path_factory):
    path = tmp_path_factory.mktemp("reports") / "report.json"

    def run(document):
        path.write_text(json.dumps(document))
        return replay_file(path, Budget())

    return run


@given(st.data())
@settings(max_examples=400)
def test_a_changed_field_of_a_claim_is_rejected_or_named_as_unchecked(replay, data):
    report = copy.deepcopy(REPORT)
    place = data.draw(st.integers(0, len(report["claims"]) - 1))
    record = report["claims"][place]
    has_evidence = record["verdict"] != "not-checked"
    key, value = data.draw(st.sampled_from(sorted(record))), data.draw(OTHER_VALUES)
    assume(json.dumps(value) != json.dumps(record[key]) and (value or record[key] or key == "link"))
    record[key] = value
    found = replay(report)
    if key in PROSE or (not has_evidence and key in ("reason", "region", "margin")):
        assert not found.ok or not value or key in found.claims[place].unchecked
    elif key not in MAY_STAY_TRUE or (record["certificate"] and key != "let"):
        assert not found.ok


@pytest.mark.parametrize(
    "change",
    [
        {"ok": False},
        {"ok": 1},
        {"summary": {}},
        {"summary": {**REPORT["summary"], "proved": 3}},
        {"claims": REPORT["claims"][1:]},
        {"verdict": "proved"},
        {"statement": "1 < 0"},
        {"claims": [{**record, "id": "same"} for record in REPORT["claims"]]},
    ],
)
def test_a_changed_total_is_rejected(replay, change):
    assert replay(REPORT).ok
    assert replay({**REPORT, **change}).fault


def test_claims_are_read_even_beside_proofs(replay):
    false = {**REPORT["claims"][0], "statement": "1 < 0"}
    found = replay({**RULES["zero"], "claims": [false]})
    assert found.fault and [claim.status for claim in found.claims] == ["rejected"]
    assert not replay({**RULES["zero"], "statement": "1 < 0"}).ok


def test_a_repeated_key_is_refused(command, tmp_path):
    text = json.dumps(RULES["zero"])
    twice = '{"claim": {"statement": "1 < 0"}, ' + text[1:]
    assert verify(text) and not verify(twice)
    (tmp_path / "twice.json").write_text(twice)
    done = command("verify", tmp_path / "twice.json")
    assert done.status == 2 and "'claim' is repeated" in done.err


def test_a_proof_by_z3_cannot_hide_it(replay):
    record = {**RULES["z3"]["claim"], "verdict": "proved", "certificate": RULES["z3"]}
    assert replay({**record, "rests_on_z3": True, "method": "z3"}).ok
    assert replay(record).claims[0].rests_on_z3
    for change in ({"rests_on_z3": False}, {"method": "subdivide"}):
        [claim] = replay({**record, **change}).claims
        assert claim.status == "rejected" and claim.reason.startswith(*change)


def test_an_unknown_field_is_named(replay):
    found = replay(
        {**REPORT, "approved": True, "claims": [{**r, "by": "x"} for r in REPORT["claims"]]}
    )
    assert found.ok and "approved" in found.unchecked and "by" in found.claims[0].unchecked
    certificate = {**RULES["z3"], "so": "1 < 0", "claim": {**RULES["z3"]["claim"], "z3": False}}
    assert replay(certificate).claims[0].unchecked == ["certificate.claim.z3", "certificate.so"]


def test_a_proof_about_nothing_is_not_proved(replay):
    [claim] = replay(EMPTY).claims
    assert claim.status == "rejected" and "the verdict is vacuous" in claim.reason
    assert "not in the claim's domain" in replay({**EMPTY, "point": {"x": "1"}}).claims[0].reason
    assert not verify({**EMPTY, "point": {"x": "1"}})
    with pytest.warns(UserWarning, match="may be vacuous"):
        verify(EMPTY)


def test_a_domain_in_which_no_point_is_found_is_said_to_be_so(command, tmp_path):
    claim = {"statement": "x < 2", "vars": {"x": "[0, 1]"}, "assume": ["x**5 + x**2 + x == 1"]}
    certificate = {"format": 1, "verdict": "proved", "claim": claim, "proofs": [None]}
    (tmp_path / "it.json").write_text(json.dumps(certificate))
    done = command("verify", tmp_path / "it.json")
    assert "not accepted: the proof holds, but no point" in done.out
    assert "0 certificates and 0 witnesses accepted" in done.out


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("ranges", "assumed", "point"),
    [({}, [], {}), ({"x": "[1, 2]"}, ["x**2 == 2"], {"x": "sqrt(2)"})],
)
def test_a_new_certificate_carries_a_point(ranges, assumed, point):
    certificate = check("1 < 2", ranges, assume=assumed, timeout=60).certificate
    assert certificate["point"] == point and verify(certificate)
    assert not verify({**certificate, "point": {"x": "7"}})
