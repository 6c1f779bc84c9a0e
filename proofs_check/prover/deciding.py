"""One claim from start to verdict: the counterexample search (refuter) and prover take turns."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice
from typing import Any

from exactlat.reals.precision import working_precision
from proofs_check.checker.goals import FALSE, Domain, Goal
from proofs_check.checker.intervals import REALS
from proofs_check.checker.limits import OutOfTime, Rejected, tick, time_limit
from proofs_check.checker.reading import read_domain, read_goals
from proofs_check.checker.replay import FORMAT, replay
from proofs_check.claims import Claim
from proofs_check.prover.arb_values import PRECISION
from proofs_check.prover.refutation import Found, Refuter
from proofs_check.prover.result import Result, certified
from proofs_check.prover.search import GoalNode, ProofSearch
from proofs_check.prover.tactics.subdivision import region_left
from proofs_check.prover.text import show, show_interval
from proofs_check.prover.witness import describe, simplify, write_point

_STEPS_PER_TURN = 15  # of the proof search, before the refuter may have a turn
_PROVER_SHARE = 3  # the prover does this many steps of work for each step of the refuter
# An undecided result is yielded every _REPORT_TURNS turns, in case time runs out. Finding the
# unproved region costs a few turns' work, so it starts at _REGION_TURN, which spares quick claims.
_REPORT_TURNS, _REGION_TURN = 5, 25


def decide(claim: Claim, seconds: float) -> Iterator[Result]:
    """Yield ever better results. Each is valid, so the caller may stop early and keep the last."""
    started = time.monotonic()
    result = Result(claim, "undecided", region=dict(claim.vars))
    try:
        with time_limit(seconds), working_precision(PRECISION):
            for result in _results(claim):
                yield replace(result, seconds=time.monotonic() - started)
            return
    except OutOfTime:
        reason = f"out of time after {seconds:g} s" + f"; {result.reason}" * bool(result.reason)
    except (Rejected, RecursionError) as cause:
        reason = f"the claim is beyond the prover: {cause}"
    if result.verdict == "undecided":
        yield replace(result, reason=reason, seconds=time.monotonic() - started)


def is_occupied(claim: Claim, seconds: float) -> bool | None:
    """Say whether the claim's domain has a point, by the search of `decide`. None if unknown."""
    attempt = None
    with (
        suppress(OutOfTime, Rejected, RecursionError),
        time_limit(seconds),
        working_precision(PRECISION),
    ):
        attempt = _Attempt(claim)
        attempt.refuter.find_point(attempt.refuter.prober.points)
        results = attempt.run()
        while not attempt.refuter.has_point and (result := next(results, None)):
            if result.verdict == "vacuous":
                return False
    return True if attempt and attempt.refuter.has_point else None


def _results(claim: Claim) -> Iterator[Result]:
    try:
        yield from _Attempt(claim).run()
    except Found as found:
        point, finding = found.point, found.finding
        if result := describe(claim, point, finding):
            yield result
        for point, finding in simplify(claim.parse(), found.point, found.finding):
            if result := describe(claim, point, finding):
                yield result
        if not result:
            raise Rejected("its counterexample is too long to write down") from None


