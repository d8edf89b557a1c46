"""Fuzzes the whole API on the example plants, then opens every page and report on what that has left in them."""

import os

from benchmarks.checks import expect, say
from benchmarks.client import NO_REPLY, Client
from drills.crawl import crawl
from drills.fuzzing import Fuzzer
from drills.site import Site

EXAMPLES = int(os.environ.get("DRILL_EXAMPLES", 15))
SEED = int(os.environ.get("DRILL_SEED", 1))


def _open_everything(client: Client, faults: dict[str, str]) -> None:
    def html_of(address: str) -> str:
        reply = client.send("GET", address)
        if reply.status == NO_REPLY or reply.status >= 500:
            faults[f"GET {address}"] = str(reply.status)
        return reply.data.decode() if reply.headers.get("Content-Type", "").startswith("text/html") else ""

    say(f"Opened {len(list(crawl(html_of, by_plant=True)))} pages.")


def _draw_everything(site: Site, client: Client, faults: dict[str, str]) -> None:
    for job in client.listed("jobs/"):
        client.post(f"{job['url']}cancel/")
    site.start("reports")
    for subject in {revision["subject"] for revision in client.listed("revisions/")}:
        reply = client.send("POST", "reports/", json={"subject": subject})
        if reply.status != 202 or (job := client.ended(reply.data))["state"] != "done":
            faults[f"The report of {subject}"] = job["error"] if reply.status == 202 else str(reply.data)


def run(database: str) -> None:
    with Site(database) as site:
        client = Client(site.url, session=site.seed("examples")["administrator"])
        site.start("web")
        fuzzer = Fuzzer(client, SEED)
        for operation in fuzzer.operations(lambda method: method != "DELETE"):
            fuzzer.try_out(operation, EXAMPLES)
        _open_everything(client, fuzzer.faults)
        _draw_everything(site, client, fuzzer.faults)
        for direction in ("high", "low"):
            say(f"{site.seed('extremes', direction)} numbers and dates are now as {direction} as they may be.")
            _open_everything(client, fuzzer.faults)
        for operation in fuzzer.operations(lambda method: method == "DELETE"):
            fuzzer.try_out(operation, 3)
        _open_everything(client, fuzzer.faults)
        say(f"{len(list(fuzzer.operations()))} operations gave, by status: {dict(sorted(fuzzer.statuses.items()))}")
        for where, fault in fuzzer.faults.items():
            say(f"{where}\n      {fault}")
        expect(not fuzzer.faults, f"{len(fuzzer.faults)} faults.")
        site.manage("verify_audit")
