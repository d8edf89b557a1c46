"""`./run`, copied beside a stand-in for the project that has nothing to download."""

import os
import shutil
import subprocess
import sys

import pytest

from benchmarks.harness import ROOT


@pytest.fixture
def checkout(tmp_path):
    shutil.copy(ROOT / "run", tmp_path)
    (tmp_path / "requirements.txt").write_text("# none\n")
    (tmp_path / "safetyweb.py").write_text("import os, sys; print(sys.argv[1:], os.getcwd(), input()); sys.exit(3)")
    (tmp_path / "elsewhere").mkdir()
    return tmp_path


def begin(checkout):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = [sys.executable, checkout / "run", "manage", "calc"]
    return subprocess.Popen(command, cwd=checkout / "elsewhere", text=True, **pipes)


def installed(checkout, process):
    """Whether this run installed. Either way, the command has its input, folder, output and exit code to itself."""
    output, messages = process.communicate("typed\n")
    assert (output, process.returncode) == (f"['manage', 'calc'] {checkout / 'elsewhere'} typed\n", 3), messages
    return "Installing" in messages


def test_it_installs_once_and_again_when_the_pins_change(checkout):
    together = [begin(checkout), begin(checkout)]
    assert sorted(installed(checkout, process) for process in together) == [False, True]
    assert not installed(checkout, begin(checkout))
    (checkout / "requirements.txt").write_text("# still none\n")
    assert installed(checkout, begin(checkout))


def test_a_linked_environment_is_left_alone(checkout):
    (checkout / "shared/bin").mkdir(parents=True)
    (checkout / "shared/bin/python").symlink_to(os.path.realpath(sys.executable))
    (checkout / ".venv").symlink_to("shared")
    assert not installed(checkout, begin(checkout))
    assert os.listdir(checkout / "shared") == ["bin"]
