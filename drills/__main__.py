"""Breaks SafetyWeb on purpose, on servers that each drill starts for itself. Exits 1 unless all of them pass."""

import argparse
import importlib
import signal
import sys
import time

from benchmarks.checks import CannotRun, Failed

DATABASES = ("sqlite", "postgresql")
ON_EACH_DATABASE = ("outages", "load", "limits", "api")
ONCE = ("backups", "pages", "install", "advisories")
DRILLS = (*ON_EACH_DATABASE, *ONCE)


def attempt(name: str, *database: str) -> str:
    title, started = " on ".join([name, *database]), time.monotonic()
    print(title, flush=True)
    try:
        importlib.import_module(f"drills.{name}").run(*database)
        verdict = "passed"
    except Failed as error:
        verdict = f"FAILED: {error}"
    except CannotRun as error:
        verdict = f"NOT RUN: {error}"
    print(f"  {verdict} ({time.monotonic() - started:.0f} s)", flush=True)
    return "" if verdict == "passed" else title


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run drill", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=f"any of: {', '.join(DRILLS)}; by default, all")
    parser.add_argument("--database", choices=DATABASES, help="by default, both")
    options = parser.parse_args()
    if unknown := set(options.names) - set(DRILLS):
        parser.error(f"no drill named {', '.join(sorted(unknown))}; choose from {', '.join(DRILLS)}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the drill's servers are stopped with it.
    databases = [options.database] if options.database else DATABASES
    results = []
    for name in options.names or DRILLS:
        results += [attempt(name)] if name in ONCE else [attempt(name, database) for database in databases]
    print(f"Did not pass: {', '.join(filter(None, results))}" if any(results) else "Every drill passed.")
    return 1 if any(results) else 0


if __name__ == "__main__":
    sys.exit(main())
