"""Every verdict on a random claim is compared with plain evaluation at high precision."""

from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings

from proofs_check import check, verify
from tests.prover import naive


def spell(comparison):
    return f"{naive.text(comparison[0])} {comparison[1]} {naive.text(comparison[2])}"


def is_inside(assumptions, point):
    try:
        return all(naive.holds(assumption, point) for assumption in assumptions)
    except naive.NoValue:
        return False


def confirm(claim, seconds):
    ranges, assumptions, comparison = claim
    spans = {name: naive.range_text(span) for name, span in ranges.items()}
    assume = [spell(assumption) for assumption in assumptions]
    result = check(spell(comparison), spans, assume=assume, timeout=seconds)
    assert "Error" not in result.reason
    if result.certificate:
        assert verify(result.certificate)
        for point in naive.grid(ranges, 120 if len(ranges) == 1 else 12):
            with suppress(naive.Unclear):
                if is_inside(assumptions, point):
                    assert result.verdict == "proved"
                    assert naive.holds(comparison, point), point
    elif result.witness:
        point = {
            name: x if isinstance(x, Fraction) else naive.mp.mpf(str(x.evalf(300)))
            for name, x in result.witness.items()
        }
        assert all(naive.is_within(point[name], span) for name, span in ranges.items())
        with suppress(naive.Unclear):
            assert is_inside(assumptions, point)
            try:
                expected = "true" if naive.holds(comparison, point) else "refuted"
            except naive.NoValue:
                expected = "undefined"
            assert result.verdict == expected
    return result


@given(naive.claims())
@settings(max_examples=40)
def test_verdicts_match_plain_evaluation(claim):
    confirm(claim, 0.3)


WITH_DERIVED = naive.claims(unary=(*naive.DERIVED, "abs", "log"), binary=("mod",))


@given(WITH_DERIVED)
@settings(max_examples=40)
def test_verdicts_on_derived_functions_match_plain_evaluation(claim):
    confirm(claim, 0.3)


@pytest.mark.slow
@given(naive.claims() | WITH_DERIVED)
@settings(max_examples=500)
def test_many_verdicts_match_plain_evaluation(claim):
    confirm(claim, 0.5)
