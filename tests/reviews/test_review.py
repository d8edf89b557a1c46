import hashlib

import pytest
from django.core.management import CommandError, call_command

from apps.core.access import Actor
from apps.core.tokens import create_token
from apps.core.writing import writing
from apps.reviews.models import Revision
from apps.reviews.services import submit
from apps.studies.models import Study


def results(api, url):
    return api.get(url).json()["results"]


def test_what_is_approved_is_what_was_submitted(work):
    url = work.submit()
    work.set_frequency(0.2)
    approved = work.supervisor.post(f"{url}approve/", {"note": "Agreed"}).json()
    content = work.supervisor.get(f"{url}snapshot/").getvalue()
    assert hashlib.sha256(content).hexdigest() == approved["sha256"]
    assert (approved["state"], approved["decided_by"]) == ("approved", "API token “supervisor”")
    assert any("RRF 200" in row["result"] for row in results(work.engineer, f"{url}rows/"))


def test_the_states_follow_each_other(work):
    first = work.approve()
    sent_back = work.submit()
    assert "note" in work.supervisor.post(f"{sent_back}request-changes/", {}).json()["errors"]
    work.supervisor.post(f"{sent_back}request-changes/", {"note": "Check the frequency"})
    assert work.supervisor.post(f"{sent_back}approve/", {}).status_code == 400
    replaced = work.submit()
    assert work.engineer.get(first).json()["state"] == "approved"
    work.approve()
    assert work.supervisor.post(f"{replaced}approve/", {}).status_code == 400
    states = [(each["number"], each["state"]) for each in results(work.engineer, "/api/v1/revisions/")]
    assert states == [(1, "superseded"), (2, "changes_requested"), (3, "superseded"), (4, "approved")]


def test_nobody_approves_their_own_unless_the_plant_works_alone(work):
    url = work.submit(by=work.supervisor)
    assert work.engineer.post(f"{url}approve/", {}).status_code == 403
    assert work.supervisor.post(f"{url}approve/", {}).status_code == 403
    work.admin.patch("/api/v1/plants/unit-1/", {"works_alone": True})
    assert work.supervisor.post(f"{url}approve/", {}).json()["approved_alone"] is True


def test_a_token_does_not_make_its_maker_a_second_person(work, people, plant, client):
    admin = Actor.of_user(people.admin)
    revision = submit(admin, Study.objects.get())
    bearer = {"Authorization": f"Bearer {create_token(admin, plant, 'Mine', 'supervisor')[1]}"}
    assert (
        client.post(f"/api/v1/revisions/{revision.pk}/approve/", {}, "application/json", headers=bearer).status_code
        == 403
    )


def test_open_points_are_acknowledged_one_by_one(work):
    for title in ("No cause yet", "Nor here"):
        work.make("lopa-scenarios", study=work.study, title=title)
    url = work.submit()
    points = [point for point in results(work.supervisor, f"{url}open-points/") if point["required"]]
    assert len(points) == 2
    assert work.supervisor.post(f"{url}acknowledge/", {"key": "none"}).status_code == 400
    for point in points:
        assert "open_points" in work.supervisor.post(f"{url}approve/", {}).json()["errors"]
        assert work.engineer.post(f"{url}acknowledge/", {"key": point["key"]}).status_code == 403
        work.supervisor.post(f"{url}acknowledge/", {"key": point["key"]})
    assert work.supervisor.post(f"{url}approve/", {}).status_code == 200


def test_a_reviewer_sees_what_changed_with_the_results_first_and_comments_on_a_row(work, client_as):
    work.approve()
    work.set_frequency(0.2)
    url = work.submit()
    changes = results(work.supervisor, f"{url}differences/")
    assert changes[0]["important"] and "SIL 2" in changes[0]["before"] and "SIL 3" in changes[0]["after"]
    assert any("0.02" in change["before"] and "0.2" in change["after"] for change in changes)
    revision = Revision.objects.get(number=2)
    comment = {"plant": "unit-1", "revision": revision.pk, "text": "Why ten times more?"}
    assert "row" in work.supervisor.post("/api/v1/review-comments/", {**comment, "row": "x"}).json()["errors"]
    assert (
        "Overpressure"
        in work.supervisor.post("/api/v1/review-comments/", {**comment, "row": work.scenario}).json()["about"]
    )
    assert "Why ten times more?" in client_as("viewer").get(revision.get_absolute_url()).text
    assert "Flare system, revision 2" in client_as("supervisor").get("/").text
    assert "revision 2" not in client_as("engineer").get("/").text


def test_a_study_with_revisions_cannot_be_deleted(work):
    work.submit()
    assert "revisions" in work.engineer.delete(f"/api/v1/studies/{work.study}/").json()["errors"]["row"][0]


def test_a_changed_snapshot_is_found_and_never_read(work, capsys):
    url = work.approve()
    revision = Revision.objects.get()
    call_command("verify_revisions", revision.sha256[:16])
    assert "whole" in capsys.readouterr().out
    revision.snapshot.path.write_bytes(revision.snapshot.path.read_bytes().replace(b"0.02", b"0.01"))
    with pytest.raises(CommandError, match="1 of 1"):
        call_command("verify_revisions")
    assert work.engineer.get(f"{url}rows/").status_code == 400
    assert list(work.drift()) == ["revision-damaged"]


def test_the_overview_shows_a_request_for_changes_until_it_is_answered(work, client_as):
    work.supervisor.post(f"{work.submit()}request-changes/", {"note": "Check the frequency"})
    assert "Check the frequency" in client_as("engineer").get("/plants/unit-1/").text
    work.submit()
    assert "Check the frequency" not in client_as("engineer").get("/plants/unit-1/").text


@pytest.mark.browser
def test_on_a_phone_every_change_shows_its_new_value_without_scrolling_sideways(work, actor, plant, page_as):
    work.approve()
    study = Study.objects.get(plant=plant)
    with writing(actor, plant, "Widened the scope") as batch:
        batch.update(study, {"scope": "The drum and its feed"})
    page = page_as("supervisor")
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(submit(actor, Study.objects.get(plant=plant)).get_absolute_url())
    box = page.get_by_role("cell").filter(has_text="The drum and its feed").bounding_box()
    assert box["x"] + box["width"] <= 390
