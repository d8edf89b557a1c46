"""Whatever is done to a workbook, "Take what the file says" leaves the study equal to it."""

import os
import random

import pytest

from apps.hazop.models import Cause, Consequence, Deviation
from apps.studies.models import Recommendation, Safeguard, Study
from tests.exchange.importing import imported
from tests.exchange.merging import SYSTEM, Again, as_csv, lines_of, team_deletes, team_edits

SEEDS = range(int(os.environ.get("MERGE_SEEDS", 4)))
HEADINGS = "Node", "Deviation", "Cause", "Consequence", "Safeguards", "Severity", "Recommendations"
WORDS = "Pump Valve Drum Seal Leaks Fails Sticks Open Shut High Low Fire Gas P-1 P-2 V-7".split()  # noqa: SIM905


class Workbook:
    """A tree of [text, children], whose leaves are [text, safeguards, severity, recommendations]."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.shared = [self.text() for _ in range(5)]
        self.nodes = [self.grown(0) for _ in range(3)]

    def text(self):
        return " ".join(self.chance.sample(WORDS, self.chance.randint(2, 4)))

    def cells(self):
        safeguards, actions = (self.chance.sample(self.shared, self.chance.randint(0, 2)) for _ in range(2))
        return [safeguards, self.chance.choice(["", "1", "3", "5"]), actions]

    def grown(self, depth):
        if depth == 3:
            return [self.text(), *self.cells()]
        return [self.text(), [self.grown(depth + 1) for _ in range(self.chance.randint(1, 2))]]

    def siblings(self, depth):
        rows = self.nodes
        for _ in range(depth):
            rows = self.chance.choice(rows)[1]
        return rows

    def change(self):
        chance, depth = self.chance, self.chance.randrange(4)
        rows = self.siblings(depth)
        row, at = chance.choice(rows), chance.randrange(len(rows))
        match chance.choice(["slip", "rewrite", "add", "drop", "shuffle", "move", "cells", "shared"]):
            case "slip":
                row[0] += chance.choice(["s", " again", " P-9"])
            case "rewrite":
                row[0] = self.text()
            case "add":
                rows.insert(at, self.grown(depth))
            case "drop" if len(rows) > 1:
                del rows[at]
            case "shuffle":
                chance.shuffle(rows)
            case "move" if len(rows) > 1:
                moved = rows.pop(at)
                self.siblings(depth).append(moved)
            case "cells":
                chance.choice(self.siblings(3))[1:] = self.cells()
            case "shared":
                old = self.shared[at % 5]
                self.shared[at % 5] = new = old + "s"
                for listed in (each for line in self.lines() for each in (line[4], line[6])):
                    listed[:] = [new if each == old else each for each in listed]

    def lines(self):
        _tell_apart(self.nodes, 0)
        return [
            (node, deviation, cause, *leaf)
            for node, deviations in self.nodes
            for deviation, causes in deviations
            for cause, leaves in causes
            for leaf in leaves
        ]

    def file(self):
        def numbered(items):
            return "\n".join(f"- {item}" if len(items) > 1 else item for item in items)

        return as_csv(
            [HEADINGS, *((*line[:4], numbered(line[4]), line[5], numbered(line[6])) for line in self.lines())]
        )


def _tell_apart(rows, depth):
    """A sheet cannot hold two siblings with the same words."""
    seen = set()
    for row in rows:
        while row[0] in seen:
            row[0] += " too"
        seen.add(row[0])
        if depth < 3:
            _tell_apart(row[1], depth + 1)


def work_as_a_team(book, add):
    def some(model):
        return book.chance.choice(list(model.objects.all()))

    rounds = add(Safeguard(study=Study.objects.get(), text="Rounds"))
    team_edits(some(book.chance.choice([Deviation, Cause, Consequence])), text=book.text())
    team_edits(some(Consequence), before_people="2", safeguards=[rounds.pk], position=0.25)
    add(Consequence(cause=some(Cause), text=book.text()))
    team_deletes(some(book.chance.choice([Cause, Consequence])))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("mode", ["file", "replace"])
def test_the_study_equals_the_file(plant, add, seed, mode):
    book = Workbook(seed)
    imported(SYSTEM, plant, "hazop", book.file())
    for _ in range(3):
        for _ in range(book.chance.randint(2, 10)):
            book.change()
        if mode == "replace":
            work_as_a_team(book, add)
        again = Again(plant, book.file(), mode, name="study.csv")
        again.commit()
        assert lines_of(plant) == book.lines()
        for model, column in ((Safeguard, 4), (Recommendation, 6)):
            listed = {text for line in book.lines() for text in line[column]}
            assert sorted(model.objects.values_list("text", flat=True)) == sorted(listed)
        assert Cause.objects.count() == len({line[:3] for line in book.lines()})
    assert again.listed() == []
