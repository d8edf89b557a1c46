"""Calculating and checking a plant of 5,000 scenarios, and the time from an edit to its new band."""

import random
import shutil
import statistics
from datetime import date, timedelta
from typing import Any

from benchmarks.harness import Bench, percentile

LAYERS = {"bpcs": 0.1, "alarm": 0.1, "relief": 0.01, "bund": 0.01, "check_valve": 0.1}
EDITS = 20

# From the key that ends an edit to the moment that the scenario's new result is in the page.
WATCH = """() => {
  const result = () => document.querySelector("tbody:not(.is-stale):first-of-type td.lopa-result")?.textContent;
  const before = result();
  let pressed;
  addEventListener("keydown", () => (pressed = performance.now()), { capture: true, once: true });
  window.shown = new Promise((resolve) => {
    const watcher = new MutationObserver(() => {
      if ([undefined, before].includes(result())) return;
      watcher.disconnect();
      resolve(performance.now() - pressed);
    });
    watcher.observe(document.body, { subtree: true, childList: true, attributes: true });
  });
}"""


def run(bench: Bench) -> None:
    bench.django()
    from django.test import Client

    from apps.core.snapshots import Approved, take_snapshot
    from apps.lopa.analysis import analyse_study
    from apps.lopa.models import Scenario
    from apps.lopa.selectors import function_targets
    from apps.lopa.snapshot import LopaSection

    count = bench.sized(5000)
    user, study = fill(count)
    plant = study.plant
    checked = bench.time(lambda: analyse_study(study), repeat=3)
    bench.report(f"Calculate and check {count:,} scenarios", checked.seconds, "s", 2)
    bench.report("  of which on the processor", checked.cpu_seconds, "s")
    bench.report("  in", checked.queries, "queries")
    bench.report("  raising", len(checked.result.findings), "findings")
    bench.report("The targets of all functions", bench.time(lambda: function_targets(plant), repeat=3).seconds, "s")
    approved = Approved(str(study.pk), take_snapshot(study), plant.created_at)
    bench.report(
        "Their drift", bench.time(lambda: list(LopaSection().drift(plant, [approved], plant.today()))).seconds, "s"
    )

    client = Client()
    client.force_login(user)
    sheet = f"/plants/works/studies/{study.pk}/lopa/"
    scenario = Scenario.objects.earliest("position")
    for name, url in (
        ("A page of the sheet", sheet),
        ("One scenario's page", scenario.get_absolute_url()),
        ("One scenario's results", f"/plants/works/lopa/results/?id={scenario.pk}"),
    ):
        timing = bench.time(lambda url=url: client.get(url), repeat=5)  # type: ignore[misc]
        assert timing.result.status_code == 200
        bench.report(f"{name}, at the server ({timing.queries} queries)", timing.seconds * 1000, "ms")
    edits(bench, sheet, client.cookies["sessionid"].value)


def fill(count: int) -> tuple[Any, Any]:
    """A plant with a tag for every two scenarios, a function for every ten, and as many failures as tags."""
    from apps.core.access import Actor
    from apps.core.models import User
    from apps.core.writing import writing
    from apps.maintenance.intake import receive
    from apps.plants.models import Item, SafetyFunction
    from apps.plants.services import add_items, create_plant
    from apps.studies.models import Study

    chance, start = random.Random(1), date(2015, 1, 1)
    user = User.objects.create_user("engineer")
    actor = Actor.of_user(user)
    plant = create_plant(actor, code="works", name="Works", observed_from=start)
    with writing(actor, plant, "Scenarios") as batch:
        study = batch.create(Study(name="Works"))
        items = add_items(batch, (Item(tag=f"PT-{number}") for number in range(max(count // 2, 2))))
        functions = batch.create_many(
            SafetyFunction(name=f"SIF-{number}", items=chance.sample(items, 2)) for number in range(max(count // 10, 1))
        )
        add_large_lopa(batch, study, count, items, functions)
    days = [str(start + timedelta(days=chance.randrange(3000))) for _ in items]
    failures = [
        {
            "external_id": f"WO-{number}",
            "tag": chance.choice(items).tag,
            "started": day,
            "finished": day,
            "kind": "failure",
        }
        for number, day in enumerate(days)
    ]
    receive(actor, plant, failures)
    return user, study


def add_large_lopa(batch: Any, study: Any, count: int, items: list[Any], functions: list[Any]) -> None:
    """Scenarios of one or two causes, with three layers a cause and two modifiers. One in ten follows the record."""
    from apps.lopa.drafts import CauseDraft, LayerDraft, ModifierDraft, ScenarioDraft
    from apps.lopa.services import add_scenarios

    chance = random.Random(1)

    def layer(kind: str, number: int) -> LayerDraft:
        overclaim = 10 if chance.random() < 0.05 else 1
        return LayerDraft(f"{kind} {number}", LAYERS[kind] / overclaim, kind, chance.sample(items, 1))

    def scenario(number: int) -> ScenarioDraft:
        layers = [layer(kind, number) for kind in chance.sample(list(LAYERS), 4)]
        basis = "record" if number % 10 == 9 else "assumed"
        causes = [
            CauseDraft(f"{item.tag} fails", 0.1, item, chance.sample(layers, 3), basis=basis)
            for item in chance.sample(items, 1 + number % 2)
        ]
        modifiers = [ModifierDraft("Ignition", 0.5), ModifierDraft("Presence", 0.1)]
        severity = {"people": "5", "environment": "3" if number % 3 == 0 else ""}
        function = functions[number * len(functions) // count]
        return ScenarioDraft(f"Release {number}", causes, modifiers, severity=severity, function=function)

    add_scenarios(batch, study, [scenario(number) for number in range(count)])


def edits(bench: Bench, path: str, session: str) -> None:
    from playwright.sync_api import sync_playwright

    with bench.server(workers=False) as server, sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_context()
        context.add_cookies([{"name": "sessionid", "value": session, "url": server.url}])
        page = context.new_page()
        page.goto(server.url + path)
        times = []
        for number in range(EDITS):
            page.locator('td[data-label="Frequency per year"]').first.click()
            page.keyboard.type("0.9" if number % 2 else "0.09")
            page.evaluate(WATCH)
            page.keyboard.press("Enter")
            times.append(page.evaluate("window.shown"))
    bench.report("An edit shows its new band in Chromium, median", statistics.median(times), "ms", 150)
    bench.report("  95 % within", percentile(times, 0.95), "ms")
