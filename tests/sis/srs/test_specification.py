import pytest
from django.urls import reverse

from apps.core.snapshots import take_snapshot
from apps.plants.models import GeneralRequirements, SafetyFunction
from apps.reports.contents import Report
from apps.reviews.selectors import differences, open_points
from apps.sis.models import Channel, DeviceRequirement, Subsystem
from apps.sis.procedures.following import drafted
from apps.sis.srs.data import GENERAL, REQUIREMENTS
from apps.sis.srs.specification import TOPICS, Specification
from tests.printed import printed

NUMBERS = {"max_spurious_trips_per_year": 0.5, "max_bypass_h": 8, "repair_time_h": 8, "trip_action": "de_energise"}


def complete(trip, add):
    general = add(GeneralRequirements(**{name: f"Plant's {name}" for name in GENERAL} | NUMBERS))
    texts = dict.fromkeys(("description", "logic", "safe_state", "dangerous_combinations", "demand_sources"), "Own")
    trip.site.change(
        trip.function, **texts, expected_demands_per_year=0.1, response_time_s=15, process_safety_time_s=40
    )
    measured = {"range_low": 0, "trip_direction": "high"}
    trip.require("pressure", **measured, unit="barg", range_high=20, trip_value=12.5, tolerance=0.2)
    trip.require("temperature", **measured, unit="°C", range_high=300, trip_value=180, tolerance=2)
    trip.require("valves", action="Close", success="Class IV")
    trip.give_times()
    return general


def test_every_field_is_on_the_sheet():
    assert {name for names in TOPICS.values() for name in names} == {*REQUIREMENTS, "description"} - {"assumptions"}


def test_nothing_is_fine_while_it_is_blank(trip):
    srs = trip.srs()
    assert {check.state for check in srs.checks if check.code != "sil"} == {"not checked"}
    assert {"safe state", "longest allowed bypass", "trip point, range and accuracy of TT-7A and TT-7B"} <= set(
        srs.blank_items
    )
    assert "action, success and energise or de-energise of XV-7A and XV-7B" in srs.blank_items
    assert srs.topics[0].lines[2].text == (
        "A trip needs 1oo2 of the groups (2oo3 of PT-7A, PT-7B and PT-7C), (1oo2 of TT-7A and TT-7B).\n"
        "The safe state needs 1oo2 of XV-7A and XV-7B."
    )


def test_a_complete_srs_holds_and_each_check_can_fail(trip, add):
    general = complete(trip, add)
    srs = trip.srs()
    assert (srs.blanks, {check.state for check in srs.checks}) == ({}, {"holds"})
    assert (srs.response.seconds, srs.response.all_working_s) == (13.3, 6.8)  # 4 + 0.2 + 9.1, and 0.5 + 0.2 + 6.1

    def failed():
        return [check.code for check in trip.srs().failed]

    trip.site.change(trip.function, response_time_s=13.3, process_safety_time_s=13.4)
    assert failed() == []
    trip.site.change(trip.function, response_time_s=13.2, process_safety_time_s=13.3)
    assert failed() == ["response-time", "safety-time"]
    trip.site.change(trip.function, response_time_s=50, process_safety_time_s=50)
    trip.site.change(general, max_spurious_trips_per_year=0.001, repair_time_h=72)
    trip.require("PT-7B", trip_value=20)
    assert failed() == ["required-time", "trip-points", "spurious-trips", "repair-time"]
    assert (
        trip.check("trip-points").text == "The trip point of PT-7B, 20 barg, is not inside the range of 0 to 20 barg."
    )


def test_a_design_that_misses_its_sil_does_not_hold(trip, add, client_as):
    complete(trip, add)
    trip.site.change(trip.function, target_sil=4)
    assert [check.code for check in trip.srs().failed] == ["sil"]
    page = client_as("viewer").get(reverse("sis:srs", args=[trip.site.plant.code])).text
    assert "Required SIL: fails" in page and "All hold" not in page
    assert not [each for each in open_points(take_snapshot(trip.site.study)) if each.key.startswith("srs-sil")]


@pytest.mark.parametrize(
    ("rate", "years", "high", "state"),
    [(1, 2, False, "holds"), (1.1, 1, False, "fails"), (0.5, 5, False, "fails"), (12, 1, True, "holds")],
)
def test_the_demands_that_are_written_must_fit_the_mode(trip, rate, years, high, state):
    trip.site.change(trip.function, expected_demands_per_year=rate, high_demand=high)
    trip.site.change(trip.groups.valves, test_interval_h=years * 8760)
    assert trip.check("demand-mode").state == state


