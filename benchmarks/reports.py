"""The PDF of a study of 10,000 rows."""

import resource

from benchmarks.harness import Bench


def run(bench: Bench) -> None:
    bench.django()
    from apps.core.access import Actor
    from apps.core.snapshots import take_snapshot
    from apps.plants.services import create_plant
    from apps.reports.contents import Report
    from apps.reports.pdf.drawing import draw
    from apps.reports.pdf.layout import PROCESSES
    from benchmarks.studies import large_study

    nodes = bench.sized(100)
    study = large_study(create_plant(Actor.system(), code="large", name="Large"), nodes=nodes, rows_each=100)
    steps: list[float] = []
    timing = bench.time(lambda: draw(Report("study", take_snapshot(study)), lambda share, _: steps.append(share)))
    bench.report(f"PDF of {nodes * 100:,} rows, with {len(steps)} progress reports", timing.seconds, "s", target=180)
    helpers_mb = PROCESSES * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6
    bench.report(
        "Its peak memory, with the processes that help", bench.peak_memory_mb() + helpers_mb, "MB", target=1000
    )
