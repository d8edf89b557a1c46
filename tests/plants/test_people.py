"""Tokens end with their maker's rights, a taken user name is asked about, and invitations survive a mail scanner."""

import re
from importlib import import_module

import pytest
from django.apps import apps
from django.core.management import call_command
from django.test import Client
from rest_framework.test import APIClient

from apps.core.access import Actor
from apps.core.accounts import change_account
from apps.core.models import AccountChange, ApiToken, AuditEntry, Membership, User
from apps.core.tokens import create_token
from apps.core.writing.audit import chain_faults
from apps.plants.jobs import settle_all_tokens
from apps.plants.people import add_member
from apps.plants.services import update_plant
from apps.reviews.selectors import open_points, snapshot_of
from apps.reviews.services import submit
from apps.studies.models import Study

PEOPLE = "/plants/unit-1/people/"
RECORD = {"plant": "unit-1", "external_id": "WO-1", "tag": "P-1", "started": "2024-01-01", "kind": "failure"}
PASSWORD = {"new_password1": "a long enough phrase", "new_password2": "a long enough phrase"}


def holder(secret):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
    return client


def reads(client):
    return client.get("/api/v1/nodes/").status_code


def link_on(page):
    return re.search(r"http://testserver(/sign-in/[^<]+)", page.text)[1]


@pytest.fixture
def leaver(plant):
    """A second admin, with a token of each kind and one that their admin token made."""
    member, _ = add_member(Actor.system(), plant, username="second", name="Second Admin", role="admin")
    maker = Actor.of_user(member.user)
    member.tokens = {role: holder(create_token(maker, plant, role, role)[1]) for role in ("admin", "viewer", "feed")}
    made = member.tokens["admin"].post("/api/v1/tokens/", {"plant": "unit-1", "name": "bot", "role": "supervisor"})
    member.tokens["supervisor"] = holder(made.json()["token"])
    return member


@pytest.fixture
def site_administrator(people):
    client = Client()
    client.force_login(User.objects.create_user("root", is_administrator=True))
    return client


@pytest.mark.parametrize("how", ["removed", "deactivated", "removed by the release", "deactivated by the release"])
def test_tokens_end_with_their_maker_and_a_feed_passes_to_the_plant(
    leaver, plant, people, api_as, client_as, settings, mailoutbox, django_capture_on_commit_callbacks, how
):
    settings.EMAIL_HOST = "mail.example.com"
    from_command_line = api_as("admin")
    User.objects.filter(pk=people.admin.pk).update(email="admin@example.com")
    with django_capture_on_commit_callbacks(execute=True):
        if how == "removed":
            assert from_command_line.delete(f"/api/v1/members/{leaver.pk}/").status_code == 204
        elif how == "deactivated":
            change_account(Actor.system(), leaver.user, {"is_active": False})
        elif how == "removed by the release":
            Membership.objects.filter(pk=leaver.pk).update(deleted_at=leaver.created_at)
        else:
            User.objects.filter(pk=leaver.user_id).update(is_active=False)
        assert [reads(leaver.tokens[role]) for role in ("admin", "supervisor", "viewer")] == [401] * 3
        if "release" in how:
            settle_all_tokens()
    assert leaver.tokens["feed"].post("/api/v1/maintenance-records/", RECORD).status_code == 200
    left = from_command_line.get("/api/v1/tokens/").json()["results"]
    assert [(each["role"], each["passed_from"]) for each in left] == [("feed", "Second Admin (second)"), ("admin", "")]
    [mail] = mailoutbox
    assert mail.to == ["admin@example.com"] and "“feed” passes to the plant" in mail.body and "“bot” ends" in mail.body

    admin, notice = client_as("admin"), "passed to the plant"
    assert notice in admin.get("/plants/unit-1/").text and notice in admin.get(PEOPLE).text
    assert notice not in client_as("supervisor").get(PEOPLE).text
    if how == "removed":
        admin.post(f"{PEOPLE}token/{left[0]['id']}/keep/")
    else:
        assert from_command_line.post(f"/api/v1/tokens/{left[0]['id']}/keep/").json()["passed_from"] == ""
    assert notice not in admin.get("/plants/unit-1/").text
    plant.refresh_from_db()
    assert not list(chain_faults(plant))


