"""What reading a file has to tell the user: refusals, problems and questions."""

from collections.abc import Iterable
from dataclasses import dataclass, field

MB = 1024 * 1024
MOST_PROBLEMS_LISTED = 1000
ANSWER_HINT = "Answer “"

Choice = tuple[str, str]
"""An answer's value and its label."""


class Refusal(Exception):
    """The file as a whole cannot be read. The message says why, in words for the user."""


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 50 * MB
    unpacked_bytes: int = 400 * MB
    rows: int = 200_000
    columns: int = 500
    cells: int = 12_000_000
    """Last row × last column, over all sheets. This is what bounds memory."""
    sheets: int = 300

    def check_size(self, size: int) -> None:
        if size > self.file_bytes:
            raise Refusal(f"The file is larger than the limit of {self.file_bytes // MB} MB. Split it into parts.")
        if not size:
            raise Refusal("The file is empty.")

    def too_large_unpacked(self) -> Refusal:
        return Refusal(f"Unpacked, the workbook is larger than the limit of {self.unpacked_bytes // MB} MB.")

    def too_many_rows(self) -> Refusal:
        return Refusal(f"The sheet has more than the limit of {self.rows:,} rows. Split it into parts.")

    def too_many_columns(self) -> Refusal:
        return Refusal(f"The sheet has values beyond the limit of {self.columns:,} columns.")

    def too_many_cells(self) -> Refusal:
        return Refusal(
            f"The file spans more than the limit of {self.cells:,} cells. "
            "Delete stray values far from the table, or split it into parts."
        )


@dataclass(frozen=True)
class Problem:
    row: int | None
    """As the spreadsheet numbers it, from 1."""
    column: str | None
    message: str
    stops: bool = True

    @property
    def question(self) -> str:
        """If an answer is lacking, the question without the hint on how a script gives one."""
        return self.message.rpartition(ANSWER_HINT)[0]


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    choices: tuple[Choice, ...]
    """Empty when the answer is free text."""
    answer: str | None
    """The user's answer, else the default, else None, which stops the import."""


@dataclass
class Findings:
    """Collects the problems and questions of one reading."""

    answers: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    errors: int = 0
    warnings: int = 0

    def error(self, message: str, row: int | None = None, column: str | None = None) -> None:
        self.errors += 1
        if self.errors <= MOST_PROBLEMS_LISTED:
            self.problems.append(Problem(row, column, message))

    def warn(self, message: str, row: int | None = None, column: str | None = None) -> None:
        self.warnings += 1
        if self.warnings <= MOST_PROBLEMS_LISTED:
            self.problems.append(Problem(row, column, message, stops=False))

    def ask(
        self,
        key: str,
        text: str,
        choices: Iterable[Choice] = (),
        default: str | None = None,
        row: int | None = None,
        column: str | None = None,
    ) -> str | None:
        """The answer to a question. With neither an answer nor a default it is None, and the import stops."""
        if key in self.questions:
            return self.questions[key].answer
        choices = tuple(choices)
        values = [value for value, _ in choices]
        answer = self.answers.get(key) or default
        if answer is None:
            options = f" with one of: {', '.join(values[:12])}" if values else ""
            self.error(f"{text} {ANSWER_HINT}{key}”{options}.", row, column)
        elif values and answer not in values:
            self.error(f"“{answer}” is no answer to “{key}”. Choose one of: {', '.join(values[:12])}.", row, column)
            answer = None
        self.questions[key] = Question(key, text, choices, answer)
        return answer

    def listed(self) -> list[Problem]:
        """What stops the import first, each part in the order of the sheet."""
        failed = {(problem.row, problem.column) for problem in self.problems if problem.stops and problem.row}
        problems = [
            problem for problem in self.problems if problem.stops or (problem.row, problem.column) not in failed
        ]
        problems.sort(key=lambda problem: (not problem.stops, problem.row or 0))
        if left_out := self.errors + self.warnings - len(self.problems):
            problems.append(Problem(None, None, f"{left_out:,} more problems are not listed.", stops=False))
        return problems
