"""A PostgreSQL and a Redis of the drill's own, which it may stop and start."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Self

from benchmarks.checks import CannotRun, wait_for
from benchmarks.harness import free_port


class Service(AbstractContextManager[Any]):
    url: str
    process: subprocess.Popen[bytes]
    stop_signal = signal.SIGKILL

    def __enter__(self) -> Self:
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="safetyweb-drill-"))
        self.prepare()
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self.folder)

    def prepare(self) -> None:
        raise NotImplementedError

    def start(self) -> None:
        raise NotImplementedError

    def spawn(self, command: Sequence[Any], **options: Any) -> subprocess.Popen[bytes]:
        quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen([str(part) for part in command], cwd=self.folder, **quiet, **options)

    def stop(self) -> None:
        """As in a crash: nothing is written out first."""
        self.process.send_signal(self.stop_signal)
        self.process.wait()


class Redis(Service):
    """It keeps nothing on disk, so a restart loses every queued message."""

    def prepare(self) -> None:
        if not shutil.which("redis-server"):
            raise CannotRun("redis-server is not installed.")
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self) -> None:
        self.process = self.spawn(["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", ""])
        wait_for("Redis", self._listens)

    def _listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class PostgreSQL(Service):
    """With its stock settings, so every commit is flushed to disk."""

    stop_signal = signal.SIGQUIT

    def prepare(self) -> None:
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
        if not (initdb := debian[-1] if debian else shutil.which("initdb")):
            raise CannotRun("PostgreSQL's server programs are not installed.")
        self.programs = Path(initdb).resolve().parent
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"
        self.owner = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        if self.owner:
            shutil.chown(self.folder, self.owner)
        options = ("--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
        if self.spawn([initdb, "--pgdata=cluster", *options], user=self.owner).wait():
            raise CannotRun("initdb failed.")

    def start(self) -> None:
        address = ("-h", "127.0.0.1", "-p", str(self.port))
        self.process = self.spawn([self.programs / "postgres", "-D", "cluster", "-k", "", *address], user=self.owner)
        wait_for("PostgreSQL", lambda: self.spawn([self.programs / "pg_isready", *address]).wait() == 0)
