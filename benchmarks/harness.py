"""What every benchmark needs: a scratch installation, a real server, a clock, and a way to report a figure."""

import contextlib
import itertools
import math
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parent.parent
_turns = itertools.count()


@dataclass(frozen=True)
class Timing:
    """Medians over the repeats, the 95th percentile of the wall time, and the last call's result."""

    seconds: float
    cpu_seconds: float
    queries: int
    p95_seconds: float
    result: Any


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen[bytes]
    log: Path

    @property
    def sign_in_url(self) -> str:
        """The one-use link that the launcher printed."""
        return re.findall(rf"{re.escape(self.url)}/\S+", self.log.read_text())[0]


def percentile(values: Sequence[float], fraction: float) -> float:
    return sorted(values)[max(math.ceil(fraction * len(values)) - 1, 0)]


def free_port() -> int:
    """Any free port, or one in the range of SCRATCH_PORTS, such as 8260-8279."""
    first, _, last = os.environ.get("SCRATCH_PORTS", "0-0").partition("-")
    ports = range(int(first), int(last or first) + 1)
    start = next(_turns) % len(ports)  # A port that was just given out may not be in use yet.
    for port in (*ports[start:], *ports[:start]):
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)) as probe:
            return probe.getsockname()[1]
    raise RuntimeError("No port is free.")


@contextlib.contextmanager
def scratch_database(server_url: str) -> Iterator[str]:
    """The URL of a new database on a PostgreSQL server. It is dropped afterwards."""
    import psycopg2

    name = f"scratch_safetyweb_{uuid.uuid4().hex[:12]}"
    with contextlib.closing(psycopg2.connect(server_url)) as connection:
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            connection.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextlib.contextmanager
def serving(command: Sequence[str], environment: Mapping[str, str], cwd: Path = ROOT) -> Iterator[Server]:
    """Runs a launcher command on a free port, from the moment that it says it is ready until the block ends."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "server.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*command, "--port", str(port)], env=environment, cwd=cwd, stdout=output, stderr=output
            )
        try:
            deadline = time.monotonic() + 300
            while "is running at" not in log.read_text():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{log.read_text()}")
                time.sleep(0.02)
            yield Server(f"http://127.0.0.1:{port}", process, log)
        finally:
            process.terminate()
            process.wait(30)


class Bench(contextlib.ExitStack):
    """One run of one area's benchmark, at `scale` times the stated size, in an installation of its own."""

    def __init__(self, scale: float = 1) -> None:
        super().__init__()
        self.scale = scale
        self.missed: list[str] = []
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="safetyweb-benchmark-")))
        self._has_django = False
        os.environ.update(
            SAFETYWEB_DATA=str(self.folder),
            SAFETYWEB_EXAMPLES="0",
            SAFETYWEB_HOSTS="testserver",
            DJANGO_SETTINGS_MODULE="safetyweb.settings",
            DJANGO_ALLOW_ASYNC_UNSAFE="1",  # For queries beside Playwright's event loop.
        )

    def sized(self, stated: int) -> int:
        return max(round(stated * self.scale), 1)

    def django(self) -> None:
        """Sets Django up on an empty, migrated database: SQLite, or a new one on the server of DATABASE_URL."""
        if self._has_django:
            return
        if (url := os.environ.pop("DATABASE_URL", "")).startswith("postgres"):
            os.environ["DATABASE_URL"] = self.enter_context(scratch_database(url))
        import django

        from apps.core import tables

        django.setup()
        tables.migrate()
        self._has_django = True

    def server(self, workers: bool = True) -> contextlib.AbstractContextManager[Server]:
        """The product as its users start it, on the same database."""
        self.django()
        role = ["start", "--no-browser"] if workers else ["web"]
        return serving([sys.executable, "-m", "safetyweb", *role], os.environ)

    def time(self, work: Callable[[], Any], repeat: int = 1) -> Timing:
        walls, cpus, queries = [], [], []
        for _ in range(repeat):
            with self._counting_queries() as counted:
                wall, cpu = time.perf_counter(), time.process_time()
                result = work()
                walls.append(time.perf_counter() - wall)
                cpus.append(time.process_time() - cpu)
            queries.append(len(counted))
        median = statistics.median
        return Timing(median(walls), median(cpus), statistics.median_high(queries), percentile(walls, 0.95), result)

    @contextlib.contextmanager
    def _counting_queries(self) -> Iterator[list[None]]:
        counted: list[None] = []
        if not self._has_django:
            yield counted
            return
        from django.db import connection

        def count(execute: Callable[..., Any], *arguments: Any) -> Any:
            counted.append(None)
            return execute(*arguments)

        with connection.execute_wrapper(count):
            yield counted

    def peak_memory_mb(self) -> float:
        """The most memory that this process has held so far."""
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6

    def report(self, name: str, value: float, unit: str, target: float | None = None, at_least: bool = False) -> None:
        verdict = ""
        if target is not None:
            met = value >= target if at_least else value <= target
            verdict = f"target {'>=' if at_least else '<='} {target:,g} {unit}: {'met' if met else 'MISSED'}"
            if not met:
                self.missed.append(name)
        figure = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
        print(f"  {name:<64} {figure:>9} {unit:<8} {verdict}".rstrip(), flush=True)