def test_a_trip_value_must_agree_with_the_designs_words(trip, add):
    complete(trip, add)
    trip.site.change(trip.groups.pressure, trip_point="12.5 barg for 2 s")
    assert trip.check("trip-points").state == "holds"
    trip.require("pressure", trip_value=14)
    check = trip.check("trip-points")
    assert check.state == "fails" and "the trip value is 14 barg, but “12.5 barg for 2 s” in words" in check.text
    step = next(each for each in drafted(trip.srs().function, "proof") if "input of PT-7A" in each["text"])
    assert step["expected"] == "Not settled: the SRS says “High, 14 barg”, and the design “12.5 barg for 2 s”"
    assert (step["low"], step["high"]) == (None, None)


def test_a_missing_time_is_not_checked_unless_the_rest_is_too_slow_already(trip):
    trip.give_times()
    trip.site.change(trip.actuator, response_time_s=None)
    trip.site.change(trip.function, response_time_s=12, process_safety_time_s=600)
    assert (trip.check("safety-time").state, trip.check("safety-time").text) == (
        "not checked",
        "No response time is given for Actuator.",
    )
    assert trip.check("response-time").state == "fails" and "at least 12.3 s" in trip.check("response-time").text


def test_subsystems_of_one_role_add_up_until_they_are_said_to_overlap(trip, add):
    trip.give_times()
    pump = add(Subsystem(function=trip.function, role="final_element"))
    add(Channel(subsystem=pump, device=trip.actuator))
    assert trip.srs().response.seconds == 14.3
    trip.site.change(trip.function, side_by_side=True)
    assert trip.srs().response.seconds == 13.3


def test_a_sif_overrides_the_general_requirements_even_with_zero(trip, add):
    add(GeneralRequirements(max_bypass_h=72, reset_rule="From the panel", trip_action="de_energise"))
    trip.site.change(trip.function, max_bypass_h=0)
    trip.require("XV-7B", trip_action="energise")
    srs = trip.srs()
    assert (srs.function.requirements["max_bypass_h"], srs.function.requirements["reset_rule"]) == (0, "From the panel")
    assert trip.site.assessed().function.requirements["max_bypass_h"] == 72
    assert "compensating measures" not in srs.blank_items
    outputs = {duty.name: duty.setting.trip_action for duty in srs.duties("final_element")}
    assert outputs == {"XV-7A": "de_energise", "XV-7B": "energise"}


def test_a_tag_in_another_unit_takes_no_numbers_and_words_stay_valid(trip):
    trip.require("pressure", unit="barg", range_low=0, range_high=20, trip_value=12, trip_direction="high")
    trip.require("PT-7C", unit="psig", trip_value=174)
    trip.site.change(trip.groups.temperature, trip_point="Thermostat opens")
    trip.require("temperature", trip_direction="state")
    found = [(duty.name, duty.setting.trip_text, duty.blanks) for duty in trip.srs().duties("sensor")]
    assert found == [
        ("PT-7A and PT-7B", "High, 12 barg", ["accuracy"]),
        ("PT-7C", "High, 174 psig", ["range", "accuracy"]),
        ("TT-7A and TT-7B", "Thermostat opens", []),
    ]


def test_a_revision_holds_the_srs_and_shows_what_changed(trip, add):
    study, key = trip.site.study, str(trip.function.pk)

    def points(snapshot):
        return {each.key.removesuffix(f":{key}"): each.strict for each in open_points(snapshot) if key in each.key}

    assert points(take_snapshot(study)).items() >= {"srs-incomplete": True, "sif-no-trip-point": True}.items()
    general = complete(trip, add)
    before = take_snapshot(study)
    assert not {"srs-incomplete", "sif-no-trip-point"} & points(before).keys()
    trip.site.change(general, max_bypass_h=24)
    trip.site.change(trip.function, reset_rule="In the field")
    trip.require("XV-7B", response_time_s=30)
    trip.require("TT-7A", trip_value=170)
    after = take_snapshot(study)
    assert points(after)["srs-response-time"] is True
    assert [
        (each.where.endswith("SIF-7"), each.what, each.before, each.after) for each in differences(before, after)
    ] == [
        (True, "Check of the SRS: response of the design", "holds", "fails"),
        (False, "Longest allowed bypass, h", "8", "24"),
        (True, "Reset", "Plant's reset_rule", "In the field"),
        (True, "Trip point of TT-7A", "High, 180 °C", "High, 170 °C"),
        (True, "Response time of XV-7B", "8 s", "30 s"),
    ]
    text = printed(*Report("sil", before).parts())
    assert text.count("Plant's reset_rule") == 1 and "High, 12.5 barg | 0 to 20 barg | ± 0.2 barg" in text
    assert "In the field" not in text and "The design takes 13.3 s" in text


