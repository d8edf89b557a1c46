"""A plant of barriers, and five years of what could happen to it. Set Django up before importing this.

Each study has 20 barriers and 50 scenarios: 4 SIFs, 8 alarms that claim 0.1 and 8 relief valves that claim 0.01.
A scenario credits an alarm and a relief valve, and the first four each size a SIF. Every other one is at its limit.
"""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from apps.core.access import Actor
from apps.core.models import Plant
from apps.core.writing import Batch, writing
from apps.lopa.services import CauseDraft, LayerDraft, ScenarioDraft, add_scenarios
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.plants.services import add_items
from apps.sis.models import Channel, Subsystem
from apps.studies.models import Study
from safetycalc.sif import FunctionCase, assess_function

YEARS = 5
SIFS, IPLS_OF_A_KIND, SCENARIOS, LOOPS = 4, 8, 50, 20
CLAIMS = {"alarm": 0.1, "relief": 0.01}
LOOP_FAILURES_PER_YEAR = 0.1
PARTS = {"sensor": ("PT", 5e-7), "logic_solver": ("LS", 1e-8), "final_element": ("XV", 1e-6)}
SPURIOUS_PER_H = 1e-6
STUDIES_TO_A_MODEL = 10
LONGEST_REPAIR_H = 8
_YEAR = timedelta(days=365)


@dataclass(frozen=True)
class Device:
    """A barrier, with the rate of hidden failures a year that its claim stands for, by tag."""

    id: str
    kind: str
    study: str
    rates: dict[str, float]


@dataclass
class Unit:
    """One study. `loops` gives the barriers that each loop's failure meets, in order, in each of its scenarios."""

    study: Study
    devices: list[Device] = field(default_factory=list)
    loops: dict[str, list[list[Device]]] = field(default_factory=dict)


def build(actor: Actor, plant: Plant, studies: int, chance: random.Random) -> list[Unit]:
    units = []
    with writing(actor, plant, "Built the plant") as batch:
        for number in range(studies):
            if number % STUDIES_TO_A_MODEL == 0:
                models = {role: batch.create(_model(role, number)) for role in PARTS}
            units.append(_unit(batch, number, models, chance))
    return units


def _model(role: str, number: int) -> DeviceModel:
    rates = {"lambda_du": PARTS[role][1], "lambda_dd": 0, "lambda_su": SPURIOUS_PER_H, "lambda_sd": 0}
    return DeviceModel(name=f"{PARTS[role][0]} model {number}", role=role, systematic_capability=3, **rates)


def _sif_pfd() -> float:
    channels = [{"lambda_du": rate, "lambda_su": SPURIOUS_PER_H} for _, rate in PARTS.values()]
    subsystems = [{"vote": "1oo1", "test_interval_h": 8760, "channels": [each]} for each in channels]
    return assess_function(FunctionCase(subsystems=subsystems)).pfd_avg


def _unit(batch: Batch, number: int, models: dict[str, DeviceModel], chance: random.Random) -> Unit:
    unit, today = Unit(batch.create(Study(name=f"Unit {number}"))), batch.plant.today()
    study = str(unit.study.pk)

    def items(letters: str, count: int) -> list[Item]:
        return add_items(batch, [Item(tag=f"{letters}-{number + 1}{n:02}") for n in range(count)])

    functions = batch.create_many(
        SafetyFunction(name=f"SIF-{number + 1}{n:02}", state="installed", commissioned=today) for n in range(SIFS)
    )
    sifs = [Device(str(each.pk), "SIF", study, {}) for each in functions]
    for role, (letters, per_h) in PARTS.items():
        groups = batch.create_many(
            Subsystem(function=f, role=role, vote="1oo1", test_interval_h=8760) for f in functions
        )
        placed = list(zip(sifs, groups, items(letters, SIFS), strict=True))
        batch.create_many(Channel(subsystem=group, item=item, device=models[role]) for _, group, item in placed)
        for sif, _, item in placed:
            sif.rates[item.tag] = per_h * 8760

    layers: dict[str, list[tuple[LayerDraft, Device]]] = {}
    for kind, letters in (("alarm", "LAH"), ("relief", "PSV")):
        details = {"test_interval_h": 8760, "commissioned": today}
        # Tested yearly, a device has a PFD of half its rate.
        layers[kind] = [
            (
                LayerDraft(item.tag, CLAIMS[kind], kind, [item], details=details),
                Device(item.tag, kind, study, {item.tag: 2 * CLAIMS[kind]}),
            )
            for item in items(letters, IPLS_OF_A_KIND)
        ]
    unit.devices = [*sifs, *(device for own in layers.values() for _, device in own)]

    loops, drafts, sif_pfd = items("LIC", LOOPS), [], _sif_pfd()
    for n in range(SCENARIOS):
        loop, (alarm, first) = loops[n % LOOPS], layers["alarm"][n % LOOPS % IPLS_OF_A_KIND]
        relief, last = layers["relief"][n if n < IPLS_OF_A_KIND else chance.randrange(IPLS_OF_A_KIND)]
        per_year = LOOP_FAILURES_PER_YEAR * CLAIMS["alarm"] * CLAIMS["relief"] * (sif_pfd if n < SIFS else 1)
        room = 1 + 1e-7 if n % 2 else 10 ** chance.random()
        cause = CauseDraft(f"{loop.tag} fails", LOOP_FAILURES_PER_YEAR, loop, [alarm, relief])
        function = functions[n] if n < SIFS else None
        drafts.append(
            ScenarioDraft(f"Hazard {number}.{n}", [cause], tolerable={"people": per_year * room}, function=function)
        )
        unit.loops.setdefault(loop.tag, []).append([first, *sifs[n : n + 1], last])
    add_scenarios(batch, unit.study, drafts)
    return unit


