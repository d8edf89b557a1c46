from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from apps.core.writing import writing
from apps.plants.models import Item
from apps.rbi.models import Equipment, Part, Policy, ThicknessReading


@pytest.fixture
def drum(plant, add):
    """A complete case: 12 mm four years ago and 11.6 mm today, so 0.1 mm a year and 36 years to the required 8 mm."""
    today = plant.today()
    add(Policy(management_score=500, target_m2_per_year=1))
    equipment = add(
        Equipment(
            item=add(Item(tag="D-1")),
            component="vessel",
            diameter_mm=762,
            in_service_on=today - timedelta(days=1461),
            material="other",
            fluid="C1-C2",
            phase="gas",
            pressure_kpa_g=2068.4,
            temperature_c=43.3,
            component_kg=22,
            detection="C",
            isolation="B",
            mitigation="blowdown",
        )
    )
    shell = add(
        Part(equipment=equipment, name="Shell", nominal_mm=12, allowance_mm=2, required_mm=8, required_source="U-1")
    )

    def read(thickness_mm, taken_on: date = today, **more):
        return add(ThicknessReading(part=shell, taken_on=taken_on, thickness_mm=thickness_mm, **more))

    read(11.6)
    return SimpleNamespace(equipment=equipment, shell=shell, read=read, today=today)


@pytest.fixture
def change(actor, plant):
    def update(row, **values):
        with writing(actor, plant, "Changed for a test") as batch:
            batch.update(row, values)

    return update
