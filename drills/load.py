"""A minute of load on one study: 50 editors (10 on SQLite), a feed, and PDFs being drawn."""

from benchmarks.checks import expect, say
from benchmarks.crowd import Crowd, Workshop
from benchmarks.load import PEOPLE, ROWS, SECONDS, TARGET_MS, failures, save_ms, work
from drills.site import PARTS, Site


def run(database: str) -> None:
    with Site(database) as site:
        crowd = Crowd(site.url, Workshop(**site.seed("workshop", PEOPLE[database], ROWS, module="benchmarks.workshop")))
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
