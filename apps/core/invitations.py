"""Links that one person sends to another. Only a POST spends one, because mail scanners open every link."""

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.urls import reverse

from apps.core.access import Actor
from apps.core.accounts import note
from apps.core.models import User


class _Invitations(PasswordResetTokenGenerator):
    key_salt = "safetyweb.invitation"  # So that an invitation is no key to the address that works by GET.


invitations = _Invitations()


@transaction.atomic
def invite(actor: Actor, user: User) -> str:
    """The path of a link that signs this person in once, within three days. The caller has checked the actor's right.

    For an account with no password, it ends all earlier links and the sessions that they began.
    """
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if not user.has_usable_password():
        user.set_unusable_password()  # A new random value, which links and sessions are signed with.
        user.save(update_fields=["password"])
    note(actor, user, "Made a sign-in link")
    return reverse("core:invitation", args=[user.pk, invitations.make_token(user)])
