from datetime import timedelta

import pytest
from django.utils import timezone

from apps.reviews.jobs import watch_drift
from apps.reviews.models import DriftNotice, Revision
from apps.reviews.notices import watch


def acknowledge(work, item, days=10, by=None):
    body = {"plant": "unit-1", "id": item["id"], "reason": "A new valve is ordered", "returns_on": work.day(days)}
    return (by or work.supervisor).post("/api/v1/drift/acknowledge/", body)


@pytest.fixture
def drifted(work):
    work.approve()
    assert work.drift() == {}
    work.fail(2)
    return work


def test_posted_failures_reach_both_home_pages_and_no_edit_clears_them(drifted, client_as):
    drifted.set_frequency(1e-5)
    for url in ("/", "/plants/unit-1/"):
        page = client_as("supervisor").get(url).text
        assert all(words in page for words in ("SIF-1 no longer meets its target", "WO-1", "WO-2"))


def test_an_archived_study_counts_nowhere_and_only_a_supervisor_archives_it(drifted):
    url = f"/api/v1/studies/{drifted.study}/"
    assert "only a supervisor" in drifted.engineer.patch(url, {"archived": True}).json()["errors"]["archived"][0]
    drifted.supervisor.patch(url, {"archived": True})
    assert drifted.drift() == {}


def test_an_acknowledged_item_returns_on_its_date(drifted):
    item = drifted.drift()["sif-fails"]
    assert acknowledge(drifted, item, by=drifted.engineer).status_code == 403
    assert list(acknowledge(drifted, item, days=0).json()["errors"]) == ["returns_on"]
    assert acknowledge(drifted, item).status_code == 204
    assert drifted.drift()["sif-fails"]["acknowledgement"]["reason"] == "A new valve is ordered"
    DriftNotice.objects.update(returns_on=drifted.day(0))
    assert drifted.drift()["sif-fails"]["acknowledgement"] is None


def test_an_acknowledged_item_returns_with_new_evidence(drifted):
    acknowledge(drifted, drifted.drift()["sif-fails"])
    drifted.fail(1)
    assert drifted.drift()["sif-fails"]["acknowledgement"] is None


def test_it_is_mailed_once_and_again_only_if_sending_failed(drifted, plant, people, settings, mailoutbox, monkeypatch):
    settings.EMAIL_HOST = "mail.invalid"
    people.supervisor.email = "supervisor@example.org"
    people.supervisor.save()
    drifted.admin.patch("/api/v1/plants/unit-1/", {"name": "Unit\nOne"})

    def refuse(*args):
        raise ConnectionRefusedError

    with monkeypatch.context() as broken:
        broken.setattr("apps.reviews.notices.send_mail", refuse)
        watch_drift()
    assert mailoutbox == []
    plant.refresh_from_db()
    watch(plant)
    watch(plant)
    [mail] = mailoutbox
    assert (mail.to, mail.subject[:15]) == (["supervisor@example.org"], "Unit One: SIF-1")
    assert "WO-2" in mail.body


def test_a_notice_ends_when_the_thing_holds_again(drifted, plant):
    plant.refresh_from_db()
    watch(plant)
    assert drifted.drift()["sif-fails"]["began_at"]
    for record in drifted.engineer.get("/api/v1/maintenance-records/").json()["results"]:
        drifted.engineer.patch(
            f"/api/v1/maintenance-records/{record['id']}/", {"kind": "preventive", "failure_mode": ""}
        )
    watch(plant)
    assert (drifted.drift(), DriftNotice.objects.count()) == ({}, 0)


@pytest.mark.parametrize(("age_days", "serious"), [(4 * 365, None), (5 * 365 - 30, False), (5 * 365 + 5, True)])
def test_time_alone_makes_a_study_due_for_revalidation(work, age_days, serious):
    work.approve()
    Revision.objects.update(decided_at=timezone.now() - timedelta(days=age_days))
    assert work.drift().get("revalidation-due", {}).get("serious") is serious
