"""Reading an A0 sheet of 2,000 tags, and a set of 200 sheets."""

import itertools
import os
import tempfile
import time
from pathlib import Path

from benchmarks.drafting import A3, crowded, save
from benchmarks.harness import Bench


def run(bench: Bench) -> None:
    from apps.drawings.reading import read_drawing

    with tempfile.TemporaryDirectory() as name:
        folder, tags, count = Path(name), bench.sized(2000), bench.sized(200)
        file = save(folder / "a0.pdf", [draft := crowded(tags)])
        started = time.perf_counter()
        (sheet,) = read_drawing(file)
        bench.report(f"An A0 sheet's {tags:,} tags are read", time.perf_counter() - started, "s", 3)
        bench.report("  missed or mistaken", len({each.tag for each in sheet.tags} ^ set(draft.tags)), "tags", 0)
        started = time.perf_counter()
        (sheet,) = read_drawing(file, tiles_into=folder)
        bench.report(f"  with its tiles, {sheet.pixels[0]:,} pixels across", time.perf_counter() - started, "s")

        file = save(folder / "set.pdf", (crowded(150, A3, seed) for seed in range(count)))
        started, peaks = time.perf_counter(), []
        sheets = read_drawing(file, tiles_into=folder)
        for _ in itertools.islice(sheets, count - 1):
            peaks.append(_reader_peak_mb())
        list(sheets)
        bench.report(f"A set of {count} A3 sheets of 150 tags, with tiles", time.perf_counter() - started, "s")
        bench.report(f"  the reader's peak memory after {len(peaks) // 10 + 1}", peaks[len(peaks) // 10], "MB")
        bench.report(f"  after {len(peaks)}", max(peaks), "MB", 1.2 * peaks[len(peaks) // 10])


def _reader_peak_mb() -> float:
    """On Linux. Nothing once it has ended, as it may have while its last sheets wait in the pipe."""
    children = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
    lines = [line for child in children for line in Path(f"/proc/{child}/status").read_text().splitlines()]
    return max((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), default=0)
