"""`pip install git+file://…` of the last commit, in a new environment outside the checkout, and then its use."""

import os
import subprocess
import sys
import tempfile
import venv

from benchmarks.checks import expect, say
from benchmarks.harness import ROOT


def run() -> None:
    with tempfile.TemporaryDirectory(prefix="safetyweb-drill-") as folder:
        venv.create(folder, with_pip=True)
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        install = [f"{folder}/bin/pip", "install", "-qq", "--disable-pip-version-check", "--no-compile"]
        expect(not subprocess.call([*install, f"git+{ROOT.as_uri()}"], cwd=folder, env=environment), "pip failed.")
        use = [sys.executable, ROOT / ".ci/check_wheel.py", f"{folder}/bin/safetyweb"]
        environment |= {"PYTHONPATH": str(ROOT), "DATABASE_URL": "", "REDIS_URL": ""}
        expect(not subprocess.call(use, env=environment), "The installed package does not work.")
        say("With the newest packages that it allows, it starts, serves its files, loads the examples and draws a PDF.")
