"""The exported list of SIFs, and what of it imports back."""

import pytest

from apps.core.access import Actor
from apps.exchange.downloads import functions_file
from apps.plants.models import Item, SafetyFunction
from apps.sis.selectors import load
from tests.exchange.importing import imported


def outline(plant):
    return [
        (
            function.name,
            stage.vote,
            group.vote,
            group.test_interval_h,
            group.trip_point,
            [c.tags for c in group.channels],
        )
        for function in load(plant)
        for stage in function.stages
        for group in stage.groups
    ]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_chains_and_groups_import_back(nested, other_plant, add, extension):
    add(SafetyFunction(name="=Not designed"))
    nested.change(nested.heat, trip_point="-20 °C", test_interval_h=168.5)
    before, content = load(nested.plant), functions_file(nested.plant, extension).content
    imported(Actor.system(), other_plant, "functions", content)
    assert outline(other_plant) == outline(nested.plant)
    assert [each.name for each in load(other_plant)] == [each.name for each in before]
    assert imported(Actor.system(), nested.plant, "functions", content).counts["SIFs already there"] == 2
    assert load(nested.plant) == before


def test_a_role_that_a_list_cannot_hold_is_only_described(nested, other_plant):
    nested.change(Item.objects.get(tag="XV-1A"), tag="XV-1A/B")
    nested.change(nested.heat.channels.get(), item=None)
    content = functions_file(nested.plant, "csv").content
    assert "XV-1A/B (Valve) → XY-1A (Solenoid)" in content.decode()
    assert "Heat (1oo1), a group of Sensors (1oo2)" in content.decode()
    imported(Actor.system(), other_plant, "functions", content)
    assert [group.role for group in load(other_plant)[0].groups] == ["logic_solver"]
