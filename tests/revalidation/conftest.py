"""The reviews' study, with a worksheet of two nodes."""

import pytest

from tests.alerts.conftest import Watched, wait  # noqa: F401


class Registers(Watched):
    def add_worksheet(self):
        self.drum, self.flare = self.make("nodes", name="Drum"), self.make("nodes", name="Flare")
        self.pump = self.make("items", tag="P-7", aliases=["GA-7"])
        self.make("items", tag="V-3", node=self.flare)
        self.make("items", tag="TI-99")
        relief = self.make("safeguards", study=self.study, text="Relief valve PSV 5")
        self.row = self.add_row(self.drum, "P-7 stops", safeguards=[relief])
        self.other_row = self.add_row(self.flare, "P-70 stops")
        return self

    def add_row(self, node, cause, **values):
        taken = self.make("study-nodes", study=self.study, node=node)
        deviation = self.make("deviations", study_node=taken, text="No flow")
        return self.make(
            "consequences", cause=self.make("causes", deviation=deviation, text=cause), text="Fire", **values
        )

    def entry(self, number, days=0, **values):
        return {"plant": "unit-1", "external_id": number, "date": self.day(days), "text": "Something", **values}

    def send(self, route, body, by=None):
        reply = (by or self.feed).post(f"/api/v1/{route}/", body)
        assert reply.status_code == 200, reply.json()
        return reply.json()

    def stored(self, route, number):
        return next(row for row in self.rows(route) if row["external_id"] == number)

    def amend(self, route, number, **values):
        self.edit(route, self.stored(route, number)["id"], **values)

    def listed(self, code):
        """The numbers in an alert's evidence."""
        return sorted(each["text"].partition(",")[0] for each in self.drift().get(code, {}).get("evidence", ()))


@pytest.fixture
def work(plant, api_as):
    return Registers(plant, api_as).add_worksheet()
