from typing import Any

from apps.core.hooks import Panel
from apps.core.models import ApiToken, Plant
from apps.core.roles import Need


def passed_tokens(request: Any, plant: Plant) -> Panel | None:
    if not request.actor.can(Need.MANAGE, plant):
        return None
    passed = list(ApiToken.objects.filter(plant=plant).exclude(passed_from="").order_by("created_at"))
    return Panel("plants/passed_tokens.html", {"passed": passed}) if passed else None
