"""Many people in one study, beside a feed and a PDF. `drills/crowd.py` says what each of them does."""

from benchmarks.harness import Bench
from drills import load
from drills.crowd import Crowd, Workshop


def run(bench: Bench) -> None:
    bench.django()
    from django.db import connection

    from drills.seed import workshop

    people = bench.sized(load.PEOPLE[connection.vendor])
    seeded = Workshop(**workshop(people, bench.sized(load.ROWS)))
    with bench.server() as server:
        crowd = Crowd(server.url, seeded)
        load.work(crowd, load.SECONDS)
        lost, doubled = crowd.lost_and_doubled()
    bench.report(f"Saves by {people} people in {load.SECONDS} s, beside a feed and a PDF", len(crowd.save_seconds), "")
    bench.report("A save, median", load.save_ms(crowd, 0.5), "ms")
    bench.report("A save, 95th percentile", load.save_ms(crowd, 0.95), "ms", target=load.TARGET_MS)
    bench.report("Writes lost or made twice", len(lost) + len(doubled), "", target=0)
    bench.report(f"Failed requests, of {len(crowd.statuses):,}", load.failures(crowd), "", target=0)
