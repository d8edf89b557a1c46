"""The launcher, the workers and the scheduler, as real processes."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from benchmarks.harness import ROOT, free_port

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Finds processes through /proc.")


def children(pid):
    """Each child's process id, by its role."""
    found = {}
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            if f"\nPPid:\t{pid}\n" in status.read_text():
                words = status.with_name("cmdline").read_text().split("\0")
                found[words[words.index("safetyweb.roles") + 1]] = int(status.parent.name)
        except (OSError, ValueError):
            continue
    return found


def has_ended(pid):
    try:
        return "\nState:\tZ" in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return True


@pytest.mark.long
def test_start_heal_and_stop(install, fetch, eventually):
    site = install()
    with site.serving("--no-browser") as server:
        assert fetch(server.sign_in_url)[0] in {200, 302}
        eventually(lambda: fetch(f"{server.url}/health/?strict")[0] == 200)
        first = children(server.process.pid)
        assert set(first) == {"web", "reports", "optimisations", "beat"}

        os.kill(first["web"], signal.SIGKILL)
        eventually(lambda: children(server.process.pid).get("web", first["web"]) != first["web"])
        assert fetch(f"{server.url}/health/")[0] == 200

        last = children(server.process.pid)
        server.process.terminate()
        assert server.process.wait(30) == 0
        assert all(map(has_ended, last.values()))
        assert "Traceback" not in server.log.read_text()

    with site.serving("web") as server:
        assert "database" not in server.log.read_text()
        assert "reports worker" in fetch(f"{server.url}/health/")[1]["checks"]["workers"]
        (web,) = children(server.process.pid).values()
        server.process.kill()
        eventually(lambda: has_ended(web))


def test_a_port_in_use_is_named(install):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = install(sqlite=True).run("--port", port, "--no-browser")
    assert (done.returncode, done.stderr.split(",")[0]) == (1, f"Port {port} is in use")


@pytest.mark.skipif(not os.environ.get("REDIS_URL"), reason="Needs REDIS_URL and DATABASE_URL.")
def test_the_compose_files_commands_make_a_healthy_site(install, fetch, eventually):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    commands = {name: service["command"] for name, service in services.items() if "build" in service}
    site = install(REDIS_URL=os.environ["REDIS_URL"], SAFETYWEB_URL="https://safety.example.com")
    port = free_port()
    commands["web"] += ["--host", "127.0.0.1", "--port", str(port)]
    processes = [
        subprocess.Popen([sys.executable, "-m", *c], env=site.environment, cwd=ROOT) for c in commands.values()
    ]

    def healthy():
        assert all(process.poll() is None for process in processes)
        try:
            return fetch(f"http://127.0.0.1:{port}/health/?strict")[0] == 200
        except OSError:
            return False

    try:
        eventually(healthy)
        plants, proxy = f"http://127.0.0.1:{port}/api/v1/plants/", {"X-Forwarded-Proto": "https"}
        assert fetch(plants, Host="safety.example.com")[0] == 301
        assert fetch(plants, Host="safety.example.com", **proxy)[0] == 401
        assert fetch(plants, Host="other.example.com", **proxy)[0] == 400
    finally:
        for process in processes:
            process.terminate()
        assert {process.wait(30) for process in processes} <= {0, -signal.SIGTERM}


HANGING_WORKER = """
import ctypes, os, subprocess, threading, django
if helper := os.environ.get("HELPER"):
    raise SystemExit(f"Began again as {os.getpid()}, helper alive: {os.path.exists(f'/proc/{helper}')}")
django.setup()
from django.conf import settings
from apps.core.jobs.worker import LEASE, WorkerProcess
if os.environ["HANG"] == "waiting":
    helper = subprocess.Popen(["sleep", "100"])
    os.environ["HELPER"] = str(helper.pid)
    threading.Thread(target=WorkerProcess().abandon_job).start()
    threading.Event().wait(100)
else:
    settings.JOB_SILENCE_S = 0.1 - LEASE.total_seconds()
    WorkerProcess().still_alive()
    ctypes.PyDLL(None).sleep(100)  # It keeps the interpreter's lock.
"""


@pytest.mark.parametrize(
    ("hang", "logged"), [("waiting", "Began again as {}, helper alive: False"), ("compiled", "Timeout (0:00:00.1")]
)
def test_a_worker_gets_free_of_a_hang(install, hang, logged):
    environment = install(sqlite=True, HANG=hang).environment
    command = [sys.executable, "-c", HANGING_WORKER]
    worker = subprocess.Popen(command, env=environment, cwd=ROOT, stderr=subprocess.PIPE, text=True)
    assert logged.format(worker.pid) in worker.communicate(timeout=90)[1]
