"""Importing a study again with a tenth of its rows reworded, and how an import's time grows up to the limit of rows."""

import gc
from collections.abc import Iterator
from typing import Any

from benchmarks.exchange import HEADINGS, worksheet
from benchmarks.harness import Bench, Timing


def reworded(rows: int) -> Iterator[list[Any]]:
    """Every tenth row has other words: in turn its consequence, its cause, and both. Every tenth node is renamed."""
    for index, row in enumerate(worksheet(rows)):
        if index % 10 == 4:
            turn = index // 10 % 3
            row[3] = row[3] if turn == 1 else row[3].replace("a flange leaks", "a gasket blows out")
            row[2] = row[2] if turn == 0 else row[2].replace("fails closed", "sticks shut")
        if index % 1000 == 0:
            row[0] = row[0].replace("Section", "Compression stage")
        yield row


def run(bench: Bench) -> None:
    bench.django()
    from apps.core.access import Actor
    from apps.core.spreadsheets import Sheet, xlsx_bytes
    from apps.exchange.base import Source
    from apps.exchange.kinds.hazop import KIND
    from apps.exchange.reading import Choices, read
    from apps.exchange.services import commit_reading, compare
    from apps.plants.services import create_plant

    actor = Actor.system("Benchmark")

    def reading(plant: Any, data: bytes) -> Any:
        return read(KIND, data, Source("study.xlsx", plant), Choices(answers={"differences": "merge"}))

    def imported(plant: Any, data: bytes) -> Timing:
        gc.collect()
        return bench.time(lambda: commit_reading(actor, KIND, reading(plant, data)).counts)

    def workbook(lines: Iterator[list[Any]]) -> bytes:
        return xlsx_bytes([Sheet("Study", HEADINGS, lines)])

    def first(code: str, rows: int) -> tuple[Any, Timing]:
        plant = create_plant(actor, code=code, name=code)
        timing = imported(plant, workbook(worksheet(rows)))
        assert timing.result["consequences added"] == rows
        return plant, timing

    def again(code: str, rows: int) -> tuple[Timing, Timing]:
        plant, data = first(code, rows)[0], workbook(reworded(rows))
        preview = bench.time(lambda: compare(KIND, reading(plant, data)))
        timing = imported(plant, data)
        assert timing.result["consequences changed"] and not any("added" in name for name in timing.result)
        return preview, timing

    again("warm-up", 10)
    rows = bench.sized(10_000)
    (_, tenth), (preview, whole) = again("tenth", rows // 10), again("whole", rows)
    bench.report(f"Importing {rows:,} rows again, a tenth reworded", whole.seconds, "s", 15)
    bench.report("  its processor time", whole.cpu_seconds, "s")
    bench.report("  against a tenth of the rows", whole.cpu_seconds / tenth.cpu_seconds, "times", 12)
    bench.report("  reading and comparing it for the preview", preview.seconds, "s")

    rows = bench.sized(200_000)
    tenth, whole = first("large", rows // 10)[1], first("limit", rows)[1]
    bench.report(f"Import of {rows // 10:,} rows", tenth.seconds, "s")
    bench.report(f"Import of {rows:,} rows", whole.seconds, "s")
    bench.report("  against a tenth of the rows", whole.seconds / tenth.seconds, "times", 12)
    bench.report("  the same in processor time", whole.cpu_seconds / tenth.cpu_seconds, "times", 12)
    bench.report("  peak memory of the process", bench.peak_memory_mb(), "MB")
