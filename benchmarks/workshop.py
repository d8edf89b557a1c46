"""The plant that the crowd works in. Import this after Django is set up."""

from typing import Any

from django.test import Client

from apps.core.access import Actor
from apps.core.models import Membership, User
from apps.core.roles import Need
from apps.core.tokens import create_token
from apps.core.writing import writing
from apps.hazop.models import Consequence
from apps.plants.models import Item
from apps.plants.services import create_plant
from apps.studies.selectors import rows_of
from benchmarks.studies import large_study


def session_of(user: User) -> str:
    client = Client()
    client.force_login(user)
    return client.cookies["sessionid"].value


def workshop(people: int, rows: int) -> dict[str, Any]:
    """A plant with one study, engineers who are signed in, and a feed: the fields of `crowd.Workshop`."""
    system = Actor.system("Drill")
    plant = create_plant(system, code="drill", name="Drill")
    engineers = [User.objects.create_user(f"engineer-{number}") for number in range(people)]
    with writing(system, plant, "Added the team", need=Need.MANAGE) as batch:
        batch.create_many(Membership(user=user, role="engineer") for user in engineers)
    study = large_study(plant, nodes=max(rows // 100, 1))
    return {
        "plant": plant.code,
        "study": str(study.pk),
        "rows": [str(row.pk) for row in rows_of(Consequence, study)[: people + 1]],
        "tags": [item.tag for item in Item.objects.filter(plant=plant)],
        "sessions": [session_of(user) for user in engineers],
        "admin_token": create_token(system, plant, "Drill", "admin")[1],
        "feed_token": create_token(system, plant, "CMMS", "feed")[1],
    }