def test_coming_back_revives_no_token_that_the_release_kept(leaver, plant):
    User.objects.filter(pk=leaver.user_id).update(is_active=False)
    change_account(Actor.system(), leaver.user, {"is_active": True})
    assert reads(leaver.tokens["admin"]) == 401

    later = holder(create_token(Actor.of_user(leaver.user), plant, "Later", "admin")[1])
    Membership.objects.filter(pk=leaver.pk).update(deleted_at=leaver.created_at)
    add_member(Actor.system(), plant, username="second", role="admin")
    assert reads(later) == 401


@pytest.mark.parametrize("by_the_release", [False, True])
def test_a_token_can_do_no_more_than_its_maker(leaver, add, actor, api_as, by_the_release):
    revision = submit(actor, add(Study(name="Unit 1 HAZOP")))
    member = f"/api/v1/members/{leaver.pk}/"
    if by_the_release:
        Membership.objects.filter(pk=leaver.pk).update(role="engineer")
    else:
        api_as("admin").patch(member, {"role": "engineer"})
    assert leaver.tokens["supervisor"].post(f"/api/v1/revisions/{revision.pk}/approve/", {}).status_code == 403
    assert leaver.tokens["admin"].patch(member, {"role": "admin"}).status_code == 403
    api_as("admin").patch(member, {"role": "admin"})
    roles = dict(ApiToken.objects.filter(created_by=leaver.user).values_list("name", "role"))
    assert roles == {"admin": "engineer", "bot": "engineer", "viewer": "viewer", "feed": "feed"}


def test_a_site_administrators_token_needs_no_membership_and_ends_with_that_right(plant, site_administrator):
    second = User.objects.create_user("second", is_administrator=True)
    token = holder(create_token(Actor.of_user(second), plant, "Script", "viewer")[1])
    assert reads(token) == 200
    site_administrator.post(f"/accounts/{second.pk}/", {"username": "second", "is_active": "on"})
    assert (reads(token), ApiToken.objects.count()) == (401, 0)


def test_removing_someone_says_what_becomes_of_their_tokens(leaver, client_as):
    page = client_as("admin").get(f"/plants/unit-1/rows/member/{leaver.pk}/delete/").text
    assert "The supervisor token “bot” ends." in page and "The feed token “feed” passes to the plant" in page


def test_a_token_approves_in_its_makers_name(leaver, add, actor):
    submitted, token = submit(actor, add(Study(name="Unit 1 HAZOP"))), leaver.tokens["supervisor"]
    revision = f"/api/v1/revisions/{submitted.pk}/"
    for point in open_points(snapshot_of(submitted)):
        token.post(f"{revision}acknowledge/", {"key": point.key})
    assert token.post(f"{revision}approve/", {}).json()["decided_by"] == "API token “bot” of Second Admin (second)"


def test_the_user_name_survives_any_full_name():
    maker = User(username="u" * 150, name="n" * 150)
    for actor in (Actor.of_user(maker), Actor.of_token(ApiToken(name="t" * 100, created_by=maker))):
        assert len(actor.name) <= 200 and actor.name.endswith(f" ({maker.username})")
    assert User(username="scribe", name="Lead (lead)\u202e").signature() == "Lead (lead) (scribe)"


def test_taking_anothers_name_shows_and_is_audited(plant, other_plant, people, client_as, site_administrator):
    engineer = client_as("engineer")
    engineer.post("/account/", {"name": "Supervisor", "email": "new@example.com", "units": "si"})
    engineer.post("/api/v1/nodes/", {"plant": "unit-1", "name": "Drum"}, "application/json")
    renamed, added = AuditEntry.objects.order_by("-at")[:2][::-1]
    assert (renamed.plant, renamed.actor, added.actor) == (plant, "Engineer", "Supervisor (engineer)")
    assert "“Engineer” → “Supervisor”" in renamed.summary and "example.com" not in renamed.summary
    assert engineer.get(f"/plants/unit-1/audit/{renamed.sequence}/").status_code == 200
    change = "Full name: “Engineer” → “Supervisor”; Email: none → “new@example.com”"
    assert change in engineer.get("/account/history/").text
    assert change in site_administrator.get("/accounts/history/").text
    assert change not in client_as("admin").get("/account/history/").text


def test_a_taken_user_name_is_asked_about(plant, people, client_as):
    admin, members = client_as("admin"), Membership.objects.filter(plant=plant, user=people.outsider)
    typed = {"username": "OUTSIDER", "name": "Someone New", "role": "supervisor"}
    for answer in ({}, {"account": people.viewer.pk}):
        assert "belongs to" in admin.post(f"{PEOPLE}add/", typed | answer).text
        assert not members.exists()
    assert admin.post(f"{PEOPLE}add/", typed | {"account": people.outsider.pk}).status_code == 302
    assert members.get().role == "supervisor"
    assert "a member already" in admin.post(f"{PEOPLE}add/", typed).text


