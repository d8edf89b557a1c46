"""A study's LOPA in its snapshot: the inputs as plain data, and the results and findings as they stood."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from pydantic import TypeAdapter

from apps.core.models import Plant
from apps.core.snapshots import Approved, Difference, Drift, Line, OpenPoint, Section, Snapshot
from apps.lopa.analysis import analyse_studies, fuzzy_case
from apps.lopa.approved import as_submitted
from apps.lopa.differences import differences
from apps.lopa.drift import drift
from apps.lopa.links import finding_url, scenario_url
from apps.lopa.loading.records import Records
from apps.lopa.models import Scenario
from apps.lopa.wording import closure_text, outcome
from apps.studies.models import Study
from safetycalc.bands import TOLERABLE
from safetycalc.base import to_json
from safetycalc.fuzzy import fuzzy_rating
from safetycalc.lopa.closure import Closure
from safetycalc.lopa.data import LopaData, Tag
from safetycalc.lopa.functions import targets
from safetycalc.lopa.scenario import METHOD, counted_layers

_DATA = TypeAdapter(LopaData)


def frozen(section: dict[str, Any]) -> LopaData:
    """The inputs of a snapshot's `lopa` section. They include other studies' scenarios that size its functions."""
    return _DATA.validate_python(section["data"])


def today(plant: Plant, section: dict[str, Any]) -> LopaData:
    """The same inputs with today's maintenance records and inspection results."""
    data = frozen(section)
    return Records(plant, [data]).applied(data)


def _tags_relied_on(data: LopaData) -> Iterator[Tag]:
    """Those whose records can put a result in doubt: of causes, of credited layers, and of the functions sized."""
    for scenario in data.scenarios:
        if function := data.functions.get(scenario.function or ""):
            yield from function.tags
        for cause in scenario.causes:
            yield from filter(None, [cause.tag])
            for layer in counted_layers(scenario, cause):
                yield from (*layer.tags, *(tag for tag in layer.named if tag.id))


class LopaSection(Section):
    subject = "study"
    name = "lopa"

    def build(self, row: Study, snapshot: Snapshot) -> dict[str, Any]:
        def with_others_as_approved(draft: LopaData) -> LopaData:
            sized = {each.function for each in draft.scenarios if each.function}
            return as_submitted(row.plant, draft, str(row.pk), sized).data

        analysis = analyse_studies(row.plant, [row], with_others_as_approved)
        data, criteria = analysis.data, row.criteria.risk
        results = {}
        for number, scenario in enumerate(Scenario.objects.filter(study=row).select_related("node"), 1):
            analysed = analysis.scenarios[str(scenario.pk)]
            case = fuzzy_case(scenario, analysed.installed, criteria, data.boundary)
            results[str(scenario.pk)] = {
                "number": number,
                "title": analysed.scenario.title,
                "node": scenario.node.name if scenario.node else "",
                "notes": scenario.notes,
                "fuzzy": case and to_json({"case": case, "result": fuzzy_rating(case)}),
                **analysed.as_json(),
            }
        return {
            "method": METHOD,
            "data": _DATA.dump_python(data, mode="json"),
            "item_ids": sorted({tag.id for tag in _tags_relied_on(data)}),
            "results": results,
            "targets": to_json(targets(data)),
            "findings": [standing.as_json() for standing in analysis.findings],
        }

    def lines(self, snapshot: Snapshot) -> Iterator[Line]:
        for key, result in snapshot[self.name]["results"].items():
            figures, url = result["installed"], scenario_url(snapshot["plant"]["code"], key)
            said, residual = outcome(figures["band"], figures["rrf"]), result["residual"]
            if residual and residual["sif"] and residual["state"] != TOLERABLE:
                said += f". {closure_text(Closure(**residual))}"
            yield Line(key, f"LOPA {result['number']}", result["title"], said, url)

    def open_points(self, snapshot: Snapshot) -> Iterator[OpenPoint]:
        section, plant = snapshot[self.name], snapshot["plant"]["code"]
        for key, result in section["results"].items():
            name, url = f"LOPA scenario {result['number']}, “{result['title']}”", scenario_url(plant, key)
            if missing := result["installed"]["missing"]:
                yield OpenPoint(f"lopa-incomplete:{key}", f"{name}, is incomplete. It lacks {'; '.join(missing)}.", url)
            if changes := result["hazop_changes"]:
                what = ", ".join(change["what"].lower() for change in changes)
                yield OpenPoint(
                    f"lopa-hazop:{key}",
                    f"{name}, has not followed its HAZOP row's changes: {what}.",
                    url,
                    basis=str(changes),
                )
            # What an incomplete scenario lacks is a point already.
            if gaps := [each["message"] for each in result["unchecked"] or () if each["code"] != "incomplete"]:
                text = f"{name}, could not be checked in full. {' '.join(dict.fromkeys(gaps))}"
                figures = [sorted(gap.items()) for gap in result["installed"]["gaps"]]
                yield OpenPoint(f"lopa-unchecked:{key}", text, f"{url}#unchecked", strict=True, basis=str(figures))
        for finding in section["findings"]:
            if finding["state"] != "accepted":
                text = f"{finding['label']} in “{finding['title']}”. {finding['message']}"
                if finding["changes_band"] and finding["code"] != "summed-risk":
                    text += f" If corrected, the result is {finding['band_without']}, not {finding['band']}."
                yield OpenPoint(
                    f"lopa-finding:{finding['key']}",
                    text,
                    finding_url(plant, finding),
                    finding["strict"],
                    finding["fingerprint"],
                )

    def differences(self, before: Snapshot, after: Snapshot) -> Iterable[Difference]:
        old, new = before[self.name], after[self.name]
        return differences(old, frozen(old), new, frozen(new))

    def drift(self, plant: Plant, approved: Sequence[Approved], today: date) -> Iterable[Drift]:
        return drift(plant, [(each, frozen(each.snapshot[self.name])) for each in approved])
