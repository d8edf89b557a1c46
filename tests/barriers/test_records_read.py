"""A picture that builds on the one before must be the picture that a reading from nothing gives."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection

from apps.barriers.live import draw, read_facts, records
from apps.barriers.live.reading import PICTURES
from apps.core.access import Actor
from apps.core.reuse import Reused
from apps.maintenance.models import MaintenanceRecord
from apps.maintenance.selectors import histories
from apps.maintenance.services import withdraw


def summary(picture):
    barriers = {
        each.name: (each.state, each.reasons, each.record, each.tests, each.usual_pfd, each.year_pfd, each.hours_out)
        for each in picture.barriers.values()
    }
    return barriers, {each.title: (each.year_per_year, each.now_per_year) for each in picture.hazards.values()}


def assert_as_from_every_record(site):
    kept = site.picture()
    facts = read_facts(site.plant, kept.structure, kept.now)
    whole = {str(pk): each for pk, each in histories(site.plant, kept.structure.item_ids, now=kept.now).items()}
    fresh = draw(kept.structure, type(facts)(**vars(facts) | {"histories": whole, "tried": {}}))
    assert summary(kept) == summary(fresh)


@pytest.fixture
def tags_read(monkeypatch):
    read = []

    def noting(plant, item_ids, **options):
        found = histories(plant, item_ids, **options)
        read.extend(each.tag for each in found.values() if each.events)
        return found

    monkeypatch.setattr(records, "histories", noting)
    return read


def test_only_the_tags_with_news_are_read_again(approved, tags_read, wait):
    approved.picture()
    tags_read.clear()
    approved.post("PSV-101", "demand", 0, result="fail")
    assert (approved.barrier("PSV-101").record, tags_read) == ("1 of 2 failed", ["PSV-101"])
    wait(hours=1)
    tags_read.clear()
    PICTURES.of(approved.plant, no_older_than=timedelta(minutes=30))
    assert sorted(tags_read) == sorted(approved.items)


def test_random_records_corrections_and_days(site, wait):
    chance, pair = random.Random(3), site.ipl("Two valves", 0.01, tags=["PSV-7A", "PSV-7B"])
    site.hazard("Line bursts", 0.1, 1e-3, [pair])
    site.drum().approve()
    tags, sent = list(site.items), []

    def record():
        kind, day = chance.choice(["proof_test", "proof_test", "demand", "bypass"]), -chance.randrange(1500)
        if kind == "bypass":
            return site.record(chance.choice(tags), kind, day - 9, chance.choice([day, None]))
        return site.record(chance.choice(tags), kind, day, result=chance.choice(["pass", "pass", "fail"]))

    def post():
        sent.extend(new := [record() for _ in range(6)])
        site.send(*new)

    def move():
        site.send(chance.choice(sent) | {"tag": chance.choice(tags)})

    def take_back():
        order = sent.pop(chance.randrange(len(sent)))["external_id"]
        withdraw(Actor.system(), site.plant, MaintenanceRecord.objects.filter(external_id=order))

    def renew():
        site.edit(site.item("PSV-7A"), observed_from=site.day(-chance.randrange(40, 600)))

    for change in [post, post, move, take_back, renew, lambda: wait(days=40)] * 3:
        change()
        assert_as_from_every_record(site)


def test_records_begin_and_end_by_the_clock(approved, wait):
    approved.post("PSV-101", "bypass", timedelta(minutes=-58), timedelta(minutes=2))
    approved.post("LAH-201", "bypass", 1, None)
    assert (approved.barrier("PSV-101").state, approved.barrier("LAH-201").state) == ("out", "healthy")
    wait(days=1)
    assert (approved.barrier("PSV-101").hours_out, approved.barrier("LAH-201").state) == (
        pytest.approx(1, rel=1e-3),
        "out",
    )
    assert_as_from_every_record(approved)


def test_a_renamed_tag_is_renamed_in_its_evidence(approved):
    approved.post("PSV-101", "demand", -1, result="fail")
    approved.picture()
    approved.edit(approved.item("PSV-101"), tag="PSV-901")
    assert "PSV-901, failed demand" in approved.barrier("PSV-101").reasons[0].evidence[0].text


def test_pages_that_ask_at_once_share_one_calculation(transactional_db, plant):
    calculated = []

    def calculate(plant):
        calculated.append(time.sleep(0.2))
        return plant.code

    def ask(_):
        try:
            return slow.of(plant).value
        finally:
            connection.close()

    slow = Reused("slow", calculate, large=True)
    with ThreadPoolExecutor(3) as pool:
        assert (list(pool.map(ask, range(3))), len(calculated)) == ([plant.code] * 3, 1)
