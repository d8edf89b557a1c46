"""A permit's life: request, decision, extension, withdrawal and return to service."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from apps.barriers.answers import Advice
from apps.barriers.live import picture_of
from apps.barriers.models import Permit, PermitTerm
from apps.barriers.permits.advice import advise, settled
from apps.barriers.permits.clock import on_the_clock
from apps.barriers.permits.question import A_YEAR, Question, read_end
from apps.barriers.permits.selectors import people_behind, waiting_term
from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import Plant
from apps.core.roles import Need
from apps.core.writing import Batch, writing
from apps.plants.models import Item
from safetycalc.base import to_json

State, TermState = Permit.State, PermitTerm.State


class AdviceChanged(Invalid):
    """What the person acted on is no longer the advice."""

    def __init__(self, advice: Advice) -> None:
        super().__init__({"digest": ["The advice has changed since it was shown. Read it again before you go on."]})
        self.advice = advice


def request_permit(actor: Actor, plant: Plant, question: Question, reason: str, seen: str | None = None) -> Permit:
    """With `seen`, the digest of the advice that was read, it is refused if the advice is now another."""
    actor.require(Need.BYPASS, plant)
    if (ends_at := question.ends_at) is None:
        raise Invalid.of("hours", "A permit needs its length: give the hours, or the end.")
    if question.measure.kind and not question.measure.text:
        raise Invalid.of("measure", "Say what the measure is.")
    picture = picture_of(plant)
    question = settled(picture, question)
    if seen is not None and (advice := advise(plant, picture, question)).digest != seen:
        raise AdviceChanged(advice)
    whole, measure = [picture.structure.barriers[key] for key in question.barriers], question.measure
    permit = Permit(
        items=list(question.tags),
        tags=list(question.tags.values()),
        barriers=list(question.barriers),
        barrier_names=[barrier.name for barrier in whole],
        starts_at=question.starts_at,
        ends_at=ends_at,
        reason=reason.strip(),
        people_present=question.people_present,
        measure=measure.text,
        measure_kind=measure.kind,
        measure_pfd=measure.pfd,
        measure_for=measure.barrier,
        requested_by=actor.name,
    )
    with writing(actor, plant, "", need=Need.BYPASS) as batch:
        _refuse_repeat(batch, permit)
        permit.barrier_items = _still_there(batch, {item for barrier in whole for item in barrier.tags})
        batch.create(permit)
        _ask(batch, permit, permit.ends_at, permit.reason, is_extension=False)
        batch.summary = f"Requested {permit}"
        return permit


def _still_there(batch: Batch, item_ids: set[str]) -> list[str]:
    """An approved revision goes on naming a tag that has been deleted."""
    items = Item.objects.filter(plant=batch.plant, pk__in=item_ids)
    return [str(pk) for pk in items.values_list("pk", flat=True)]


def _refuse_repeat(batch: Batch, new: Permit) -> None:
    """A second tap on the button, or a colleague who asked first."""
    live = Permit.objects.filter(plant=batch.plant, state__in=(State.REQUESTED, State.APPROVED))
    for other in live.filter(starts_at__lt=new.ends_at, ends_at__gt=max(new.starts_at, batch.now)):
        if {*other.items, *other.barriers} == {*new.items, *new.barriers}:
            raise Invalid.of(
                WHOLE_ROW,
                f"Permit {other.number} is for the same bypass, until {on_the_clock(batch.plant, other.ends_at)}. "
                "Extend it, or close it first.",
            )


def _ask(batch: Batch, permit: Permit, ends_at: datetime, reason: str, *, is_extension: bool) -> None:
    who = {"asked_by": batch.actor.name, "asker_identity": batch.actor.identity}
    batch.create(PermitTerm(permit=permit, is_extension=is_extension, ends_at=ends_at, reason=reason.strip(), **who))


def advice_on(permit: Permit, term: PermitTerm | None) -> Advice:
    """On what waits for a decision, or else on the permit as it stands."""
    question = Question.of_permit(permit, term.ends_at if term else permit.ends_at)
    return advise(permit.plant, picture_of(permit.plant), question)


def approve(actor: Actor, permit: Permit, seen: str, note: str = "") -> Permit:
    """`seen` is the digest of the advice that the supervisor read."""
    actor.require(Need.APPROVE, permit.plant)
    picture_of(permit.plant)  # So that the lock is seldom held while it is worked out.
    with writing(actor, permit.plant, "", need=Need.APPROVE) as batch:
        permit, term = _to_decide(batch, permit)
        if term.ends_at <= batch.now:
            raise Invalid.of(WHOLE_ROW, "The time that was asked for has passed. Refuse this, and have it asked again.")
        # Under the lock, so that of two approvals at one moment the second is judged with the first.
        advice = advice_on(permit, term)
        if advice.digest != seen:
            raise AdviceChanged(advice)
        against = advice.verdict != "allowed"
        if against and not note.strip():
            raise Invalid.of("note", "The advice does not allow this. Say why you approve it.")
        _decide(batch, term, TermState.APPROVED, note, advice=to_json(advice), against_advice=against)
        batch.summary = f"Approved {_title(permit, term)}{', against advice' if against else ''}"
        begins = permit.in_force_from or max(permit.starts_at, batch.now)
        return batch.update(permit, {"state": State.APPROVED, "ends_at": term.ends_at, "in_force_from": begins})


def refuse(actor: Actor, permit: Permit, note: str, seen: str | None = None) -> Permit:
    """A refused extension leaves the permit as it was."""
    actor.require(Need.APPROVE, permit.plant)
    picture_of(permit.plant)
    with writing(actor, permit.plant, "", need=Need.APPROVE) as batch:
        permit, term = _to_decide(batch, permit)
        advice = advice_on(permit, term)
        if seen is not None and advice.digest != seen:
            raise AdviceChanged(advice)
        if not note.strip():
            raise Invalid.of("note", "Say why it is refused.")
        _decide(batch, term, TermState.REFUSED, note, advice=to_json(advice))
        batch.summary = f"Refused {_title(permit, term)}"
        return permit if term.is_extension else batch.update(permit, {"state": State.REFUSED})


def _title(permit: Permit, term: PermitTerm) -> str:
    return f"an extension of {permit}" if term.is_extension else str(permit)


def _to_decide(batch: Batch, permit: Permit) -> tuple[Permit, PermitTerm]:
    permit = batch.current(permit)
    if (term := waiting_term(permit)) is None:
        raise Invalid.of(WHOLE_ROW, f"This no longer waits for a decision. {_where_it_stands(permit)}")
    if batch.actor.identity in people_behind(term):
        raise PermissionDenied("You asked for this bypass, so another supervisor must decide on it.")
    return permit, term


def _where_it_stands(permit: Permit) -> str:
    return f"The permit is {permit.get_state_display().lower()}."


def _decide(batch: Batch, term: PermitTerm, state: str, note: str, **more: Any) -> None:
    signed = {"decided_by": batch.actor.name, "decided_at": batch.now, "note": note.strip()}
    batch.update(term, {"state": state, **signed, **more})


def extended_end(permit: Permit, given: Mapping[str, Any]) -> datetime:
    """`ends_at`, or `hours` more: after the permit's end, or from now if that has passed."""
    now = timezone.now()
    end = read_end(permit.plant, given, max(permit.ends_at, now), now)
    if end is None:
        raise Invalid.of("hours", "Give the hours to add, or the new end.")
    if end > permit.starts_at + A_YEAR:
        raise Invalid.of("hours" if given.get("hours") else "ends_at", "A permit cannot last for more than a year.")
    return end


