"""Many people in one study, beside a feed and a PDF. `crowd.py` says what each of them does."""

import time

from benchmarks.crowd import Crowd, Workshop
from benchmarks.harness import Bench, percentile

PEOPLE = {"postgresql": 50, "sqlite": 10}
ROWS, SECONDS, TARGET_MS = 1000, 60, 250


def work(crowd: Crowd, seconds: float) -> None:
    """One PDF follows another, so that one is being drawn all the time."""
    request = {"subject": crowd.workshop.study}
    job = crowd.admin.job_in(crowd.admin.post("reports/", json=request), "running", "done", "failed")
    with crowd.working():
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            time.sleep(0.5)
            if crowd.admin.get(job["url"])["finished_at"]:
                crowd.admin.expect_pdf(job)
                job = crowd.admin.post("reports/", json=request)
    crowd.admin.expect_pdf(job)


def failures(crowd: Crowd) -> int:
    return sum(status not in (200, 409) for status in crowd.statuses)


def save_ms(crowd: Crowd, fraction: float) -> float:
    return 1000 * percentile(crowd.save_seconds, fraction)


def run(bench: Bench) -> None:
    bench.django()
    from django.db import connection

    from benchmarks.workshop import workshop

    people = bench.sized(PEOPLE[connection.vendor])
    seeded = Workshop(**workshop(people, bench.sized(ROWS)))
    with bench.server() as server:
        crowd = Crowd(server.url, seeded)
        work(crowd, SECONDS)
        lost, doubled = crowd.lost_and_doubled()
    bench.report(f"Saves by {people} people in {SECONDS} s, beside a feed and a PDF", len(crowd.save_seconds), "")
    bench.report("A save, median", save_ms(crowd, 0.5), "ms")
    bench.report("A save, 95th percentile", save_ms(crowd, 0.95), "ms", target=TARGET_MS)
    bench.report("Writes lost or made twice", len(lost) + len(doubled), "", target=0)
    bench.report(f"Failed requests, of {len(crowd.statuses):,}", failures(crowd), "", target=0)
