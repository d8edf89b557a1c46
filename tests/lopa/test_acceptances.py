"""An acceptance covers the inputs that were seen, and one that has lapsed never comes back."""

import io
from copy import deepcopy

import pytest

from apps.core.access import Actor
from apps.core.writing import writing
from apps.exchange.plant_file import import_plant, write_plant
from apps.hazop.recalibration import move_to_criteria, preview
from apps.lopa.analysis import analyse_study
from apps.lopa.models import Acceptance, Cause, Credit, Layer, LibraryEntry, Scenario
from apps.plants.models import Criteria, Item
from apps.studies.models import Study
from tests.lopa.calls import findings, patch, post, standings
from tests.released.fixtures import plant_files


def accept(api, plant, status=201, finding=None):
    [finding] = [finding] if finding else findings(api)
    seen = {name: finding[name] for name in ("study", "scenario", "key", "fingerprint")}
    return post(api, "lopa-acceptances", status, plant=plant.code, reason="Two loops", **seen)


def states(api):
    return [finding["state"] for finding in findings(api)]


@pytest.fixture
def scenario(api, plant, new_scenario):
    """Its RRF is 200, and 2,000 without the credit. Three times the frequency changes neither band."""
    made = new_scenario(layers=[("BPCS", 0.01)])
    accept(api, plant)
    return made


@pytest.mark.parametrize(
    ("route", "model", "field", "other", "again"),
    [
        ("lopa-causes", Cause, "frequency_per_year", 0.6, 0.2),
        ("lopa-layers", Layer, "pfd", 0.02, 0.01),
        ("lopa-layers", Layer, "kind", "relief", "bpcs"),
        ("lopa-layers", Layer, "state", "removed", "installed"),
        ("lopa-credits", Credit, "pfd", 0.1, None),
        ("lopa-scenarios", Scenario, "tolerable_people", 5e-6, 1e-5),
    ],
)
def test_a_changed_input_ends_it_for_good(api, plant, scenario, route, model, field, other, again):
    patch(api, route, model.objects.get().pk, **{field: other})
    assert "accepted" not in states(api)
    patch(api, route, model.objects.get().pk, **{field: again})
    assert states(api) == ["lapsed"]
    accept(api, plant)
    assert states(api) == ["accepted"]


def test_the_lapse_says_what_changed_and_a_reason_for_the_old_figure_is_refused(api, client_as, plant, scenario):
    [seen] = findings(api)
    patch(api, "lopa-causes", Cause.objects.get().pk, frequency_per_year=0.6)
    assert list(accept(api, plant, 400, seen)["errors"]) == ["fingerprint"]
    page = client_as("viewer").get(scenario.get_absolute_url()).text
    assert "The initiating event “It sticks” was changed from 0.2 to 0.6 by" in page
    assert findings(api)[0]["strict"] is True
    patch(api, "lopa-layers", Layer.objects.get().pk, pfd=0.02)
    assert findings(api)[0]["strict"] is False


def test_words_notes_other_scenarios_and_an_undone_deletion_leave_it(api, scenario, new_scenario):
    patch(api, "lopa-scenarios", scenario.pk, title="Renamed", notes="Agreed")
    patch(api, "lopa-causes", Cause.objects.get().pk, text="It jams", source="Site data")
    patch(api, "lopa-layers", Layer.objects.get().pk, name="Level loop", source="Vendor")
    patch(api, "lopa-causes", new_scenario().causes.get().pk, frequency_per_year=0.5)
    api.delete(f"/api/v1/lopa-scenarios/{scenario.pk}/")
    post(api, f"lopa-scenarios/{scenario.pk}/restore", 200)
    assert states(api) == ["accepted"]


def test_a_modifier_that_came_and_went_ends_it(api, plant, scenario):
    modifier = post(api, "lopa-modifiers", plant=plant.code, scenario=str(scenario.pk), name="Ignition", value=0.9)
    api.delete(f"/api/v1/lopa-modifiers/{modifier['id']}/")
    assert states(api) == ["lapsed"]


def test_a_library_figure_that_went_and_came_back_ends_it(api, plant, new_scenario):
    new_scenario(layers=[("BPCS", 0.01)])
    entry = LibraryEntry.objects.get(name="Pump seal fails")
    patch(api, "lopa-causes", Cause.objects.get().pk, library_entry=str(entry.pk))
    accept(api, plant)
    for value in (0.3, 0.1):
        patch(api, "lopa-library", entry.pk, value=value)
        assert states(api) == ["lapsed"]


def test_a_tag_that_went_and_came_back_ends_it(api, plant, new_scenario):
    new_scenario(layers=[("LIC-1", 0.1, "bpcs")], text="LV-1 sticks")
    accept(api, plant)
    patch(api, "lopa-layers", Layer.objects.get().pk, name="Level loop LIC-1")
    assert states(api) == ["accepted"]
    for name in ("LIC-2", "LIC-1"):
        patch(api, "lopa-layers", Layer.objects.get().pk, name=name)
    assert states(api) == ["lapsed"]


@pytest.mark.parametrize(("field", "other", "again"), [("loop", "L-9", "L-1"), ("tag", "LV-2", "LV-1")])
def test_an_edit_of_the_registered_tag_ends_it_for_good(api, plant, add, new_scenario, field, other, again):
    valve = add(Item(tag="LV-1", loop="L-1"))
    new_scenario(layers=[("LIC-1", 0.1, "bpcs")], item=valve)
    accept(api, plant)
    patch(api, "items", valve.pk, tag="LV 1", loop="l 1", description="Inlet valve")
    assert states(api) == ["accepted"]
    for value in (other, again):
        assert patch(api, "items", valve.pk, **{field: value}).status_code == 200
    assert states(api) == ["lapsed"]


