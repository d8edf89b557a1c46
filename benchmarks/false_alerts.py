"""Five years of 2,000 barriers that are better than claimed, and then of 20 that are ten times worse.

The records go through the intake, and each month's alerts are the product's own, with its clock moved.
"""

import random
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any
from unittest import mock

from benchmarks.harness import Bench

if TYPE_CHECKING:
    from apps.reviews.alerts.grouping import Alert
    from benchmarks.simulated_plant import Device

START, MONTH, MONTHS = datetime(2020, 1, 1, tzinfo=UTC), timedelta(days=365 / 12), 60
SEED, SHARE_OF_CLAIM, TIMES_WORSE = 1, 0.2, 10
# In the plant's own proportions.
KINDS_MADE_WORSE = ("relief", "alarm", "relief", "alarm", "SIF")
ABOUT_FAILURES = {"claim-refuted", "sif-rate-disagrees", "sif-fails"}


def run(bench: Bench) -> None:
    bench.django()
    for part in (healthy_plant, worse_barriers):
        timing = bench.time(lambda part=part: part(bench))  # type: ignore[misc]
        bench.report(f"  simulated in {timing.seconds:,.0f} s, and on the processor", timing.cpu_seconds, "s")


def healthy_plant(bench: Bench) -> None:
    plant = Simulation("healthy", bench.sized(100))
    begun: Counter[tuple[bool, str]] = Counter()
    acts_by_month = []
    for news in plant.news():
        begun.update((alert.serious, alert.lead.drift.code) for alert in news)
        acts_by_month.append(sum(alert.serious for alert in news))
    for serious, name, target in ((True, "Act", 2 * bench.scale), (False, "Check", None)):
        own = {code: count for (level, code), count in begun.most_common() if level == serious}
        bench.report(f"False alerts that say {name}", sum(own.values()) / MONTHS, "a month", target)
        for code, count in own.items():
            bench.report(f"  {code}", count, "in all")
    for year in range(MONTHS // 12):
        bench.report(f"Act, in year {year + 1}", statistics.fmean(acts_by_month[12 * year : 12 * year + 12]), "a month")
    # They are posted with their repairs. One that was posted sooner would rightly say Act until then.
    failures = sum(record.get("result") == "fail" for record in plant.records)
    bench.report(f"Real failures of barriers, in {len(plant.records):,} records", failures / MONTHS, "a month")


def worse_barriers(bench: Bench) -> None:
    """One in each study. The plant's other studies share nothing with these, and are left out."""
    plant = Simulation("worse", bench.sized(20), KINDS_MADE_WORSE)
    caught: dict[str, int] = {}
    acted_on: dict[str, int] = {}
    for month, news in enumerate(plant.news(), start=1):
        for device, alert in ((device, alert) for device in plant.worse for alert in news if blames(alert, device)):
            caught.setdefault(device.id, month)
            if alert.serious:
                acted_on.setdefault(device.id, month)
    failed = {record["tag"] for record in plant.records if record.get("result") == "fail"}
    bench.report(f"Caught, of {len(plant.worse)} barriers that are {TIMES_WORSE} times worse", len(caught), "")
    bench.report("  with Act", len(acted_on), "")
    bench.report("  that ever failed a test or a demand", sum(bool(failed & set(d.rates)) for d in plant.worse), "")
    for kind in (None, *dict.fromkeys(device.kind for device in plant.worse)):
        own = [device for device in plant.worse if kind in (None, device.kind)]
        if months := [caught[device.id] for device in own if device.id in caught]:
            name = f"  {kind or 'all'}: {len(months)} of {len(own)}, in months {min(months)} to {max(months)}; median"
            bench.report(name, statistics.median(months), "months")


def blames(alert: "Alert", device: "Device") -> bool:
    records = (each.text for item in alert.items if item.drift.code in ABOUT_FAILURES for each in item.drift.evidence)
    return any(f": {tag}, failed" in text for text in records for tag in device.rates)


class Simulation:
    """A new plant, approved on the day that its records begin. `worse` has the kind to spoil in each study."""

    def __init__(self, code: str, studies: int, worse: Sequence[str] = ()) -> None:
        from apps.core.access import Actor
        from apps.core.first_start import ensure_administrator
        from apps.plants.services import create_plant
        from apps.reviews.models import Revision
        from apps.reviews.services import submit
        from benchmarks.simulated_plant import Life, build

        self.actor, chance = Actor.of_user(ensure_administrator()), random.Random(SEED)
        with clock_at(START):
            self.plant = create_plant(self.actor, code=code, name=code.title(), observed_from=START.date())
            units = build(self.actor, self.plant, studies, chance)
            for unit in units:
                submit(self.actor, unit.study)
            # Straight to approved, without the acknowledgements and the PDFs, which alerts do not read.
            Revision.objects.filter(plant=self.plant).update(state=Revision.State.APPROVED, was_approved=True)
        self.worse = [
            chance.choice([device for device in unit.devices if device.kind == worse[number % len(worse)]])
            for number, unit in enumerate(units if worse else ())
        ]
        factors = {device.id: TIMES_WORSE for device in self.worse}
        lives = (Life(unit, START, str(SEED), SHARE_OF_CLAIM, factors) for unit in units)
        self.records = [record for life in lives for record in life.records()]

    def news(self) -> Iterator[list["Alert"]]:
        """Each month's alerts that have begun, returned or gone from Check to Act. Nobody acts on them."""
        from apps.maintenance.intake import receive
        from apps.reviews.alerts.grouping import grouped
        from apps.reviews.drift import recalculate

        known: set[tuple[str, bool]] = set()
        for month in range(MONTHS):
            since, now = START + month * MONTH, START + (month + 1) * MONTH
            with clock_at(now):
                if due := [each for each in self.records if since < datetime.fromisoformat(each["finished"]) <= now]:
                    receive(self.actor, self.plant, due)
                found = recalculate(self.plant)
            if found.unchecked:
                raise RuntimeError(f"Some revisions were not checked in month {month + 1}.")
            # The fifth anniversary does come.
            alerts = grouped(item for item in found.items if item.drift.code != "revalidation-due")
            yield [
                alert
                for alert in alerts
                if any((i.id, alert.serious) not in known for i in alert.items if i.drift.serious == alert.serious)
            ]
            known = {(item.id, level) for item in found.items for level in (False, item.drift.serious)}


def clock_at(now: datetime) -> Any:
    return mock.patch("django.utils.timezone.now", lambda: now)
