"""A barrier that is not what was claimed: its record refutes it, its test is late or has no result, or it is gone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.urls import reverse

from apps.barriers.drift.stakes import Stakes, decades, label, named
from apps.barriers.live import Barrier, Reason
from apps.core.numbers import format_number
from apps.core.snapshots import Drift, Evidence
from apps.core.wording import counted
from apps.maintenance import causes
from apps.sis.wording import every


def alerts(stakes: Stakes, found: Sequence[Drift]) -> Iterator[Drift]:
    """A SIF with a whole design is judged by its rates, in its study's own section."""
    reported = {cause for each in found if each.code == "sif-test-overdue" for cause in each.causes}
    waiting, modeless = [], []
    for barrier in stakes.picture.barriers.values():
        reasons = {reason.code: reason for reason in barrier.doubts}
        if "refuted" in reasons:
            yield _refuted(stakes, barrier, reasons["refuted"])
        if "overdue" in reasons and not barrier.assessed and causes.late_test(barrier.id) not in reported:
            yield _overdue(stakes, barrier, reasons["overdue"])
        if "removed" in reasons:
            yield _removed(stakes, barrier)
        if "no-result" in reasons:
            waiting.append((barrier, reasons["no-result"]))
        if "not-counted" in reasons and barrier.kind == "ipl":
            modeless.append((barrier, reasons["not-counted"]))
    if modeless:
        yield _without_modes(stakes, modeless)
    if waiting:
        yield _without_results(stakes, waiting)


def _refuted(stakes: Stakes, barrier: Barrier, reason: Reason) -> Drift:
    assert barrier.result is not None
    lateness = barrier.result.lateness or 1
    as_claimed = {slot: min(1.0, claim * lateness) for slot, claim in barrier.claims.items() if claim is not None}
    failed = [event for trial in barrier.tried.failed for event in trial.events]
    return stakes.alert(
        "claim-refuted",
        barrier.id,
        f"{label(barrier)} fails more often than its LOPA claims",
        [barrier],
        approved=f"PFD {format_number(barrier.claimed_pfd)}",
        present=f"PFD {format_number(barrier.usual_pfd)}, as {barrier.record}",
        detail="Find why it fails and put that right, or submit a revision that does not rely on this claim.",
        evidence=reason.evidence,
        serious=stakes.passes_limit(barrier, as_claimed),
        causes=tuple(dict.fromkeys(causes.failures(event.item_id) for event in failed)),
        depth=causes.BREACH,
    )


def _overdue(stakes: Stakes, barrier: Barrier, reason: Reason) -> Drift:
    late = [test for test in barrier.tests if test.overdue_days]
    oldest = max(late, key=lambda test: test.overdue_days)
    on_time = barrier.pfds_when_late(replace(test, overdue_days=0) for test in late)
    known = {slot: pfd for slot, pfd in on_time.items() if pfd is not None}
    effect = f"Its PFD is {format_number(barrier.usual_pfd)} against {format_number(on_time[barrier.id])} on time."
    return stakes.alert(
        "ipl-test-overdue",
        barrier.id,
        f"The test of {label(barrier)} is overdue",
        [barrier],
        approved=every(oldest.interval_h),
        present=f"due on {oldest.due}, {counted(oldest.overdue_days, 'day')} ago",
        detail=(f"No test with a result is on record since {oldest.since} for {named(each.tag for each in late)}. ")
        + (effect if known else ""),
        evidence=reason.evidence,
        serious=bool(known) and stakes.passes_limit(barrier, known),
        state=(*(f"{test.item_id} {test.due}" for test in late), *decades(oldest.waited_h / oldest.interval_h)),
        causes=tuple(causes.late_test(test.item_id) for test in late),
    )


def _removed(stakes: Stakes, barrier: Barrier) -> Drift:
    return stakes.alert(
        "barrier-removed",
        barrier.id,
        f"{label(barrier)} is marked as removed, and an approved study relies on it",
        [barrier],
        approved=f"PFD {format_number(barrier.claimed_pfd)}",
        present="no protection",
        detail="Put it back, or submit a revision without it.",
        serious=True,
        about_an_edit=True,
    )


def _gathered(waiting: Sequence[tuple[Barrier, Reason]]) -> tuple[list[Barrier], tuple[Evidence, ...]]:
    """Each record once, though several barriers may wait for it."""
    evidence = tuple(dict.fromkeys(each for _, reason in waiting for each in reason.evidence))
    return [barrier for barrier, _ in waiting], evidence


def _without_results(stakes: Stakes, waiting: Sequence[tuple[Barrier, Reason]]) -> Drift:
    """One for the plant, since a feed that leaves results out does so for every tag."""
    barriers, evidence = _gathered(waiting)
    return stakes.alert(
        "tests-without-result",
        "",
        "Tests wait for their results",
        barriers,
        present=f"{len(evidence):,} waiting",
        detail=f"Until someone gives pass or fail, they reset no due date of {named(map(label, barriers))}.",
        url=evidence[0].url if len(evidence) == 1 else reverse("sis:proof_tests", args=[stakes.plant.code]),
        evidence=evidence,
    )


def _without_modes(stakes: Stakes, waiting: Sequence[tuple[Barrier, Reason]]) -> Drift:
    barriers, evidence = _gathered(waiting)
    return stakes.alert(
        "ipl-failures-without-mode",
        "",
        "Failures of IPLs wait for a failure mode",
        barriers,
        present=f"{len(evidence):,} waiting",
        detail=f"Until they are marked dangerous, they do not count against {named(map(label, barriers))}.",
        url=f"{reverse('maintenance:records', args=[stakes.plant.code])}?state=no-mode",
        evidence=evidence,
    )
