"""A plant of barriers, built by rows and approved without its PDFs.

`site.drum()` adds two hazards, each exactly at its limit with its SIF at a PFD of 0.004:

    V-101 bursts      0.1 a year × PSV-101 (0.01) × SIF-1 (PT-1, LS-1, XV-1), tolerable 4e-6
    T-201 overflows   0.1 a year × LAH-201 (0.1) × SIF-2 (LT-2A and LT-2B voting 1oo2, LS-2, XV-2), tolerable 4e-5

Both SIFs do better than that, at about 0.0027 and 0.0022, and every tag passed its yearly test 30 days ago.
"""

from datetime import timedelta
from itertools import count

import pytest
from django.utils import timezone

from apps.barriers.live import picture_of
from apps.core.access import Actor
from apps.core.models import Plant
from apps.core.roles import Need
from apps.core.writing import writing
from apps.lopa.models import Cause, Credit, Layer, Modifier, Scenario
from apps.maintenance.intake import receive
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.sis.models import Channel, Subsystem
from apps.studies.models import Study
from tests.alerts.conftest import put_in_force, wait  # noqa: F401

LAMBDA_DU = {"sensor": 1e-7, "logic_solver": 1e-8, "final_element": 5e-7}


class Site:
    def __init__(self, plant):
        self.plant, self.items, self.devices, self._orders = plant, {}, {}, count(1)
        self.settings(observed_from=self.day(-3650))
        self.study = self.add(Study(name="Drums"))

    def day(self, days):
        return self.plant.today() + timedelta(days=days)

    def add(self, row):
        with writing(Actor.system(), self.plant, "Added for a test") as batch:
            return batch.create(row)

    def edit(self, row, **values):
        with writing(Actor.system(), self.plant, "Edited for a test", need=Need.MANAGE) as batch:
            return batch.update(row, values)

    def settings(self, **values):
        self.edit(Plant.objects.get(pk=self.plant.pk), **values)
        self.plant.refresh_from_db()

    def item(self, tag):
        if tag not in self.items:
            self.items[tag] = self.add(Item(tag=tag))
        return self.items[tag]

    def ipl(self, name, pfd, tags=None, test_interval_h=8760, **values):
        """Its one tag is its name, unless `tags` are given."""
        items = [str(self.item(tag).pk) for tag in ([name] if tags is None else tags)]
        return self.add(Layer(name=name, pfd=pfd, items=items, test_interval_h=test_interval_h, **values))

    def sif(self, name, sensors, solver, valves, state="installed", **values):
        """Several tags in one role vote 1ooN. All are tested yearly."""
        function = self.add(SafetyFunction(name=name, state=state, **values))
        for role, tags in zip(LAMBDA_DU, (sensors, [solver], valves), strict=True):
            if role not in self.devices:
                rates = {"lambda_du": LAMBDA_DU[role], "lambda_dd": 0, "lambda_su": 1e-6, "lambda_sd": 0}
                model = DeviceModel(name=role, role=role, systematic_capability=3, source="Handbook", **rates)
                self.devices[role] = self.add(model)
            common = {"beta": 0.1} if len(tags) > 1 else {}
            vote = f"1oo{len(tags)}"
            group = self.add(Subsystem(function=function, role=role, vote=vote, test_interval_h=8760, **common))
            for tag in tags:
                self.add(Channel(subsystem=group, device=self.devices[role], item=self.item(tag)))
        return function

    def hazard(self, title, per_year, tolerable, layers=(), sif=None, presence=None, study=None, **values):
        """A scenario with one cause, which is its `cause`."""
        scenario = Scenario(study=study or self.study, title=title, tolerable_people=tolerable, function=sif, **values)
        scenario = self.add(scenario)
        scenario.cause = self.add(Cause(scenario=scenario, text=f"Cause of {title}", frequency_per_year=per_year))
        for layer in layers:
            self.add(Credit(cause=scenario.cause, layer=layer))
        if presence:
            self.add(Modifier(scenario=scenario, name="Presence", kind="presence", value=presence, reason="Rounds"))
        return scenario

    def drum(self):
        self.relief, self.alarm = self.ipl("PSV-101", 0.01, kind="relief"), self.ipl("LAH-201", 0.1, kind="alarm")
        self.trip = self.sif("SIF-1", ["PT-1"], "LS-1", ["XV-1"])
        self.level_trip = self.sif("SIF-2", ["LT-2A", "LT-2B"], "LS-2", ["XV-2"])
        self.burst = self.hazard("V-101 bursts", 0.1, 4e-6, [self.relief], self.trip)
        self.overflow = self.hazard("T-201 overflows", 0.1, 4e-5, [self.alarm], self.level_trip)
        self.send(*(self.record(tag, "proof_test", -30, result="pass") for tag in self.items))
        return self

    def approve(self, study=None):
        return put_in_force(Study.objects.get(pk=(study or self.study).pk))

    def record(self, tag, kind, started, finished="same", **values):
        """A moment is a count of days from today, or a `timedelta` from now. `finished=None` leaves it open."""

        def moment(when):
            return (timezone.now() + when if isinstance(when, timedelta) else self.day(when)).isoformat()

        finished = started if finished == "same" else finished
        times = {"started": moment(started), "finished": None if finished is None else moment(finished)}
        return {"external_id": f"WO-{next(self._orders)}", "tag": tag, "kind": kind, **times, **values}

    def send(self, *records):
        receive(Actor.system(), self.plant, list(records))

    def post(self, *args, **values):
        """One `record`. Returns it as it was sent."""
        self.send(record := self.record(*args, **values))
        return record

    def picture(self):
        return picture_of(self.plant)

    def barrier(self, name):
        return next(each for each in self.picture().barriers.values() if each.name == name)

    def risk(self, title):
        return next(each for each in self.picture().hazards.values() if each.title == title)


@pytest.fixture
def site(plant):
    """With an empty study."""
    return Site(plant)


@pytest.fixture
def approved(site):
    """With the drum's study in force, as its `revision`."""
    site.revision = site.drum().approve()
    return site
