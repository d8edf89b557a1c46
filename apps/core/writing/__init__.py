"""The one way to change a plant's data: role check, validation, save and audit entry in one transaction."""

from apps.core.writing.batch import Batch, Edit, writing

__all__ = ["Batch", "Edit", "writing"]
