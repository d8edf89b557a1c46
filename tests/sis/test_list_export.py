"""The exported list of SIFs, and what of it imports back."""

import pytest

from apps.core.access import Actor
from apps.core.writing import writing
from apps.exchange.base import Source
from apps.exchange.downloads import functions_file
from apps.exchange.kinds.functions import KIND
from apps.exchange.reading import Choices, read
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.sis.models import ChannelPart
from apps.sis.selectors import load
from apps.sis.verification import verify_design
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


@pytest.fixture
def detailed(nested):
    """Everything that bears on a figure differs from its default, and the two channels of valves are unlike."""
    tests = {"proof_test_coverage": 0.95, "partial_test_interval_h": 730, "mission_h": 131_400}
    nested.change(nested.valves, **tests, beta_d=0, mrt_h=72, common_cause="pds-2006", coverage_reason="Manual")
    nested.change(nested.heat, proof_test_coverage=0.9, detected_fault_trips=True)
    nested.change(nested.vote, mttr_h=24)
    nested.change(nested.devices.sensor, lambda_dd=1e-6)
    first, second = nested.valves.channels.all()
    nested.change(first, proof_test_coverage=0.7, partial_test_coverage=0.5)
    with nested.writing() as batch:
        batch.create(ChannelPart(channel=second, device=nested.solenoid, proof_test_coverage=0.8))
    return nested


def figures(plant):
    found = verify_design(load(plant)[0])
    return found.status, found.figures.pfd_avg, found.figures.pfh, found.figures.spurious_trips_per_year


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_list_gives_another_plant_the_same_figures(detailed, other_plant, extension):
    copied = ("name", "lambda_du", "lambda_dd", "lambda_su", "lambda_sd", "systematic_capability")
    with writing(Actor.system(), other_plant, "For a test") as batch:
        batch.create_many([DeviceModel(**row) for row in DeviceModel.objects.values(*copied)])
    before, content = load(detailed.plant), functions_file(detailed.plant, extension).content
    imported(Actor.system(), other_plant, "functions", content)
    assert figures(other_plant) == figures(detailed.plant)
    assert imported(Actor.system(), detailed.plant, "functions", content).counts["SIFs already there"] == 1
    assert load(detailed.plant) == before


HEADINGS = "SIF,Valve,Valve vote,Valve model,Valve beta (%),Valve PTC\n"


def test_an_edited_list_changes_the_parts_that_it_names_in_any_order(nested):
    sheet = HEADINGS + 'SIF-1,"XV-1B > XY-1B, XV-1A > XY-1A",1oo2,"Valve > Valve\nValve > Solenoid",5,60 % > 100 %'
    imported(Actor.system(), nested.plant, "functions", sheet.encode())
    valves = load(nested.plant)[0].groups[-1]
    assert valves.model["beta"] == 0.05
    assert [(part.tag, part.device.name, part.proof_test_coverage) for part in valves.parts] == [
        *(("XV-1A", "Valve", 0.6), ("XY-1A", "Solenoid", None)),
        *(("XV-1B", "Valve", 0.6), ("XY-1B", "Valve", None)),
    ]


def test_a_stored_chain_with_other_parts_stays_and_is_named(nested):
    before, sheet = load(nested.plant), HEADINGS + "SIF-1,XV-1A/B,1oo2,Solenoid > Solenoid > Valve,5,"
    assert "SIF-1 (final elements)" in imported(Actor.system(), nested.plant, "functions", sheet.encode()).remarks[0]
    assert load(nested.plant) == before


@pytest.mark.parametrize(
    ("cells", "says"),
    [
        ("XV-1,1oo1,Valve,5,90", "Write 90 % if that is meant"),
        ("XY-1 > XV-1,1oo1,,5,95 > 70", "Write 95 % if that is meant"),
        ("XY-1 > XV-1,1oo1,,5,95 % > high", "is not a number"),
        ("XV-1,1oo1,Valve,low,", "is not a number"),
        ("XY-1 > XV-1,1oo1,Solenoid > Actuator > Valve,5,", "the same parts of a chain"),
        ('XV-1A/B/C,1oo3,"Valve\nSolenoid",5,', "on a line for each"),
        ("XV-1A,1oo2,,5,\nSIF-1,XV-1B,,,10,", "vote above it, which differs"),
    ],
)
def test_a_doubtful_model_stops_the_import(cells, says):
    found = read(KIND, f"{HEADINGS}SIF-1,{cells}".encode(), Source("sifs.csv", None), Choices())
    assert found.stopped and says in " ".join(problem.message for problem in found.findings.listed())
