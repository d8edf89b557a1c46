"""One SIF from an empty plant, as a consultant builds it in Chromium."""

import io
import json
from types import SimpleNamespace

import pytest
from django.core.management import call_command

from apps.core.numbers import format_number
from apps.plants.models import DeviceModel, SafetyFunction
from apps.sis.selectors import assess_functions

YEAR = 8760
# Role, type, and λDU, λDD and λSU per hour.
DEVICES = {
    "Pressure transmitter": ("sensor", "B", 1e-7, 4e-7, 2e-7),
    "Temperature transmitter": ("sensor", "B", 2e-7, 6e-7, 3e-7),
    "Safety PLC": ("logic_solver", "B", 1e-8, 5e-7, 1e-6),
    "Solenoid": ("final_element", "A", 6e-7, 0, 1e-6),
    "Actuator": ("final_element", "A", 4e-7, 0, 3e-7),
    "Ball valve": ("final_element", "A", 1.2e-6, 0, 0),
}


def rates(name, **coverages):
    return dict(zip(("lambda_du", "lambda_dd", "lambda_su"), DEVICES[name][2:], strict=True)) | coverages


def group(vote, channel, years, coverage, **more):
    return {
        "vote": vote,
        "channels": [channel],
        "test_interval_h": years * YEAR,
        "proof_test_coverage": coverage,
    } | more


VALVE = [rates("Solenoid"), rates("Actuator"), rates("Ball valve", proof_test_coverage=0.7, partial_test_coverage=0.5)]
AS_CALCULATED = [
    {
        **{"vote": "1oo2", "beta": 0.02, "mission_h": 15 * YEAR},
        "groups": [
            group("2oo3", rates("Pressure transmitter"), 1, 0.9, beta=0.05, beta_d=0.02),
            group("1oo2", rates("Temperature transmitter"), 2, 0.9, beta=0.05, beta_d=0.02),
        ],
    },
    group("1oo1", rates("Safety PLC"), 1, 0.99, mission_h=15 * YEAR),
    group("1oo2", {"parts": VALVE}, 1, 0.95, beta=0.1, mission_h=15 * YEAR, partial_test_interval_h=730),
]


@pytest.fixture
def story(plant, add):
    for name, (role, kind, *_) in DEVICES.items():
        known = {"lambda_sd": 0, "systematic_capability": 3, "source": "Maker's safety manual"}
        add(DeviceModel(name=name, role=role, device_type=kind, **rates(name), **known))
    function = add(SafetyFunction(name="SIF-101", description="Isolates the reactor's feed", target_sil=2))
    return SimpleNamespace(plant=plant, function=function, assessed=lambda: assess_functions(plant, [function.pk])[0])


def type_in(card, values):
    for label, text in values.items():
        field = card.get_by_label(label, exact=True).first
        if label == "Vote":
            field.select_option(text)
        elif label.startswith("Device"):
            field.select_option(label=text)
        else:
            field.fill(text)


def channels(device, *tags):
    return {"Device of channel 1": device} | {f"Tag of channel {n}": tag for n, tag in enumerate(tags, 1)}


def design_it(page, story):
    from playwright.sync_api import expect

    page.goto(story.function.get_absolute_url())
    page.get_by_role("link", name="Design it").click()
    verdict, groups = page.locator("#results .verdict"), page.locator(".sis-group")
    expect(verdict).to_have_text("Incomplete")

    tested = {"Common cause β": "5 %", "Common cause βD": "2 %", "Proof-test coverage": "90 %"}
    pressure = channels("Pressure transmitter", "PT-101A", "PT-101B", "PT-101C")
    type_in(groups.nth(0), {"Vote": "2oo3", "Name": "High pressure", "Trip point": "12 barg", **pressure, **tested})
    groups.nth(0).get_by_role("button", name="Add a group to vote with").click()
    heat = channels("Temperature transmitter", "TT-102A", "TT-102B") | {"Proof-test interval": "2 years"}
    type_in(groups.nth(1), {"Vote": "1oo2", "Name": "High temperature", "Trip point": "180 °C", **heat, **tested})
    expect(page.locator("#results")).to_contain_text("a vote over groups needs a mission time")
    type_in(page.locator(".sis-vote-head"), {"β between the groups": "2 %", "Mission time": "15 years"})
    type_in(groups.nth(2), channels("Safety PLC", "LS-1") | {"Proof-test coverage": "99 %", "Mission time": "15 y"})

    valves = groups.nth(3)
    type_in(valves, {"Vote": "1oo2", "Action": "Close", **channels("Solenoid", "XY-103A", "XY-103B")})
    for number, device in ((2, "Actuator"), (3, "Ball valve")):
        valves.get_by_role("button", name="Add a part").click()
        type_in(valves, {f"Device of part {number} in channel 1": device})
    own = {"Proof-test coverage of part 3 in channel 1": "70 %", "Partial-test coverage of part 3 in channel 1": "50 %"}
    type_in(valves, own | {"Tag of part 3 in channel 1": "XV-103A", "Tag of part 3 in channel 2": "xv 103a"})
    type_in(valves, {"Common cause β": "10 %", "Partial-test interval": "1 month"})
    expect(page.locator("#results")).to_contain_text("XV-103A is in more than one channel")
    type_in(valves, {"Tag of part 3 in channel 2": "XV-103B", "Mission time": "15 years"})
    expect(page.locator("#results")).to_contain_text("no reason given: Final elements (XY-103A, Actuator, XY-103B)")
    type_in(valves, {"Proof-test coverage": "95 %"})
    expect(page.locator("#results .notice")).to_have_count(0)
    expect(verdict).to_have_text("Passes")

    valves.get_by_role("button", name="Save as an assembly").click()
    page.get_by_label("Name of the assembly").fill("Shutdown valve")
    page.get_by_role("button", name="Save the assembly").click()
    expect(valves.get_by_label("Use an assembly").last).to_contain_text("Shutdown valve")
    page.get_by_role("button", name="Save the design").first.click()
    expect(page.locator("#verdict .verdict")).to_have_text("Passes")


def its_pfd_is_that_of_calc_sif(page, story, folder):
    from playwright.sync_api import expect

    (case := folder / "sif.json").write_text(json.dumps({"subsystems": AS_CALCULATED}))
    call_command("calc", "sif", str(case), stdout=(printed := io.StringIO()))
    pfd = json.loads(printed.getvalue())["pfd_avg"]
    assert story.assessed().design.figure == pytest.approx(pfd, rel=1e-12)
    expect(page.locator("#verdict")).to_contain_text(format_number(pfd))
    expect(page.locator("main")).to_contain_text("Partial test every month, coverage 50 % for Ball valve")


@pytest.mark.browser
def test_a_sif_from_its_design_to_its_proof_test(page_as, story, tmp_path):
    page = page_as("engineer")
    design_it(page, story)
    its_pfd_is_that_of_calc_sif(page, story, tmp_path)
