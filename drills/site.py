"""A scratch installation whose parts run as separate processes, as they do under Compose."""

import contextlib
import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Self

from benchmarks.checks import expect, say, wait_for
from benchmarks.client import Client
from benchmarks.harness import ROOT, free_port
from drills.services import PostgreSQL, Redis

SAFETYWEB = [sys.executable, "-m", "safetyweb"]
PARTS = ("web", "reports", "optimisations", "beat")


class Site(contextlib.ExitStack):
    """On "postgresql" it has a PostgreSQL and a Redis of its own. On "sqlite" it needs neither."""

    def __init__(self, database: str) -> None:
        super().__init__()
        self.database = database
        self.postgresql: PostgreSQL | None = None
        self.redis: Redis | None = None
        self._parts: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="safetyweb-drill-")))
            if self.database == "postgresql":
                self.postgresql, self.redis = stack.enter_context(PostgreSQL()), stack.enter_context(Redis())
            self.push(stack.pop_all())
        self.callback(lambda: self.kill(*self._parts))
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = Path(tempfile.gettempdir()) / f"{self.folder.name}.log"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("SAFETYWEB_")}
        self.environment = inherited | {
            "SAFETYWEB_DATA": str(self.folder / "data"),
            "SAFETYWEB_EXAMPLES": "0",
            "DATABASE_URL": self.postgresql.url if self.postgresql else "",
            "REDIS_URL": self.redis.url if self.redis else "",
        }
        return self

    def __exit__(self, *raised: Any) -> None:
        super().__exit__(*raised)
        if raised[0] and self.log.exists():
            say(f"The servers' log is kept in {self.log}")
        else:
            self.log.unlink(missing_ok=True)

    def manage(self, *arguments: object, **variables: str) -> str:
        command = [*SAFETYWEB, "manage", *map(str, arguments)]
        done = subprocess.run(command, env=self.environment | variables, cwd=ROOT, capture_output=True, text=True)
        expect(done.returncode == 0, f"manage {arguments[0]} failed: {done.stdout}{done.stderr}")
        return done.stdout

    def seed(self, function: str, *arguments: object, module: str = "drills.seed") -> Any:
        """What that function returns, when it is called inside the installation."""
        code = f"import json, {module}; print(json.dumps({module}.{function}(*{arguments!r})))"
        return json.loads(self.manage("shell", "--verbosity=0", "--command", code))

    def start(self, *parts: str) -> None:
        commands = {"web": ["web", "--port", str(self.port)], "beat": ["beat"]}
        for part in parts:
            with self.log.open("ab") as log:
                self._parts[part] = subprocess.Popen(
                    [*SAFETYWEB, *commands.get(part, ["worker", part])],
                    env=self.environment,
                    cwd=ROOT,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    process_group=0,
                )
        if "web" in parts:
            wait_for("the web server", self.health)

    def kill(self, *parts: str) -> None:
        """`kill -9` for every process of those parts."""
        for part in parts:
            process = self._parts.pop(part)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def limit_files(self, size: int = resource.RLIM_INFINITY) -> None:
        """From now on no part can write beyond that many bytes into any file, as if the disk were full."""
        groups = {process.pid for process in self._parts.values()}
        for pid in (int(path.name) for path in Path("/proc").glob("[0-9]*")):
            with contextlib.suppress(ProcessLookupError):
                if os.getpgid(pid) in groups:
                    resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def health(self) -> Any:
        reply = Client(self.url).send("GET", "/health/")
        return reply.data if isinstance(reply.data, dict) else None

    def expect_health(self, status: str, **words: str) -> None:
        """Waits until /health/ has that status, and each named check has that word in its message."""

        def says_so() -> bool:
            found = self.health()
            return found and found["status"] == status and all(words[key] in found["checks"][key] for key in words)

        wait_for(f"/health/ to say {status} {words or ''}", says_so)
