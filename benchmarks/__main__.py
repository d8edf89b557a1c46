"""Runs every `benchmarks/<area>.py` at its stated size and at a tenth of it. Exits 1 if a target is missed."""

import argparse
import importlib
import os
import platform
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import ROOT, Bench


def areas() -> list[str]:
    """Found by their text, because importing one may need Django set up."""
    return sorted(path.stem for path in Path(__file__).parent.glob("*.py") if "\ndef run(" in path.read_text("utf-8"))


def measure(area: str, scale: float) -> int:
    print(f"{area}, at {scale:g} of the stated size", flush=True)
    with Bench(scale) as bench:
        importlib.import_module(f"benchmarks.{area}").run(bench)
    return 1 if bench.missed else 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("areas", nargs="*", metavar="area", help=f"any of: {', '.join(areas())}")
    parser.add_argument("--scale", type=float, help="run at this share of the stated size only")
    options = parser.parse_args()
    if unknown := set(options.areas) - set(areas()):
        parser.error(f"no benchmark named {', '.join(sorted(unknown))}; choose from {', '.join(areas())}")
    if len(options.areas) == 1 and options.scale:
        return measure(options.areas[0], options.scale)

    database = "PostgreSQL" if os.environ.get("DATABASE_URL", "").startswith("postgres") else "SQLite"
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {database}", flush=True)
    failed = []
    for area in options.areas or areas():
        for scale in [options.scale] if options.scale else [1, 0.1]:
            # A process each, so that no run inherits another's memory, caches or database.
            if subprocess.call([sys.executable, "-m", "benchmarks", area, "--scale", str(scale)], cwd=ROOT):
                failed.append(f"{area} at {scale:g}")
    print(f"Missed a target or failed: {', '.join(failed)}" if failed else "Every target is met.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
