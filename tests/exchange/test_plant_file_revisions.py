"""An approved study stays alive after its plant has travelled."""

from pathlib import Path

import pytest

from apps.core.writing.audit import chain_faults
from apps.exchange.plant_file import import_plant
from apps.hazop.models import Consequence
from apps.lopa.selectors import load
from apps.maintenance.models import MaintenanceRecord
from apps.reviews.models import Revision
from apps.reviews.selectors import snapshot_of
from apps.studies.models import Study
from safetycalc.lopa.scenario import assess
from tests.exchange.test_plant_file import SYSTEM

# Written by the first version. Every later one must open it, so it is never made again.
FORMAT_1 = (Path(__file__).parent.parent / "released" / "plant-format-1.json").read_bytes()


def test_a_file_of_the_first_format_opens(db):
    plant = import_plant(SYSTEM, FORMAT_1)
    rrfs = {scenario.title: assess(scenario, "up").rrf for scenario in load(plant).scenarios}
    assert rrfs == pytest.approx({"Overpressure": 200, "Vessel bursts": 10})
    assert (Consequence.objects.count(), MaintenanceRecord.objects.count()) == (2, 1)
    assert snapshot_of(Revision.objects.get(state="approved"))["subject"]["title"] == "Flare system"
    assert not list(chain_faults(plant))


def test_a_copys_revision_keeps_its_hash_and_names_the_copys_rows(db):
    original, copy = import_plant(SYSTEM, FORMAT_1), import_plant(SYSTEM, FORMAT_1, "copy")
    first, second = (Revision.objects.get(plant=plant) for plant in (original, copy))
    assert first.sha256 == second.sha256 and first.subject != second.subject
    assert snapshot_of(second)["subject"]["id"] == str(Study.objects.get(plant=copy, name="Flare system").pk)
