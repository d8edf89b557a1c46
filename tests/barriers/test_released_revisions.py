"""What the first release approved has no test intervals, and is watched all the same."""

from datetime import timedelta

import pytest

from apps.barriers.live import picture_of
from apps.core.access import Actor
from apps.exchange.plant_file import import_plant
from apps.maintenance.intake import receive
from apps.reviews.drift import standings
from tests.released.fixtures import plant_files


@pytest.fixture
def exchanger(db):
    """Its study credits the control loop of TV-1010 at 0.1, against three hazards."""
    return import_plant(Actor.system(), plant_files("0.1.0")["heat-exchanger"])


def alerts_after(plant, kind, *spans, **values):
    """Those that records of TV-1010 bring about. A span is in days ago."""
    known = {item.id for item in standings([plant])[plant].items}
    days = [[str(plant.today() - timedelta(days=ago)) for ago in span] for span in spans]
    common = {"tag": "TV-1010", "kind": kind, **values}
    receive(Actor.system(), plant, [common | {"external_id": a, "started": a, "finished": b} for a, b in days])
    return [alert for alert in standings([plant])[plant].alerts if alert.lead.id not in known]


def test_failures_count_against_an_ipl_with_no_interval(exchanger):
    [loop] = (each for each in picture_of(exchanger).barriers.values() if each.tags)
    assert (loop.test_interval_h, loop.state) == (None, "unwatched")
    [alert] = alerts_after(exchanger, "proof_test", (40, 40), (10, 10), result="fail")
    assert (alert.lead.drift.code, alert.serious, alert.hazard_count) == ("claim-refuted", True, 3)
    assert alert.lead.drift.present == "PFD 0.5, as 2 of 2 failed"
    assert picture_of(exchanger).barrier(loop.id).state == "degraded"


def test_so_does_a_long_bypass(exchanger):
    [alert] = alerts_after(exchanger, "bypass", (200, 10))
    assert (alert.lead.drift.code, alert.serious, alert.hazard_count) == ("time-out-of-service", True, 3)
