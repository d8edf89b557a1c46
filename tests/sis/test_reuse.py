"""Assemblies, and SIFs copied as typicals."""

import pytest
from django.urls import reverse

from apps.plants.models import Item, SafetyFunction
from apps.sis.models import Assembly
from apps.sis.selectors import assess_functions

NEW_TAGS = {tag: tag.replace("1", "2") for tag in ("PT-1", "TT-1", "XV-1A", "XV-1B", "XY-1A", "XY-1B")}


def test_an_assembly_is_saved_from_the_editor_and_offered_to_it(nested, client_as):
    client, code = client_as("engineer"), nested.plant.code
    devices = [str(nested.solenoid.pk), str(nested.devices.final_element.pk)]
    typed = {"name": "Trip valve", "role": "final_element", "device": devices}
    typed |= {"proof_test_coverage": ["", "70 %"], "partial_test_coverage": ["", "0.5"]}

    def save(**changes):
        return client.post(reverse("sis:save_assembly", args=[code]), typed | changes).json()

    assert save(device=[devices[0], ""])["refusal"].endswith("Part 2 has no device.")
    assert "Part 2: Type 70 %" in save(proof_test_coverage=["", "70"])["refusal"]
    assert "1 to 20 parts" in save(device=[])["refusal"]
    assert save(name=" ")["refusal"] and save(role="pump")["refusal"] and not Assembly.objects.exists()
    [offered] = save()["assemblies"]
    assert [list(part.values()) for part in offered["parts"]] == [[devices[0], "", ""], [devices[1], "70 %", "50 %"]]
    assert "has this name already" in save()["refusal"]
    assert client.get(reverse("sis:design", args=[code, nested.function.pk])).context["assemblies"] == [offered]
    assert "Trip valve" in client_as("viewer").get(reverse("sis:assemblies", args=[code])).text


@pytest.fixture
def copy(nested, api):
    url = f"/api/v1/safety-functions/{nested.function.pk}/copy/"
    return lambda **given: api.post(url, {"name": "SIF-2", "tags": NEW_TAGS} | given, format="json")


def test_a_typical_has_the_design_on_its_own_tags_and_nothing_of_the_other_hazard(nested, copy):
    nested.change(nested.function, safe_state="XV-1A shut, XV-1AB open", process_safety_time_s=30)
    nested.change(nested.heat, trip_point="180 °C", commissioned=nested.day(-5))
    source = nested.assessed()
    [made] = assess_functions(nested.plant, [copy().json()["id"]])
    function = made.function
    assert (made.design.figure, made.design.status, function.state) == (source.design.figure, "no target", "proposed")
    assert {part.tag for part in function.parts} == {"LS-1", *NEW_TAGS.values()}
    assert {(group.trip_point, group.commissioned) for group in function.groups} == {("", None)}
    assert function.requirements["safe_state"] == "XV-2A shut, XV-1AB open"
    assert function.requirements["process_safety_time_s"] is None
    assert nested.assessed().function == source.function

    [kept] = assess_functions(nested.plant, [copy(name="SIF-3", with_trip_points=True).json()["id"]])
    assert (kept.function.groups[1].trip_point, kept.function.requirements["process_safety_time_s"]) == ("180 °C", 30)


@pytest.mark.parametrize(
    ("given", "says"),
    [
        ({"tags": {"PT-1": "PT-2"}}, "takes the place of TT-1"),
        ({"tags": NEW_TAGS | {"FT-9": "FT-10"}}, "FT-9 is not in the design"),
        ({"tags": NEW_TAGS | {"XV-1B": "xv 2a"}}, "already takes the place of XV-1A"),
        ({"tags": NEW_TAGS | {"PT-1": "--"}}, "a letter or a digit"),
        ({"name": "SIF-1"}, "name"),
        ({"target_sil": 7}, "target_sil"),
    ],
)
def test_a_refused_typical_leaves_nothing_behind(copy, given, says):
    before = (Item.objects.count(), SafetyFunction.objects.count())
    response = copy(**given)
    assert response.status_code == 400 and says in response.text
    assert (Item.objects.count(), SafetyFunction.objects.count()) == before


def test_the_page_for_a_typical_names_the_tag_that_is_wrong(nested, client_as):
    client, url = client_as("engineer"), reverse("sis:copy", args=[nested.plant.code, nested.function.pk])
    names = client.get(url).context["form"].names
    typed = {"name": "SIF-2"} | {name: NEW_TAGS.get(tag, tag) for tag, name in names.items()}
    assert list(client.post(url, typed | {names["TT-1"]: "PT-2"}).context["form"].errors) == [names["TT-1"]]
    assert client.post(url, typed).url == SafetyFunction.objects.get(name="SIF-2").get_absolute_url()
