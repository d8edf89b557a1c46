"""Asking and deciding over REST, on a plant whose hours can be worked out by hand.

    Tank overfills   0.1 a year × LAH-1 (0.1) × LSH-1 (0.01) × presence 0.5 = 5e-5, tolerable 1e-4

Its limit is 1.1e-4, so 6e-5 a year is left, which is 0.5256 in frequency × hours. Without LSH-1 it runs at 5e-3.
"""

from datetime import timedelta

import pytest
from django.utils import timezone

ROOM = (1.1e-4 - 5e-5) * 8760
USUAL = 5e-5


def later(**length):
    return (timezone.now() + timedelta(**length)).isoformat()


class Desk:
    def __init__(self, site, api_as):
        self.site = site
        self.viewer, self.engineer, self.supervisor = map(api_as, ("viewer", "engineer", "supervisor"))

    def asking(self, *tags, **more):
        return self.viewer.post("/api/v1/bypass-advice/", {"plant": "unit-1", "tags": list(tags), **more})

    def ask(self, *tags, **more):
        reply = self.asking(*tags, **more)
        assert reply.status_code == 200, reply.json()
        return reply.json()

    def requesting(self, *tags, by=None, **more):
        body = {"plant": "unit-1", "tags": list(tags), "reason": "Repair", "hours": 8} | more
        return (by or self.engineer).post("/api/v1/bypass-permits/", body)

    def request(self, *tags, **more):
        reply = self.requesting(*tags, **more)
        assert reply.status_code == 201, reply.json()
        return f"/api/v1/bypass-permits/{reply.json()['id']}/"

    def advice(self, url):
        return self.viewer.get(f"{url}advice/").json()

    def approving(self, url, **more):
        return self.supervisor.post(f"{url}approve/", {"digest": self.advice(url)["digest"]} | more)

    def approve(self, url, **more):
        reply = self.approving(url, **more)
        assert reply.status_code == 200, reply.json()
        return reply.json()

    def permit(self, *tags, **more):
        self.approve(url := self.request(*tags, **more))
        return url


@pytest.fixture
def tank(site):
    site.alarm, site.switch = site.ipl("LAH-1", 0.1, kind="alarm"), site.ipl("LSH-1", 0.01, kind="mechanical_trip")
    site.overfill = site.hazard("Tank overfills", 0.1, 1e-4, [site.alarm, site.switch], presence=0.5)
    site.send(*(site.record(tag, "proof_test", -30, result="pass") for tag in site.items))
    return site


@pytest.fixture
def desk(tank, api_as):
    tank.approve()
    return Desk(tank, api_as)
