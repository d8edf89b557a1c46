"""A HAZOP sheet's lines, as one row for each consequence."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from apps.core.spreadsheets import LONGEST_CELL
from apps.exchange.base import Row
from apps.exchange.reader import Refusal, Table
from apps.exchange.reader.cells import Section
from apps.exchange.reader.lists import split_exactly, split_items
from apps.exchange.reader.table import DITTO

from .actions import Actions, gathered
from .appendix import Links
from .codes import code_text
from .hazop_columns import CODE_FIELDS, DATA, STAGES

LEVELS = ("node", "deviation", "cause", "consequence")
MOST_ITEMS = 1000
_OUTLINE = re.compile(r"^\d{1,3}(?:\.\d{1,3})*\.\s+(?=\S)")
_NODE_TITLE = re.compile(r"node\s*(?:no\.?|#)?\s*(?:[\d.]{1,8}\s*[:\-–]?|[:\-–])\s*(\S.*)", re.IGNORECASE | re.DOTALL)
_NO_CAUSE = re.compile(r"no (credible |new )?causes?( (identified|found))?\.?|not credible\.?", re.IGNORECASE)


def read_rows(table: Table, file_name: str, links: list[Links | None]) -> list[Row]:
    """Beside what a dry run prints, a row has `_row` (its number in the sheet), `_codes` and `_links`."""
    lines = _Lines(table, file_name, links)
    rows: list[Row] = []
    for index in range(len(table)):
        row = lines.row(index)
        if row is None:
            continue
        if rows and not row["_links"] and _continues(rows[-1], row):
            _absorb(rows[-1], row)
        elif rows and not row["_links"] and _is_heading_of(rows[-1], row):
            rows[-1] = row | {"_intent": row["_intent"] or rows[-1]["_intent"]}
        else:
            rows.append(row)
    if rows and not rows[-1]["_links"] and not any(rows[-1][level] for level in LEVELS[1:]):
        table.findings.warn("This last line becomes a node with nothing in it. Is it a footer?", rows[-1]["_row"])
    return rows


def set_main_ranking(row: Row) -> None:
    """`severity` and `likelihood` are those of the first stage that has either."""
    codes = row["_codes"]
    stage = next((stage for stage in STAGES if any(key.startswith(stage) for key in codes)), "before")
    severities = (codes.get(f"{stage}_{receptor}") for receptor in ("people", "environment", "asset"))
    row["severity"], row["likelihood"] = next(filter(None, severities), None), codes.get(f"{stage}_likelihood")
    if set(codes) - {"before_people", "before_likelihood"}:
        row["rankings"] = dict(codes)


def _continues(above: Row, row: Row) -> bool:
    """Many sheets give each safeguard a line of its own."""
    return all(above.get(key) == row.get(key) for key in (*LEVELS, "tag")) and all(
        above["_codes"].get(key, code) == code for key, code in row["_codes"].items()
    )


def _is_heading_of(above: Row, row: Row) -> bool:
    """Some sheets go down like stairs: the node on one line, its first deviation on the next."""
    if any(above.get(key) for key in ("_links", "consequence", "safeguards", "recommendations", "_codes", "notes")):
        return False
    depth = max((depth for depth, level in enumerate(LEVELS, 1) if above[level]), default=1)
    return all(above[level] == row[level] for level in LEVELS[:depth])


def _absorb(above: Row, row: Row) -> None:
    above["safeguards"] = list(dict.fromkeys(above["safeguards"] + row["safeguards"]))
    above["_actions"] = gathered(above["_actions"] + row["_actions"])
    above["recommendations"] = [action["text"] for action in above["_actions"]]
    above["_codes"] |= row["_codes"]
    if (
        len(above["safeguards"]) + len(above["recommendations"]) > MOST_ITEMS
        or len(above.get("notes", "")) > LONGEST_CELL
    ):
        limit = f"{MOST_ITEMS:,} safeguards and recommendations, or {LONGEST_CELL:,} characters of notes"
        raise Refusal(f"The consequence in row {above['_row']} has more than the limit of {limit}.")
    if "notes" in row:
        lines = f"{above.get('notes', '')}\n{row['notes']}".strip().split("\n")
        above["notes"] = "\n".join(dict.fromkeys(lines))


class _Lines:
    """Reads the lines in order, and remembers what a blank stands for."""

    def __init__(self, table: Table, file_name: str, links: list[Links | None]) -> None:
        self.table = table
        self.links = links
        keys = (*LEVELS, "intent", "tag", "guideword", "parameter", "cause_tag", "notes")
        self.texts = {key: table.texts(key) for key in keys}
        if not table.has(DATA):
            both = zip(self.texts["node"], table.texts("node_title"), strict=True)
            self.texts["node"] = _titled(both)
            for level in LEVELS:
                self.texts[level] = _without_outline(self.texts[level])
        self.codes = {key: table.texts(key) for key in CODE_FIELDS if table.has(key)}
        self.lists = {"safeguards": [table.texts(each) for each in table.headings("safeguards")]}
        self.actions = Actions(table, lambda: self._splits_at_semicolons("recommendations"))
        self.notes = table.notes()
        self.above = dict.fromkeys(self.texts, "")
        self.items_above: dict[str, list[str]] = {key: [] for key in self.lists}
        self.codes_above: dict[str, str] = {}
        self.file_stem = PurePath(file_name).stem
        self.section = Section(-1, "", [])
        self.whole = Section(0, table.sheet.name, table.titles)
        self.sheet_node = ""
        if not any(map(table.has, ("deviation", "guideword", "parameter"))):
            table.warn(None, "deviation", "No column names the deviation, so the causes go under a blank one.")

    def row(self, index: int) -> Row | None:
        self._enter_sheet(index)
        if self.links[index] is None or self._is_node_title(index):
            return None
        own = {key: texts[index] for key, texts in self.texts.items()}
        links = self.links[index] or {}
        items = {key: self._items(key, index) for key in self.lists}
        actions, leftover = self.actions.of(index, bool(links))
        codes = self._codes(index)
        notes = "\n".join(filter(None, [own["notes"], self.notes[index]]))
        path = own if links else self._path(index, own, is_full=bool(codes or items["safeguards"]))
        self.above = path
        row: Row = {level: path[level] for level in LEVELS}
        row |= {"safeguards": items["safeguards"], "severity": None, "likelihood": None}
        row |= {
            "recommendations": [action["text"] for action in actions],
            "_actions": actions,
            "_row": self.table.row_numbers[index],
            "_codes": codes,
            "_links": links,
        }
        row |= {f"_{key}": path[key] for key in ("guideword", "parameter", "intent")}
        row["_no_credible_cause"] = len(links.get("path", ())) < 3 and bool(_NO_CAUSE.fullmatch(path["cause"]))
        extras = {
            "tag": path["tag"],
            "cause_tag": path["cause_tag"],
            "notes": "\n".join(filter(None, [notes, leftover])),
        }
        return row | {key: value for key, value in extras.items() if value}

    def _path(self, index: int, own: dict[str, str], is_full: bool) -> dict[str, str]:
        """A blank means "as above" until something to its left changes."""
        above = self.above
        own = {key: above[key] if text.lower() in DITTO else text for key, text in own.items()}
        path = dict(own)
        path["node"] = own["node"] or self.sheet_node or above["node"] or self._unnamed_node(index)
        self.sheet_node = ""
        same = path["node"] == above["node"]
        for key in ("tag", "guideword", "parameter"):
            path[key] = own[key] or (above[key] if same else "")
        if not own["deviation"]:
            if own["guideword"] or own["parameter"]:
                path["deviation"] = _deviation(path["guideword"], path["parameter"])
            elif same:
                path["deviation"] = above["deviation"]
        same = same and path["deviation"] == above["deviation"]
        if same and not own["cause"]:
            path["cause"], path["cause_tag"] = above["cause"], own["cause_tag"] or above["cause_tag"]
        is_blank = same and not own["consequence"] and above["consequence"]
        if is_blank and (path["cause"] == above["cause"] or (is_full and self._blank_consequence_repeats(index))):
            path["consequence"] = above["consequence"]
        return path

    def _blank_consequence_repeats(self, index: int) -> bool:
        question = "Some ranked or safeguarded causes have a blank consequence. What does the blank mean?"
        choices = [("above", "The consequence above"), ("blank", "None was recorded")]
        return self.table.ask("blank_consequence", question, choices, "above", index, "consequence") == "above"

    def _enter_sheet(self, index: int) -> None:
        """Nothing is "as above" across sheets, and each may name its node in a title."""
        section = self.table.sheet.section_of(self.table.row_numbers[index]) or self.whole
        if section is not self.section:
            self.section, self.sheet_node = section, _node_in(section.titles)
            self.above = dict.fromkeys(self.texts, "")

    def _unnamed_node(self, index: int) -> str:
        name = self.file_stem if re.fullmatch(r"(Sheet\d*)?", self.section.name) else self.section.name
        self.table.warn(index, "node", f"No node is named here, so the rows go under “{name}”.")
        return name

    def _is_node_title(self, index: int) -> bool:
        """A line of its own such as "Node 2: Feed pump", in a sheet with no column for the node."""
        if self.table.has("node") or self.table.has("node_title"):
            return False
        filled = [cell for cell in self.table.sheet.rows[self.table.row_numbers[index] - 1] if cell != ""]
        if match := len(filled) == 1 and _NODE_TITLE.fullmatch(str(filled[0]).strip()):
            self.sheet_node = match[1]
        return bool(match)

    def _items(self, key: str, index: int) -> list[str]:
        items: list[str] = []
        for column in self.lists[key]:
            text = column[index]
            if self.links[index]:
                items += split_exactly(text)
            elif text.lower() in DITTO:
                items += self.items_above[key]
            elif text:
                items += split_items(text, ";" in text and "\n" not in text and self._splits_at_semicolons(key))
        self.items_above[key] = items
        return items if self.links[index] else list(dict.fromkeys(items))

    def _splits_at_semicolons(self, key: str) -> bool:
        choices = [("split", "It separates two of them"), ("keep", "It is part of the text")]
        question = f"What does a semicolon mean in a cell of {key}?"
        # A recommendation is a sentence, and may well have a semicolon in it.
        return (
            self.table.ask(f"semicolons_in_{key}", question, choices, "split" if key == "safeguards" else "keep")
            == "split"
        )

    def _codes(self, index: int) -> dict[str, str]:
        codes = {}
        for key, column in self.codes.items():
            text = self.codes_above.get(key, "") if column[index].lower() in DITTO else column[index]
            if code := text if self.links[index] else code_text(text):
                codes[key] = code
        self.codes_above = codes
        return dict(codes)


def _titled(nodes: Iterable[tuple[str, str]]) -> list[str]:
    """A node's number and its title, which may be given only the first time."""
    titles: dict[str, str] = {}
    return [f"{node} {titles.setdefault(node, title) if node else title}".strip() for node, title in nodes]


def _deviation(guideword: str, parameter: str) -> str:
    if not guideword or not parameter or parameter.lower() in guideword.lower():
        return guideword or parameter
    return f"{guideword} {parameter.lower() if parameter.istitle() else parameter}"


def _without_outline(texts: list[str]) -> list[str]:
    """Rows are numbered by position, so a column's own numbering (1.2.3.) goes."""
    if all(_OUTLINE.match(text) or _NODE_TITLE.fullmatch(text) for text in texts if text):
        return [_OUTLINE.sub("", text) for text in texts]
    return texts


def _node_in(titles: list[list[str]]) -> str:
    for cells in titles:
        for position, text in enumerate(cells):
            if re.fullmatch(r"node( name| title| description)?\s*:?", text, re.IGNORECASE) and cells[position + 1 :]:
                return cells[position + 1]
            if match := _NODE_TITLE.fullmatch(text):
                return match[1]
    return ""
