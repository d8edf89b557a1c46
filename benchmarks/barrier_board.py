"""The barrier board and a bypass answer, for 2,000 barriers, 5,000 scenarios and 1,000,000 records."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial
from itertools import count
from typing import Any

from benchmarks.harness import Bench, Timing

BOARD = "/plants/works/barriers/"
# An open board asks this often, in `board.js`.
ASKS_EVERY_S = 1.5


def run(bench: Bench) -> None:
    bench.django()
    from apps.core.access import Actor
    from apps.core.first_start import ensure_administrator
    from benchmarks.watched_plant import build

    user = ensure_administrator()
    built = bench.time(lambda: build(bench, Actor.of_user(user)))
    bench.report("Set-up", built.seconds, "s")
    measure(bench, user, built.result)


def measure(bench: Bench, user: Any, plant: Any) -> None:
    from django.test import Client

    from apps.core.access import Actor
    from apps.core.tokens import create_token
    from apps.lopa.models import Cause
    from apps.maintenance.models import MaintenanceRecord

    browser, numbers = Client(), count(MaintenanceRecord.objects.count())
    browser.force_login(user)
    feed = Client(headers={"Authorization": f"Bearer {create_token(Actor.system(), plant, 'CMMS', 'feed')[1]}"})
    cause = f"/api/v1/lopa-causes/{Cause.objects.filter(plant=plant).latest('pk').pk}/"

    def report(name: str, timing: Timing, target_ms: float | None = None) -> None:
        bench.report(f"{name} ({timing.queries} queries)", timing.seconds * 1000, "ms", target_ms)
        bench.report("  of which on the processor", timing.cpu_seconds * 1000, "ms")

    def look(url: str, expected: str = "") -> None:
        reply = browser.get(url)
        if reply.status_code != 200 or expected not in reply.text:
            raise RuntimeError(f"{url} does not show “{expected}”.")

    def fail(tag: str) -> str:
        record = {"plant": plant.code, "external_id": f"NEW-{next(numbers)}", "tag": tag, "started": str(plant.today())}
        reply = feed.post(
            "/api/v1/maintenance-records/", record | {"kind": "proof_test", "result": "fail"}, "application/json"
        )
        assert reply.status_code < 300, reply.text
        return f"{tag} is failed and not repaired"

    def type_in_a_draft(_: int) -> str:
        assert browser.patch(cause, {"text": f"Typed {next(numbers)}"}, "application/json").status_code == 200
        return "Healthy"

    def after(change: Callable[[int], str]) -> Timing:
        timings = []
        for turn in range(3):
            expected = change(turn)
            timings.append(bench.time(lambda expected=expected: look(BOARD, expected)))  # type: ignore[misc]
        return sorted(timings, key=lambda each: each.seconds)[1]

    def ask() -> None:
        question = {"plant": plant.code, "tags": ["LS-3A"], "hours": 8}
        assert "allowed_hours" in browser.post("/api/v1/bypass-advice/", question, "application/json").json()

    report("The board, with nothing kept", bench.time(lambda: look(BOARD, "Healthy")))
    listed = [len(browser.get(f"/api/v1/{each}/").json()["results"]) for each in ("barriers", "hazards")]
    print(f"  {listed[0]:,} barriers, {listed[1]:,} hazards, {MaintenanceRecord.objects.count():,} records")
    for name, url, target_ms in (
        ("The board, with nothing changed", BOARD, 300),
        ("The wall", f"{BOARD}wall/", 300),
        ("The hazards", f"{BOARD}hazards/", 300),
        ("The one schedule of tests", "/plants/works/proof-tests/", None),
        ("GET barriers/", "/api/v1/barriers/", None),
    ):
        report(name, bench.time(lambda url=url: look(url), repeat=5), target_ms)  # type: ignore[misc]
    report("A bypass answer", bench.time(ask, repeat=5), 300)
    pages, in_two_years = f"/plants/{plant.code}/", plant.today() + timedelta(days=730)
    for name, url, repeat in (
        ("A deferral's answer", f"{pages}deferral/?tags=XV-3A", 3),
        ("The tests before a turnaround in two years", f"{pages}deferral/turnaround/?on={in_two_years}", 1),
        ("Indicators, with nothing kept", f"{pages}indicators/", 1),
        ("Indicators, with nothing changed", f"{pages}indicators/", 3),
    ):
        report(name, bench.time(partial(look, url), repeat=repeat))
    report("The board, after typing in a draft", after(type_in_a_draft), 3000)
    report("The board, after an IPL fails", after(lambda turn: fail(f"PSV-{turn}")), 3000)
    # Every SIF has this valve's model, so its failure moves them all.
    report("The board, after a SIF's valve fails", after(lambda turn: fail(f"XV-{turn}A")), 3000)
    shown = bench.time(lambda: look(BOARD, fail("LS-9A")))
    bench.report("From posting a failure to an open board, at the latest", shown.seconds + ASKS_EVERY_S, "s", 5)
    bench.report("Peak memory", bench.peak_memory_mb(), "MB")
