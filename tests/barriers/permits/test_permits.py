"""A permit's life, and what it does to the live picture."""

import io
import threading
from datetime import UTC, datetime, timedelta

import pytest
from django.core import mail
from django.db import connection, connections
from django.urls import reverse

from apps.barriers.models import Permit, PermitTerm
from apps.barriers.permits import services
from apps.barriers.permits.mail import send_permit_mail
from apps.core.access import Actor
from apps.core.models import AuditEntry, User
from apps.exchange.plant_file import import_plant, write_plant
from tests.barriers.permits.conftest import ROOM, USUAL, later


def errors(reply):
    assert reply.status_code == 400, reply.json()
    return " ".join(why for each in reply.json()["errors"].values() for why in each)


def test_from_request_to_return_it_counts_once_with_the_feeds_record(desk, wait):
    site, url = desk.site, desk.request("LSH-1")
    assert site.barrier("LSH-1").state == "healthy"
    shown = desk.advice(url)
    permit = desk.approve(url)
    assert (permit["state"], permit["number"], site.barrier("LSH-1").state) == ("approved", 1, "out")
    assert permit["terms"][0]["advice"]["digest"] == shown["digest"] and not permit["terms"][0]["against_advice"]
    wait(hours=10)
    assert desk.viewer.get(url).json()["overrun"] and site.barrier("LSH-1").state == "out"
    site.post("LSH-1", "bypass", timedelta(hours=-9), timedelta(hours=-1))
    assert "between the permit's start" in errors(
        desk.engineer.post(f"{url}return-to-service/", {"returned_at": later(hours=1)})
    )
    assert desk.engineer.post(f"{url}return-to-service/", {}).json()["state"] == "returned"
    assert site.barrier("LSH-1").state == "healthy"
    assert desk.ask("LSH-1")["allowed_hours"] == pytest.approx(ROOM / (5e-3 - USUAL) - 10, rel=1e-3)
    assert "Nothing is out of service" in errors(desk.engineer.post(f"{url}return-to-service/", {}))
    told = [each.summary for each in AuditEntry.objects.order_by("sequence") if "Permit" in each.summary]
    assert told == [f"{done} Permit 1: LSH-1" for done in ("Requested", "Approved", "Returned to service:")]


def test_nobody_decides_on_their_own_request_even_in_a_plant_that_works_alone(desk, api_as):
    desk.site.settings(works_alone=True)
    url = desk.request("LSH-1", by=desk.supervisor)
    assert desk.approving(url).status_code == desk.supervisor.post(f"{url}refuse/", {"note": "No"}).status_code == 403
    assert desk.engineer.post(f"{url}approve/", {"digest": "x"}).status_code == 403
    assert desk.requesting("LAH-1", by=desk.viewer).status_code == 403
    assert desk.requesting("LAH-1", by=api_as("technician")).status_code == 201
    assert api_as("admin").post(f"{url}approve/", {"digest": desk.advice(url)["digest"]}).status_code == 200
    desk.engineer.post(f"{url}extend/", {"hours": 1, "reason": "A colleague asks for it"})
    assert desk.approving(url).status_code == 403


def test_two_that_are_each_allowed_are_judged_together_and_the_second_is_asked_again(desk, wait):
    first, second = desk.request("LAH-1", hours=24), desk.request("LSH-1", hours=24)
    seen = desk.advice(second)
    wait(minutes=30)
    assert seen["verdict"] == "allowed" and desk.advice(second)["digest"] == seen["digest"]
    desk.approve(first)
    reply = desk.supervisor.post(f"{second}approve/", {"digest": seen["digest"], "note": "Fine"})
    assert (reply.status_code, reply.json()["current"]["verdict"]) == (409, "against")
    assert "Say why" in errors(desk.approving(second))
    [term] = desk.approve(second, note="The tank is being emptied")["terms"]
    assert term["against_advice"] and term["advice"]["out_already"][0]["text"] == "Permit 1: LAH-1"
    desk.engineer.post(f"{first}return-to-service/", {})
    assert desk.viewer.get(second).json()["terms"] == [term]


