"""Getting into an installation that has no password yet."""

from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse

from apps.core.models import User


def ensure_administrator() -> User:
    """The first site administrator, made without a password if there is none."""
    if existing := User.objects.filter(is_administrator=True, is_active=True).order_by("pk").first():
        return existing
    username = "admin" if not User.objects.filter(username="admin").exists() else f"admin{User.objects.count()}"
    return User.objects.create_user(username, name="Administrator", is_administrator=True)


def sign_in_path(user: User) -> str:
    """A link for the command line, which works once, by GET. It lapses with any sign-in, or after three days."""
    return reverse("core:sign_in_link", args=[user.pk, default_token_generator.make_token(user)])
