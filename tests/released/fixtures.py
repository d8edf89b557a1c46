"""Reads what the releases stored. `make.py` wrote one folder for each."""

import json
import zipfile
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
VERSIONS = sorted(path.parent.name for path in HERE.glob("*/answers.zip"))


def _members(path):
    with zipfile.ZipFile(path) as archive:
        return {Path(name).stem: archive.read(name) for name in archive.namelist()}


@cache
def answers_of(version):
    return json.loads(_members(HERE / version / "answers.zip")["answers"])


@cache
def plant_files(version):
    """By the plant's code."""
    return _members(HERE / version / "plants.zip")
