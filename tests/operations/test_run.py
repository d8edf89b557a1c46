"""`./run`, copied beside a stand-in for the project that has nothing to download."""

import os
import runpy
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


@pytest.mark.long
@pytest.mark.any_database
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


def test_an_unsupported_python_gives_way_to_a_supported_one_or_is_named(tmp_path, monkeypatch):
    def python(name, says):
        (tmp_path / name).write_text(f"#!/bin/sh\necho {says}\n")
        (tmp_path / name).chmod(0o755)
        return str(tmp_path / name)

    suitable_python = runpy.run_path(str(ROOT / "run"))["suitable_python"]
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "executable", python("python3", "cpython 3.15 False"))
    python("python3.14", "cpython 3.14 True")
    python("python3.13", "not installed")
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 to 3\.14"):
        suitable_python()
    supported = python("python3.12", "cpython 3.12 False")
    assert suitable_python() == supported
