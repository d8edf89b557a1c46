"""The LOPA chapters of a study's report, from its snapshot alone."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from apps.core.database import chunks
from apps.core.snapshots import Part, Snapshot
from apps.lopa.differences import TARGETS
from apps.lopa.panels import tally
from apps.lopa.pictures.demand import demand_plot
from apps.lopa.pictures.scenario import scenario_picture
from apps.lopa.snapshot import frozen
from safetycalc.bands import TOLERABLE
from safetycalc.demand import tolerable_failure_rate
from safetycalc.lopa.data import LopaData, Scenario
from safetycalc.lopa.functions import Target, demand_case
from safetycalc.lopa.kinds import LAYER_KINDS
from safetycalc.lopa.scenario import cause_frequency, counted_layers, counted_modifiers

_ROWS, _SHEETS = 100, 15
# A sheet with no more lines than this is kept on one page.
_LINES_ON_A_PAGE = 12


def summary(snapshot: Snapshot) -> Iterator[Part]:
    section = snapshot["lopa"]
    results, findings = list(section["results"].values()), section["findings"]
    wanting = [each for each in results if each["installed"]["band"] != TOLERABLE]
    wanting.sort(key=lambda each: -(each["installed"]["rrf"] or float("inf")))
    opening = {
        "count": len(results),
        "tally": tally([each["installed"]["band"] for each in results]),
        "open": sum(each["state"] != "accepted" for each in findings),
        "checks": Counter(each["label"] for each in findings if each["state"] != "accepted").most_common(),
        "accepted": sum(each["state"] == "accepted" for each in findings),
        "moving": sum(each["state"] != "accepted" and each["changes_band"] for each in findings),
    }
    pieces = list(chunks(wanting, _ROWS)) or [[]]
    for index, piece in enumerate(pieces):
        context = {"results": piece, "opening": None if index else opening}
        if piece is pieces[-1]:
            context["targets"] = list(TARGETS.validate_python(section["targets"]).values())
        yield Part("" if index else "Summary of findings", "lopa/report/summary.html", context)


def sheets(snapshot: Snapshot) -> Iterator[Part]:
    section = snapshot["lopa"]
    data, results = frozen(section), section["results"]
    targets = TARGETS.validate_python(section["targets"])
    found: dict[str, list[Any]] = {}
    for finding in section["findings"]:
        found.setdefault(finding["scenario"], []).append(finding)
    own = [scenario for scenario in data.scenarios if scenario.id in results]
    for index, piece in enumerate(chunks(own, _SHEETS)):
        context = {
            "sheets": [
                _sheet(each, data, results[each.id], found.get(each.id, []), targets.get(each.function or ""))
                for each in piece
            ]
        }
        yield Part("" if index else "LOPA sheets", "lopa/report/sheets.html", context)
    for index, group in enumerate(chunks(targets.values(), _SHEETS)):
        yield Part(
            "" if index else "Targets of the safety functions",
            "lopa/report/targets.html",
            {"targets": list(map(_target, group))},
        )
    for index, listed in enumerate(chunks(section["findings"], _ROWS)):
        numbered = [(results.get(each["scenario"], {}).get("number"), each) for each in listed]
        yield Part("" if index else "Findings of the LOPA checks", "lopa/report/findings.html", {"findings": numbered})


def _sheet(
    scenario: Scenario, data: LopaData, result: dict[str, Any], findings: list[Any], target: Target | None
) -> dict[str, Any]:
    receptor = result["installed"]["receptor"] or "people"
    doubted = {subject for each in findings if each["state"] != "accepted" for subject in each["subjects"]}
    causes: list[dict[str, Any]] = []
    for cause in scenario.causes:
        counted = [
            *counted_layers(scenario, cause, "installed", receptor),
            *counted_modifiers(scenario, cause, receptor),
        ]
        modifiers = [each for each in scenario.modifiers if each.cause in (None, cause.id)]
        causes.append(
            {
                "cause": cause,
                "layers": [(each, LAYER_KINDS[each.kind].label, each in counted) for each in cause.layers],
                "modifiers": [(each, each in counted) for each in modifiers],
                "mitigated": cause_frequency(scenario, cause, "installed", receptor),
            }
        )
    gaps = {gap["receptor"]: gap for gap in result["installed"]["gaps"]}
    return {
        **result,
        "picture": scenario_picture(scenario, data.boundary, doubted),
        "causes": causes,
        "receptors": [(each, gaps.get(each.name)) for each in scenario.receptors],
        "target": target,
        "short": sum(1 + len(line["layers"]) + len(line["modifiers"]) for line in causes) <= _LINES_ON_A_PAGE,
        "findings": findings,
    }


def _target(target: Target) -> dict[str, Any]:
    case = demand_case(target) if target.mode == "high" else None
    return {"target": target, "rates": case and tolerable_failure_rate(case), "plot": case and demand_plot(case)}
