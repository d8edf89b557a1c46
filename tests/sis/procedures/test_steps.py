"""Procedures: made from the design and the SRS, edited, and brought in line again."""

from apps.plants.models import SafetyFunction
from apps.plants.services import ensure_items
from apps.sis.models import Procedure, ProcedureStep
from apps.sis.services import set_channels
from tests.sis.procedures.bench import line_of, post

TRIP = "Raise the input of PT-1"


def test_every_tag_has_steps_with_the_limits_of_the_srs(bench):
    steps = list(bench.procedure.steps.all())
    assert list(dict.fromkeys(step.item.tag for step in steps if step.item)) == ["PT-1", "LS-1", "XV-1A", "XV-1B"]
    assert [(step.low, step.high, step.unit) for step in steps if step.kind == "reading"] == [
        (11.8, 12.2, "barg"),
        (0, 10, "s"),
    ]
    assert bench.step("reaches its safe state").expected == "Feed isolated"
    assert bench.outdated() == []


def test_a_sif_with_no_design_or_no_partial_test_gets_no_such_procedure(bench, add):
    bare, plant = add(SafetyFunction(name="SIF-9")), bench.plant.code
    assert "SIF-9 has no design" in str(post(bench.engineer, "proof-procedures", 400, plant=plant, function=bare.pk))
    partial = {"plant": plant, "function": bench.site.function.pk, "kind": "partial"}
    assert "no partial tests" in str(post(bench.engineer, "proof-procedures", 400, **partial))
    assert Procedure.objects.count() == 1


def test_a_chain_is_tested_part_by_part_and_stroked_where_the_design_says(bench):
    site, valves = bench.site, bench.site.group("final_element")
    with site.writing() as batch:
        tags, device = ensure_items(batch, ["XY-1A", "XV-1A", "XY-1B", "XV-1B"]), site.devices.final_element
        batch.update(valves, {"partial_test_interval_h": 730})
        chains = [
            [
                {"item": tags.get(f"XY-1{end}"), "device": device},
                {"item": tags.get(f"XV-1{end}"), "device": device, "partial_test_coverage": 0.5},
            ]
            for end in "AB"
        ]
        set_channels(batch, {valves.pk: chains})
    assert bench.outdated() == ["New steps: XY-1A and XY-1B."]
    bench.follow()
    order = dict.fromkeys(step.item.tag for step in bench.procedure.steps.exclude(item=None))
    assert list(order) == ["PT-1", "LS-1", "XY-1A", "XV-1A", "XY-1B", "XV-1B"]

    made = post(
        bench.engineer, "proof-procedures", 201, plant=site.plant.code, function=site.function.pk, kind="partial"
    )
    bench.procedure, due = Procedure.objects.get(pk=made["id"]), bench.due()
    bench.sign(bench.filled())
    assert bench.records() == dict.fromkeys(["XV-1A", "XV-1B"], ("partial_test", "pass", "", True))
    assert bench.due() == due


def test_following_the_srs_keeps_what_people_wrote_and_leaves_open_sheets_alone(bench):
    site, sheet = bench.site, bench.open()
    with site.writing() as batch:
        batch.update(bench.step(TRIP), {"text": f"{TRIP} with the hand pump."})
        batch.delete(bench.step("Inspect XV-1B"))
        batch.create(ProcedureStep(procedure=bench.procedure, text="Check the heat tracing."))
    site.change(bench.setting, trip_value=11)
    changed = ["PT-1: limits that were 11.8 to 12.2 barg are now 10.8 to 11.2 barg."]
    assert bench.outdated() == changed

    bench.follow()
    step, texts = bench.step(TRIP), " ".join(bench.procedure.steps.values_list("text", flat=True))
    assert (step.text, step.low, step.high) == (f"{TRIP} with the hand pump.", 10.8, 11.2)
    assert "heat tracing" in texts and "Inspect XV-1B" not in texts and bench.outdated() == []
    bench.write({line_of(sheet, TRIP): {"found": 12}})
    assert bench.sign(sheet, incomplete=True)["outdated"] == changed


def test_widened_limits_and_dropped_steps_are_said_on_the_page_and_on_every_sheet(bench, client_as):
    with bench.site.writing() as batch:
        batch.update(bench.step(TRIP), {"high": 14})
        batch.delete(bench.step("Inspect XV-1B"))
    for text in (client_as("viewer").get(bench.procedure.get_absolute_url()).text, bench.open().notes):
        assert "the limits are 11.8 to 14 barg, where the SRS gives 11.8 to 12.2 barg" in text
        assert "is left out" in text


def test_bad_limits_are_refused_and_a_technician_cannot_edit_steps(bench):
    url = f"/api/v1/proof-steps/{bench.step(TRIP).pk}/"
    assert "below the lowest" in bench.engineer.patch(url, {"high": 1}, format="json").text
    assert "Only a reading has limits" in bench.engineer.patch(url, {"kind": "check"}, format="json").text
    assert bench.technician.patch(url, {"high": 14}, format="json").status_code == 403
