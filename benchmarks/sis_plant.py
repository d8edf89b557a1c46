"""A plant with 500 functions, each sized by ten scenarios. Set Django up before importing this."""

import json
from datetime import datetime, timedelta
from typing import Any

from django.test import Client
from django.urls import reverse

from apps.core.access import Actor
from apps.core.models import Plant, User
from apps.core.snapshots import Approved, snapshot_text, take_snapshot
from apps.core.writing import Batch, writing
from apps.lopa.services import CauseDraft, LayerDraft, ScenarioDraft, add_scenarios
from apps.maintenance.intake import receive
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.plants.services import add_items, create_plant
from apps.sis.editor import Editor
from apps.sis.models import Channel, Subsystem
from apps.sis.study.section import FunctionsSection
from apps.studies.models import Study
from benchmarks.harness import Bench
from safetycalc.sif.figures import forget_figures

PARTS = {"sensor": ("2oo3", "PT", 5e-7), "logic_solver": ("1oo1", "LS", 1e-8), "final_element": ("1oo2", "XV", 2e-6)}
MODEL = {"test_interval_h": 8760, "beta": 0.1, "beta_d": 0.05}
RATES = {"lambda_dd": 1e-7, "lambda_su": 1e-6, "lambda_sd": 0, "systematic_capability": 3}


def add_designs(batch: Batch, functions: list[SafetyFunction]) -> None:
    for role, (vote, letters, rate) in PARTS.items():
        device = batch.create(DeviceModel(name=letters, role=role, lambda_du=rate, **RATES))
        groups = batch.create_many(Subsystem(function=each, role=role, vote=vote, **MODEL) for each in functions)
        places = [
            (group, f"{letters}-{n}{letter}") for n, group in enumerate(groups) for letter in "ABC"[: int(vote[-1])]
        ]
        items = add_items(batch, [Item(tag=tag) for _, tag in places])
        pairs = zip(places, items, strict=True)
        batch.create_many(Channel(subsystem=group, item=item, device=device) for (group, _), item in pairs)


def build(actor: Actor, count: int) -> tuple[Plant, Study, list[SafetyFunction]]:
    plant = create_plant(actor, code="bench", name="Bench", observed_from=datetime.now().date() - timedelta(days=730))
    with writing(actor, plant, "Built the plant") as batch:
        installed = {"state": "installed", "commissioned": plant.today() - timedelta(days=100)}
        functions = batch.create_many(SafetyFunction(name=f"SIF-{n}", **installed) for n in range(count))
        add_designs(batch, functions)
        study = batch.create(Study(name="Study"))
        causes = [CauseDraft("Loop fails", 0.1, layers=[LayerDraft("Relief valve", 0.01)])]
        drafts = [
            ScenarioDraft(f"Scenario {n}", causes, tolerable={"people": 3e-5}, function=each)
            for each in functions
            for n in range(10)
        ]
        add_scenarios(batch, study, drafts)
    return plant, study, functions


def measure(bench: Bench) -> None:
    user, count = User.objects.create_user("engineer"), bench.sized(500)
    actor = Actor.of_user(user)
    plant, study, functions = build(actor, count)
    snapshot = json.loads(snapshot_text(take_snapshot(study)))
    approved = [Approved(str(study.pk), snapshot, datetime.fromisoformat(snapshot["taken_at"]))]
    # Enough failures of the shared valve model that every function has to be verified again.
    day = str(plant.today())
    failure = {"started": day, "finished": day, "kind": "failure", "failure_mode": "dangerous_undetected"}
    receive(actor, plant, [{"external_id": f"WO-{n}", "tag": f"XV-{n}A", **failure} for n in range(count // 2)])

    drift = bench.time(lambda: list(FunctionsSection().drift(plant, approved, plant.today())), repeat=3)
    assert sum(item.code == "sif-fails" for item in drift.result) == count
    bench.report(f"Drift of {count} functions that all fail, without the rest of the study", drift.seconds, "s")

    client, one = Client(headers={"host": "localhost"}), [plant.code, functions[0].pk]
    client.force_login(user)
    editor = Editor(functions[0])
    typed = {field.html_name: field.value() or "" for form in editor.forms for field in form}
    pages = {
        "Results in the editor": lambda: client.post(reverse("sis:preview", args=one), typed | {"group": editor.shown}),
        "A function's page": lambda: client.get(reverse("sis:function", args=one)),
        "The list of functions": lambda: client.get(reverse("sis:functions", args=one[:1])),
        "The proof-test schedule": lambda: client.get(reverse("sis:proof_tests", args=one[:1])),
    }
    for name, fetch in pages.items():
        timing = bench.time(fetch, repeat=3)
        assert timing.result.status_code == 200
        bench.report(f"{name}, {count} functions", timing.seconds * 1000, "ms")
    measure_overdue(bench, actor, client)


def measure_overdue(bench: Bench, actor: Actor, client: Client) -> None:
    """Each subsystem differs from the others, and has daily partial tests for fifty years."""
    plant = create_plant(actor, code="overdue", name="Overdue")
    model = MODEL | {"proof_test_coverage": 0.9, "mission_h": 438_000}
    model |= {"partial_test_coverage": 0.5, "partial_test_interval_h": 24}
    with writing(actor, plant, "Built the plant") as batch:
        function = batch.create(SafetyFunction(name="SIF-1", state="installed", target_sil=1))
        for number in range(30):
            role, since = list(PARTS)[number % 3], plant.today() - timedelta(days=400 if number < 27 else 0)
            device = batch.create(DeviceModel(name=str(number), role=role, lambda_du=1e-8 * (number + 1), **RATES))
            group = batch.create(Subsystem(function=function, role=role, vote="2oo3", commissioned=since, **model))
            batch.create(Channel(subsystem=group, device=device))

    def first_visit() -> Any:
        forget_figures()
        return client.get(reverse("sis:proof_tests", args=[plant.code]))

    timing = bench.time(first_visit, repeat=3)
    assert timing.result.status_code == 200 and "verdue" in timing.result.text
    bench.report("The proof-test schedule, a function of 30 subsystems with 27 overdue", timing.seconds, "s", target=2)
