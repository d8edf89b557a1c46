"""Reads what the releases stored. `make.py` wrote one folder for each."""

import json
import zipfile
from functools import cache
from pathlib import Path

import pytest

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


def lost(then, now, path=""):
    """The path of each value that `now` lacks or has changed. Keys that were added since do not count."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from lost(value, now[key], f"{path}/{key}") if key in now else [f"{path}/{key} is gone"]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from lost(*pair, f"{path}/{index}")
    elif then != now and not (isinstance(then, float) and now == pytest.approx(then, rel=1e-9, abs=0)):
        yield f"{path} was {str(then)[:200]} and is {str(now)[:200]}"
