from types import SimpleNamespace

import pytest

from apps.core.access import Actor
from apps.core.writing import writing
from apps.optimisation.models import Run
from apps.plants.models import DeviceModel, SafetyFunction
from apps.sis.services import GroupDesign, apply_design
from safetycalc.optimise import genetic
from tests.optimisation.problems import lpg_input

MODEL = {"beta": 0.1, "beta_d": 0.1, "common_cause": "pds-2006"}


@pytest.fixture
def unit(plant, monkeypatch):
    """The LPG catalogue, and two SIL 2 functions with the published study's design, which misses that target."""
    monkeypatch.setattr(genetic, "FRONT_GENERATIONS", 4)
    given = lpg_input()
    solver = {name: value for name, value in given["logic_solver"].items() if name != "test_interval_h"}
    by_role = {**given["catalogue"], "logic_solver": [solver]}
    with writing(Actor.system(), plant, "Added the catalogue") as batch:
        rows = batch.create_many(
            DeviceModel(role=role, systematic_capability=2, device_type="A", **device)
            for role, devices in by_role.items()
            for device in devices
        )
        devices = {device.name.split()[0].lower(): device for device in rows}
        functions = batch.create_many(
            SafetyFunction(name=name, target_sil=2, state=state)
            for name, state in (("SIF-1", "installed"), ("SIF-2", "proposed"))
        )
        design = [devices["smart"], devices["safety"], devices["air-operated"]]
        for function in functions:
            apply_design(batch, function, [GroupDesign(d.role, "1oo1", [d.pk], 8760, MODEL) for d in design])
    settings = {
        "plant": plant.code,
        "name": "First try",
        "functions": [str(function.pk) for function in functions],
        "devices": [str(device.pk) for device in rows if device.role != "logic_solver"],
        "logic_solver": str(devices["safety"].pk),
        "demands_per_year": 0.00855,
        "accident_cost": 150e6,
        "design_cost": 3060,
        "startup_cost": 1800,
        "trip_cost": 1e6,
        "discount_rate": 0.05,
        "life_years": 15,
        "population": 12,
        "patience": 5,
        **MODEL,
    }
    return SimpleNamespace(devices=devices, functions=functions, settings=settings)


@pytest.fixture
def change(plant):
    def change_row(row, **values):
        with writing(Actor.system(), plant, "Changed for a test") as batch:
            return batch.update(row, values)

    return change_row


@pytest.fixture
def post_run(api, unit):
    """Posts a run, which stays queued."""
    return lambda **changes: api.post("/api/v1/optimisation-runs/", unit.settings | changes, format="json")


@pytest.fixture
def solved(post_run, django_capture_on_commit_callbacks):
    def solve(**changes):
        with django_capture_on_commit_callbacks(execute=True):
            response = post_run(**changes)
        assert response.status_code == 201, response.json()
        run = Run.objects.get(pk=response.json()["id"])
        assert run.state == "done", run.job.error
        return run

    return solve
