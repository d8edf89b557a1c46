import secrets

from apps.core.access import Actor
from apps.core.models import ApiToken, Plant
from apps.core.roles import Need
from apps.core.writing import writing


def create_token(actor: Actor, plant: Plant, name: str, role: str) -> tuple[ApiToken, str]:
    """The token and its secret, which cannot be shown again."""
    secret = f"sw_{secrets.token_urlsafe(32)}"
    maker_id = actor.token.created_by_id if actor.token else actor.user.pk if actor.user else None
    token = ApiToken(name=name, role=role, hint=secret[:9], digest=ApiToken.digest_of(secret), created_by_id=maker_id)
    with writing(actor, plant, f"Made the {role} token “{name}”", need=Need.MANAGE) as batch:
        batch.create(token)
    return token, secret
