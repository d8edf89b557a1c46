import contextlib
import json
import os
import subprocess
import sys
import time
import urllib.request

import pytest

from benchmarks.harness import ROOT, scratch_database, serving

SAFETYWEB = [sys.executable, "-m", "safetyweb"]


class Installation:
    """A data folder and a database of its own, used through real processes."""

    def __init__(self, folder, database_url="", **variables):
        self.folder = folder
        own = {"SAFETYWEB_DATA": str(folder), "DATABASE_URL": database_url, "REDIS_URL": "", "SAFETYWEB_EXAMPLES": "0"}
        self.environment = os.environ | own | {"DJANGO_SETTINGS_MODULE": "safetyweb.settings"} | variables

    def run(self, *arguments):
        command = [*SAFETYWEB, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, cwd=ROOT, capture_output=True, text=True, timeout=300)

    def manage(self, *arguments):
        done = self.run("manage", *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def python(self, code):
        return self.manage("shell", "--verbosity=0", "--command", code)

    def serving(self, *arguments):
        return serving([*SAFETYWEB, *arguments], self.environment)


@pytest.fixture
def install(tmp_path_factory):
    """Makes empty installations on the kind of database that the tests are running on."""
    with contextlib.ExitStack() as stack:

        def make(sqlite=False, **variables):
            server = "" if sqlite else os.environ.get("DATABASE_URL", "")
            url = stack.enter_context(scratch_database(server)) if server.startswith("postgres") else ""
            return Installation(tmp_path_factory.mktemp("installation"), url, **variables)

        yield make


@pytest.fixture
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not (found := condition()):
            assert time.monotonic() < deadline, "It never happened."
            time.sleep(0.05)
        return found

    return wait


@pytest.fixture
def fetch():
    """Status and body (parsed, if it is JSON), with no proxy and no following of redirects."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.HTTPHandler())

    def send(url, data=None, **headers):
        with opener.open(urllib.request.Request(url, data, headers), timeout=60) as reply:
            body = reply.read()
            return reply.status, json.loads(body) if reply.headers.get_content_type() == "application/json" else body

    return send
