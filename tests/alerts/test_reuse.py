"""A kept result is used while nothing that it depends on has changed, and never after."""

import random
import sys
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import pytest
from django.db import transaction
from django.utils import timezone

from apps.core import reuse
from apps.core.errors import Invalid
from apps.core.models import Plant, User
from apps.core.reuse import Reused
from apps.core.writing import writing
from apps.maintenance.models import Feed, WorkOrderCode
from apps.plants.models import Item, Node
from apps.rbi.models import Assessment
from apps.reviews.drift import ALERTS, recalculate
from apps.reviews.notices import watch
from tests.alerts.conftest import put_in_force
from tests.rbi.conftest import drum  # noqa: F401


def counting(calculate, loose=()):
    """A reused calculation, as a function that returns its result and whether it had to be calculated."""
    runs = []
    reused = Reused("test", lambda plant: runs.append(plant) or calculate(plant), loose)

    def ask(plant):
        runs.clear()
        return reused.of(plant).value, bool(runs)

    return ask


def names(plant):
    return list(Node.objects.filter(plant=plant).values_list("name", flat=True))


def test_any_edit_ends_a_result_unless_its_model_is_loose_and_no_answer_changes(plant, other_plant, add, actor):
    ask, node = counting(names, loose=(Node, Item)), add(Node(name="Drum"))

    def edit(**values):
        with writing(actor, plant, "Edited") as batch:
            batch.update(node, values)

    assert (ask(plant), ask(other_plant), ask(plant)) == ((["Drum"], True), ([], True), (["Drum"], False))
    add(Item(tag="PT-1"))
    edit(intent="Not read")
    assert ask(plant) == (["Drum"], False)
    edit(name="Column")
    assert ask(plant) == (["Column"], True)
    add(WorkOrderCode(code="PM01", kind="preventive"))
    assert ask(plant) == (["Column"], True)


def test_what_is_not_audited_is_read_again_every_time(plant, add):
    add(Feed(name="SAP"))
    ask = counting(lambda plant: (User.objects.count(), Feed.objects.get().last_sent_at))
    assert (ask(plant), ask(plant)) == (((5, None), True), ((5, None), False))
    User.objects.create_user("new")
    assert ask(plant) == ((6, None), True)
    Feed.objects.update(last_sent_at=(now := timezone.now()))
    assert ask(plant) == ((6, now), True)


def test_a_result_ends_with_the_plants_day_and_with_the_code(plant, wait, monkeypatch):
    Plant.objects.update(time_zone="Asia/Kolkata")
    plant.refresh_from_db()
    ask, now = counting(names), timezone.now().astimezone(plant.zone)
    wait(hours=23 - now.hour, minutes=50 - now.minute)
    assert ask(plant)[1]
    for minutes, ends in ((8, False), (3, True), (-20, True)):
        wait(minutes=minutes)
        assert ask(plant)[1] is ends
    monkeypatch.setattr(reuse, "CODE_VERSION", "another")
    assert (ask(plant)[1], ask(plant)[1]) == (True, False)


def test_nothing_is_kept_from_writes_that_are_undone(plant, add, actor):
    ask = counting(names, loose=(Node, Item))
    ask(plant)
    with suppress(Invalid), writing(actor, plant, "Refused") as batch:
        batch.create(Node(name="Unsaved"))
        assert ask(plant)[0] == ["Unsaved"]
        raise Invalid({})
    assert ask(plant) == ([], False)
    # As after a restore: the trail reaches the same length by other entries.
    with suppress(Invalid), transaction.atomic():
        add(Node(name="Lost"))
        assert ask(plant)[0] == ["Lost"]
        raise Invalid({})
    add(Item(tag="PT-1"))
    assert ask(plant)[0] == []


def test_one_result_may_be_calculated_from_another(plant, add):
    inner = Reused("inner", names, (Node,))
    outer = counting(lambda plant: len(inner.of(plant).value), loose=(Node,))
    inner.of(plant)
    assert outer(plant) == (0, True)
    add(Node(name="Drum"))
    assert outer(plant) == (1, True)


def test_a_damaged_or_unwritable_store_only_costs_time(plant, settings, tmp_path):
    settings.DATA_DIR, ask = tmp_path, counting(names)
    ask(plant)
    [file] = (tmp_path / "kept").iterdir()
    file.write_bytes(file.read_bytes()[:-9])
    assert (ask(plant), ask(plant)) == (([], True), ([], False))
    settings.DATA_DIR = file
    assert ask(plant) == ([], True)


