"""Takes the example plants from SQLite to PostgreSQL, to another PostgreSQL and back, comparing every row and file."""

import contextlib

from benchmarks.checks import expect, say
from drills.site import Site


def run() -> None:
    with contextlib.ExitStack() as stack:
        source = stack.enter_context(Site("sqlite"))
        source.seed("examples")
        source.seed("oddities")
        original = source.seed("everything")
        for number, database in enumerate(["postgresql", "postgresql", "sqlite"]):
            target, file = stack.enter_context(Site(database)), source.folder / "backup.zip"
            source.manage("backup", file)
            if number == 1:
                target.manage("migrate")  # An installation that was set up and never used is empty too.
            target.manage("restore", file)
            copy = target.seed("everything")
            differing = [model for model, rows in original["rows"].items() if copy["rows"][model] != rows]
            expect(copy == original, f"The copy on {database} differs in {', '.join(differing) or 'its files'}.")
            target.manage("verify_audit")
            target.manage("verify_revisions")
            rows = sum(map(len, copy["rows"].values()))
            say(f"From {source.database} to {database}: {rows:,} rows and {len(copy['files'])} files are the same.")
            source = target
