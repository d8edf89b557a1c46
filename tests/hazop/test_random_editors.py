"""Three people type blind into one node, through outages and reloads. Every stored value was typed, in that row.

`SEEDS=1-50 ./run test tests/hazop/test_random_editors.py` tries more seeds.
"""

import json
import os
import random
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count

import pytest

from apps.core.models import AuditChange
from apps.core.resource import resource_of
from tests.scribe import PATIENCE_MS, Scribe

pytestmark = pytest.mark.browser

FIRST, _, LAST = os.environ.get("SEEDS", "1").partition("-")
TURNS = 120
PARENT = {"deviation": "study_node", "cause": "deviation", "consequence": "cause"}
LISTS = {"safeguard": "safeguards", "recommendation": "recommendations"}
# What is typed along a line: the column, and the Tabs that lead to it from the one before.
LINE = [
    *(("deviation.text", 0), ("cause.text", 1), ("consequence.text", 1), ("consequence.before_risk", 3)),
    *(("safeguard.text", 1), ("recommendation.text", 4)),
]
ADDING = {"Alt+c": 1, "Alt+q": 2, "Alt+s": 4, "Alt+r": 5}
COMMON_WORDS = ["Common one", "Common two", "Alarm"]
POINT = """([column, share]) => {
    const cells = [...document.querySelectorAll(`td[data-key$=" ${column}"]`)];
    cells[Math.floor(share * cells.length)].dispatchEvent(new MouseEvent("mousedown", {bubbles: true}));
}"""
CURSOR = """() => [document.querySelector("td.is-current")?.dataset.key, document.activeElement.ariaLabel ?? ""]"""
NOTE_CARDS = """new MutationObserver(() => {
    for (const {textContent} of document.querySelectorAll(".grid-problems blockquote")) {
        sessionStorage[`card ${textContent}`] = "";
    }
}).observe(document, {childList: true, subtree: true})"""
NOT_SHOWN = """async ([texts, patience]) => {
    const shown = ([key, text]) => document.querySelector(`td[data-key="${key}"]`)?.textContent.includes(text);
    const lacking = () => Object.entries(texts).filter(entry => !shown(entry));
    const end = Date.now() + patience;
    while (lacking().length && Date.now() < end) await new Promise(done => setTimeout(done, 100));
    return lacking();
}"""


@dataclass
class Typed:
    column: str
    text: str
    # The row that the person pointed at, or the parent of the empty cell that they did.
    anchor: str
    # What they typed further left in the same line.
    earlier: list["Typed"]
    withdrawn: bool = False


@dataclass
class Editor:
    scribe: Scribe
    chance: random.Random
    words: count
    typed: list[Typed] = field(default_factory=list)

    def turns(self):
        """Stops wherever a colleague, the network or the server may get in between."""
        acts = {self.type_a_line: 12, self.rearrange: 3, self.change_the_line: 4, self.decide: 3, self.reload: 1}
        while True:
            yield from self.chance.choices(list(acts), list(acts.values()))[0]() or ()
            yield

    def point(self, column):
        self.scribe.page.evaluate(POINT, [column, self.chance.random()])

    def type_a_line(self):
        chance, scribe = self.chance, self.scribe
        start = chance.randrange(len(LINE))
        self.point(LINE[start][0])
        if start and chance.random() < 0.25:
            keys, start = chance.choice(list(ADDING.items()))
            scribe.do(f"<{keys}>")
        key, label = scribe.page.evaluate(CURSOR)
        if not key:
            return
        anchor, earlier = key.split()[0], []
        yield
        for place in range(start, chance.randint(start, len(LINE) - 1) + 1):
            column, tabs = LINE[place]
            if place > start:
                scribe.do(f"<{' Tab' * (tabs - 1)}>")
            common = column.split(".")[0] in LISTS or (place == start and label.endswith(": empty"))
            if "risk" in column:
                parts = [chance.choice("ABCDE"), chance.choice("12345")]
            elif common and chance.random() < 0.4:
                parts = [(word := chance.choice(COMMON_WORDS))[:3], word[3:]]
            else:
                parts = [f"w{next(self.words)}w", f"x{next(self.words)}x"]
            self.type_over(parts[0])
            yield
            if parts[0][0] == "w" and chance.random() < 0.06:
                self.typed.append(Typed(column, parts.pop(0), anchor, earlier[:]))
                self.reload()
                if not scribe.cursor.count():
                    return
                self.type_over(parts[0])
            else:
                scribe.do(parts[1])
            self.typed.append(Typed(column, "".join(parts), anchor, earlier[:]))
            earlier.append(self.typed[-1])
            scribe.do("<Tab>")
            if chance.random() < 0.5:
                yield

    def type_over(self, text):
        _, label = self.scribe.page.evaluate(CURSOR)
        for typed in self.typed:
            typed.withdrawn |= label.endswith(f": {typed.text}")
        self.scribe.do(text)

    def rearrange(self):
        keys = self.chance.choice(["Control+Delete", "Control+Delete", "Alt+ArrowUp", "Alt+ArrowDown", "Control+z"])
        self.point(self.chance.choice(LINE)[0])
        yield
        for typed in self.typed[-6:] if keys == "Control+z" else ():
            typed.withdrawn = True
        self.scribe.do(f"<{keys}>")

    def change_the_line(self):
        self.scribe.line(self.chance.choice(["", "", "cut", "deaf"]))

    def decide(self):
        """Presses a button of the first card."""
        choices = ["Keep mine", "Restore the row and save", "Save it anyway", "Delete it anyway"]
        if self.chance.random() < 0.25:
            choices = []
        self.scribe.page.evaluate(
            """labels => {
                const buttons = [...document.querySelectorAll(".grid-problems section:first-child button")];
                labels.map(label => buttons.find(({textContent}) => textContent === label)).find(Boolean)?.click();
            }""",
            [*choices, "Keep theirs", "Discard", "Keep it"],
        )

    def reload(self):
        self.scribe.page.reload()
        self.scribe.page.wait_for_selector("td[data-key]")

    def finish(self):
        page = self.scribe.line("").page
        page.evaluate(POINT, ["deviation.text", 0])
        while True:
            status = page.wait_for_selector(".grid-status:is([data-state=saved], [data-state=problem])")
            if status.get_attribute("data-state") == "saved":
                return
            self.decide()

    def noted(self, kind):
        notes = self.scribe.page.evaluate("Object.keys(sessionStorage)")
        return [note.removeprefix(kind) for note in notes if note.startswith(kind)]


