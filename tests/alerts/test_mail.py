"""Each person is told once of each alert, and again when it returns."""

import smtplib

import pytest
from django.core.mail import send_mail

from apps.core.addresses import note_served_at
from apps.core.models import User
from apps.reviews.jobs import watch_drift
from apps.reviews.models import DriftNotice
from apps.reviews.notices import watch
from safetyweb.launcher import address_for_others

BOTH = ["admin@example.org", "supervisor@example.org"]


@pytest.fixture
def sent(drifted, settings, mailoutbox, plant):
    """Runs the check, and returns who was mailed by it."""
    settings.EMAIL_HOST = "mail.invalid"
    for name in ("admin", "supervisor", "engineer"):
        User.objects.filter(username=name).update(email=f"{name}@example.org")

    def check(run=lambda: watch(plant)):
        before = len(mailoutbox)
        run()
        return sorted(address for mail in mailoutbox[before:] for address in mail.to)

    return check


def test_one_refusal_holds_nobody_else_up_and_is_tried_again(sent, drifted, mailoutbox, monkeypatch, client_as):
    def refuse_the_admin(subject, body, sender, to):
        if to == BOTH[:1]:
            raise smtplib.SMTPRecipientsRefused({to[0]: (451, b"Try again later")})
        return send_mail(subject, body, sender, to)

    drifted.admin.patch("/api/v1/plants/unit-1/", {"name": "Unit\nOne"})
    with monkeypatch.context() as refusing:
        refusing.setattr("apps.core.mail.send_mail", refuse_the_admin)
        assert (sent(watch_drift), sent(watch_drift)) == (BOTH[1:], [])
    assert "not yet mailed to everybody" in client_as("supervisor").get("/").text
    assert (sent(watch_drift), sent(watch_drift)) == (BOTH[:1], [])
    assert not DriftNotice.objects.filter(mailed=False, serious=True).exists()
    assert mailoutbox[0].subject.startswith("Unit One: SIF-1") and "WO-2" in mailoutbox[0].body


def test_a_server_that_is_down_is_tried_once_a_check(sent, monkeypatch):
    tries = []

    def down(*message):
        tries.append(message)
        raise ConnectionRefusedError

    with monkeypatch.context() as broken:
        broken.setattr("apps.core.mail.send_mail", down)
        assert (sent(), len(tries)) == ([], 1)
    assert sent() == BOTH


def test_an_alert_is_mailed_again_whenever_it_returns(sent, drifted, wait, mailoutbox):
    assert sent() == BOTH
    drifted.fail(1)
    assert sent() == []
    for bring_it_back in (lambda: drifted.fail(1), lambda: wait(days=10)):
        drifted.acknowledge(drifted.drift()["sif-fails"])
        assert sent() == []
        bring_it_back()
        assert (sent(), sent()) == (BOTH, [])
        assert "SIF-1 no longer meets" in mailoutbox[-1].subject
    records = drifted.rows("maintenance-records")
    drifted.edit_records()
    assert sent() == BOTH and "cleared by an edit" in mailoutbox[-1].subject
    for record in records:
        drifted.engineer.post(f"/api/v1/maintenance-records/{record['id']}/restore/")
    assert sent() == BOTH and "SIF-1 no longer meets" in mailoutbox[-1].subject


def test_a_link_has_the_address_that_the_server_was_started_on(sent, settings, mailoutbox):
    settings.ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", ".example.org", "safety.example.org"]
    assert address_for_others("::1", 8100) == "http://[::1]:8100"
    note_served_at(address_for_others("0.0.0.0", 8100))
    sent()
    (settings.DATA_DIR / "address").unlink()
    assert "http://safety.example.org:8100/plants/unit-1/drift/" in mailoutbox[0].body