class _Attempt:
    def __init__(self, claim: Claim) -> None:
        self.claim, self.parsed = claim, claim.parse()
        self.region, self.refuter_debt = dict(claim.vars), 0.0
        self._regions: dict[Goal, dict[str, str]] = {}
        try:
            self.domain = read_domain(self.parsed)
        except Rejected:
            self.domain = Domain.of(dict.fromkeys(self.parsed.ranges, REALS), (), ())
        self.refuter = Refuter(self.parsed, self.domain)
        self.search = ProofSearch(lambda point: self.refuter.hint(point.values))

    def run(self) -> Iterator[Result]:
        refuter = self.refuter
        refuter.find_point(refuter.prober.points)
        try:
            links = read_goals(self.parsed)
        except Rejected:
            # A constant is undefined or too large to write out. A point may still be a witness.
            for point in refuter.prober.points:
                refuter.confirm(point)
            if refuter.has_point:
                raise
            links = [(None, self.domain.goal(*FALSE))]
        doubtful = [(link, goal) for link, goal in links if not goal.is_evident]
        for link, goal in doubtful:
            refuter.quick_search(goal)
            if link is None and goal.strict:  # Prefer the verdict `undefined` to `refuted`.
                list(islice(refuter.deep_search(goal), 3))
        roots = [(link, self.search.node(goal)) for link, goal in links]
        emptiness = [] if refuter.has_point else [self.search.node(self.domain.goal(*FALSE))]
        searches = {
            node: refuter.deep_search(node.goal) for node in (*emptiness, *(n for _, n in roots))
        }
        for turn in count():
            if refuter.has_point:
                emptiness = []
            if emptiness and emptiness[0].is_proved:
                yield self._certified("vacuous", emptiness)
                return
            left = [(link, node) for link, node in roots if not node.is_proved]
            if not left and refuter.has_point:
                yield self._certified("proved", [node for _, node in roots])
                return
            if turn % _REPORT_TURNS == 0:
                yield self._undecided(left, with_region=turn >= _REGION_TURN)
            nodes = [*emptiness, *(node for _, node in left)]
            if not self._take_turns(nodes, searches, turn):
                tick()  # The last methods may have given up only because time ran out.
                result = self._undecided(left, with_region=True)
                yield replace(result, reason=result.reason or "no method applies")
                return

    def _take_turns(
        self, nodes: list[GoalNode], searches: dict[GoalNode, Iterator[float]], turn: int
    ) -> bool:
        """Work on the open goals, and say whether there was anything left to try."""
        work = 0.0
        while work < _STEPS_PER_TURN and (live := [node for node in nodes if node.options]):
            work += self.search.step(min(live, key=lambda node: node.work)) + 0.01  # never 0
        waiting = [node for node in nodes if node in searches and not node.is_proved]
        self.refuter_debt = self.refuter_debt - work / _PROVER_SHARE if work else 0
        if waiting and self.refuter_debt <= 0:
            node = waiting[turn % len(waiting)]
            if cost := next(searches[node], 0):
                self.refuter_debt = cost
            else:
                del searches[node]
        return bool(work or waiting)

    def _undecided(self, left: list[tuple[int | None, GoalNode]], with_region: bool) -> Result:
        if not left:
            reason = "it holds wherever the assumptions do, but no such point was found"
            return Result(self.claim, "undecided", reason=reason, region=self.region)
        link, goal = left[0][0], left[0][1].goal
        margin = None if link is None else self.refuter.margins.get(goal)
        return Result(
            self.claim,
            "undecided",
            link=link,
            reason="a subterm may have no value" if link is None else "",
            region={**self.region, **(self._region(left[0][1].remainder) if with_region else {})},
            margin=None if margin is None else show(margin, 3),
        )

    def _region(self, goal: Goal) -> dict[str, str]:
        """Return the ranges that are narrower in the goal's unproved part than in the claim."""
        if goal not in self._regions:
            spans = goal.domain.ranges
            with suppress(Rejected):
                spans = spans | region_left(goal)
            self._regions[goal] = {
                name: "integer " * (name in self.domain.integers) + show_interval(span)
                for name, span in spans.items()
                if span != self.domain.ranges[name]
            }
        return self._regions[goal]

    def _certified(self, verdict: str, nodes: list[GoalNode]) -> Result:
        proofs = [node.proof for node in nodes]
        certificate: dict[str, Any] = {"format": FORMAT, "verdict": verdict}
        certificate |= {"claim": self.claim.as_table(), "proofs": proofs}
        replay(certificate)
        point = self.refuter.point_inside
        # A point that is too long to write is left for `verify` to find again.
        if point is not None and (texts := write_point(self.claim, point)) is not None:
            certificate["point"] = texts
        return certified(self.claim, certificate)
