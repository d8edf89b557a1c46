"""The one reader of spreadsheets. Plain Python: it needs neither Django nor a database."""

from .columns import Column, Heading, Mapping, squash
from .findings import Choice, Findings, Limits, Problem, Question, Refusal
from .table import Table

__all__ = [
    "Choice",
    "Column",
    "Findings",
    "Heading",
    "Limits",
    "Mapping",
    "Problem",
    "Question",
    "Refusal",
    "Table",
    "squash",
]
