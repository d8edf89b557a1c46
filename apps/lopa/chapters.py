"""The LOPA chapters of a study's report, from its snapshot alone."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.utils.text import capfirst

from apps.core.document import (
    OK,
    WARN,
    Column,
    Element,
    Facts,
    Heading,
    Keep,
    Note,
    Notice,
    Paragraph,
    Part,
    Picture,
    Run,
    Table,
    TableRow,
    Text,
    badge,
    band,
    bold,
    lines,
    muted,
    numbers,
    sentences,
)
from apps.core.numbers import format_number
from apps.core.snapshots import Snapshot
from apps.core.templatetags.ui import moment
from apps.core.wording import counted
from apps.lopa.differences import TARGETS
from apps.lopa.panels import tally
from apps.lopa.pictures.demand import demand_plot
from apps.lopa.pictures.scenario import scenario_picture
from apps.lopa.snapshot import frozen
from safetycalc.bands import TOLERABLE
from safetycalc.demand import tolerable_failure_rate
from safetycalc.lopa.checks import CHECKS
from safetycalc.lopa.data import Cause, Layer, LopaData, Scenario
from safetycalc.lopa.functions import Target, demand_case
from safetycalc.lopa.scenario import cause_frequency, counted_layers, counted_modifiers

Record = dict[str, Any]

_FINDINGS = "Findings of the LOPA checks"
_UNCHECKED = "LOPA checks that could not be made"
# A sheet with no more rows than this is kept on one page.
_ROWS_ON_A_PAGE = 20


def summary(snapshot: Snapshot) -> Iterator[Part]:
    yield Part("Summary of findings", _summary(snapshot["lopa"]))


def _summary(section: Record) -> Iterator[Element]:
    results = list(section["results"].values())
    yield Heading("Layer of protection analysis")
    if results:
        bands = [
            (capfirst(name) if name in (TOLERABLE, "incomplete") else f"Need {name}", f"{count:,}")
            for name, count in tally([each["installed"]["band"] for each in results])
        ]
        yield Facts([("Scenarios", f"{len(results):,}"), *bands], headline=True)
    else:
        yield Paragraph("The study has no LOPA scenario.")
    if results or section["findings"]:
        yield from _state_of_the_checks(section["findings"], results)
    if wanting := [each for each in results if each["installed"]["band"] != TOLERABLE]:
        wanting.sort(key=lambda each: -(each["installed"]["rrf"] or float("inf")))
        yield Heading("Scenarios that are not yet shown to be tolerable", 3)
        yield Table(
            ["No.", "Consequence", *numbers("RRF", "Required PFD"), "Needs", "As proposed", *numbers("Open findings")],
            list(map(_wanting_row, wanting)),
        )
    if targets := TARGETS.validate_python(section["targets"]).values():
        yield Heading("What the safety functions must achieve", 3)
        yield Table(
            ["Function", *numbers("Scenarios", "Sum of RRFs"), "Demand mode", "Target"],
            [
                [
                    each.name,
                    str(len(each.scenarios)),
                    format_number(each.rrf),
                    "" if each.missing else capfirst(each.mode),
                    band(each.band),
                ]
                for each in targets
            ],
        )


def _state_of_the_checks(findings: list[Record], results: list[Record]) -> Iterator[Element]:
    partly = sum(bool(each["unchecked"]) for each in results)
    if partly:
        yield Notice(f"{counted(partly, 'scenario')} could not be checked in full. See “{_UNCHECKED}”.", WARN)
    elif any(each["unchecked"] is None for each in results):
        yield Note("This revision does not record which checks could not be made.")
    standing = [each for each in findings if each["state"] != "accepted"]
    accepted, moving = len(findings) - len(standing), sum(bool(each["changes_band"]) for each in standing)
    team = f"The team has accepted {accepted:,}{' more' if standing else ''} with a reason." if accepted else ""
    if not standing:
        said = sentences(f"The checks{' that could be made' if partly else ''} leave no finding open.", team)
        yield Paragraph(said) if partly else Notice(said, OK)
        return
    of_which = f", of which {moving:,} would change a band" if moving else ""
    left = f"The checks leave {counted(len(standing), 'finding')} open{of_which}."
    yield Notice(sentences(left, team, f"See “{_FINDINGS}”."), WARN)
    checks = Counter(each["label"] for each in standing).most_common()
    yield Paragraph(" ".join(f"{label}: {count:,}." for label, count in checks))


def _wanting_row(result: Record) -> TableRow:
    installed = result["installed"]
    return [
        str(result["number"]),
        result["title"],
        format_number(installed["rrf"]),
        format_number(installed["required_pfd"]),
        band(installed["band"]),
        band(result["proposed"]["band"]) if result["proposed"] != installed else "",
        str(result["open_findings"]),
    ]


def sheets(snapshot: Snapshot) -> Iterator[Part]:
    section = snapshot["lopa"]
    results, targets = section["results"], TARGETS.validate_python(section["targets"])
    if results:
        yield Part("LOPA sheets", _sheets(section, targets))
    if targets:
        yield Part("Targets of the safety functions", (each for one in targets.values() for each in _target(one)))
    if section["findings"]:
        columns = [Column("Scenario", 14), Column("Check", 14), Column("Finding"), Column("State", 8)]
        rows = [_finding_row(each, results.get(each["scenario"], {}).get("number")) for each in section["findings"]]
        yield Part(_FINDINGS, [Table(columns, rows)])
    gaps: list[TableRow] = [
        ["" if place else f"{result['number']}. {result['title']}", CHECKS.get(gap["code"], "All"), gap["message"]]
        for result in results.values()
        for place, gap in enumerate(result["unchecked"] or ())
    ]
    if gaps:
        yield Part(
            _UNCHECKED, [Table([Column("Scenario", 22), Column("Check for", 22), Column("What it lacks")], gaps)]
        )


def _sheets(section: Record, targets: dict[str, Target]) -> Iterator[Element]:
    data, found = frozen(section), dict[str, list[Record]]()
    for finding in section["findings"]:
        found.setdefault(finding["scenario"], []).append(finding)
    for scenario in data.scenarios:
        if result := section["results"].get(scenario.id):
            yield from _sheet(scenario, data, result, found.get(scenario.id, []), targets.get(scenario.function or ""))


def _sheet(
    scenario: Scenario, data: LopaData, result: Record, findings: list[Record], target: Target | None
) -> Iterator[Element]:
    doubted = {subject for each in findings if each["state"] != "accepted" for subject in each["subjects"]}
    opening: list[Element] = [
        Heading(f"{result['number']}. {result['title']}"),
        Paragraph(_verdict(result, target)),
        *(Notice(warning, WARN) for warning in _warnings(result)),
        Picture(scenario_picture(scenario, data.boundary, doubted), 92),
    ]
    rows = list(_working(scenario, result["installed"]))
    columns = [Column("Step", 10), Column("What", 33), *numbers("Figure", width=9), Column("Source")]
    working: list[Element] = [Table(columns, rows, look="compact")]
    if findings:
        named = [
            each["label"].lower() + ("" if each["state"] == "open" else f" ({each['state']})") for each in findings
        ]
        working.append(Note(f"Findings (? marks an open one): {'; '.join(named)}."))
    if result["unchecked"]:
        working.append(Note(f"{counted(len(result['unchecked']), 'check')} could not be made. See “{_UNCHECKED}”."))
    yield from [Keep([*opening, *working])] if len(rows) <= _ROWS_ON_A_PAGE else [Keep(opening), *working]
    if result["notes"]:
        yield Paragraph(result["notes"])


def _outcome(result: Record) -> Text:
    return [band(result["band"]), None if result["rrf"] is None else f" RRF {format_number(result['rrf'])}"]


def _verdict(result: Record, target: Target | None) -> Text:
    installed, fuzzy = result["installed"], result["fuzzy"]
    required = f", required PFD {format_number(installed['required_pfd'])}" if (installed["rrf"] or 0) > 1 else ""
    said: list[Text] = [[_outcome(installed), required, "."]]
    if result["proposed"] != installed:
        said.append(["As proposed: ", _outcome(result["proposed"]), "."])
    if fuzzy:
        severity = format_number(fuzzy["result"]["severity"])
        said.append([f"Fuzzy second opinion at severity {severity}: ", _outcome(fuzzy["result"]), "."])
    if target:
        high = " in high demand, where the band of the RRF does not apply" if target.mode == "high" else ""
        said.append([f"It sizes {target.name}, whose target is ", band(target.band), f"{high}."])
    return sentences(*said, muted(["Node: ", result["node"], "."]) if result["node"] else None)


def _warnings(result: Record) -> Iterator[str]:
    if missing := result["installed"]["missing"]:
        yield f"It lacks {'; '.join(missing)}."
    yield from result["warnings"]
    if changes := ", ".join(change["what"].lower() for change in result["hazop_changes"]):
        yield f"Its HAZOP row has changed since it was taken over: {changes}."


def _working(scenario: Scenario, installed: Record) -> Iterator[TableRow]:
    for cause in scenario.causes:
        yield from _cause_rows(scenario, cause, installed["receptor"] or "people")
    gaps = {gap["receptor"]: gap for gap in installed["gaps"]}
    for receptor in scenario.receptors:
        gap = gaps.get(receptor.name, {})
        yield [bold(capfirst(receptor.name)), bold("Mitigated frequency"), _a_year(gap.get("mitigated_per_year"))]
        yield ["", "Tolerable frequency", _a_year(receptor.tolerable_per_year), muted(receptor.source)]
        yield ["", bold("Risk reduction factor"), bold(format_number(gap.get("rrf"))), muted("Mitigated / tolerable")]


def _cause_rows(scenario: Scenario, cause: Cause, receptor: str) -> Iterator[TableRow]:
    tag = f" ({cause.tag.name})" if cause.tag and cause.tag.name not in cause.text else ""
    yield [bold("Cause"), bold(cause.text + tag), _a_year(cause.frequency_per_year), muted(cause.source)]
    layers = list(counted_layers(scenario, cause, "installed", receptor))
    for layer in cause.layers:
        why_not = None if layer in layers else badge("no credit" if layer.state == "installed" else layer.state)
        yield ["Layer", sentences(_layer_name(layer), why_not), _factor(layer.pfd, not why_not), muted(layer.source)]
    modifiers = list(counted_modifiers(scenario, cause, receptor))
    for each in (each for each in scenario.modifiers if each.cause in (None, cause.id)):
        why_not = None if each in modifiers else badge(f"{each.receptor or 'people'} only")
        yield ["Modifier", sentences(each.name, why_not), _factor(each.value, not why_not), muted(each.source)]
    if len(scenario.causes) > 1:
        yield ["", "This cause, mitigated", _a_year(cause_frequency(scenario, cause, "installed", receptor))]


def _layer_name(layer: Layer) -> str:
    tags = f" ({', '.join(tag.name for tag in layer.tags)})" if layer.tags else ""
    return layer.name + tags + (f": {layer.feature}" if layer.feature else "")


def _a_year(frequency: float | None) -> str:
    return f"{format_number(frequency)} /yr"


def _factor(value: float | None, counts: bool) -> str:
    return f"× {format_number(value)}" if counts else f"({format_number(value)})"


def _target(target: Target) -> Iterator[Element]:
    yield Heading(target.name)
    yield Paragraph(sentences(band(target.band), _demands(target)), leads=True)
    rows: list[TableRow] = [[each.title, format_number(each.rrf), band(each.band)] for each in target.scenarios]
    yield Table(["Scenario", *numbers("RRF"), "On its own"], rows)
    if target.mode == "high" and (case := demand_case(target)):
        rates = tolerable_failure_rate(case)
        formula = bold(["H / (1 − e", Run("−DT/2", raised=True), ")"])
        rows = [
            [formula, format_number(rates.any_demand_per_h, 4), ["at any demand rate: ", band(rates.band)]],
            [
                bold("Low-demand formula"),
                format_number(rates.low_demand_per_h, 4),
                "while D·T is small; too strict beyond that",
            ],
            [
                bold("Fitted shortcut"),
                format_number(rates.fitted_per_h, 4),
                "from 12 % under to 17 % over the first",
            ],
        ]
        table = Table(["Highest dangerous failure rate", *numbers("Per hour"), "Holds"], rows)
        yield Keep([table, Picture(demand_plot(case))])


def _demands(target: Target) -> str:
    if target.missing:
        return f"It lacks {'; '.join(target.missing)}."
    if target.band == TOLERABLE:
        limit = ""
    elif target.mode == "high":
        limit = f", and it may fail at most {format_number(target.max_pfh)} times an hour"
    else:
        limit = f", so its PFD must be at most {format_number(target.required_pfd)}"
    return (
        f"It is demanded {format_number(target.demands_per_year)} times a year, which is {target.mode} demand. "
        f"The RRFs for {target.receptor} add up to {format_number(target.rrf)}{limit}."
    )


def _finding_row(finding: Record, number: int | None) -> TableRow:
    state = badge(capfirst(finding["state"]), OK if finding["state"] == "accepted" else WARN)
    said = lines(finding["message"], _effect(finding), _lapse(finding), _acceptance(finding))
    return [f"{number}. {finding['title']}" if number else finding["title"], finding["label"], said, state]


def _effect(finding: Record) -> Text:
    if not finding["band_without"]:
        return None
    now, without = band(finding["band"]), band(finding["band_without"])
    opening = f"{'As proposed, without' if finding['view'] == 'proposed' else 'Without'} the doubtful credit"
    if finding["code"] == "tolerable-relaxed":
        opening = "With the criteria's TMEL"
    if finding["code"] == "high-demand":
        effect: Text = ["By its RRF ", now, "; by its failure rate ", without]
    else:
        effect = [opening, ", ", now, " becomes ", without] if finding["changes_band"] else [opening, " it stays ", now]
    rrf = finding["rrf_without"]
    return sentences(effect, None if rrf is None else muted(f"RRF {format_number(rrf)}"))


def _lapse(finding: Record) -> Text:
    if not (lapse := (finding["acceptance"] or {}).get("lapse")):
        return None
    by = f" by {lapse['by']}" if lapse["by"] else ""
    return muted(f"{capfirst(lapse['what'])}{by} on {moment(lapse['at'])}.")


def _acceptance(finding: Record) -> Text:
    if not (accepted := finding["acceptance"]):
        return None
    opening = "The inputs have changed since it was accepted" if finding["state"] == "lapsed" else "Accepted"
    return muted([f"{opening} by {accepted['accepted_by']} on {moment(accepted['accepted_at'])}: ", accepted["reason"]])