def extend(actor: Actor, permit: Permit, given: Mapping[str, Any]) -> Permit:
    """Ask for a later end, with a `reason`. The permit keeps its end until a supervisor approves."""
    with writing(actor, permit.plant, f"Requested an extension of {permit}", need=Need.BYPASS) as batch:
        permit = batch.current(permit)
        if permit.state != State.APPROVED:
            raise Invalid.of(WHOLE_ROW, f"Only an approved permit can be extended. {_where_it_stands(permit)}")
        if term := waiting_term(permit):
            raise Invalid.of(WHOLE_ROW, f"An extension to {on_the_clock(batch.plant, term.ends_at)} waits already.")
        _ask(batch, permit, extended_end(permit, given), given["reason"], is_extension=True)
        return permit


def withdraw(actor: Actor, permit: Permit, note: str = "") -> Permit:
    """Take back a request, an extension that waits, or an approved permit that has not begun."""
    with writing(actor, permit.plant, f"Withdrew {permit}", need=Need.BYPASS) as batch:
        permit = batch.current(permit)
        if term := waiting_term(permit):
            _decide(batch, term, TermState.WITHDRAWN, note)
            if term.is_extension:
                batch.summary = f"Withdrew {_title(permit, term)}"
                return permit
        elif permit.state != State.APPROVED:
            raise Invalid.of(WHOLE_ROW, f"There is nothing to withdraw. {_where_it_stands(permit)}")
        elif permit.has_begun(batch.now):
            raise Invalid.of(WHOLE_ROW, "This permit has begun. Return it to service instead.")
        return batch.update(permit, {"state": State.WITHDRAWN, "closed_by": actor.name, "closing_note": note.strip()})


def return_to_service(actor: Actor, permit: Permit, at: datetime | None = None, note: str = "") -> Permit:
    """`at` is now, unless it was earlier. Until this is done the permit counts as time out of service."""
    with writing(actor, permit.plant, f"Returned to service: {permit}", need=Need.BYPASS) as batch:
        permit, at = batch.current(permit), at or batch.now
        if permit.state != State.APPROVED or permit.in_force_from is None:
            raise Invalid.of(WHOLE_ROW, f"Nothing is out of service under this permit. {_where_it_stands(permit)}")
        if not permit.has_begun(batch.now):
            raise Invalid.of(WHOLE_ROW, "This permit has not begun. Withdraw it instead.")
        # A form gives whole minutes.
        if not permit.in_force_from.replace(second=0, microsecond=0) <= at <= batch.now:
            began = on_the_clock(batch.plant, permit.in_force_from)
            raise Invalid.of("returned_at", f"This must lie between the permit's start, {began}, and now.")
        if term := waiting_term(permit):
            _decide(batch, term, TermState.WITHDRAWN, "Returned to service before a decision.")
        closed = {"returned_at": max(at, permit.in_force_from), "closed_by": actor.name, "closing_note": note.strip()}
        return batch.update(permit, {"state": State.RETURNED, **closed})
