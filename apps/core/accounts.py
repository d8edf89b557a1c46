"""Changing accounts, and the record of it. An account belongs to no plant, so it has a trail of its own."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils.text import capfirst

from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import AccountChange, ApiToken, AuditChange, Membership, Plant, User
from apps.core.roles import Need
from apps.core.tokens import catch_up_tokens, settle_tokens
from apps.core.writing import writing

AUDITED = ("username", "name", "email", "is_active", "is_administrator")
# These say who acted in a plant, and with what right, so its own trail has them too.
CONCERN_PLANTS = ("username", "name", "is_active", "is_administrator")


def note(actor: Actor, user: User, summary: str) -> None:
    AccountChange.objects.create(user=user, actor=actor.name, summary=summary)


def create_account(actor: Actor, **values: Any) -> User:
    """It has no password until its invitation is taken up."""
    user = User(**values)
    user.set_unusable_password()
    with transaction.atomic():
        _save(user)
        given = "; ".join(f"{_label(name)}: {_shown(getattr(user, name))}" for name in AUDITED if getattr(user, name))
        note(actor, user, f"Made the account. {given}")
    return user


def change_account(actor: Actor, user: User, values: dict[str, Any]) -> User:
    """The caller has checked that the actor may change these fields. Returns the account as it now stands."""
    with transaction.atomic():
        # The administrators' rows too, so that two of them cannot each step down in favour of the other.
        wanted = User.objects.filter(Q(pk=user.pk) | Q(is_administrator=True))
        locked = {each.pk: each for each in wanted.order_by("pk").select_for_update(no_key=True)}
        user = locked[user.pk]
        before = {name: getattr(user, name) for name in AUDITED}
        for name, value in values.items():
            setattr(user, name, value)
        user.clean()
        changed = {name: (old, getattr(user, name)) for name, old in before.items() if getattr(user, name) != old}
        anyone_left = any(each.is_active and each.is_administrator for each in locked.values())
        if before["is_active"] and before["is_administrator"] and not anyone_left:
            raise Invalid.of(WHOLE_ROW, "This is the only site administrator. Make someone else one first.")
        _save_with_plants(actor, user, {name: pair for name, pair in changed.items() if name in CONCERN_PLANTS})
        if changed:
            note(actor, user, _in_words(changed))
    return user


def _save_with_plants(actor: Actor, user: User, changed: dict[str, tuple[Any, Any]]) -> None:
    memberships = dict(Membership.objects.filter(user=user).values_list("plant", "pk"))
    with_tokens = ApiToken.objects.filter(created_by=user).values_list("plant", flat=True)
    plants = list(Plant.objects.filter(pk__in={*memberships, *with_tokens}).order_by("pk")) if changed else []
    clerk = Actor(actor.name, user=actor.user, everywhere=True)
    for plant in plants:
        catch_up_tokens(plant)  # First, so that a right which returns revives no token that lapsed with it.
    _save(user)
    before, after = ({name: pair[side] for name, pair in changed.items()} for side in (0, 1))
    for plant in plants:
        summary = f"Changed the account “{user.username}”. {_in_words(changed)}"
        with writing(clerk, plant, summary, need=Need.MANAGE) as batch:
            if plant.pk in memberships:
                batch.record(Membership, memberships[plant.pk], AuditChange.Action.UPDATE, before, after)
            settle_tokens(batch)


def _save(user: User) -> None:
    try:
        user.full_clean(exclude=["password"])
        with transaction.atomic():
            user.save()
    except ValidationError as error:
        raise Invalid(error.message_dict) from None
    except IntegrityError:
        raise Invalid.of("username", "Someone else has just taken this user name.") from None


def _label(name: str) -> str:
    return "User name" if name == "username" else str(capfirst(User._meta.get_field(name).verbose_name))  # type: ignore[union-attr]


def _shown(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else f"“{value}”" if value else "none"


def _in_words(changed: dict[str, tuple[Any, Any]]) -> str:
    return "; ".join(f"{_label(name)}: {_shown(old)} → {_shown(new)}" for name, (old, new) in changed.items())
