"""When a survey's readings were taken: by a column, by each column's heading, or by the sheet's title."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import cache

from apps.exchange.kinds._survey_columns import YEAR
from apps.exchange.kinds._titles import DATE, dates_in
from apps.exchange.reader import Heading, Table, dates
from apps.exchange.reader.cells import quoted
from apps.maintenance.moments import day_of

_ANOTHER_EVENT = re.compile(
    r"\b(next|due|prev\w*|last|prior|print\w*|issue\w*|rev|revis\w*|calib\w*|cal|expir\w*|valid|install\w*|built"
    r"|commission\w*|service|export\w*|approv\w*|review\w*|sign\w*|baseline|report(ed)?( date| on)|date of report)\b",
    re.IGNORECASE,
)
_THE_SURVEY = re.compile(r"survey|insp|measur|test|exam|reading|taken", re.IGNORECASE)


def date_in_heading(table: Table, heading: Heading) -> date | None:
    """None if the heading names no day, and an error if it names only a year."""
    if found := DATE.search(heading.text.replace("_", " ")) or DATE.search(heading.group):
        return _day(table, found[0], heading)
    if YEAR.search(heading.name):
        table.error(
            None, heading, "The sheet has no column of dates, and this heading is no whole date, such as 2024-05-31."
        )
    return None


def dates_by_title(table: Table) -> list[date | None]:
    """For each row. Of several sheets that are read as one, each has its own title."""

    @cache
    def of_section(start: int | None) -> date | None:
        section = None if start is None else table.sheet.section_of(start + 1)
        name, titles = (section.name, section.titles) if section else (table.sheet.name, table.titles)
        return _title_date(table, [*titles, [name]], name if section else "")

    sections = map(table.sheet.section_of, table.row_numbers)
    return [of_section(section.start if section else None) for section in sections]


def _title_date(table: Table, titles: Sequence[Sequence[str]], sheet: str) -> date | None:
    found = [(words, text) for words, text in dates_in(titles) if _is_date(text) and not _ANOTHER_EVENT.search(words)]
    texts = {text for words, text in found if _THE_SURVEY.search(words)} or {text for _, text in found}
    key, where = (f"date_{sheet}", f"The sheet {quoted(sheet)}") if sheet else ("date", "The sheet")
    if len(texts) == 1 and not table.findings.answers.get(key):
        if day := _day(table, texts.pop(), None):
            table.warn(None, "date", f"{where} has no column of dates. Its readings are dated {day}, from its title.")
        return day
    answer = table.ask(key, f"{where} has no column of dates. On which day, such as 2024-05-31, was the survey made?")
    return _day(table, answer, None) if answer else None


def _is_date(text: str) -> bool:
    with suppress(ValueError):
        return bool(dates.parse_moment(text, dates.DAY_FIRST))
    return False


def _day(table: Table, text: str, heading: Heading | None) -> date | None:
    try:
        try:
            return day_of(dates.parse_moment(text, _order_shown(table)))
        except dates.EitherOrder:
            order = table.ask_date_order(None, heading, text)
            return day_of(dates.parse_moment(text, order)) if order else None
    except ValueError as why:
        table.error(None, heading, f"{quoted(text)} {why}.")
        return None


def _order_shown(table: Table) -> str | None:
    texts = [*table.titles, [heading.text for heading in table.header.headings]]
    orders = {dates.order_shown(text) for _, text in dates_in(texts)} - {None}
    return orders.pop() if len(orders) == 1 else None
