"""What a second revision has from the first: changes, comments and acknowledgements."""

import threading
from unittest import mock

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.urls import reverse

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.snapshots import OpenPoint
from apps.core.writing import writing
from apps.hazop.snapshot import HazopSection
from apps.reviews import services
from apps.reviews.models import Revision
from apps.studies.models import Study


def results(api, url):
    return api.get(url).json()["results"]


def send_back(work, url, note="Check the frequency"):
    assert work.supervisor.post(f"{url}request-changes/", {"note": note}).status_code == 200


def page_of(client, number, query=""):
    return client.get(Revision.objects.get(number=number).get_absolute_url() + query)


def strict(work):
    assert work.admin.patch("/api/v1/plants/unit-1/", {"strict_review": True}).status_code == 200


def frequencies(changes):
    return [(each["before"], each["after"]) for each in changes if "frequency" in each["what"].lower()][-1]


def test_after_a_send_back_the_next_revision_shows_its_changes_and_what_was_said(work, client_as):
    first = work.submit()
    comment = {"revision": Revision.objects.get().pk, "row": work.scenario, "text": "Too low for a blockage"}
    work.make("review-comments", **comment)
    send_back(work, first)
    work.set_frequency(0.05)
    second = work.submit()

    page = page_of(client_as("supervisor"), 2)
    assert Revision.objects.get(number=1).get_absolute_url() in page.text
    assert all(words in page.text for words in ("Check the frequency", "Too low for a blockage", "on revision 1"))
    assert any("0.05" in each.after for each in page.context["comparison"].differences)
    assert any("0.05" in each["after"] for each in results(work.supervisor, f"{second}differences/"))
    assert [each["text"] for each in results(work.supervisor, f"{second}comments/")] == ["Too low for a blockage"]


def test_any_two_revisions_are_compared_from_the_earlier_to_the_later(work, client_as):
    first = work.approve()
    for per_year in (0.03, 0.04):
        work.set_frequency(per_year)
        last = work.submit()
    for url, query, figures in (
        (last, "", ("0.02", "0.04")),
        (last, "?against=previous", ("0.03", "0.04")),
        (first, "?against=2", ("0.02", "0.03")),
    ):
        before, after = frequencies(results(work.engineer, f"{url}differences/{query}"))
        assert figures[0] in before and figures[1] in after
    assert "against" in work.engineer.get(f"{last}differences/?against=9").json()["errors"]
    page = page_of(client_as("viewer"), 3)
    assert page.context["comparison"].other.number == 2 and "is not the last one approved" in page.text
    assert page_of(client_as("viewer"), 3, "?against=1").context["comparison"].other.number == 1


def test_a_damaged_revision_blocks_neither_its_own_page_nor_the_next(work, client_as):
    work.approve()
    Revision.objects.get().snapshot.path.write_bytes(b"{}")
    work.set_frequency(0.03)
    second = work.submit()
    for number, words in ((1, "cannot be shown or approved"), (2, "The two cannot be compared")):
        page = page_of(client_as("supervisor"), number)
        assert page.status_code == 200 and words in page.text and "Nothing has changed" not in page.text
    assert work.supervisor.post(f"{second}approve/", {}).status_code == 200


def acknowledge_all(work, url, reason="Known"):
    for point in results(work.supervisor, f"{url}open-points/"):
        assert work.supervisor.post(f"{url}acknowledge/", {"key": point["key"], "reason": reason}).status_code == 200


def carried(work, url):
    points = results(work.supervisor, f"{url}open-points/")
    return {point["text"].rpartition(": ")[2]: point["carried_from"] for point in points if "parked" in point["key"]}


def test_an_acknowledgement_passes_on_only_while_its_point_is_unchanged(work):
    same, reworded = (work.make("parked-questions", study=work.study, text=text) for text in ("Same", "Before"))
    acknowledge_all(work, work.submit())
    work.engineer.patch(f"/api/v1/parked-questions/{reworded}/", {"text": "After"})
    second = work.submit()
    assert carried(work, second) == {"Same": 1, "After": None}
    assert work.supervisor.post(f"{second}approve/", {}).status_code == 400
    work.engineer.patch(f"/api/v1/parked-questions/{reworded}/", {"text": "Before"})
    third = work.submit()
    assert carried(work, third) == {"Same": 1, "Before": None}
    work.supervisor.post(f"{third}acknowledge/", {"key": f"hazop.parked.{same}", "reason": "Seen again"})
    assert carried(work, third)["Same"] is None


def test_an_acknowledgement_does_not_pass_on_once_the_figures_behind_its_words_have_moved(work):
    def standing():
        points = results(work.supervisor, f"{work.submit()}open-points/")
        return {point["key"].partition(":")[0]: point["carried_from"] for point in points}

    work.engineer.patch(f"/api/v1/safety-functions/{work.function}/", {"commissioned": work.day(-400)})
    acknowledge_all(work, work.submit())
    keys = ("lopa-unchecked", "sif-no-trip-point", "sif-overdue")
    assert [*map(standing().get, keys)] == [1, 1, 1]
    work.engineer.patch(f"/api/v1/lopa-scenarios/{work.scenario}/", {"tolerable_people": 1e-3})
    assert [*map(standing().__getitem__, keys)] == [None, None, 1]
    work.engineer.patch(f"/api/v1/safety-functions/{work.function}/", {"commissioned": work.day(-900)})
    assert standing()["sif-overdue"] is None