class Life:
    """The records of one unit. A device fails unseen, until a test or a demand finds it and it is repaired.

    Everything happens at `share` of the rate that was claimed or assumed, but to the devices in `worse`.
    """

    def __init__(self, unit: Unit, start: datetime, seed: str, share: float, worse: Mapping[str, float]) -> None:
        self.unit, self.start, self.seed, self.share = unit, start, seed, share
        self.rates = {
            tag: rate * worse.get(device.id, share) for device in unit.devices for tag, rate in device.rates.items()
        }
        # Each tag has chances of its own, so that making one device worse leaves the others' lives as they were.
        self.chances = {tag: random.Random(f"{seed} {tag}") for tag in self.rates}
        self.fails_at = {tag: self._next_failure(tag, start) for tag in self.rates}

    def _next_failure(self, tag: str, since: datetime) -> datetime:
        return since + min(self.chances[tag].expovariate(self.rates[tag]), 2 * YEARS) * _YEAR

    def _arrivals(self, what: str, per_year: float) -> Iterator[datetime]:
        chance, years = random.Random(f"{self.seed} {what}"), 0.0
        while (years := years + chance.expovariate(per_year * self.share)) < YEARS:
            yield self.start + years * _YEAR

    def _tests(self, device: Device) -> Iterator[datetime]:
        """The first at any time of the first year, and each up to a fortnight before it is due."""
        chance = random.Random(f"{self.seed} tests of {min(device.rates)}")
        when = self.start + timedelta(days=chance.randrange(1, 365), hours=8)
        while when < self.start + YEARS * _YEAR:
            yield when
            when += timedelta(days=365 - chance.randrange(15))

    def records(self) -> Iterator[dict[str, Any]]:
        devices = self.unit.devices
        happenings: list[tuple[datetime, str, Any]] = [(t, "test", each) for each in devices for t in self._tests(each)]
        happenings += [(t, "loop", tag) for tag in self.unit.loops for t in self._arrivals(tag, LOOP_FAILURES_PER_YEAR)]
        for sif in (each for each in devices if each.kind == "SIF"):
            per_year = len(sif.rates) * SPURIOUS_PER_H * 8760
            happenings += [(t, "trip", sif) for t in self._arrivals(f"trips of {min(sif.rates)}", per_year)]
        for when, what, subject in sorted(happenings, key=lambda each: each[0]):
            if what == "test":
                yield from self._tried(subject, "proof_test", when)
            elif what == "trip":
                yield from (_record(tag, "spurious_trip", when) for tag in subject.rates)
            else:
                yield _record(subject, "failure", when) | {"failure_mode": "safe"}
                yield from self._demands(self.unit.loops[subject], when)

    def _demands(self, scenarios: list[list[Device]], when: datetime) -> Iterator[dict[str, Any]]:
        failed: dict[str, bool] = {}
        for barriers in scenarios:
            for device in barriers:
                if device.id not in failed:
                    records = list(self._tried(device, "demand", when))
                    failed[device.id] = any(each["result"] == "fail" for each in records)
                    yield from records
                if not failed[device.id]:
                    break

    def _tried(self, device: Device, kind: str, when: datetime) -> Iterator[dict[str, Any]]:
        for tag in device.rates:
            if self.fails_at[tag] > when:
                yield _record(tag, kind, when) | {"result": "pass"}
            else:
                repair = timedelta(hours=self.chances[tag].uniform(1, LONGEST_REPAIR_H))
                self.fails_at[tag] = self._next_failure(tag, when + repair)
                yield _record(tag, kind, when, repair) | {"result": "fail"}


def _record(tag: str, kind: str, when: datetime, length: timedelta = timedelta()) -> dict[str, Any]:
    times = {"started": when.isoformat(timespec="seconds"), "finished": (when + length).isoformat(timespec="seconds")}
    return {"external_id": f"{tag} {kind} {when:%Y%m%d%H%M%S}", "tag": tag, "kind": kind, **times}
