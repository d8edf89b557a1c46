"""An acknowledgement covers exactly what was shown."""

import hashlib
import html
import re

import pytest

from apps.rbi.models import Assessment
from apps.reviews.models import DriftNotice
from apps.reviews.notices import watch
from tests.alerts.conftest import put_in_force
from tests.rbi.conftest import drum  # noqa: F401

DANGEROUS = {"failure_mode": "dangerous_undetected"}


def test_an_acknowledged_alert_returns_on_its_date(drifted, wait):
    item = drifted.drift()["sif-fails"]
    assert drifted.acknowledge(item, by=drifted.engineer).status_code == 403
    assert list(drifted.acknowledge(item, days=0).json()["errors"]) == ["returns_on"]
    assert drifted.acknowledge(item, days=2).status_code == 204
    wait(days=1)
    assert drifted.drift()["sif-fails"]["acknowledgement"]["reason"] == "A new valve is ordered"
    wait(days=1)
    assert drifted.set_aside() == set()


def test_a_failure_that_arrives_after_the_alert_was_read_is_not_covered(drifted):
    read = drifted.drift()["sif-fails"]
    drifted.fail(1)
    refused = drifted.acknowledge(read, digest=read["digest"])
    assert (refused.status_code, list(refused.json()["errors"]), drifted.set_aside()) == (409, ["digest"], set())
    assert refused.json()["current"]["evidence_count"] == 3
    assert drifted.acknowledge(read, digest=refused.json()["current"]["digest"]).status_code == 204
    assert drifted.set_aside() == {"sif-fails"}


def test_the_dialog_names_the_alert_and_shows_what_arrived_before_it_saves(drifted, client_as):
    def digest(page):
        return re.search(r'name="digest" value="(\w+)"', page)[1]

    client, item = client_as("supervisor"), drifted.drift()["sif-fails"]
    url = html.unescape(re.search(rf'href="([^"]*{item["id"]}[^"]*)"', client.get("/").text)[1])
    opened = client.get(url).text
    assert "Acknowledge “SIF-1 no longer meets its target”" in opened and "has changed" not in opened
    drifted.fail(1)
    assert "has changed" in client.get(url).text
    typed = {"reason": "Valve on order", "returns_on": drifted.day(5)}
    refused = client.post(url, typed | {"digest": digest(opened)}).text
    assert all(words in refused for words in ("nothing was saved", "WO-3", "Valve on order"))
    assert (client.post(url, typed).status_code, drifted.set_aside()) == (200, set())
    assert client.post(url, typed | {"digest": digest(refused)}).status_code == 302
    assert drifted.set_aside() == {"sif-fails", "sif-rate-disagrees", "time-out-of-service"}
    drifted.edit_records()
    assert "This alert has ended" in client.post(url, typed | {"digest": digest(refused)}).text


def test_any_new_record_brings_an_alert_back_though_it_is_too_old_to_be_listed(work):
    kinds = {
        "sif-fails": DANGEROUS,
        "failures-without-mode": {},
        "records-unclassified": {"kind": "unclassified"},
        "records-unmatched": {"tag": "ZZ-9"},
        "more-demands": {"kind": "demand"},
    }
    work.edit("safety-functions", work.function, items=[work.item("XV-2")])
    work.approve()
    for values in kinds.values():
        work.post(*range(-25, 0), **values)
    for code, values in kinds.items():
        item = work.drift()[code]
        assert (len(item["evidence"]), item["evidence_count"]) == (20, 25)
        work.acknowledge(item)
        assert code in work.set_aside()
        work.post(-300, **values)
        assert code not in work.set_aside()


@pytest.mark.parametrize(("most", "after_one_is_settled"), [(1000, {"records-unclassified"}), (2, set())])
def test_fewer_records_are_covered_unless_there_are_too_many_to_note(work, monkeypatch, most, after_one_is_settled):
    monkeypatch.setattr("apps.reviews.alerts.items._MOST_FACTS", most)
    work.approve()
    first, *_ = work.post(-1, -2, -3, kind="unclassified")
    work.acknowledge(work.drift()["records-unclassified"])
    assert work.set_aside() == {"records-unclassified"}
    work.edit_records([first], kind="preventive")
    assert work.set_aside() == after_one_is_settled
    work.post(-4, kind="unclassified")
    assert work.set_aside() == set()


def test_a_new_reading_brings_an_inspection_alert_back(work, drum, add):  # noqa: F811
    put_in_force(add(Assessment(title="This year")))
    drum.read(7.9, location="N")
    work.acknowledge(work.drift()["wall-below-required"])
    assert work.set_aside() == {"wall-below-required"}
    drum.read(7.5, location="S")
    assert work.set_aside() == set()


def test_the_first_releases_acknowledgements_hold_until_a_record_arrives(drifted, plant, add):
    drifted.post(-1, tag="ZZ-9")
    drifted.post(*range(-25, 0), kind="unclassified")
    # It noted whether the alert was serious, and the addresses of up to ten of these records, or of none.
    for code, listed in {"sif-fails": 2, "records-unmatched": 0, "records-unclassified": 10}.items():
        item = drifted.drift()[code]
        facts = [str(item["serious"]), *(each["url"] for each in item["evidence"][:listed])]
        seen = [hashlib.sha256(fact.encode()).hexdigest()[:12] for fact in facts]
        add(DriftNotice(key=item["id"], title=item["title"], seen=seen, mailed=True, returns_on=drifted.day(9)))
    assert drifted.set_aside() == {"sif-fails", "records-unmatched", "records-unclassified"}
    drifted.post(-300, kind="unclassified")
    assert drifted.set_aside() == {"sif-fails", "records-unmatched"}
    watch(plant)
    assert drifted.set_aside() == {"sif-fails", "records-unmatched"}
    drifted.post(-1, tag="ZZ-9")
    assert drifted.set_aside() == {"sif-fails"}
