"""A study built over REST, as an integrator would: one scenario needs RRF 200 of a function that gives about 400."""

from datetime import timedelta
from itertools import count

import pytest


class Work:
    def __init__(self, plant, api_as):
        self.plant, self.orders = plant, count(1)
        self.engineer, self.supervisor, self.admin, self.feed = map(api_as, ("engineer", "supervisor", "admin", "feed"))
        self.admin.patch("/api/v1/plants/unit-1/", {"observed_from": self.day(-730)})
        self.study = self.make("studies", name="Flare system")
        self.function = self.make("safety-functions", name="SIF-1", state="installed", commissioned=self.day(-30))
        rates = {"lambda_dd": 0, "lambda_su": 1e-6, "lambda_sd": 0, "systematic_capability": 3, "source": "Handbook"}
        for role, tag, du in (
            ("sensor", "PT-1", 1e-7),
            ("logic_solver", "LS-1", 1e-8),
            ("final_element", "XV-2", 5e-7),
        ):
            device = self.make("device-models", name=role, role=role, lambda_du=du, **rates)
            group = self.make("subsystems", function=self.function, role=role, vote="1oo1", test_interval_h=8760)
            self.make("channels", subsystem=group, device=device, item=self.make("items", tag=tag))
        self.scenario = self.make(
            "lopa-scenarios", study=self.study, title="Overpressure", tolerable_people=1e-4, function=self.function
        )
        self.cause = self.make("lopa-causes", scenario=self.scenario, text="Blocked outlet", frequency_per_year=0.02)

    def day(self, days):
        return str(self.plant.today() + timedelta(days=days))

    def make(self, route, **values):
        reply = self.engineer.post(f"/api/v1/{route}/", {"plant": "unit-1", **values})
        assert reply.status_code == 201, reply.json()
        return reply.json()["id"]

    def set_frequency(self, per_year):
        assert (
            self.engineer.patch(f"/api/v1/lopa-causes/{self.cause}/", {"frequency_per_year": per_year}).status_code
            == 200
        )

    def submit(self, by=None):
        reply = (by or self.engineer).post("/api/v1/revisions/", {"subject": self.study})
        assert reply.status_code == 201, reply.json()
        return f"/api/v1/revisions/{reply.json()['id']}/"

    def approve(self):
        url = self.submit()
        assert self.supervisor.post(f"{url}approve/", {}).json()["state"] == "approved"
        return url

    def fail(self, times):
        failure = {"plant": "unit-1", "tag": "XV-2", "kind": "failure", "failure_mode": "dangerous_undetected"}
        days = {"started": self.day(-1), "finished": self.day(-1)}
        records = [{**failure, **days, "external_id": f"WO-{next(self.orders)}"} for _ in range(times)]
        assert self.feed.post("/api/v1/maintenance-records/", records).status_code < 300

    def drift(self):
        return {item["code"]: item for item in self.supervisor.get("/api/v1/drift/?plant=unit-1").json()["results"]}


@pytest.fixture
def work(plant, api_as):
    return Work(plant, api_as)
