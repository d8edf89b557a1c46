"""Stored chains and votes over groups. Expected figures are first-order, so they hold to about 2 %."""

import io

import pytest

from apps.core.access import Actor
from apps.core.models import AuditEntry
from apps.exchange.plant_file import import_plant, write_plant
from apps.lopa import selectors as lopa
from apps.plants.models import Item
from apps.sis.models import ChannelPart, GroupVote
from apps.sis.outage import figures_without
from apps.sis.selectors import assess_functions
from apps.sis.study.chapters import function_parts
from tests.printed import printed
from tests.sis.test_pages import Browser
from tests.sis.test_study import SECTION, approve, snapshot_of
from tests.sis.test_verification import about, pair, posterior_per_h, single

SENSORS = (2e-7 * 8760) ** 2 / 3 + 0.05 * single(2e-7)
DESIGN = SENSORS + single(1e-8) + pair(3e-6)


def valves_of(outcome):
    return outcome.figures.subsystems[-1].pfd_avg


def codes(outcome):
    return [each.code for each in outcome.warnings]


def test_a_chain_adds_its_rates_and_either_group_trips(nested):
    found = nested.assessed()
    assert (found.design.status, found.moved) == ("passes", None)
    assert [each.pfd_avg for each in found.design.figures.subsystems] == about([SENSORS, single(1e-8), pair(3e-6)])


def test_a_part_with_no_rate_or_no_device_makes_it_incomplete(nested):
    nested.change(nested.solenoid, lambda_du=None)
    design = nested.assessed().design
    assert (design.status, design.figure) == ("incomplete", None)
    assert "Solenoid has no λDU" in design.missing[0]
    nested.change(nested.part("XY-1B"), device=None, item=None, proof_test_coverage=1)
    assert "Final elements: part 2 of channel 2 has no device." in nested.assessed().design.missing


@pytest.mark.parametrize(
    ("values", "says"),
    [({"vote": "2oo3"}, "needs 3 groups, and it has 2"), ({"mission_h": None}, "mission time"), ({"beta": None}, "β")],
)
def test_what_a_vote_over_groups_lacks_is_named(nested, values, says):
    nested.change(nested.vote, **values)
    [missing] = nested.assessed().design.missing
    assert missing.startswith("Sensors: ") and says in missing


def test_shared_hardware_is_no_redundancy(nested):
    nested.change(nested.part("XY-1B"), item=Item.objects.get(tag="XY-1A"))
    nested.change(nested.heat.channels.get(), item=Item.objects.get(tag="PT-1"))
    design = nested.assessed().design
    assert (design.figure, codes(design)) == (None, ["shared-hardware"] * 2)
    assert [each.partition(" is in more than one")[0] for each in design.missing] == [
        "Sensors: PT-1",
        "Final elements: XY-1A",
    ]


def test_one_tag_on_two_parts_of_one_channel_is_not_shared(nested):
    nested.change(nested.part("XY-1A"), item=Item.objects.get(tag="XV-1A"))
    design = nested.assessed().design
    assert design.figure == about(DESIGN) and not {"shared-hardware", "shared-tag"} & set(codes(design))


def test_any_part_takes_its_channel_down_and_the_other_group_still_trips(nested):
    planned = nested.assessed()
    outage = figures_without(planned.function, planned.design, {"XY-1A", "XV-1B"})
    assert (outage.pfd, outage.defeated) == (1, ("Final elements",))
    nested.record("XY-1A", "bypass", finished=None)
    nested.record("TT-1", "bypass", finished=None)
    live = nested.assessed().live
    assert [each.pfd_avg for each in live.figures.subsystems[::2]] == [
        about(1.05 * single(2e-7)),
        about(single(3e-6)),
    ]
    nested.record("PT-1", "bypass", finished=None)
    assert nested.assessed().live.figure == 1


def test_failures_of_a_part_raise_its_own_rate_alone_and_an_alert(nested):
    drift = approve(nested)
    nested.failures("XY-1A", 1)
    nested.failures("XY-1B", 1)
    assert valves_of(nested.assessed().live) == about(pair(2e-6 + posterior_per_h(1e-6, 2, 4)))
    assert drift()["sif-rate-disagrees"].evidence


def test_partial_tests_fall_due_only_on_the_parts_that_are_stroked(nested):
    nested.change(nested.valves, partial_test_interval_h=4380)
    for channel in nested.valves.channels.all():
        nested.change(channel, partial_test_coverage=0.5)
    tests = nested.assessed().tests
    assert {test.tag for test in tests if test.kind == "partial"} == {"XV-1A", "XV-1B"}
    assert {"XY-1A", "XY-1B", "TT-1"} <= {test.tag for test in tests if test.kind == "proof"}


def test_a_late_test_stretches_its_own_group_alone(nested):
    nested.change(nested.heat, commissioned=nested.day(-730))
    found = nested.assessed()
    assert [test.tag for test in found.overdue] == ["TT-1"]
    assert [group.test_interval_h for group in found.live.case.subsystems[0].groups] == about([8760, 17520])
    assert found.live.figure > found.design.figure


