"""The starter library: typical causes and safeguards of common equipment."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from apps.hazop.guidewords import deviation_text


@cache
def starter_library() -> dict[str, dict[str, Any]]:
    source = tomllib.loads((Path(__file__).parent / "data" / "library.toml").read_text(encoding="utf-8"))
    return {key: {"name": each["name"], "deviations": _deviations(each["causes"])} for key, each in source.items()}


def _deviations(entries: list[list[str]]) -> list[dict[str, Any]]:
    causes: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for guideword, parameter, text, consequence, *safeguards in entries:
        listed = [dict(zip(("kind", "text"), each.split(": ", 1), strict=True)) for each in safeguards]
        cause = {"text": text, "consequence": consequence, "safeguards": listed}
        causes.setdefault((guideword, parameter), []).append(cause)
    return [
        {"guideword": guideword, "parameter": parameter, "text": deviation_text(guideword, parameter), "causes": found}
        for (guideword, parameter), found in causes.items()
    ]
