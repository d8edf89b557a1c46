"""The reviews' study, approved without its PDFs. Two failures of XV-2 make SIF-1 miss its target."""

from datetime import timedelta

import pytest
from django.utils import timezone

from apps.core.access import Actor
from apps.core.writing import writing
from apps.reviews.models import Revision
from apps.reviews.services import submit
from apps.studies.models import Study
from tests.reviews.conftest import Work


def put_in_force(subject):
    revision = submit(Actor.system(), subject)
    with writing(Actor.system(), subject.plant, "Approved") as batch:
        for earlier in Revision.objects.filter(subject=subject.pk, state="approved"):
            batch.update(earlier, {"state": "superseded"})
        return batch.update(revision, {"state": "approved", "was_approved": True, "decided_at": batch.now})


class Watched(Work):
    def approve(self, study=None):
        return put_in_force(Study.objects.get(pk=study or self.study))

    def post(self, *days, tag="XV-2", kind="failure", **values):
        """One finished record for each day, counted from today. Returns their work orders."""
        common = {"plant": "unit-1", "tag": tag, "kind": kind}
        records = [
            common | {"external_id": f"WO-{next(self.orders)}", "started": self.day(day), "finished": self.day(day)}
            for day in days
        ]
        reply = self.feed.post("/api/v1/maintenance-records/", [record | values for record in records])
        assert reply.status_code < 300, reply.json()
        return [record["external_id"] for record in records]

    def rows(self, route):
        return self.engineer.get(f"/api/v1/{route}/?plant=unit-1&limit=1000").json()["results"]

    def edit(self, route, pk, by=None, **values):
        """With no values, it deletes."""
        client, url = by or self.engineer, f"/api/v1/{route}/{pk}/"
        reply = client.patch(url, values) if values else client.delete(url)
        assert reply.status_code < 300, reply.json()

    def edit_records(self, orders=None, **values):
        for record in self.rows("maintenance-records"):
            if orders is None or record["external_id"] in orders:
                self.edit("maintenance-records", record["id"], **values)

    def item(self, tag):
        return next(item["id"] for item in self.rows("items") if item["tag"] == tag)

    def acknowledge(self, item, days=10, by=None, **more):
        body = {"plant": "unit-1", "id": item["id"], "reason": "A new valve is ordered", "returns_on": self.day(days)}
        return (by or self.supervisor).post("/api/v1/drift/acknowledge/", body | more)

    def alerts(self):
        """One for each cause, as the pages list them."""
        return self.supervisor.get("/api/v1/drift/?plant=unit-1&grouped=true").json()["results"]

    def set_aside(self):
        return {code for code, item in self.drift().items() if item["acknowledgement"]}


@pytest.fixture
def work(plant, api_as):
    return Watched(plant, api_as)


@pytest.fixture
def drifted(work):
    work.revision = work.approve()
    assert work.drift() == {}
    work.fail(2)
    return work


@pytest.fixture
def wait(monkeypatch):
    """`wait(days=1)` moves the clock on."""
    real, waited = timezone.now, []
    monkeypatch.setattr(timezone, "now", lambda: real() + sum(waited, timedelta()))
    return lambda **length: waited.append(timedelta(**length))