def test_lopa_sees_every_part_of_every_group(nested):
    nested.scenario(0.03, 1e-4)
    [function] = lopa.load(nested.plant).functions.values()
    assert {tag.name for tag in function.tags} == {"PT-1", "TT-1", "XV-1A", "XV-1B", "XY-1A", "XY-1B"}


def test_a_snapshot_prints_them_and_shows_what_changed(nested):
    before = snapshot_of(nested)
    nested.change(nested.vote, vote="2oo2", mission_h=5 * 8760)
    nested.change(nested.valves, mission_h=15 * 8760)
    nested.change(nested.part("XY-1B"), proof_test_coverage=0.6)
    after = snapshot_of(nested)
    found = {(each.where.partition(", ")[2], each.what): each.after for each in SECTION.differences(before, after)}
    assert (found["Sensors", "Vote"], found["Sensors", "Mission time"]) == ("2oo2", "5 years")
    assert found["Final elements", "Devices"] == "Valve + Solenoid, Valve + Solenoid (proof test finds 60 %)"
    page = printed(next(function_parts(after)))
    for words in ("A vote over 2 groups", "XV-1A + XY-1A", "60 % for XY-1B", "Mission time 15 years"):
        assert words in page


def test_a_plant_file_carries_them(nested):
    write_plant(nested.plant, out := io.BytesIO())
    [copy] = assess_functions(import_plant(Actor.system(), out.getvalue(), "unit-9"))
    assert copy.design.figure == nested.assessed().design.figure == about(DESIGN)


def test_over_rest_a_group_stays_within_its_sif_and_role(nested, api):
    def patch(subsystem, vote):
        return api.patch(f"/api/v1/subsystems/{subsystem.pk}/", {"group_vote": vote.pk}, format="json")

    foreign = nested.add_function(2).subsystems.get(role="sensor")
    for refused in (patch(nested.valves, nested.vote), patch(foreign, nested.vote)):
        assert refused.status_code == 400 and "the SIF and the role" in refused.text
    [part, _] = api.get(f"/api/v1/channel-parts/?function={nested.function.pk}").json()["results"]
    assert api.delete(f"/api/v1/channel-parts/{part['id']}/").status_code == 204
    valves = api.get(f"/api/v1/verifications/{nested.function.pk}/").json()["design"]["subsystems"][-1]
    assert valves["pfd_avg"] == about(pair((2e-6 * 3e-6) ** 0.5))


def test_the_editor_saves_only_what_was_changed(nested, client_as):
    editor, entries = Browser(nested, client_as("engineer")), AuditEntry.objects.count()
    assert (editor.save().status_code, AuditEntry.objects.count()) == (302, entries)
    editor.type("final_element", tag_0_1="", device_0_1="", tag_1_1="", device_1_1="")
    assert editor.save().status_code == 302
    assert not ChannelPart.objects.exists()
    assert valves_of(nested.assessed().design) == about(pair(2e-6))


def test_the_editor_puts_groups_back_in_series(nested, client_as):
    editor = Browser(nested, client_as("engineer"))
    editor.data |= {name: "" for name in editor.data if name.endswith("-group_vote")}
    assert editor.save().status_code == 302
    assert not GroupVote.objects.exists()
    assert nested.assessed().design.figure == about(2 * single(2e-7) + single(1e-8) + pair(3e-6))


def test_a_colleagues_change_to_a_chain_is_not_overwritten_unseen(nested, client_as):
    editor = Browser(nested, client_as("engineer"))
    nested.change(nested.part("XY-1B"), device=nested.devices.final_element)
    theirs = "XV-1A (Valve) → XY-1A (Solenoid); XV-1B (Valve) → XY-1B (Valve)."
    assert (
        f"Someone else changed these channels to {theirs}" in editor.type("final_element", tag_0_1="XY-9").save().text
    )
    assert nested.part("XY-1B").device == nested.devices.final_element


def test_saving_says_when_the_design_also_has_a_colleagues_change(nested, client_as):
    client, address = client_as("engineer"), nested.function.get_absolute_url()
    Browser(nested, client).type("final_element", tag_0_1="XY-9").save()
    assert "Someone else" not in client.get(address).text
    editor = Browser(nested, client)
    nested.change(nested.heat, test_interval_h=4380)
    editor.type("final_element", tag_0_1="XY-8").save()
    assert "Someone else changed Heat meanwhile, and that is kept." in client.get(address).text


def test_a_pass_says_beside_it_what_is_overdue_or_down(nested, client_as):
    def verdict():
        page = client_as("viewer").get(nested.function.get_absolute_url()).text
        return page.partition('id="verdict"')[2].partition("</section>")[0]

    assert "See the records" not in verdict()
    nested.change(nested.heat, commissioned=nested.day(-400))
    nested.record("PT-1", "bypass", finished=None)
    assert all(words in verdict() for words in ("Passes", "1 test is overdue.", "A channel is down."))


def test_a_vote_that_a_colleague_deleted_comes_back_whole_on_request(nested, client_as):
    editor = Browser(nested, client_as("engineer"))
    with nested.writing() as batch:
        batch.delete(nested.vote)
    assert "Someone else removed this vote over groups" in editor.save().text
    assert editor.save().status_code == 302
    assert nested.assessed().design.figure == about(DESIGN)