class History:
    """The audit trail, played back: everything that each row has held, and every row that it has lain in."""

    def __init__(self, plant):
        self.rows, self.parents, self.held = {}, defaultdict(set), set()
        changes = AuditChange.objects.filter(entry__plant=plant).order_by("pk")
        by_entry = defaultdict(list)
        for change in changes:
            by_entry[change.entry_id].append(change)
        for entry in by_entry.values():
            for change in entry:
                if resource := resource_of(change.model):
                    row = self.rows.setdefault(change.row_id, {"type": resource.type})
                    row.update(json.loads(change.after), deleted=change.action == "delete")
            self._note()

    def _note(self):
        for pk, row in self.rows.items():
            if row["type"] not in PARENT or row["deleted"]:
                continue
            self.parents[pk].add(row[PARENT[row["type"]]])
            values = [(f"{row['type']}.text", row.get("text"))]
            values += [("consequence.before_risk", row.get("before_likelihood", "") + row.get("before_people", ""))]
            for kind, listing in LISTS.items():
                values += [(f"{kind}.text", self.rows[each]["text"]) for each in row.get(listing, ())]
            self.held |= {(pk, column, text) for column, text in values if text}

    def line_of(self, pk):
        return {pk}.union(*map(self.line_of, self.parents.get(pk, ())))

    def holders(self, typed):
        return {pk for pk, column, text in self.held if (column, text) == (typed.column, typed.text)}

    def was_meant_for(self, pk, typed, twins):
        line, anchor = self.line_of(pk), typed.anchor
        while anchor not in line and anchor in twins:
            anchor = twins[anchor]
        if anchor not in line:
            return False
        # Whatever was typed further left, and was saved, must be in the same line.
        pointed_at = f"{self.rows[anchor]['type']}.text"
        worded = [each for each in typed.earlier if each.column.removesuffix(".text") in PARENT]
        return all(self.holders(each) & line for each in worded if each.column != pointed_at and self.holders(each))


@pytest.mark.parametrize("seed", range(int(FIRST), int(LAST or FIRST) + 1))
@pytest.mark.long
def test_every_stored_value_was_typed_in_that_row(page_as, plant, study, sheet, seed):
    chance, words = random.Random(seed), count()
    at_first = History(plant).held
    editors = []
    for role in ("engineer", "supervisor", "admin")[: 2 + seed % 2]:
        page = page_as(role)
        page.add_init_script(NOTE_CARDS)
        editors.append(Editor(Scribe(page, study), random.Random(chance.random()), words))
    turns = [editor.turns() for editor in editors]
    for _ in range(TURNS):
        next(chance.choice(turns))
        if chance.random() < 0.3:
            chance.choice(editors).scribe.poll()
    for editor, unfinished in zip(editors, turns, strict=True):
        unfinished.close()
        editor.scribe.do("<Escape Escape>")
        editor.finish()

    history = History(plant)
    typed = [each for editor in editors for each in editor.typed]
    twins = dict(note.split() for editor in editors for note in editor.noted("twin "))
    stored = history.held - at_first
    by_value = defaultdict(list)
    for each in typed:
        by_value[each.column, each.text].append(each)
    misplaced = [
        (pk, column, text)
        for pk, column, text in stored
        if not any(history.was_meant_for(pk, each, twins) for each in by_value[column, text])
    ]
    assert len(stored) > 5
    assert not misplaced

    # Nothing went missing without a word, and everyone ends up with the same sheet.
    cards = "\n".join(note for editor in editors for note in editor.noted("card "))
    own_words = [each for each in typed if each.text[0] in "wx" and not each.withdrawn]
    assert not [each for each in own_words if not history.holders(each) and each.text not in cards]
    node = str(sheet.rows[0].cause.deviation.study_node_id)
    texts = {
        f"{pk} {row['type']}.text": row.get("text", "")
        for pk, row in history.rows.items()
        if row["type"] in PARENT and not row["deleted"] and node in history.line_of(pk)
    }
    for editor in editors:
        assert not editor.scribe.poll().page.evaluate(NOT_SHOWN, [texts, PATIENCE_MS])
