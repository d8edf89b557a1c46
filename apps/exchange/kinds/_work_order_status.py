"""What a work order's status says: that it was cancelled, that it is still open, or that it is done."""

import re
from functools import lru_cache
from typing import Literal

from apps.exchange.kinds._work_order_columns import CANCELLED_IF_MARKED
from apps.exchange.reader import Table, squash

Progress = Literal["cancelled", "done", "open", ""]

TICKS = frozenset(["x", "y", "yes", "true", "1", "ja"])
_FLAGS = tuple(map(squash, CANCELLED_IF_MARKED))
# SAP lists several codes in one cell, and a cancelled order may be closed too. So the first match here counts.
_PROGRESS: dict[Progress, re.Pattern[str]] = {
    "cancelled": re.compile(
        r"^(can|dup|rej|del)$|\b(cancel(l?ed)?|canc|cncl|cnld|void(ed)?|deleted|rejected|withdrawn|abandoned"
        r"|duplicated?|(raised|created|entered) in error|dlfl|dlt|ncmp|storniert|lövm|lökz)\b"
        r"|(^|[^\w ] ?|\b(closed|work|job|order) )not required\b"
    ),
    "done": re.compile(r"\b(comp|completed?|closed?|done|finished|teco|clsd|cnf|noco|tabg|abgs)\b"),
    "open": re.compile(
        r"\b(open|new|created|planned|scheduled|released|approved|progress|started|waiting|pending|hold|incomplete"
        r"|crtd|rel|pcnf|osno|nopr|w?appr|inprg|wsch|wmatl|wpcond|frei|erof)\b"
    ),
}
# Systems write the years 0000, 1899, 1900 and 9999 for "never".
_DAY = re.compile(r"20\d\d-\d|\d{1,2}[-/. ]\w{1,9}[-/. ](?:20\d\d|[0-6][1-9]|[1-6]0)\b")
_NOT_YET = re.compile(r"\b(not|no|partly|partially)\s+(?!required)|\b(request(ed)?|pending|awaiting|to be)\b")


def progress_of(table: Table) -> list[tuple[Progress, str]]:
    """For each row, what its statuses come to, and the status that says so."""
    found: list[tuple[Progress, str]] = [("", "")] * len(table)
    order = [*_PROGRESS, ""]
    for heading in table.headings("status"):
        is_flag = squash(heading.name) in _FLAGS
        for index, text in enumerate(table.texts(heading)):
            is_marked = text.lower() in TICKS or _DAY.match(text)
            status = (heading.name if is_marked else "") if is_flag else text
            progress = "cancelled" if is_flag and status else _progress(status)
            if order.index(progress) < order.index(found[index][0]):
                found[index] = progress, status
    return found


@lru_cache(maxsize=1024)
def _progress(status: str) -> Progress:
    """
    >>> [_progress(each) for each in ("CAN", "REL PCNF", "TECO DLFL", "Cancel requested", "Not completed", "COMP")]
    ['cancelled', 'open', 'cancelled', 'open', 'open', 'done']
    """
    status = status[:200].lower().replace("_", " ")
    if _NOT_YET.search(status):
        return "open"
    return next((progress for progress, pattern in _PROGRESS.items() if pattern.search(status)), "")


def other_statuses(table: Table) -> list[str]:
    """For each row, the statuses that say none of this, as lines for its note."""
    lines = [""] * len(table)
    for heading in table.headings("status"):
        for index, text in enumerate(table.texts(heading) if squash(heading.name) not in _FLAGS else ()):
            if text and not _progress(text):
                lines[index] += f"\n{heading.label}: {text}"
    return lines
