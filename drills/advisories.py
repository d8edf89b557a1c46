"""Looks the pinned packages up in PyPI's list of known vulnerabilities, with pip-audit. It needs the internet."""

import json
import subprocess
import tempfile
import venv

from benchmarks.checks import CannotRun, expect, say
from benchmarks.harness import ROOT


def run() -> None:
    with tempfile.TemporaryDirectory(prefix="safetyweb-drill-") as folder:
        venv.create(folder, with_pip=True)
        if subprocess.call([f"{folder}/bin/pip", "install", "-qq", "--disable-pip-version-check", "pip-audit"]):
            raise CannotRun("pip-audit could not be installed.")
        options = ["--strict", "--no-deps", "--disable-pip", "--format=json", "--progress-spinner=off"]
        command = [f"{folder}/bin/pip-audit", *options, "--requirement", str(ROOT / "requirements.txt")]
        done = subprocess.run(command, capture_output=True, text=True)
    if not done.stdout.strip():
        raise CannotRun(f"pip-audit got no answer from its database: {done.stderr.strip().splitlines()[-1][:300]}")
    packages = json.loads(done.stdout)["dependencies"]
    found = [f"{each['name']} {each['version']}: {flaw['id']}" for each in packages for flaw in each["vulns"]]
    expect(not found, "; ".join(found))
    say(f"No advisory is known for the {len(packages)} pinned packages.")
