"""The date of an imported study's last team review, from which its revalidation falls due."""

import re
from contextlib import suppress
from datetime import date

from apps.exchange.reader import Findings
from apps.exchange.reader.cells import quoted
from apps.exchange.reader.dates import EitherOrder, parse_moment
from apps.maintenance.moments import day_of

from .draft import Draft

KEY = "reviewed_on"

_NOT_KNOWN = "not known"
_IN_A_TITLE = re.compile(
    r"(?:last reviewed(?: on)?|reviewed on|last team review|last revalidated(?: on)?):?\s+(.{6,30})$",
    re.IGNORECASE | re.MULTILINE,
)


def ask_review_date(draft: Draft, today: date, findings: Findings) -> None:
    question = "When did a team last review the whole study? Write the date as 2019-05-02."
    answer = findings.ask(KEY, question, default=_stated(draft, today) or _NOT_KNOWN) or ""
    try:
        if (day := review_date(answer)) and day > today:
            raise ValueError("is in the future")
    except EitherOrder:
        findings.error(
            f"The review date {quoted(answer)} could have its day or its month first. Write it as 2019-05-02."
        )
    except ValueError as why:
        findings.error(f"The review date {quoted(answer)} {why}. Correct it, or answer “{_NOT_KNOWN}”.")


def review_date(answer: str) -> date | None:
    return None if answer.strip().lower() in ("", _NOT_KNOWN) else day_of(parse_moment(answer.strip()))


def _stated(draft: Draft, today: date) -> str:
    """What an export carries, or a title row says beyond doubt."""
    title = _IN_A_TITLE.search(str(draft.study.get("scope") or ""))
    with suppress(ValueError):
        if (day := review_date(str(draft.study.get(KEY) or (title[1] if title else "")))) and day <= today:
            return str(day)
    return ""
