from django.core.exceptions import ValidationError

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Membership, Plant, User
from apps.core.roles import Need
from apps.core.writing import writing


def add_member(
    actor: Actor, plant: Plant, *, username: str, role: str, name: str = "", email: str = ""
) -> tuple[Membership, bool]:
    """Give a person a role, making their account if there is none. Also returns whether one was made."""
    with writing(actor, plant, f"Added {username} as {role}", need=Need.MANAGE) as batch:
        user = User.objects.filter(username=username.lower()).first()
        new = user is None
        if user is None:
            if not name:
                raise Invalid.of("name", f"There is no account “{username}”. Give their full name to make one.")
            user = User(username=username, name=name, email=email)
            user.set_unusable_password()
            try:
                user.full_clean()
            except ValidationError as error:
                raise Invalid(error.message_dict) from None
            user.save()
        if Membership.objects.filter(plant=plant, user=user).exists():
            raise Invalid.of("username", "This person is a member already.")
        return batch.create(Membership(user=user, role=role)), new
