import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from apps.core.access import Actor
from apps.core.tokens import create_token
from apps.maintenance.models import LogSeries, MaintenanceRecord
from apps.plants.models import Item
from apps.plants.services import create_plant

LIST = "/plants/unit-1/maintenance/"
MANUAL = Path(__file__).parents[2] / "docs/manual/maintenance-feed.md"


def kinds():
    return list(MaintenanceRecord.objects.order_by("started").values_list("kind", flat=True))


def test_a_record_by_form_is_checked_and_matched(client_as, item):
    client, url = client_as("engineer"), "/plants/unit-1/rows/maintenance_record/new/"
    typed = {"tag": "ti 1336", "kind": "failure", "started": "2019-05-02 14:30", "finished": "2019-05-01"}
    assert "before the start" in client.post(url, typed).text
    assert "no such date" in client.post(url, typed | {"finished": "2019-02-30"}).text
    assert client.post(url, typed | {"finished": "", "external_id": "A"}).status_code == 302
    assert "has this id already" in client.post(url, typed | {"finished": "", "external_id": "A"}).text
    saved = MaintenanceRecord.objects.get()
    assert (saved.item_id, saved.started, saved.finished) == (item.pk, "2019-05-02T14:30:00+07:00", None)


def test_all_that_match_means_those_that_were_shown(client_as, record):
    client = client_as("engineer")
    for year in (2017, 2018, 2019):
        record(f"{year}-05-02", kind=None)
    client.post(f"{LIST}?first=2018-01-01", {"all": "1", "set-kind": "failure"})
    client.post(f"{LIST}?first=someday", {"all": "3", "set-kind": "failure"})
    assert client_as("viewer").post(LIST, {"all": "3", "set-kind": "failure"}).status_code == 403
    assert kinds() == ["unclassified"] * 3
    client.post(f"{LIST}?first=2018-01-01", {"all": "2", "set-kind": "failure"})
    client.post(LIST, {"record": MaintenanceRecord.objects.get(started="2019-05-02").pk, "withdraw": ""})
    assert kinds() == ["unclassified", "failure"]


def test_planned_work_cannot_be_classified_as_a_failure(client_as, record):
    record("2150-01-01", kind=None)
    reply = client_as("engineer").post(LIST, {"all": "1", "set-kind": "failure"}, follow=True)
    assert ("in the future" in reply.text, kinds()) == (True, ["unclassified"])


def test_an_unknown_tag_is_matched_or_added(client_as, item, record):
    client, url = client_as("engineer"), f"{LIST}unknown-tags/"
    for tag in ("OLD-1", "<b>2"):
        record("2019-05-02", tag=tag)
    assert "&lt;b&gt;2" in client.get(url).text
    client.post(url, {"key": "OLD1", "item": "ti1336"})
    client.post(url, {"key": "<B>2", "add": ""})
    assert dict(MaintenanceRecord.objects.values_list("tag", "item__tag")) == {"OLD-1": "TI-1336", "<b>2": "<b>2"}


def test_an_items_page_warns_and_compares_with_an_assumed_rate(client_as, item, record):
    for year in range(2013, 2019):
        record(f"{year}-03-14")
    client = client_as("viewer")
    page = client.get(item.get_absolute_url(), {"assumed": "1e-2"}).text
    assert all(words in page for words in ("scheduled visits", "The record shows 6", "Timeline of TI-1336"))
    assert "could mean" in client.get(item.get_absolute_url(), {"assumed": "1,000"}).text
    assert "Too regular" in client.get("/plants/unit-1/reliability/").text
    assert client.get(LIST, {"format": "csv"}).text.count("TI-1336") == 6


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_manuals_examples_run(live_server, transactional_db, add):
    plant = create_plant(Actor.system(), code="heat-exchanger", name="Exchanger")
    add(Item(tag="TI-1336"), to=plant)
    token = create_token(Actor.system(), plant, "CMMS", "feed")[1]
    environment = os.environ | {"SAFETYWEB_URL": live_server.url, "SAFETYWEB_TOKEN": token, "no_proxy": "*"}
    blocks = dict(re.findall(r"```(sh|python)\n(.*?)```", MANUAL.read_text(), re.DOTALL))
    replies = [
        subprocess.run([program, "-c", blocks[name]], env=environment, capture_output=True, check=True).stdout
        for program, name in (("sh", "sh"), (sys.executable, "python"))
    ]
    assert replies == [
        b'{"created":1,"updated":0,"unchanged":0,"unknown_tags":[]}',
        b'{"created":2,"updated":0,"unchanged":0,"unknown_tags":["PT-9001"]}\n',
    ]


@pytest.mark.browser
def test_an_engineer_reclassifies_records_and_turns_a_point_into_a_deviation(example, page_as):
    from playwright.sync_api import expect

    example("heat-exchanger")
    page = page_as("engineer")
    page.goto("/plants/heat-exchanger/maintenance/?q=ti1336")
    page.get_by_label("Tick every record on this page").check()
    page.get_by_label("New kind").select_option("preventive")
    page.get_by_role("button", name="Classify").click()
    expect(page.get_by_text("Classified 3 records.")).to_be_visible()

    page.goto(LogSeries.objects.get(tag="TI-1336").get_absolute_url())
    page.locator('svg:visible a[href="#at-2019-03-15T00:00:00"]').click()
    expect(page.get_by_text("with the chart of TI-1336 as its evidence")).to_be_visible()
