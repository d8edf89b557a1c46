"""A new library value is saved only once all that it moves has been seen."""

import re

import pytest

from apps.lopa.models import Layer, LibraryEntry
from apps.studies.models import Study
from tests.lopa.calls import patch, post, result_of

FORM = {"name": "Relief valve", "kind": "relief", "value": "0.1", "source": "Fouling"}


@pytest.fixture
def entry(plant):
    return LibraryEntry.objects.get(name="Relief valve")


@pytest.fixture
def following(api, entry, new_scenario):
    def make(frequency=0.2, state="installed", **fields):
        scenario = new_scenario(frequency, [("Relief valve", 0.5)], **fields)
        patch(api, "lopa-layers", Layer.objects.last().pk, library_entry=str(entry.pk), state=state)
        return scenario

    return make


def seen_in(page):
    return {**FORM, "previewed": re.search(r'name="previewed" value="(\w+)"', page)[1]}


def test_a_scenario_that_took_the_entry_since_the_preview_is_shown_first(
    api, client_as, entry, following, new_scenario
):
    first, typed = following(), new_scenario()
    client, url = client_as("engineer"), entry.get_absolute_url()
    page = client.post(url, FORM).text
    assert "moves 1 scenario" in page
    assert "Not saved yet" in client.post(url, seen_in(page) | {"value": "0.02"}).text
    second = following()
    page = client.post(url, seen_in(page)).text
    assert all(words in page for words in ("has changed since you saw it", "moves 2 scenarios"))
    assert result_of(api, first.pk)["installed"]["band"] == "SIL 2"
    client.post(url, seen_in(page))
    assert [result_of(api, each.pk)["installed"]["band"] for each in (first, second, typed)] == [
        "SIL 3",
        "SIL 3",
        "SIL 2",
    ]


def test_the_preview_has_archived_and_incomplete_scenarios_and_keeps_proposals_apart(api, add, entry, following):
    old = add(Study(name="Old"))
    archived, proposed, incomplete = following(study=old), following(state="proposed"), following(None)
    patch(api, "studies", old.pk, archived=True)
    moves = post(api, f"lopa-library/{entry.pk}/preview", 200, value="1/10")["scenarios"]
    results = ("before", "after", "proposed_before", "proposed_after")
    assert [(m["scenario"], m["archived"], *(m[name] and m[name]["band"] for name in results)) for m in moves] == [
        (str(proposed.pk), False, "SIL 4", "SIL 4", "SIL 2", "SIL 3"),
        (str(incomplete.pk), False, "incomplete", "incomplete", None, None),
        (str(archived.pk), True, "SIL 2", "SIL 3", None, None),
    ]


def test_the_preview_says_that_a_sif_will_fail(api, client_as, add, site, entry, following):
    old = add(Study(name="Old"))
    following(function=site.function)
    following(function=site.function, study=old)
    patch(api, "studies", old.pk, archived=True)
    [move] = post(api, f"lopa-library/{entry.pk}/preview", 200, value=0.1)["functions"]
    assert [move[side]["rrf"] for side in ("before", "after")] == pytest.approx([200, 2000])
    assert (move["verdict_before"], move["verdict_after"]) == ("passes", "fails")
    page = client_as("engineer").post(entry.get_absolute_url(), FORM).text
    assert all(words in page for words in ("SIF-1 will fail", "Archived study"))
    patch(api, "lopa-library", entry.pk, value=0.1)
    assert site.assessed().live.status == "fails"