def test_a_tag_registered_in_another_loop_and_deleted_ends_it(api, plant, new_scenario):
    new_scenario(layers=[("LIC-1", 0.1, "bpcs")], text="LV-1 sticks")
    accept(api, plant)
    valve = post(api, "items", plant=plant.code, tag="LV-1", loop="L-9")
    patch(api, "lopa-causes", Cause.objects.get().pk, item=None)
    assert api.delete(f"/api/v1/items/{valve['id']}/").status_code == 204
    assert states(api) == ["lapsed"]


@pytest.mark.parametrize(("frequency", "state"), [(0.1, "lapsed"), (0.2, "accepted")])
def test_the_plants_boundary_ends_it_only_on_the_edge_of_a_band(api, actor, plant, new_scenario, frequency, state):
    new_scenario(frequency, layers=[("BPCS", 0.01)])
    accept(api, plant)
    own = plant.sil_boundary
    [other] = {value for value, _ in plant._meta.get_field("sil_boundary").choices} - {own}
    for rule in (other, own):
        with writing(actor, plant, "Changed the settings") as batch:
            batch.update(plant, {"sil_boundary": rule})
        assert states(api) == [state]


def test_a_beginning_of_the_records_that_went_and_came_back_ends_it(api, plant, site, new_scenario):
    item = Item.objects.get(tag="PT-1")
    new_scenario(layers=[("BPCS", 0.01)], item=item, basis="record")
    accept(api, plant)
    for day in ("2001-01-01", None):
        patch(api, "items", item.pk, observed_from=day)
    assert states(api) == ["lapsed"]


def test_in_a_copy_of_the_plant_each_stands_as_it_did(api, actor, plant, study, site, new_scenario):
    for frequency in (0.2, 0.3, 0.4):
        new_scenario(frequency, layers=[("BPCS", 0.01)])
    # This one's fingerprint holds the SIF's id.
    new_scenario(0.01, layers=[("SIF-1", 0.1, "sif"), ("Trip by SIF-1", 0.1, "sif")])
    first, second, _, *others = findings(api)
    for finding in (first, second, *others):
        accept(api, plant, finding=finding)
    for value in (0.6, 0.3):
        patch(api, "lopa-causes", Cause.objects.get(scenario=second["scenario"]).pk, frequency_per_year=value)
    with writing(actor, plant, "Archived") as batch:
        batch.update(study, {"archived": True})
    write_plant(plant, file := io.BytesIO())
    copy = import_plant(Actor.system(), file.getvalue(), "copy")
    for own in (study, Study.objects.get(plant=copy, name=study.name)):
        assert [each.state for each in standings(analyse_study(own))] == ["accepted", "lapsed", "open", "accepted"]


def test_other_criteria_end_it_only_if_they_change_its_tolerable_frequency(api, actor, plant, study, add, new_scenario):
    scenario = new_scenario(layers=[("BPCS", 0.01)], severity={"people": "5"})
    patch(api, "lopa-scenarios", scenario.pk, tolerable_people=None)
    accept(api, plant)
    for tolerable, state in ((1e-5, "accepted"), (5e-6, "lapsed"), (1e-5, "lapsed")):
        definition = deepcopy(study.criteria.definition)
        definition["severities"][-1]["tolerable_per_year"]["people"] = tolerable
        criteria = add(Criteria(name="Revised", definition=definition))
        move_to_criteria(actor, study, criteria, {}, preview(study, criteria, {}).fingerprint)
        study.refresh_from_db()
        assert states(api) == [state]


def test_a_new_failure_ends_it_where_the_frequency_follows_the_record(api, plant, site, new_scenario):
    new_scenario(layers=[("BPCS", 0.01)], item=Item.objects.get(tag="PT-1"), basis="record")
    site.record("PT-1", "failure", days=-30, times=3)
    accept(api, plant)
    assert states(api) == ["accepted"]
    # From 4/7 to 5/7 a year, within one power of two.
    site.record("PT-1", "failure")
    assert states(api) == ["lapsed"]


def test_a_test_interval_that_went_and_came_back_ends_high_demand(api, plant, site):
    site.scenario(3, 1e-5)
    accept(api, plant)
    for hours in (4380, 8760):
        site.change(site.group("sensor"), test_interval_h=hours)
    assert states(api) == ["lapsed"]


def test_the_releases_acceptances_stand_until_their_inputs_change(db):
    plant = import_plant(Actor.system(), plant_files("0.1.0")["heat-exchanger"])
    accepted = list(Acceptance.objects.filter(plant=plant))

    def own_states():
        found = standings(analyse_study(accepted[0].study))
        return [each.state for each in found if each.acceptance]

    assert own_states() == ["accepted"] * len(accepted) != []
    copy = import_plant(Actor.system(), plant_files("0.1.0")["heat-exchanger"], "copy")
    copied = standings(analyse_study(Acceptance.objects.filter(plant=copy)[0].study))
    assert [each.state for each in copied if each.acceptance] == own_states()
    cause = accepted[0].scenario.causes.get()
    for factor in (1.1, 1):
        with writing(Actor.system(), plant, "Edited") as batch:
            batch.update(cause, {"frequency_per_year": cause.frequency_per_year * factor})
        assert own_states() == ["lapsed" if each.scenario == cause.scenario else "accepted" for each in accepted]