@pytest.mark.django_db(transaction=True)
def test_of_two_approvals_at_one_moment_only_one_stands_on_the_old_advice(desk, people):
    seen = {url.split("/")[-2]: desk.advice(url)["digest"] for url in (desk.request("LAH-1"), desk.request("LSH-1"))}
    together, outcomes = threading.Barrier(2), []

    def decide(permit, user):
        together.wait()
        try:
            outcomes.append(services.approve(Actor.of_user(user), permit, seen[str(permit.pk)]).state)
        except services.AdviceChanged:
            outcomes.append("asked again")
        finally:
            connections.close_all()

    if connection.vendor == "sqlite" and connection.is_in_memory_db():
        pytest.skip("Threads cannot wait for each other's writes in a database that is in memory.")
    pairs = zip(Permit.objects.select_related("plant"), (people.supervisor, people.admin), strict=True)
    threads = [threading.Thread(target=decide, args=pair) for pair in pairs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(outcomes) == ["approved", "asked again"]


def test_an_extension_is_approved_too_and_is_not_counted_beside_its_own_permit(desk, wait):
    desk.site.settings(longest_bypass_h=12)
    url = desk.permit("LSH-1", measure="An operator at the gauge", measure_kind="person")
    ends = desk.viewer.get(url).json()["ends_at"]
    wait(hours=6)
    desk.site.post("LSH-1", "bypass", timedelta(hours=-5), None)
    assert desk.engineer.post(f"{url}extend/", {"hours": 6, "reason": "Parts are late"}).json()["ends_at"] == ends
    assert "waits already" in errors(desk.engineer.post(f"{url}extend/", {"hours": 1, "reason": "Again"}))
    advice = desk.advice(url)
    assert (advice["verdict"], advice["out_already"]) == ("against", [])
    hours = {each["kind"]: each["hours"] for each in advice["limits"]}
    assert hours == pytest.approx({"plant": 6, "hazard": ROOM / (5e-4 - USUAL) - 6}, rel=2e-3)
    refused = desk.supervisor.post(f"{url}refuse/", {"note": "Too long"}).json()
    assert (refused["state"], refused["ends_at"], refused["terms"][1]["state"]) == ("approved", ends, "refused")
    desk.engineer.post(f"{url}extend/", {"hours": 3, "reason": "Half of it"})
    extended = desk.approve(url)
    assert datetime.fromisoformat(extended["ends_at"]) - datetime.fromisoformat(ends) == timedelta(hours=3)


def test_withdrawal_refusal_repeats_and_lapses(desk, wait):
    assert "no tag “XV-404”" in errors(desk.requesting("XV-404"))
    assert "needs its length" in errors(desk.requesting("LSH-1", hours=None))
    assert "what the measure is" in errors(desk.requesting("LSH-1", measure_kind="person"))
    url = desk.request("LSH-1")
    assert "Permit 1 is for the same bypass" in errors(desk.requesting("lsh1"))
    assert desk.engineer.post(f"{url}withdraw/", {}).json()["state"] == "withdrawn"
    assert "no longer waits" in errors(desk.supervisor.post(f"{url}approve/", {"digest": "x"}))
    ahead, running = desk.permit("LSH-1", starts_at=later(days=1)), desk.permit("LAH-1")
    assert "has not begun" in errors(desk.engineer.post(f"{ahead}return-to-service/", {}))
    assert "has begun" in errors(desk.engineer.post(f"{running}withdraw/", {}))
    assert desk.engineer.post(f"{ahead}withdraw/", {}).json()["state"] == "withdrawn"
    lapsed = desk.request("LSH-1", hours=1)
    wait(days=2)
    assert "has passed" in errors(desk.approving(lapsed, note="Late"))
    assert desk.site.barrier("LSH-1").hours_out == 0
    assert desk.supervisor.post(f"{lapsed}refuse/", {"note": "Lapsed"}).json()["state"] == "refused"


def test_times_are_on_the_plants_clock_on_the_page(desk, client_as):
    desk.site.settings(time_zone="Asia/Kolkata")
    client, page, day = client_as("engineer"), reverse("barriers:bypass", args=["unit-1"]), desk.site.day(3)
    typed = {"tags": "lsh-1", "starts_at": f"{day}T08:00", "ends_at": f"{day}T16:00", "reason": "<b>Repair</b>"}
    digest = client.post(page, typed).context["advice"]["digest"]
    # What is typed after the answer is not lost, and is not requested unseen.
    typed |= {"people_present": "on", "request": ""}
    again = client.post(page, typed | {"digest": digest})
    assert "The advice has changed" in again.text and not Permit.objects.exists()
    shown = client.post(page, typed | {"digest": again.context["advice"]["digest"]}, follow=True).text
    permit = Permit.objects.get()
    assert permit.starts_at == datetime(day.year, day.month, day.day, 2, 30, tzinfo=UTC) and permit.people_present
    assert f"{day} 16:00 IST" in shown and "&lt;b&gt;Repair" in shown and 'name="approve"' not in shown
    assert "Not valid: waiting" in client.get(reverse("barriers:print_permit", args=["unit-1", permit.pk])).text
    assert "Permit 1: LSH-1" in client_as("supervisor").get("/").text and "Permit 1" not in client.get("/").text
    assert "Permit 1: LSH-1" in client.get(desk.site.items["LSH-1"].get_absolute_url()).text
    assert client_as("viewer").post(page, typed | {"digest": digest}).status_code == 403


def test_supervisors_are_mailed_once_and_the_requester_hears_the_decision(desk, people, client_as, settings):
    settings.EMAIL_HOST = "mail.invalid"
    for user in User.objects.all():
        User.objects.filter(pk=user.pk).update(email=f"{user.username}@example.com")
    client, page = client_as("admin"), reverse("barriers:bypass", args=["unit-1"])
    typed = {"tags": "LSH-1", "hours": "8", "reason": "Repair"}
    client.post(page, typed | {"request": "", "digest": client.post(page, typed).context["advice"]["digest"]})
    send_permit_mail()
    send_permit_mail()
    permit = Permit.objects.get()
    [letter] = mail.outbox
    assert letter.to == ["supervisor@example.com"] and permit.get_absolute_url() in letter.body
    desk.approve(f"/api/v1/bypass-permits/{permit.pk}/")
    send_permit_mail()
    send_permit_mail()
    assert [(each.to, each.subject) for each in mail.outbox[1:]] == [
        (["admin@example.com"], "Unit 1: Permit 1: LSH-1 is approved")
    ]


def test_a_copy_of_the_plant_has_its_permits_on_its_own_barriers(desk, plant, people):
    whole = {"barriers": [str(desk.site.switch.pk)], "measure": "An operator", "measure_kind": "person"}
    desk.permit(**whole)
    write_plant(plant, file := io.BytesIO())
    desk.site.plant = import_plant(Actor.of_user(people.admin), file.getvalue(), code="copy")
    assert (desk.site.barrier("LSH-1").state, desk.site.barrier("LSH-1").now_pfd) == ("out", 0.1)
    assert "/plants/copy/" in PermitTerm.objects.get(plant=desk.site.plant).advice["hazards"][0]["url"]
