"""A LOPA sheet's lines, as one row for each initiating cause."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from apps.exchange.base import Row
from apps.exchange.reader import Heading, Refusal, Table, squash
from apps.exchange.reader.cells import quoted, text_of
from apps.exchange.reader.lists import split_tags
from apps.exchange.reader.table import DITTO
from safetycalc.lopa.kinds import LAYER_KINDS, MODIFIER_KINDS, guess_layer_kind

from .codes import code_text
from .draft import Draft, key_of
from .lopa_columns import RECEPTORS, name_of

MOST_LINES = 200
Details = dict[str, dict[str, Any]]
_DETAILS = {
    "layer_kind": {name: kind.label for name, kind in LAYER_KINDS.items()},
    "layer_state": {state: state for state in ("installed", "proposed", "removed")},
    "layer_items": {},
    "modifier_kind": MODIFIER_KINDS,
    "modifier_receptor": {receptor: receptor for receptor in RECEPTORS},
}


@dataclass(frozen=True)
class _Credits:
    """One column of figures, with the column of names beside it if there is one."""

    key: str
    heading: Heading
    names: list[str]
    values: list[float | None]


def read_rows(table: Table) -> list[Row]:
    """Rows of one scenario share their `_scenario`, a dict of what the scenario as a whole says."""
    texts = {key: table.texts(key) for key in ("scenario", "cause", "tag", "notes")}
    nodes, notes = table.texts("node", fill_down=True), table.notes()
    frequencies = table.numbers("frequency")
    credits = _credit_columns(table, "layer") + _credit_columns(table, "modifier")
    shared, details = _scenario_columns(table), _details(table)
    rows: list[Row] = []
    for index in range(len(table)):
        above = rows[-1] if rows else None
        title, cause = texts["scenario"][index], texts["cause"][index]
        if above and (not title or title.lower() in DITTO):
            title = above["scenario"]
        same = above is not None and (title, nodes[index]) == (above["scenario"], above["_scenario"]["node"])
        if not title:
            table.error(index, "scenario", "The first row needs a scenario.")
        if above and same and _continues(above, index, cause, frequencies[index], credits):
            row = above
            if index - row["_line"] >= MOST_LINES:
                raise Refusal(f"The cause {quoted(row['cause'])} has more than the limit of {MOST_LINES} lines.")
        else:
            scenario = above["_scenario"] if above and same else {"title": title, "node": nodes[index]}
            row = {"scenario": title, "cause": cause, "frequency_per_year": frequencies[index]}
            row |= {"layers": [], "modifiers": [], "_scenario": scenario, "_line": index}
            _check_cause(table, index, row)
            rows.append(row)
        _add_credits(table, index, row, credits, details[index])
        _add_shared(table, index, row["_scenario"], shared)
        if tags := split_tags(texts["tag"][index]):
            row["tag"] = tags[0]
            if len(tags) > 1:
                notes[index] += f"\nTags: {', '.join(tags)}"
        if note := "\n".join(filter(None, [row.get("notes"), texts["notes"][index], notes[index].strip()])):
            row["notes"] = note
    _warn_of_uncredited_figures(table)
    return rows


def show_scenario(row: Row) -> None:
    """Puts the layers in the order in which they act, and copies what the scenario says into the row."""
    scenario = row["_scenario"]
    row["layers"].sort(key=lambda layer: (list(LAYER_KINDS).index(guess_layer_kind(layer["name"])), layer["name"]))
    row["modifiers"].sort(key=lambda modifier: modifier["name"])
    row["tolerable_per_year"] = scenario.get("tolerable_people")
    row |= {key: value for key, value in scenario.items() if value and key not in ("title", "tolerable_people")}


def draft_of(rows: list[Row], table: Table) -> Draft:
    draft = Draft()
    for _, group in groupby(rows, key=lambda row: id(row["_scenario"])):
        lines = list(group)
        scenario = {key: value for key, value in lines[0]["_scenario"].items() if value}
        if "node" in scenario:
            scenario["node"] = {"name": scenario["node"]}
        scenario["notes"] = "\n".join(dict.fromkeys(line["notes"] for line in lines if "notes" in line))
        scenario["causes"] = [
            {"text": line["cause"], "item": line.get("tag"), "row": table.row_numbers[line["_line"]]}
            | {key: line[key] for key in ("frequency_per_year", "layers", "modifiers")}
            for line in lines
        ]
        key = key_of(lines[0]["_scenario"]["node"], lines[0]["scenario"])
        draft.add_scenario(scenario | {"key": key, "row": scenario["causes"][0]["row"]})
    return draft


def _continues(above: Row, index: int, cause: str, frequency: float | None, credits: list[_Credits]) -> bool:
    """A line that only names another layer of the cause above."""
    if cause not in ("", above["cause"]) or frequency not in (None, above["frequency_per_year"]):
        return False
    taken = {entry["name"] for entry in above["layers"] + above["modifiers"]}
    names = [column.names[index] for column in credits if column.names[index]]
    return (not cause and frequency is None) or bool(names and not taken.issuperset(names))


def _check_cause(table: Table, index: int, row: Row) -> None:
    frequency = row["frequency_per_year"]
    if not row["cause"]:
        table.warn(index, "cause", "The cause is not named.")
    if frequency is None:
        table.warn(index, "frequency", "With no frequency, the scenario will be incomplete.")
    elif frequency < 0:
        table.error(index, "frequency", "A frequency cannot be negative.")


def _credit_columns(table: Table, key: str) -> list[_Credits]:
    named = {heading.index: heading for heading in table.headings(f"{key}_name")}
    columns = []
    for heading in table.headings(key):
        names = table.texts(named.pop(heading.index - 1, ""))
        columns.append(_Credits(key, heading, names, table.numbers(heading)))
    for heading in named.values():
        table.error(None, heading, f"The column to the right of a {key}'s name must hold its figure.")
    return columns


def _add_credits(table: Table, index: int, row: Row, credits: list[_Credits], details: Details) -> None:
    for column in credits:
        name, value = column.names[index] if code_text(column.names[index]) else "", column.values[index]
        if value == 1 or (value is None and not name):
            if name:
                row["notes"] = f"{row.get('notes', '')}\nNo credit: {name}".strip()
            continue
        name = name or name_of(column.heading)
        if value is None:
            table.warn(index, column.heading, f"{quoted(name)} has no figure, so the scenario will be incomplete.")
        elif not 0 < value < 1:
            table.error(index, column.heading, f"{value:g} is no probability. Give a figure above 0, up to 1.")
        entry = {"name": name, "pfd" if column.key == "layer" else "value": value} | details[column.key]
        # A figure that is merged or repeated over the lines of one cause counts once.
        if row["_line"] == index or entry not in row[f"{column.key}s"]:
            row[f"{column.key}s"].append(entry)


def _details(table: Table) -> list[Details]:
    """What each line says of its layer and its modifier, in a sheet with a line for each."""
    lines: list[Details] = [{"layer": {}, "modifier": {}} for _ in range(len(table))]
    for key, choices in _DETAILS.items():
        owner, field = key.split("_")
        if table.has(key) and len(table.headings(owner)) > 1:
            table.error(None, key, f"This column needs a sheet with one {owner} on each line.")
        known = {squash(text): value for value, label in choices.items() for text in (value, label)}
        for index, text in enumerate(table.texts(key)):
            if text and choices and squash(text) not in known:
                table.error(index, key, f"{quoted(text)} is not one of: {', '.join(choices)}.")
            elif text:
                lines[index][owner][field] = known[squash(text)] if choices else split_tags(text)
    return lines


def _scenario_columns(table: Table) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {"fuzzy_severity": table.numbers("fuzzy_severity")}
    columns["function"] = table.texts("function")
    for receptor in RECEPTORS:
        columns[f"tolerable_{receptor}"] = table.numbers(f"tolerable_{receptor}")
        columns[f"severity_{receptor}"] = [code_text(text) for text in table.texts(f"severity_{receptor}")]
    return columns


def _add_shared(table: Table, index: int, scenario: dict[str, Any], columns: dict[str, list[Any]]) -> None:
    for key, column in columns.items():
        if (value := column[index]) in (None, ""):
            continue
        if key.startswith("tolerable") and value <= 0:
            table.error(index, key, "A tolerable frequency must be more than 0.")
        elif key == "fuzzy_severity" and not 1 <= value <= 5:
            table.error(index, key, "A fuzzy severity lies between 1 and 5.")
        elif scenario.setdefault(key, value) != value:
            message = f"The scenario has {scenario[key]} here on an earlier line. Make them agree, or rename one."
            table.error(index, key, message)


def _warn_of_uncredited_figures(table: Table) -> None:
    for heading in table.unmapped:
        texts = {text_of(cell).replace(",", ".") for cell in table.cells(heading)} - {"", "1"}
        if texts and texts <= {"0.5", "0.1", "0.01", "0.001"}:
            table.warn(None, heading, "These look like PFDs, and earn no credit unless you choose “Layer PFD”.")
