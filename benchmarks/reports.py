"""The PDF of a study of 10,000 rows."""

from benchmarks.harness import Bench


def run(bench: Bench) -> None:
    bench.django()
    from apps.core.access import Actor
    from apps.core.snapshots import take_snapshot
    from apps.plants.services import create_plant
    from apps.reports.contents import Report
    from apps.reports.drawing import draw
    from benchmarks.studies import large_study

    nodes = bench.sized(100)
    study = large_study(create_plant(Actor.system(), code="large", name="Large"), nodes=nodes, rows_each=100)
    steps: list[float] = []
    timing = bench.time(lambda: draw(Report("study", take_snapshot(study)), lambda share, _: steps.append(share)))
    bench.report(f"PDF of {nodes * 100:,} rows, with {len(steps)} progress reports", timing.seconds, "s", target=180)
    bench.report("Its peak memory", bench.peak_memory_mb(), "MB", target=1000)