def test_the_document_of_one_sif_stands_alone_and_that_of_all_says_the_general_once(trip, add):
    complete(trip, add)
    one, every = (printed(*Report("srs", take_snapshot(row)).parts()) for row in (trip.function, trip.site.plant))
    assert "Plant's environment (general)" in one and "SIF-1" not in one and "Blank" not in one
    assert every.count("Plant's environment") == 1 and "SIF-1" in every and "Still blank" in every


def test_rest_writes_and_reads_it(trip, api, other_plant, api_as):
    def post(route, **values):
        return api.post(f"/api/v1/{route}/", values | {"plant": trip.site.plant.code}, format="json")

    own = {"function": trip.function.pk, "subsystem": trip.groups.pressure.pk}
    assert post("general-requirements", max_bypass_h=12).status_code == 201
    assert post("device-requirements", **own, trip_value=12, unit="barg").status_code == 201
    tag = {"function": trip.function.pk, "item": trip.tags.get("PT-7A").pk}
    refused = {
        "row": post("general-requirements"),
        "subsystem": post("device-requirements", **own),
        "item": post("device-requirements", **own | tag),
        "range_high": post("device-requirements", **tag, range_low=5, range_high=5),
        "response_time_s": post("device-requirements", **tag, response_time_s=-1),
    }
    assert {field: list(reply.json()["errors"]) for field, reply in refused.items()} == {key: [key] for key in refused}
    assert post("device-requirements", **own | {"function": trip.site.function.pk}).status_code == 400
    found = api.get(f"/api/v1/srs/{trip.function.pk}/").json()
    assert (found["requirements"]["max_bypass_h"], found["sensors"][0]["setting"]["trip_value"]) == (12, 12)
    assert [each["name"] for each in api.get("/api/v1/srs/").json()["results"]] == ["SIF-1", "SIF-7"]
    asked = {"subject": trip.site.plant.pk, "report": "cause-effect"}
    assert api.post("/api/v1/reports/", asked, format="json").status_code == 202
    outsider = api_as("admin", other_plant).post("/api/v1/reports/", {"subject": trip.site.plant.pk}, format="json")
    assert outsider.status_code == 404


@pytest.mark.parametrize("role", ["viewer", "engineer"])
def test_the_pages_store_nothing_and_offer_cells_to_engineers_alone(trip, add, client_as, role):
    bare, code = add(SafetyFunction(name="<b>Bare</b>")), trip.site.plant.code
    pages = [reverse("sis:requirements", args=[code, row.pk]) for row in (trip.function, bare)]
    for url in (*pages, reverse("sis:general_requirements", args=[code])):
        text = client_as(role).get(url).text
        assert ("data-cell" in text) == (role == "engineer") and "Blank" in text and "<b>" not in text
    assert "8 not checked" in client_as(role).get(reverse("sis:srs", args=[code])).text
    assert not DeviceRequirement.objects.exists() and not GeneralRequirements.objects.exists()


def test_the_srs_says_which_parts_each_test_reaches(nested):
    nested.change(nested.valves, partial_test_interval_h=730, mission_h=87600)
    for channel in nested.valves.channels.all():
        nested.change(channel, proof_test_coverage=0.7, partial_test_coverage=0.5)
    testing = next(topic for topic in Specification(nested.assessed()).topics if topic.title == "Testing")
    pressure, *_, valves = testing.lines[0].text.splitlines()
    assert pressure == "Pressure: Proof test every year, coverage 100 %. Mission time 10 years"
    assert valves == (
        "Final elements: Proof test every year, coverage 70 % for Valve, 100 % for Solenoid. "
        "Partial test every month, coverage 50 % for Valve. Mission time 10 years"
    )
