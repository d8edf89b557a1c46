"""A SIF that trips on high pressure (2oo3) or high temperature (1oo2), and closes two valves (1oo2) with solenoids."""

from types import SimpleNamespace

import pytest

from apps.plants.models import DeviceModel, SafetyFunction
from apps.plants.services import ensure_items
from apps.sis.models import DeviceRequirement, GroupVote, Subsystem
from apps.sis.selectors import assess_functions
from apps.sis.services import set_channels
from apps.sis.srs.specification import Specification


class Trip:
    def __init__(self, site):
        self.site, devices = site, site.devices
        tags = ["PT-7A", "PT-7B", "PT-7C", "TT-7A", "TT-7B", "LS-1", "XY-7A", "XV-7A", "XY-7B", "XV-7B"]
        with site.writing() as batch:
            self.function = function = batch.create(SafetyFunction(name="SIF-7", node=site.node, target_sil=2))
            self.tags = ensure_items(batch, tags)
            rates = {"lambda_du": 1e-7, "lambda_dd": 0, "lambda_su": 0, "lambda_sd": 0, "systematic_capability": 3}
            self.actuator = batch.create(DeviceModel(name="Actuator", **rates))
            self.over = batch.create(
                GroupVote(function=function, role="sensor", vote="1oo2", beta=0.02, mission_h=87600)
            )

            def group(name, role, vote, **more):
                model = {"test_interval_h": 8760, "beta": 0.1, "beta_d": 0.1}
                return batch.create(Subsystem(function=function, name=name, role=role, vote=vote, **model, **more))

            def part(tag, role):
                return {"item": self.tags.get(tag), "device": getattr(devices, role)}

            self.groups = groups = SimpleNamespace(
                pressure=group("Pressure", "sensor", "2oo3", group_vote=self.over),
                temperature=group("Temperature", "sensor", "1oo2", group_vote=self.over),
                logic=group("", "logic_solver", "1oo1"),
                valves=group("Valves", "final_element", "1oo2"),
            )
            valves = [
                [part(f"XY-7{end}", "final_element"), {"device": self.actuator}, part(f"XV-7{end}", "final_element")]
                for end in "AB"
            ]
            channels = {
                groups.pressure.pk: [[part(tag, "sensor")] for tag in tags[:3]],
                groups.temperature.pk: [[part(tag, "sensor")] for tag in tags[3:5]],
                groups.logic.pk: [[part("LS-1", "logic_solver")]],
                groups.valves.pk: valves,
            }
            set_channels(batch, channels)

    def require(self, about, **values):
        """`about` is a tag, or the name of one of `groups`."""
        key = {"item": item} if (item := self.tags.get(about)) else {"subsystem": getattr(self.groups, about)}
        with self.site.writing() as batch:
            if row := DeviceRequirement.objects.filter(function=self.function, **key).first():
                return batch.update(row, values)
            return batch.create(DeviceRequirement(function=self.function, **key, **values))

    def give_times(self):
        """The slowest sensor takes 4 s, the logic 0.2 s, and the valves' chains 0.1 + 1 + 5 and 0.1 + 1 + 8 s."""
        devices = self.site.devices
        for model, seconds in ((devices.sensor, 0.5), (devices.logic_solver, 0.2), (devices.final_element, 0.1)):
            self.site.change(model, response_time_s=seconds)
        self.site.change(self.actuator, response_time_s=1)
        for tag, seconds in {"TT-7A": 3, "TT-7B": 4, "XV-7A": 5, "XV-7B": 8}.items():
            self.require(tag, response_time_s=seconds)

    def srs(self):
        return Specification(assess_functions(self.site.plant, [self.function.pk])[0])

    def check(self, code):
        return next(check for check in self.srs().checks if check.code == code)


@pytest.fixture
def trip(site):
    return Trip(site)
