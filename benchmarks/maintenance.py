"""Taking in records, reading rates from a million of them, and charting a year of one-minute readings."""

import json
import random
import statistics
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count
from typing import Any

import numpy as np

from benchmarks.harness import Bench

START = date(2012, 1, 1)
KINDS = {"preventive": 35, "calibration": 15, "proof_test": 20, "failure": 27, "demand": 2, "unclassified": 1}
ROUTE = "/api/v1/maintenance-records/"


def run(bench: Bench) -> None:
    bench.django()
    from django.db import connection
    from django.test import Client

    from apps.core.access import Actor
    from apps.core.models import User
    from apps.core.tokens import create_token
    from apps.core.writing import writing
    from apps.plants.models import Item
    from apps.plants.services import add_items, create_plant

    user = User.objects.create_user("engineer")
    actor = Actor.of_user(user)
    plant = create_plant(actor, code="works", name="Works", observed_from=START, time_zone="Europe/Berlin")
    with writing(actor, plant, "Tags") as batch:
        later = START + timedelta(days=900)
        new = (Item(tag=f"PT-{n}", observed_from=None if n % 10 else later) for n in range(bench.sized(10_000)))
        items = add_items(batch, new)
    feed = Client(headers={"Authorization": f"Bearer {create_token(actor, plant, 'CMMS', 'feed')[1]}"})
    browser = Client()
    browser.force_login(user)
    orders = work_orders([item.tag for item in items])

    print(f"  On {connection.vendor}")
    batches(bench, feed, orders)
    fill(bench, plant, orders, {item.tag: item.pk for item in items})
    records = f"{bench.sized(1_000_000):,} records"
    for name, url, target in (
        (f"An item's page, {records}", items[7].get_absolute_url(), 0.2),
        (f"The plant's ranking, {records}", "/plants/works/reliability/", 1),
        (f"The list of records, {records}", "/plants/works/maintenance/", None),
        (f"The plant's home page, {records}", plant.get_absolute_url(), None),
    ):
        page(bench, browser, name, url, target)
    batches(bench, feed, orders, f", after {records}")
    chart(bench, browser, actor, plant)


def work_orders(tags: list[str]) -> Iterator[dict[str, Any]]:
    chance = random.Random(1)
    for number in count():
        day = START + timedelta(days=chance.randrange(4000))
        [kind] = chance.choices(list(KINDS), list(KINDS.values()))
        yield {
            "plant": "works",
            "external_id": f"WO-{number:08}",
            "tag": chance.choice(tags),
            "started": f"{day}T{chance.randrange(24):02}:{chance.randrange(60):02}" if number % 2 else str(day),
            "finished": str(day + timedelta(days=chance.randrange(3))),
            "kind": kind,
            "result": chance.choices(["pass", "fail"], [49, 1])[0] if kind == "proof_test" else None,
        }


def batches(bench: Bench, feed: Any, orders: Iterator[dict[str, Any]], when: str = "") -> None:
    size = bench.sized(10_000)

    def post(records: list[dict[str, Any]], expected: str) -> float:
        body = json.dumps(records)
        timing = bench.time(lambda: feed.post(ROUTE, body, content_type="application/json"))
        assert timing.result.json()[expected] == size, timing.result.json()
        return timing.seconds

    ours, bare = [], []
    for _ in range(3):
        records = [next(orders) for _ in range(size)]
        ours.append(post(records, "created"))
        bare.append(bare_insert(bench, records[0]["external_id"], records[-1]["external_id"]))
    seconds, floor = statistics.median(ours), statistics.median(bare)
    bench.report(f"POST {size:,} new records{when}", seconds, "s", target=2)
    bench.report("  the driver's own bulk insert of those rows", floor, "s")
    bench.report("  the one over the other", seconds / floor, "times", target=10)
    bench.report("  sent again", post(records, "unchanged"), "s", target=2)
    bench.report("  all corrected", post([each | {"note": "Closed"} for each in records], "updated"), "s", target=2)


def bare_insert(bench: Bench, first: str, last: str) -> float:
    """Take those rows out, and time the driver putting them back, with their values ready, in one transaction."""
    from django.db import connection, transaction

    from apps.core.database import insert_values
    from apps.maintenance.models import MaintenanceRecord

    columns = [str(field.column) for field in MaintenanceRecord._meta.fields]
    those = f"FROM {MaintenanceRecord._meta.db_table} WHERE external_id BETWEEN %s AND %s"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(columns)} {those} ORDER BY external_id", [first, last])
        rows = [[v if isinstance(v, str | int | float | None) else str(v) for v in row] for row in cursor.fetchall()]
        cursor.execute(f"DELETE {those}", [first, last])
    return bench.time(transaction.atomic(lambda: insert_values(MaintenanceRecord, columns, rows))).seconds


def fill(bench: Bench, plant: Any, orders: Iterator[dict[str, Any]], items: dict[str, Any]) -> None:
    """Bring the plant up to size. The audit trail is spared, as none of the pages measured reads it."""
    from django.db import connection

    from apps.core.access import Actor
    from apps.core.database import chunks
    from apps.core.writing import writing
    from apps.maintenance import bulk
    from apps.maintenance.models import MaintenanceRecord
    from apps.maintenance.moments import in_zone, parse_moment

    def as_stored(order: dict[str, Any]) -> dict[str, Any]:
        started = in_zone(parse_moment(order["started"]), plant.zone).isoformat()
        known = {"item": items[order["tag"]], "tag_key": order["tag"].replace("-", "")}
        return bulk.BLANK | order | known | {"started": started, "result": order["result"] or ""}

    for chunk in chunks(range(bench.sized(1_000_000) - MaintenanceRecord.objects.count()), 20_000):
        with writing(Actor.system(), plant, "Earlier years") as batch:
            bulk.add(batch, [as_stored(next(orders)) for _ in chunk])
            batch.changes.clear()
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # What autovacuum would have done over the years.


def page(bench: Bench, browser: Any, name: str, url: str, target: float | None) -> None:
    assert browser.get(url).status_code == 200
    timing = bench.time(lambda: browser.get(url), repeat=5)
    bench.report(f"{name} ({timing.queries} queries)", timing.seconds, "s", target=target)


def chart(bench: Bench, browser: Any, actor: Any, plant: Any) -> None:
    from apps.exchange.base import Source
    from apps.exchange.kinds.logsheet import KIND
    from apps.exchange.reading import read
    from apps.maintenance.models import LogSeries

    size = bench.sized(525_600)
    times = (np.datetime64("2023-01-01T00:00") + np.arange(size)).astype(str)
    values = 180 + np.sin(np.arange(size) / 9000) + np.random.default_rng(1).normal(0, 2, size)
    sheet = "Timestamp,PT-7\n" + "".join(f"{at},{value:.2f}\n" for at, value in zip(times, values, strict=True))

    def import_sheet() -> None:
        reading = read(KIND, sheet.encode(), Source("log.csv", plant))
        assert KIND.commit(reading.rows, reading.source, actor).counts["readings added"] == size

    bench.report(f"Import {size:,} one-minute readings", bench.time(import_sheet).seconds, "s")
    page(bench, browser, f"Chart {size:,} readings", LogSeries.objects.get().get_absolute_url(), 2)
