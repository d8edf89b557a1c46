from types import SimpleNamespace

import pytest

from apps.core.access import Actor
from apps.core.writing import writing
from apps.hazop.services import RowDraft, add_rows
from apps.plants.models import Criteria, Node
from apps.plants.services import ensure_items
from apps.studies.models import Study
from safetycalc.base import to_json
from safetycalc.risk_presets import AS_NZS_4360


@pytest.fixture
def study(add):
    return add(Study(name="Feed section"))


@pytest.fixture
def sheet(plant, study):
    """Two nodes and four rows: extreme, low, high, and one that is not ranked."""
    with writing(Actor.system(), plant, "Filled the study") as batch:
        drum, pump = batch.create_many([Node(name="Feed drum"), Node(name="Feed pump")])
        valve = ensure_items(batch, ["LV-101", "LSHH-103"], drum).get("LV-101")

        def codes(likelihood, severity):
            return {"before_likelihood": likelihood, "before_people": severity}

        stuck = (drum, "High level", "LV-101 fails closed")
        drafts = [
            RowDraft(
                *stuck, "Liquid carries over", codes("C", "4"), ["Alarm", "LSHH-103 trip"], ["Test it"], failing=valve
            ),
            RowDraft(*stuck, "The drum overflows", codes("D", "2"), failing=valve),
            RowDraft(drum, "High level", "The pump stops", "Seals fail", codes("B", "3")),
            RowDraft(pump, "No flow", "Suction left shut", "The pump runs dry", safeguards=["Alarm"]),
        ]
        rows = add_rows(batch, study, drafts)
    return SimpleNamespace(rows=rows, valve=valve, drum=drum)


@pytest.fixture
def stricter(sheet, add):
    """Likelihood D is renamed U, and its cell at severity 2 goes from low to high."""
    definition = to_json(AS_NZS_4360)
    definition["likelihoods"][1]["code"] = "U"
    definition["cells"][1] = ["L", "H", "H", "H", "E"]
    return add(Criteria(name="Stricter", definition=definition))


@pytest.fixture
def operate(api, plant):
    """Sends operations as the worksheet does."""

    def send(*operations):
        return api.post("/api/v1/operations/", {"plant": plant.code, "operations": operations}, format="json")

    return send
