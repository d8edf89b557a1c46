"""The heat-exchanger example: every page that links lead to, and its PDF through a real worker."""

import html
import re
import statistics
import time
from functools import partial

from benchmarks.harness import Bench

PLANT = "/plants/heat-exchanger/"


def run(bench: Bench) -> None:
    if bench.scale != 1:
        print("  The example has one size.")
        return
    bench.django()
    from django.test import Client
    from django.urls import resolve

    from apps.core.access import Actor
    from apps.core.first_start import ensure_administrator
    from apps.examples.catalogue import load_example
    from apps.reports.services import request_report
    from apps.studies.models import Study

    load_example("heat-exchanger")
    client = Client()
    client.force_login(ensure_administrator())
    waiting, timings = {"plants:home": PLANT}, {}
    while waiting:
        name, url = waiting.popitem()
        page = client.get(url)
        timings[name] = bench.time(partial(client.get, url), repeat=5) if "html" in page["Content-Type"] else None
        for link in re.findall(rf'href="({PLANT}[^"#]*)', page.text) if timings[name] else ():
            if (found := resolve(link.partition("?")[0]).view_name) not in timings:
                waiting.setdefault(found, html.unescape(link))
    pages = sorted(((timing.seconds, timing.queries, name) for name, timing in timings.items() if timing), reverse=True)
    bench.report(f"Median of {len(pages)} pages", statistics.median(each[0] for each in pages) * 1000, "ms", target=100)
    for seconds, queries, name in pages[:6]:
        bench.report(f"Among the slowest: {name}, {queries} queries", seconds * 1000, "ms", target=100)

    def pdf() -> None:
        job = request_report(Actor.system(), Study.objects.get())
        while not job.ended:
            time.sleep(0.05)
            job.refresh_from_db()
        if job.state != "done":
            raise RuntimeError(job.error)

    with bench.server():
        pdf()
        bench.report("Its PDF, from the request to the stored file", bench.time(pdf, repeat=3).seconds, "s", target=5)
