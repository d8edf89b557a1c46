"""Alerts about the records themselves: devices out of service, silent feeds, and records that wait."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from django.urls import reverse

from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift, Evidence, Snapshot, sections_of
from apps.core.wording import counted
from apps.maintenance import causes, hooks, selectors
from apps.maintenance.blind_spots import Relying, blind_spots
from apps.maintenance.history import History, evidence_of, record_url
from apps.maintenance.models import Kind


def items_in(snapshot: Snapshot, *sections: str) -> set[str]:
    """The items that these sections rely on, or that any does."""
    parts = [snapshot.get(name) for name in sections or snapshot]
    return {pk for part in parts if isinstance(part, dict) for pk in part.get("item_ids", ())}


def drift(plant: Plant, approved: Sequence[Approved], today: date) -> Iterator[Drift]:
    items = {each.subject_id: items_in(each.snapshot) for each in approved}
    guarded = {each.subject_id: items_in(each.snapshot, "sis") for each in approved}
    doubts = selectors.histories(plant, set().union(*items.values()), holding=selectors.UNSETTLED)
    found = {str(each.item_id): each for each in but_for_permitted(plant, doubts.values()) if each.events}
    silent, unmatched = selectors.silent_feeds(plant), _unmatched(plant)
    for subject in items:
        own = [found[pk] for pk in sorted(items[subject] & found.keys())]
        for history in own:
            yield from lost_protection(subject, history, today)
        yield from (_silence(subject, plant, feed) for feed in silent)
        yield from _waiting(subject, plant, own, guarded[subject], unmatched)
    yield from blind_spots(plant, [_relying(each) for each in approved])


def but_for_permitted(plant: Plant, histories: Iterable[History]) -> list[History]:
    """Without the open bypasses that a permit covers, which raise no alert while it runs."""
    histories = list(histories)
    if not (bypassed := {str(each.item_id) for each in histories if each.open_bypasses}):
        return histories
    permitted = bypassed & {item for find in hooks.permitted_items for item in find(plant)}
    return [
        replace(each, events=[event for event in each.events if not (event.kind == "bypass" and event.is_open)])
        if str(each.item_id) in permitted
        else each
        for each in histories
    ]


def _relying(approved: Approved) -> Relying:
    snapshot = approved.snapshot
    named = items_in(snapshot, "lopa", "sis")
    others = (section.items_counted(snapshot) for section in sections_of("study") if section.name in snapshot)
    return Relying(approved, named, named.union(*others))


def _unmatched(plant: Plant) -> tuple[Evidence, ...]:
    rows = selectors.records_of(plant).filter(item=None).order_by("-pk")
    columns = ("pk", "external_id", "tag", "started", "updated_at")
    return tuple(
        Evidence(f"{order}: {tag}, on {started[:10]}", record_url(plant.code, pk), changed_at)
        for pk, order, tag, started, changed_at in rows.values_list(*columns)
    )


def lost_protection(subject: str, history: History, today: date) -> Iterator[Drift]:
    for code, events, title in (
        ("open-bypass", history.open_bypasses, f"{history.tag} is bypassed"),
        ("unrepaired-failure", history.unrepaired, f"{history.tag} has a dangerous failure that is not repaired"),
    ):
        for event in events:
            yield Drift(
                subject,
                code,
                str(event.id),
                title,
                approved="in service",
                present=f"out since {event.day}",
                detail=f"Open for {counted((today - event.day).days, 'day')}. "
                "It gives no protection until the record is finished.",
                url=event.url,
                evidence=evidence_of([event]),
                serious=True,
                rows=(str(event.item_id),),
                causes=causes.of_outage(event),
            )


def _silence(subject: str, plant: Plant, feed: selectors.FeedStatus) -> Drift:
    return Drift(
        subject,
        "feed-silent",
        str(feed.id),
        f"The feed “{feed.name}” has gone silent",
        present=f"last sent on {feed.last_sent_at.astimezone(plant.zone).date()}"
        if feed.last_sent_at
        else "never sent",
        detail=f"It is expected every {feed.silent_after_days} days. Failures may be missing from today's figures.",
        url=reverse("maintenance:overview", args=[plant.code]),
        state=(str(feed.last_sent_at),),
    )


def _waiting(
    subject: str, plant: Plant, own: Sequence[History], guarded: set[str], unmatched: tuple[Evidence, ...]
) -> Iterator[Drift]:
    listing = reverse("maintenance:records", args=[plant.code])
    if events := [event for history in own for event in history.unclassified]:
        yield Drift(
            subject,
            "records-unclassified",
            "",
            "Records of this study's items wait to be classified",
            present=f"{len(events):,} waiting",
            detail="Any failures among them are missing from today's figures.",
            url=f"{listing}?kind={Kind.UNCLASSIFIED}",
            evidence=evidence_of(events),
        )
    if events := [e for history in own if str(history.item_id) in guarded for e in history.failures_without_mode]:
        yield Drift(
            subject,
            "failures-without-mode",
            "",
            "Failures of SIFs' devices wait for a failure mode",
            present=f"{len(events):,} waiting",
            detail="A SIF's figures count a failure only once it is marked dangerous undetected.",
            url=f"{listing}?state=no-mode",
            evidence=evidence_of(events),
            causes=(causes.NO_MODE,),
        )
    if events := [event for history in own for event in history.failed_routine]:
        yield Drift(
            subject,
            "routine-work-failed",
            "",
            "Calibration or preventive work ended with the result “fail”",
            present=f"{len(events):,} waiting",
            detail="It is in no figure. Make it a failure or a failed test if it was one, or else clear its result.",
            url=events[0].url,
            evidence=evidence_of(events),
        )
    if unmatched:
        yield Drift(
            subject,
            "records-unmatched",
            "",
            "Records with unknown tags wait to be matched",
            present=f"{len(unmatched):,} waiting",
            detail="Some may belong to this study's items.",
            url=reverse("maintenance:unknown_tags", args=[plant.code]),
            evidence=unmatched,
        )