def test_a_decided_revision_asks_for_no_acknowledgement_once_review_is_made_strict(work, client_as):
    work.approve()
    strict(work)
    page = page_of(client_as("supervisor"), 1).text
    assert "Not acknowledged." in page and "to acknowledge" not in page


def test_the_same_words_about_another_row_are_another_point(work):
    node = work.make("study-nodes", study=work.study, node=work.make("nodes", name="Drum"))
    cause = work.make("causes", deviation=work.make("deviations", study_node=node, text="No flow"), text="Pump trips")
    row = work.make("consequences", cause=cause, text="Dry running")
    acknowledge_all(work, work.submit())
    work.engineer.patch(f"/api/v1/consequences/{row}/", {"text": "Explosion"})
    points = {point["key"]: point for point in results(work.supervisor, f"{work.submit()}open-points/")}
    assert points["hazop.unranked"]["acknowledged_by"] is None


def test_nobody_carries_their_own_acknowledgement_into_what_they_submit(work):
    work.make("parked-questions", study=work.study, text="Open")
    acknowledge_all(work, work.submit())
    assert carried(work, work.submit(by=work.supervisor)) == {"Open": None}


def test_pages_always_ask_for_a_reason_and_the_api_under_strict_review(work, client_as):
    key = f"hazop.parked.{work.make('parked-questions', study=work.study, text='Open')}"
    url = work.submit()
    client_as("supervisor").post(
        Revision.objects.get().get_absolute_url() + "acknowledge/", {"key": key, "reason": " "}
    )
    assert not Revision.objects.get().acknowledged.exists()
    acknowledge_all(work, url, reason="")
    strict(work)
    url = work.submit()
    assert carried(work, url) == {"Open": None}
    assert "reason" in work.supervisor.post(f"{url}acknowledge/", {"key": key}).json()["errors"]


def test_the_second_of_two_supervisors_is_told_that_their_reason_was_not_kept(work, client_as):
    key = f"hazop.parked.{work.make('parked-questions', study=work.study, text='Open')}"
    acknowledge_all(work, work.submit(), "First reason")
    url = Revision.objects.get().get_absolute_url() + "acknowledge/"
    page = client_as("admin").post(url, {"key": key, "reason": "Second reason"}, follow=True).text
    assert "acknowledged this first" in page and "First reason" in page and "Second reason" in page


def test_a_strict_point_holds_up_approval_only_under_strict_review(work):
    with mock.patch.object(HazopSection, "open_points", return_value=[OpenPoint("new", "A doubt", strict=True)]):
        url = work.approve()
        assert {point["key"]: point["required"] for point in results(work.engineer, f"{url}open-points/")}[
            "new"
        ] is False
        strict(work)
        assert "open_points" in work.supervisor.post(f"{work.submit()}approve/", {}).json()["errors"]


def test_only_a_plant_made_on_the_page_starts_with_strict_review(plant, client_as):
    client = client_as("engineer")
    client.post(reverse("plants:new"), {"name": "Paged", "time_zone": "UTC", "preset": "as-nzs-4360"})
    client.post("/api/v1/plants/", {"name": "Scripted", "code": "scripted"}, "application/json")
    assert dict(Plant.objects.values_list("code", "strict_review")) == {
        "unit-1": False,
        "paged": True,
        "scripted": False,
    }


def test_lists_show_where_each_study_stands_and_engineers_see_what_came_back(work, client_as):
    def listed():
        [study] = results(work.engineer, "/api/v1/studies/")
        return study["review_state"], study["approved_revision"]

    assert listed() == ("draft", None)
    work.approve()
    send_back(work, work.submit())
    assert listed() == ("changes_requested", 1)
    page = client_as("viewer").get("/plants/unit-1/studies/").text
    assert "Approved, rev. 1" in page and "Changes requested, rev. 2" in page
    assert "Check the frequency" in client_as("engineer").get("/").text
    assert "Check the frequency" not in client_as("viewer").get("/").text


@pytest.mark.parametrize("meanwhile", ["delete", "archive", "archive the plant"])
def test_what_happens_while_the_snapshot_is_taken_is_seen_under_the_lock(work, actor, plant, meanwhile):
    study, take = Study.objects.select_related("plant").get(), services.take_snapshot

    def slow_snapshot(row):
        snapshot = take(row)
        with writing(Actor.system(), plant, "Meanwhile") as batch:
            if meanwhile == "delete":
                batch.delete(study)
            else:
                batch.update(study if meanwhile == "archive" else plant, {"archived": True})
        return snapshot

    with mock.patch.object(services, "take_snapshot", slow_snapshot), pytest.raises((Invalid, PermissionDenied)):
        services.submit(actor, study)
    assert not Revision.objects.exists()


def test_of_a_submission_and_a_deletion_at_once_exactly_one_succeeds(transactional_db, actor, plant, add):
    def delete(study):
        with writing(actor, plant, "Deleted") as batch:
            batch.delete(study)

    def attempt(act, study, start, done):
        start.wait()
        try:
            act(study)
            done.append(act)
        except Invalid:
            pass
        finally:
            connection.close()

    for number in range(5):
        shared = add(Study(name=str(number))), threading.Barrier(2), []
        acts = (delete, lambda study: services.submit(actor, study))
        threads = [threading.Thread(target=attempt, args=(act, *shared)) for act in acts]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert len(shared[2]) == 1