def test_typing_in_a_draft_and_a_feeds_heartbeat_leave_the_alerts_kept(drifted, plant):
    work, made_at = drifted, ALERTS.of(plant).made_at
    node = work.make("nodes", name="Drum")
    deviation = work.make("deviations", study_node=work.make("study-nodes", study=work.study, node=node), text="More")
    cause = work.make("causes", deviation=deviation, text="PCV-3 sticks")
    action = work.make("recommendations", study=work.study, text="Fit", due=work.day(9))
    guard = work.make("safeguards", study=work.study, text="PSV-4", items=[work.make("items", tag="PSV-4")])
    work.make("consequences", cause=cause, text="Bursts", safeguards=[guard], recommendations=[action])
    work.edit("recommendations", action, text="Fit a trip")
    work.edit("studies", work.study, name="Flare")
    work.edit("nodes", node, name="Knock-out drum")
    work.set_frequency(0.5)
    work.make("lopa-credits", cause=work.cause, layer=work.make("lopa-layers", name="Relief", pfd=0.01))
    work.make("safety-functions", name="SIF-2")
    work.edit("subsystems", work.rows("subsystems")[0]["id"], test_interval_h=4380)
    work.submit()
    assert work.feed.post("/api/v1/maintenance-records/", []).status_code < 300
    watch(plant)
    work.acknowledge(work.drift()["sif-fails"])
    assert ALERTS.of(plant).made_at == made_at


def test_the_clock_alone_finishes_a_bypass_and_silences_a_feed(work, wait):
    now = timezone.now()
    wait(hours=24 + 6 - now.hour)
    work.approve()
    work.post(0, kind="bypass", finished=(timezone.now() + timedelta(minutes=5)).isoformat())
    Feed.objects.update(last_sent_at=timezone.now() - timedelta(days=30, minutes=-20))
    assert "sif-fails" in work.drift()
    wait(minutes=6)
    assert work.drift() == {}
    wait(minutes=15)
    assert set(work.drift()) == {"feed-silent"}
    work.feed.post("/api/v1/maintenance-records/", [])
    assert work.drift() == {}


@pytest.fixture
def furnished(work, drum, add):  # noqa: F811
    """Alerts can come from every section."""
    for item, basis in ((work.make("items", tag="LV-3"), "record"), (work.item("D-1"), "inspection")):
        work.make("lopa-causes", scenario=work.scenario, text=basis, item=item, basis=basis, frequency_per_year=0.001)
    work.action = work.make("recommendations", study=work.study, text="Fit it", due=work.day(20))
    work.edit("safety-functions", work.function, commissioned=None)
    work.post(-5, tag="LV-3")
    work.approve()
    put_in_force(add(Assessment(title="This year")))
    return work


def test_alerts_read_the_time_of_day_only_where_a_kept_result_hears_of_it(furnished, plant, monkeypatch):
    """A new reader must call `holds_until`, or be `rechecked`, before it is added here."""
    plant.refresh_from_db()
    real, readers = timezone.now, set()

    def now():
        code = sys._getframe(1).f_code
        readers.add((Path(code.co_filename).parent.name, code.co_name))
        return real()

    monkeypatch.setattr(timezone, "now", now)
    recalculate(plant)
    assert readers == {
        *(("utils", "localtime"), ("core", "_calculated"), ("maintenance", "histories"), ("maintenance", "feeds")),
        *(("live", "picture_of"), ("live", "read_facts"), ("drift", "__init__")),
    }


@pytest.mark.long
def test_after_random_writes_the_kept_alerts_are_those_calculated_afresh(furnished, plant, drum, wait):  # noqa: F811
    work, chance = furnished, random.Random(1)
    pick, items = chance.choice, {tag: work.item(tag) for tag in ("XV-2", "PT-1", "LV-3", "D-1")}

    def some(route, **values):
        if rows := work.rows(route):
            url = f"/api/v1/{route}/{pick(rows)['id']}/"
            work.admin.patch(url, values) if values else work.admin.delete(url)

    def some_day():
        return work.day(chance.randint(-500, -1))

    writes = [
        lambda: work.post(-1, -2, tag=pick([*items, "ZZ-9"]), failure_mode="dangerous_undetected"),
        lambda: work.post(-1, tag=pick(list(items)), kind=pick(["bypass", "unclassified"]), finished=None),
        lambda: some("maintenance-records"),
        lambda: work.edit("items", items["XV-2"], observed_from=some_day()),
        lambda: work.edit("items", items[pick(["XV-2", "D-1"])], tag=f"XV-{chance.randint(10, 9999)}"),
        lambda: some("items", description=str(chance.random())),
        lambda: work.edit("safety-functions", work.function, commissioned=some_day()),
        lambda: some("subsystems", commissioned=some_day()),
        lambda: some("recommendations", due=some_day(), owner=str(chance.random())),
        lambda: some("recommendations", state=pick(["open", "done"])),
        lambda: some("assessments", archived=pick([True, False])),
        lambda: some("equipment-parts", required_mm=chance.uniform(6, 11)),
        lambda: some("device-models", lambda_du=chance.random() * 1e-6),
        lambda: drum.read(chance.uniform(7, 11), location=str(chance.random())),
        lambda: work.set_frequency(chance.random()),
        lambda: wait(days=chance.randint(0, 40), hours=1),
    ]
    reused, different, kept = 0, set(), ALERTS.of(plant)
    for write in chance.sample(writes * 3, len(writes) * 3):
        write()
        made_at, kept = kept.made_at, ALERTS.of(plant)
        assert kept.value == recalculate(Plant.objects.get(pk=plant.pk))
        reused += kept.made_at == made_at
        different.add(repr(kept.value.items))
    assert reused >= 5 and len(different) >= 20
