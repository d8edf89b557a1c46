"""A minute of load on one study: 50 editors (10 on SQLite), a feed, and PDFs being drawn."""

import time

from benchmarks.harness import percentile
from drills.checks import expect, say
from drills.crowd import Crowd, Workshop
from drills.site import PARTS, Site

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


def run(database: str) -> None:
    with Site(database) as site:
        crowd = Crowd(site.url, Workshop(**site.seed("workshop", PEOPLE[database], ROWS)))
        site.start(*PARTS)
        site.expect_health("ok")
        work(crowd, SECONDS)
        crowd.expect_all_kept()
        site.manage("verify_audit")
        say(f"{PEOPLE[database]} people made {len(crowd.marks):,} edits, with {crowd.statuses.count(409)} conflicts.")
        say(f"All are there once, as are the feed's {len(crowd.records):,} records.")
        say(f"Half of the saves took under {save_ms(crowd, 0.5):.0f} ms, and 95 % under {save_ms(crowd, 0.95):.0f} ms.")
        expect(not failures(crowd), f"{failures(crowd)} of {len(crowd.statuses):,} requests failed.")
        expect(save_ms(crowd, 0.95) <= TARGET_MS, f"The target is {TARGET_MS} ms.")
