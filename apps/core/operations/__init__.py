"""Edits as pages and the API send them. Every generic write, from any of them, ends here."""

from apps.core.operations.applying import apply_operations, current_rows, new_row
from apps.core.operations.base import CHECK, MOST_OPERATIONS, Action, Operation

__all__ = ["CHECK", "MOST_OPERATIONS", "Action", "Operation", "apply_operations", "current_rows", "new_row"]
