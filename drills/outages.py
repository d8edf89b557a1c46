"""While people edit and a feed posts: kill each part, stop each service, import, back up, and run out of space."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from benchmarks.checks import expect, say, wait_for
from benchmarks.client import NO_REPLY
from benchmarks.crowd import Crowd, Workshop
from drills.site import PARTS, Site

PEOPLE, ROWS, BATCH, IMPORTED_ROWS = 5, 100, 3000, 5000


def _report(crowd: Crowd) -> dict[str, Any]:
    return crowd.admin.post("reports/", json={"subject": crowd.workshop.study})


def _upload(rows: int) -> dict[str, Any]:
    lines = [f"Imported {row // 100},More flow {row // 10},Cause {row},Consequence {row}" for row in range(rows)]
    sheet = "\n".join(["Node,Deviation,Cause,Consequence", *lines])
    return {"plant": "drill", "kind": "hazop", "file": ("imported.csv", sheet)}


def kill_the_web_server(site: Site, crowd: Crowd) -> str:
    def send(study: str) -> int:
        operations = [
            {"action": "create", "type": "safeguard", "values": {"study": study, "text": f"Safeguard {number}"}}
            for number in range(BATCH)
        ]
        body = {"plant": crowd.workshop.plant, "operation_id": study, "operations": operations}
        return crowd.admin.send("POST", "operations/", json=body).status

    def new_study() -> str:
        return crowd.admin.post("studies/", json={"plant": crowd.workshop.plant, "name": "Batch"})["id"]

    def stored(study: str) -> int:
        return sum(1 for _ in crowd.admin.listed(f"safeguards/?study={study}"))

    study, started = new_study(), time.monotonic()
    expect(send(study) == 200, "A large batch was refused.")
    seconds, cut_short = time.monotonic() - started, []
    for share in (0.3, 0.6, 0.85):
        study = new_study()
        with ThreadPoolExecutor(1) as pool:
            sending = pool.submit(send, study)
            time.sleep(share * seconds)
            site.kill("web")
        site.start("web")
        found = stored(study)
        expect(found in ({BATCH} if sending.result() == 200 else {0, BATCH}), f"{found} of {BATCH} rows were saved.")
        expect(send(study) == 200 and stored(study) == BATCH, "Sending the batch again did not save it just once.")
        cut_short += [found] if sending.result() == NO_REPLY else []
    expect(cut_short, "Every batch was answered before the kill, so nothing was tried.")
    return f"batches of {BATCH:,} rows that got no reply had saved {cut_short} rows"


def kill_a_worker(site: Site, crowd: Crowd) -> str:
    job = crowd.admin.job_in(_report(crowd), "running")
    site.kill("reports")
    expect(crowd.admin.get(job["url"])["state"] == "running", "The report ended before the kill.")
    site.expect_health("degraded", workers="reports worker")
    site.start("reports")
    crowd.admin.expect_pdf(job)
    return "/health/ named the worker, and the report was drawn by the next"


def stop_redis(site: Site, crowd: Crowd) -> str:
    assert site.redis
    begun = crowd.admin.job_in(_report(crowd), "running")
    site.redis.stop()
    site.expect_health("degraded", broker="Redis")
    job = _report(crowd)
    crowd.expect_saves(10)
    crowd.admin.expect_pdf(begun)
    site.redis.start()
    crowd.admin.expect_pdf(job)
    return "editing and drawing went on, and a report that was asked for meanwhile was drawn afterwards"


def stop_postgresql(site: Site, crowd: Crowd) -> str:
    assert site.postgresql
    job = crowd.admin.job_in(_report(crowd), "running")
    site.postgresql.stop()
    site.expect_health("down", database="does not answer")
    person = crowd.person(0)
    for client, path in [(crowd.admin, "studies/"), (person, "studies/"), (person, "/plants/drill/"), (person, "/")]:
        reply = client.send("GET", path)
        expect(reply.status == 503 and "Retry-After" in reply.headers, f"{path} gave {reply.status}, not 503.")
    time.sleep(10)
    site.postgresql.start()
    crowd.admin.expect_pdf(job)
    return "pages and the API gave 503, and the report that was being drawn was finished afterwards"


def import_a_study(site: Site, crowd: Crowd) -> str:
    before = len(crowd.save_seconds)
    upload = crowd.admin.post("imports/", fields=_upload(IMPORTED_ROWS))
    crowd.admin.post(f"imports/{upload['id']}/commit/")
    crowd.expect_saves()
    rows = sum(1 for _ in crowd.admin.listed("consequences/"))
    expect(rows == ROWS + IMPORTED_ROWS, f"The import added {rows - ROWS:,} of {IMPORTED_ROWS:,} rows.")
    return f"the slowest save beside an import of {IMPORTED_ROWS:,} rows took {max(crowd.save_seconds[before:]):.1f} s"


def back_up(site: Site, crowd: Crowd) -> str:
    acknowledged, file = list(crowd.marks), site.folder / "backup.zip"
    site.manage("backup", file)
    meanwhile = len(crowd.marks) - len(acknowledged)
    copy = {"SAFETYWEB_DATA": str(site.folder / "restored"), "DATABASE_URL": ""}
    site.manage("restore", file, **copy)
    site.manage("verify_audit", **copy)
    words = set(site.manage("dumpdata", "hazop.Consequence", "studies.Safeguard", **copy).replace('"', " ").split())
    expect(words >= set(acknowledged), "The backup lacks edits that were saved before it began.")
    return f"{meanwhile} edits were saved meanwhile, and the restored copy is whole"


def run_out_of_space(site: Site, crowd: Crowd) -> str:
    """On SQLite no write succeeds. PostgreSQL has a disk of its own, so there only files fail."""
    job = crowd.admin.job_in(_report(crowd), "running")
    site.limit_files(0)
    site.expect_health("degraded", disk="written")
    refusals = [crowd.admin.send("POST", "imports/", fields=_upload(rows)) for rows in (10, 100_000)]
    if site.postgresql:
        crowd.expect_saves()
        ended = crowd.admin.ended(job)
        expect("space" in ended["error"], f"The report is {ended['state']}: {ended['error']}")
    else:
        refusals.append(crowd.admin.send("POST", "nodes/", json={"plant": "drill", "name": "No room"}))
        crowd.person(0).get("/plants/drill/")
        time.sleep(10)
    for reply in refusals:
        expect(reply.status == 503 and "space" in str(reply.data), f"A write gave {reply.status}: {reply.data}")
    site.limit_files()
    crowd.admin.ended(job)
    crowd.admin.expect_pdf(_report(crowd))
    return "writes were refused with the reason, reading went on, and all worked again with no restart"


def run(database: str) -> None:
    services = [stop_redis, stop_postgresql] if database == "postgresql" else []
    with Site(database) as site:
        crowd = Crowd(site.url, Workshop(**site.seed("workshop", PEOPLE, ROWS, module="benchmarks.workshop")))
        site.start(*PARTS)
        site.expect_health("ok")
        with crowd.working():
            crowd.expect_saves()
            for outage in [kill_the_web_server, kill_a_worker, *services, run_out_of_space, import_a_study, back_up]:
                say(f"{outage.__name__.replace('_', ' ').capitalize()}: {outage(site, crowd)}.")
                site.expect_health("ok")
                crowd.expect_saves()
        crowd.expect_all_kept()
        statuses = Counter(crowd.statuses)
        expect(set(statuses) <= {NO_REPLY, 200, 409, 503}, f"The replies, by status: {dict(statuses)}")
        wait_for("every job to end", lambda: all(job["finished_at"] for job in crowd.admin.listed("jobs/")))
        site.manage("verify_audit")
        say(f"All {len(crowd.marks):,} edits and {len(crowd.records):,} records are there once. The trail is whole.")
