"""From stored records to results."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.errors import Invalid
from apps.examples.catalogue import comparisons
from apps.lopa.hooks import failure_probabilities
from apps.plants.models import Item
from apps.rbi.models import DamageEntry, Equipment, Inspection, InventoryGroup, Part, Policy
from apps.rbi.selectors import evaluate, plant_outcome


def shell(plant, on=None):
    return next(result for result in evaluate(plant, on).results if result["name"] == "Shell")


def test_readings_give_the_rate_the_life_and_a_date_that_stays_put(plant, drum):
    result = shell(plant)
    assert (result["status"], result["category"]) == ("complete", "1B")
    assert (result["rate_mm_per_year"], result["remaining_life_years"]) == pytest.approx((0.1, 36))
    assert result["due_on"] == str(drum.today + timedelta(days=3652))
    assert shell(plant, drum.today + timedelta(days=500))["due_on"] == result["due_on"]


def test_a_thin_wall_is_an_alarm_whatever_else_is_missing(plant, drum, change):
    thin = drum.read(8, location="N")
    change(drum.equipment, fluid="", in_service_on=None)
    result = shell(plant)
    assert (result["alarm"], result["status"], result["needs"]) == (True, "unassessed", ["corrosion rate", "fluid"])
    change(thin, set_aside="A lamination, not the back wall")
    assert not shell(plant)["alarm"]


def test_an_entry_completes_a_mechanism_and_a_parts_own_overrides_it(plant, drum, add, change):
    change(drum.equipment, conditions=["lined"])
    assert (shell(plant)["status"], shell(plant)["needs"]) == ("incomplete", ["a factor for lining damage"])
    add(DamageEntry(equipment=drum.equipment, part=drum.shell, mechanism="lining", factor=30, source="Report 7"))
    add(DamageEntry(equipment=drum.equipment, mechanism="lining", factor=500, source="Report 6"))
    assert (shell(plant)["status"], shell(plant)["damage_factor"]) == ("complete", 30)


def test_only_a_graded_inspection_since_the_replacement_counts(plant, drum, add, change):
    add(DamageEntry(equipment=drum.equipment, mechanism="amine", susceptibility="medium", source="Study"))
    add(Inspection(equipment=drum.equipment, mechanism="amine", grade="E", done_on=drum.today))
    assert shell(plant)["damage_factor"] == pytest.approx(100 * 4**1.1)
    add(Inspection(equipment=drum.equipment, mechanism="amine", grade="B", done_on=drum.today - timedelta(days=200)))
    assert shell(plant)["damage_factor"] == 10
    change(drum.shell, replaced_on=drum.today - timedelta(days=100), corrosion_mm_per_year=0.1)
    assert shell(plant)["damage_factor"] == 100


def test_a_group_holds_the_sum_of_its_equipment_and_never_guesses_a_member(plant, drum, add, change):
    group = add(InventoryGroup(name="Fuel gas"))
    change(drum.equipment, inventory_group=group)
    header = add(Equipment(item=add(Item(tag="L-1")), inventory_group=group))
    assert shell(plant)["needs"] == ["mass of the inventory group"]
    change(header, component_kg=1e6)
    assert shell(plant)["consequence_area_m2"] == pytest.approx(229.32, rel=1e-4)


def test_lopa_gets_a_probability_only_from_a_complete_assessment(plant, drum, add):
    (source,), item = failure_probabilities, str(drum.equipment.item_id)
    assert source(plant, {item})[item][0] == pytest.approx(3.06e-5)
    add(Part(equipment=drum.equipment, name="Head"))
    assert source(plant, {item}) == {}


def test_the_remembered_outcome_follows_every_write(plant, drum):
    plant.refresh_from_db()
    assert plant_outcome(plant).alarms == []
    drum.read(7)
    plant.refresh_from_db()
    assert len(plant_outcome(plant).alarms) == 1


def test_queries_do_not_grow_with_parts(plant, drum, add):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            evaluate(plant)
        return len(captured)

    before = queries()
    for number in range(3):
        add(Part(equipment=add(Equipment(item=add(Item(tag=f"E-{number}")))), name="Shell"))
    assert queries() == before


def test_bad_rows_are_refused_by_field(plant, drum, add, change):
    other = add(Equipment(item=add(Item(tag="D-2"))))
    entry = {"equipment": drum.equipment, "mechanism": "lining", "source": "x"}
    add(DamageEntry(**entry, factor=2))
    for field, words, write in [
        ("fluid", "“HF” is not in the table", lambda: change(drum.equipment, fluid="HF")),
        ("toxic_fraction", "both", lambda: change(drum.equipment, toxic_fluid="H2S")),
        ("required_source", "comes from", lambda: change(drum.shell, required_source="")),
        ("name", "already", lambda: add(Part(equipment=drum.equipment, name=" SHELL"))),
        ("thickness_mm", "25 times", lambda: drum.read(11.6 * 25.4)),
        ("taken_on", "future", lambda: drum.read(11, drum.today + timedelta(days=1))),
        ("factor", "needs this", lambda: add(DamageEntry(**entry))),
        ("mechanism", "already", lambda: add(DamageEntry(**entry, factor=3))),
        (
            "part",
            "other equipment",
            lambda: add(Inspection(equipment=other, part=drum.shell, grade="A", done_on=drum.today)),
        ),
        ("row", "already", lambda: add(Policy(management_score=1))),
        ("high_interval_years", "longer", lambda: change(Policy.objects.get(), high_interval_years=9)),
    ]:
        with pytest.raises(Invalid) as refusal:
            write()
        assert words in refusal.value.errors[field][0]


def test_the_scrubber_gives_the_corrected_figures_of_its_study(example):
    lines = {line.figure: line for line in comparisons(example("fuel-gas-scrubber"))}
    assert "Visual, with ultrasonic spot readings. Cover 5 % of" in lines["How to inspect"].ours
    for figure in (
        "Damage factor",
        "Probability of failure a year",
        "Required thickness, nozzle 1",
        "Required thickness, manhole",
    ):
        assert lines[figure].ours == lines[figure].published
    assert "117 m²" in lines["Area of damage"].ours and "229 m²" in lines["Area of injury"].ours
    ours = [lines[name].ours for name in ("Risk category", "Inspection interval", "Category if nothing feeds the leak")]
    assert ours == ["1C", "7.5 years", "1B"]
    assert 200 < float(lines["Remaining life of the shell"].ours.split()[0]) < 260


def test_a_reading_hidden_by_the_date_in_service_is_pointed_out(plant, drum):
    drum.read(7, drum.today - timedelta(days=2000))
    assert "before-service" in [caution.code for caution in evaluate(plant).cautions(str(drum.shell.pk))]