@pytest.mark.parametrize(
    ("strict", "sent", "status"),
    [
        (False, {"name": "Someone New"}, 201),
        (False, {"name": "Someone New", "existing": False}, 400),
        (False, {"username": "nobody", "name": "Someone New", "existing": True}, 400),
        (True, {"name": "Someone New"}, 400),
        (True, {"name": "Someone New", "existing": True}, 201),
        (True, {"name": "outsider"}, 201),
        (True, {}, 201),
    ],
)
def test_a_taken_user_name_over_the_api(plant, api_as, strict, sent, status):
    update_plant(Actor.system(), plant, {"strict_review": strict})
    body = {"plant": "unit-1", "username": "outsider", "role": "viewer"} | sent
    reply = api_as("admin").post("/api/v1/members/add/", body)
    assert reply.status_code == status
    if status == 201:
        assert (reply.json()["name"], reply.json()["existing"], reply.json()["sign_in_url"]) == ("Outsider", True, None)


def test_an_invitation_is_spent_by_a_post_and_can_be_renewed(plant, client_as, api_as):
    admin = client_as("admin")
    first = link_on(admin.post(f"{PEOPLE}add/", {"username": "planner", "name": "Planner", "role": "viewer"}))
    scanner = Client(enforce_csrf_checks=True)
    assert [ask(first).status_code for ask in (scanner.get, scanner.head, scanner.post)] == [200, 200, 403]
    assert scanner.get(first.replace("invitation/", "")).url == "/sign-in/"
    assert scanner.get("/").status_code == 302

    member = Membership.objects.get(user__username="planner")
    stranger = Client()
    assert stranger.post(first).url == "/account/password/"
    assert Client().post(first).url == "/sign-in/"
    assert "New invitation" in admin.get(PEOPLE).text
    second = link_on(admin.post(f"{PEOPLE}{member.pk}/invite/"))
    assert stranger.get("/").status_code == 302
    third = api_as("admin").post(f"/api/v1/members/{member.pk}/invite/").json()["sign_in_url"]
    assert Client().post(second).url == "/sign-in/"

    planner = Client()
    planner.post(third)
    assert planner.post("/account/password/", PASSWORD).url == "/"
    assert "New invitation" not in admin.get(PEOPLE).text
    assert "has a password" in api_as("admin").post(f"/api/v1/members/{member.pk}/invite/").text
    trail = AccountChange.objects.filter(user=member.user).order_by("pk").values_list("actor", "summary")
    assert list(trail)[-2:] == [("Planner", "Signed in by a link"), ("Planner", "Set a new password")]
    assert AuditEntry.objects.filter(plant=plant, summary="Made a new invitation for Planner").count() == 2


def test_no_plants_admin_gets_a_link_to_an_account_that_others_rely_on(plant, other_plant, api_as, site_administrator):
    def renewed(username, of):
        member = Membership.objects.filter(plant=of, user__username=username).first()
        member = member or add_member(Actor.system(), of, username=username, role="viewer")[0]
        return api_as("admin", of).post(f"/api/v1/members/{member.pk}/invite/").status_code

    add_member(Actor.system(), plant, username="approver", name="Approver", role="supervisor")
    assert renewed("approver", plant) == 200
    assert [renewed("approver", other_plant), renewed("approver", plant)] == [400, 400]
    site_administrator.post("/accounts/new/", {"username": "unplaced", "is_active": "on"})
    assert [renewed("unplaced", other_plant), renewed("root", other_plant)] == [400, 400]


def test_an_upgrade_keeps_open_invitations_renewable(plant, people, api_as):
    import_module("apps.core.migrations.0005_open_invitations").note_who_invited(apps, None)
    member = Membership.objects.get(user=people.viewer)
    assert api_as("admin").post(f"/api/v1/members/{member.pk}/invite/").status_code == 200


def test_a_link_from_the_command_line_works_by_get(people, capsys):
    call_command("sign_in_link", "viewer")
    link = capsys.readouterr().out.strip().removeprefix("http://127.0.0.1:8000")
    assert [Client().get(link).url for _ in range(2)] == ["/account/password/", "/sign-in/"]
