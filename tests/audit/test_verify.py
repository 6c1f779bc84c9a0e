import json

import pytest

from tests.audit.samples import CLAIMS, STORED_REPORT


@pytest.fixture
def report():
    return json.loads(STORED_REPORT.read_bytes())


@pytest.fixture
def verify(command, tmp_path):
    def run(document, *words):
        text = document if isinstance(document, str) else json.dumps(document)
        (tmp_path / "report.json").write_text(text, encoding="utf-16")  # as PowerShell's > saves it
        return command("verify", tmp_path / "report.json", *words)

    return run


def test_a_report_of_format_1_replays(command):
    assert command("verify", STORED_REPORT) == (
        0,
        "3 certificates and 2 witnesses accepted, 0 rejected.\n1 claim had nothing to replay.\n"
        "Not checked: expect, id, note, part, repairs, seconds, severity, title, version, where.\n",
        "",
    )


def test_whatever_json_the_commands_print_replays(command, verify):
    one = command("claim", "x < 2", "--var", "x=[0, 1]", "--json").out
    for document in (command("run", CLAIMS, "--json").out, one, json.loads(one)["certificate"]):
        assert verify(document).status == 0


@pytest.mark.parametrize(
    ("place", "change", "reason"),
    [
        (0, {"statement": "(1+eps0)**2 <= 1"}, "about another claim"),
        (0, {"vars": {"eps": "(0, 100)"}}, "about another claim"),
        (0, {"let": {"eps0": "eps"}}, "about another claim"),
        (2, {"assume": []}, "about another claim"),
        (0, {"certificate": None}, "missing"),
        (0, {"statement": None}, "statement must be text"),
        (0, {"verdict": "true"}, "not a verdict"),
        (0, {"verdict": "vacuous"}, "not for the verdict"),
        (4, {"verdict": "proved"}, "not for the verdict"),
        (1, {"verdict": "proved"}, "missing"),
        (5, {"verdict": "proved", "experiment": "any"}, "statement must be text"),
        (1, {"witness": {"eps": "1/4"}}, "holds at the witness"),
        (1, {"witness": {"eps": "2"}}, "outside the claim's domain"),
        (1, {"witness": {"eps": "c"}}, "unknown name"),
        (1, {"witness": {"eps": 0.75}}, "not text"),
        (1, {"witness": None, "experiment": "any"}, "does not give a value"),
        (1, {"witness": {"eps": "9**9**9"}}, "the limit"),
        (1, {"verdict": "undefined"}, "false, not undefined"),
        (3, {"verdict": "refuted"}, "undefined, not false"),
        (1, {"link": 7}, "no link 7"),
        (1, {"link": True}, "no link"),
        (1, {"link_text": "1 < 2"}, "link_text"),
        (1, {"left": "1000"}, "with the sides stated"),
        (1, {"right": "1/0"}, "with the sides stated"),
        (1, {"right": 2}, "must be text"),
        (3, {"left": "2"}, "no left and right"),
    ],
)
def test_an_altered_report_is_rejected(verify, report, place, change, reason):
    report["claims"] = [{**report["claims"][place], **change}]
    done = verify(report, "--json")
    [answer] = json.loads(done.out)["claims"]
    assert (done.status, answer["status"]) == (1, "rejected")
    assert reason in answer["reason"]


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({}, 0),
        ({"link": 2, "left": "2.718...", "right": "2"}, 0),
        ({"link": 2, "left": "2.718...", "right": "2.000...e+0"}, 0),
        ({"link": 2, "left": "2.716..."}, 1),
        ({"link": 2, "left": "2.718...e+1"}, 1),
        ({"link": 2, "left": "-2.718..."}, 1),
        ({"link": 2, "left": "2.718"}, 1),
        ({"link": 2, "left": "about 0"}, 1),
        ({"link": 2, "left": "1...e+1000"}, 1),
        ({"link": 2, "left": "0.0...e+9"}, 1),
        ({"link": 2, "left": "1.23...e+" + "9" * 5000}, 1),
        ({"link": 2, "left": "at most 1e+0 in size"}, 1),
        ({"link": 2, "right": "2.1..."}, 1),
        ({"link": 1}, 1),
    ],
)
def test_any_false_link_may_be_stated_with_its_true_sides(verify, change, status):
    claim = {"statement": "2 < x < exp(x) < 2", "vars": {"x": "real"}, "witness": {"x": "1"}}
    assert verify({"verdict": "refuted", **claim, **change}).status == status


@pytest.mark.parametrize(
    "statement",
    [
        "exp(10**30) < 1",
        "-exp(-10**30) > 0",
        "10**400 + 1/3 < 10**400",
        "sqrt(2)**2 < 2",
        "sin(pi) > 0",
        "sin(pi) > 1",
        "log(8)/log(2) != 3",
        "pi*10**11 < 1",
        "1 + exp(-2000) <= 1",
        "1/3**50 < 1/3**50",
        "exp(exp(10000)) < 1",
        "sin(exp(10**6)) > 2",
        "exp(45420) + 1/3 - exp(45420) > 2",
        "exp(60000) + pi - exp(60000) < pi",
        "exp(60000) + 2 - exp(60000) < 2",
    ],
)
def test_every_way_of_showing_a_side_replays(command, verify, statement):
    document = command("claim", "--json", "--", statement).out
    assert json.loads(document)["verdict"] == "refuted"
    assert verify(document).status == 0
    assert verify({**json.loads(document), "left": "7/9"}).status == 1


@pytest.mark.parametrize("change", [{"proofs": []}, {"proofs": "none"}, {"claim": 3}])
def test_a_damaged_certificate_is_rejected_in_a_report_or_alone(verify, report, change):
    certificate = report["claims"][0]["certificate"]
    certificate.update(change)
    assert verify(report).out.startswith("budget: rejected: ")
    assert verify(certificate).status == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"claims": [', "line 1 is not valid JSON"),
        ("[]", "neither a report nor a certificate"),
        ('{"format": 1, "claims": []}', "one or more"),
        ('{"format": 1, "claims": [3]}', "one or more"),
        ('{"format": 2, "claims": [{}]}', "upgrade exactlat"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_no_report_exits_with_2(verify, text, message):
    done = verify(text)
    assert done.status == 2 and message in done.err
