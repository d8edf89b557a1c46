"""The columns of a LOPA sheet that hold layers and modifiers, each with its name and its marks."""

import re
from collections.abc import Sequence

from apps.core.nothing import says_nothing
from apps.core.numbers import parse_number
from apps.exchange.reader import Heading, Table
from apps.exchange.reader.cells import quoted, text_of
from apps.exchange.reader.columns import words_of

from .lopa_columns import FIGURE_WORDS, name_of
from .lopa_marks import INSTALLED, NO_CREDIT, MarkColumn, mark_alone, mark_in, weakest, yes_or_no
from .lopa_totals import Figure

_MARKED_FIGURE = re.compile(r"(?P<figure>[\d.][^\s(]*)[\s,;–-]*(?P<mark>\(.+\)|[^\W\d].{3,})", re.DOTALL)


class FigureColumn:
    def __init__(self, table: Table, key: str, heading: Heading, names: Heading | None) -> None:
        self.table, self.key, self.heading, self.names_heading = table, key, heading, names
        self.names = ["" if says_nothing(name) else name for name in table.texts(names or "")]
        self.title = name_of(heading)
        headings = filter(None, (heading, names))
        self.mark = weakest([mark_in(text) for each in headings for text in (each.text, each.group)])
        self.mark_columns: list[MarkColumn] = []
        self.cell_marks: dict[int, str] = {}
        self.notes: list[list[str]] = []
        """The sheet's columns of notes, if each of its lines is one layer's."""
        self.values = self._values()

    def figure(self, index: int) -> Figure | None:
        name, value = self.names[index], self.values[index]
        if not name and value in (None, 1):
            return None
        figure = Figure(self.key, self.heading, name or self.title, value, is_named=bool(name))
        if value == 1 or self.cell_marks.get(index) == NO_CREDIT:
            figure.mark = NO_CREDIT
        elif self.key == "layer":
            # A state that is spelt out beats what a name suggests: a "New trip" may have been fitted since.
            marks = [column.mark(index) for column in self.mark_columns] + [self.cell_marks.get(index, "")]
            hints = [mark_in(name), self.mark, *(mark_alone(notes[index]) for notes in self.notes)]
            figure.mark = weakest(marks if INSTALLED in marks else [*marks, *hints])
        return figure

    def _values(self) -> list[float | None]:
        """A cell may say "No" in place of a figure, or "proposed" beside it."""
        table, heading = self.table, self.heading
        if not any(_mark_and_figure(text) for text in heading.values):
            return table.numbers(heading)
        values = table.numbers(heading, gaps=True)
        for index, text in enumerate(map(text_of, table.cells(heading))):
            try:
                if marked := _mark_and_figure(text):
                    self.cell_marks[index] = marked[0]
                    values[index] = parse_number(marked[1]) if marked[1] else None
                elif values[index] is None and not says_nothing(text):
                    table.error(index, heading, f"{quoted(text)} is not a number.")
            except ValueError as why:
                table.error(index, heading, str(why))
        return values


def _mark_and_figure(text: str) -> tuple[str, str] | None:
    if (both := _MARKED_FIGURE.fullmatch(text)) and (mark := mark_in(both["mark"])):
        return mark, both["figure"]
    is_no = text[:1] != "0" and (yes_or_no(text) is False or mark_in(text) == NO_CREDIT)
    return (NO_CREDIT, "") if is_no else None


def figure_columns(table: Table) -> list[FigureColumn]:
    columns = []
    for key in ("layer", "modifier"):
        name: Heading | None = None
        names, figures = table.headings(f"{key}_name"), table.headings(key)
        is_one_pair = len(names) == len(figures) == 1
        for heading in names + figures if is_one_pair else sorted(names + figures, key=lambda each: each.index):
            if table.mapping[heading.index] == key:
                columns.append(FigureColumn(table, key, heading, name))
            elif name:
                _no_figure(table, name, key)
            name = None if table.mapping[heading.index] == key else heading
        if name:
            _no_figure(table, name, key)
    layers, marks = [each for each in columns if each.key == "layer"], table.headings("layer_state")
    if len(layers) == 1 and layers[0].names_heading:
        layers[0].notes = [table.texts(heading) for heading in table.headings("notes")]
    for heading in marks if layers else ():
        column = _marked_by(heading, layers, marks_lead=marks[0].index < layers[0].heading.index)
        column.mark_columns.append(MarkColumn(table, heading))
        if set(words_of(column.title)) <= FIGURE_WORDS:  # "Alarm?" and then "PFD".
            column.title = heading.name.rstrip("? ") if not column.names_heading else column.title
    return columns


def _no_figure(table: Table, name: Heading, key: str) -> None:
    table.error(None, name, f"A column to the right of a {key}'s name must hold its figure.")


def _marked_by(marks: Heading, layers: Sequence[FigureColumn], marks_lead: bool) -> FigureColumn:
    """The layer that shares its group or its words, else the one that it stands beside."""
    words = set(words_of(marks.text))
    alike = (
        [each for each in layers if marks.group and each.heading.group == marks.group],
        [each for each in layers if set(words_of(each.title)) <= words],
        [each for each in layers if each.names_heading and each.names_heading.index < marks.index < each.heading.index],
    )
    before = [each for each in layers if each.heading.index < marks.index]
    beside = layers[min(len(before), len(layers) - 1)] if marks_lead or not before else before[-1]
    return next((found[0] for found in alike if len(found) == 1), beside)
