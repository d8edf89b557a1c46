from datetime import date
from itertools import count

import pytest

from apps.core.access import Actor
from apps.core.writing import writing
from apps.maintenance.intake import receive
from apps.plants.services import ensure_items, update_plant


@pytest.fixture
def item(plant):
    """TI-1336, in a plant on Jakarta time whose records begin in 2013."""
    update_plant(Actor.system(), plant, {"observed_from": date(2013, 1, 1), "time_zone": "Asia/Jakarta"})
    plant.refresh_from_db()
    with writing(Actor.system(), plant, "Added a tag") as batch:
        return ensure_items(batch, ["TI-1336"]).get("TI-1336")


@pytest.fixture
def record(plant, item):
    """`record("2019-05-02", kind="bypass")` stores a finished record of the item, by default a failure."""
    numbers = count(1)

    def store(started, **values):
        usual = {"external_id": f"WO-{next(numbers)}", "tag": item.tag, "finished": started, "kind": "failure"}
        return receive(Actor.system(), plant, [usual | {"started": started} | values])

    return store
