import re

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from apps.core.first_start import ensure_administrator, sign_in_path
from apps.core.models import ApiToken, AuditChange, SignInFailure, User

PASSWORD = "a long enough phrase"


@pytest.fixture
def user(db):
    return User.objects.create_user("scribe", PASSWORD)


def sign_in(password, username="Scribe", address="10.0.0.1"):
    return Client().post("/sign-in/", {"username": username, "password": password}, REMOTE_ADDR=address).status_code


def test_guessing_is_stopped_and_does_not_lock_the_owner_out_elsewhere(user):
    assert [sign_in("wrong") for _ in range(6)] == [200] * 5 + [429]
    assert sign_in(PASSWORD) == 429
    assert sign_in(PASSWORD, address="10.0.0.2") == 302
    SignInFailure.objects.update(at="2020-01-01T00:00Z")
    assert sign_in(PASSWORD) == 302


def test_the_first_administrator_has_no_password_and_a_link_that_works_once(db):
    administrator = ensure_administrator()
    assert not administrator.has_usable_password()
    assert ensure_administrator() == administrator
    link, browser = sign_in_path(administrator), Client()
    assert browser.get(link).url == "/"
    assert Client().get(link).url == "/sign-in/"
    browser.post("/account/password/", {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert sign_in(PASSWORD, "admin") == 302


def test_changing_a_password_needs_the_old_one(user, client):
    client.force_login(user)
    new = {"new_password1": "another long phrase", "new_password2": "another long phrase"}
    assert client.post("/account/password/", {"old_password": "wrong", **new}).status_code == 200
    assert client.post("/account/password/", {"old_password": PASSWORD, **new}).status_code == 302
    assert sign_in("another long phrase") == 302


def test_an_administrator_adds_and_shuts_out_people_but_not_the_last_administrator(db, client):
    administrator = ensure_administrator()
    client.force_login(administrator)
    page = client.post("/accounts/new/", {"username": "Planner", "is_active": "on"}).text
    planner = Client()
    assert planner.post(re.search(r"http://testserver(/sign-in/[^<]+)", page)[1]).url == "/account/password/"
    client.post(f"/accounts/{User.objects.get(username='planner').pk}/", {"username": "planner"})
    assert planner.get("/").status_code == 302
    assert "only site administrator" in client.post(f"/accounts/{administrator.pk}/", {"username": "admin"}).text


def test_a_token_is_printed_alone_kept_as_a_hash_and_can_be_revoked(plant, api_as, capsys):
    call_command("create_token", "--plant", "unit-1", "--role", "viewer")
    [secret] = capsys.readouterr().out.splitlines()
    token = ApiToken.objects.get()
    stored = str(ApiToken.objects.values().get()) + str(list(AuditChange.objects.values()))
    assert secret not in stored
    assert token.digest not in str(list(AuditChange.objects.values()))
    bearer = {"Authorization": f"Bearer {secret}"}
    assert Client().get("/api/v1/nodes/", headers=bearer).status_code == 200
    assert api_as("admin").delete(f"/api/v1/tokens/{token.pk}/").status_code == 204
    assert Client().get("/api/v1/nodes/", headers=bearer).status_code == 401


def test_a_token_for_an_unknown_plant_names_the_plants(plant):
    with pytest.raises(CommandError, match="Plants: unit-1"):
        call_command("create_token", "--plant", "unit-2", "--role", "feed")


def test_a_session_needs_its_csrf_token_at_the_api(plant, people):
    client = Client(enforce_csrf_checks=True)
    client.force_login(people.engineer)
    assert client.post("/api/v1/nodes/", {"plant": "unit-1", "name": "x"}, "application/json").status_code == 403
