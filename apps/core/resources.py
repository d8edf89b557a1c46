from typing import Any

from apps.core.attachments import resources  # noqa: F401  It registers its own.
from apps.core.models import FileFault
from apps.core.resource import Resource, register
from apps.core.roles import Need
from apps.core.writing import Batch, Edit


@register
class FileFaults(Resource):
    """Stored files that are missing or damaged. A fault ends when its file is whole. A `reason` writes the file off."""

    model = FileFault
    type = "file_fault"
    route = "file-faults"
    fields = ("reason",)
    read_only = ("file", "problem", "written_off_by")
    actions = frozenset({"update"})
    read = write = Need.MANAGE

    def adapt_form(self, form: Any, user: Any) -> None:
        form.fields["reason"].required = not form.row.reason

    def update(self, batch: Batch, edits: list[Edit[Any]]) -> None:
        def signed(edit: Edit[Any]) -> Edit[Any]:
            by = batch.actor.name if edit.values["reason"].strip() else ""
            return Edit(edit.row, {"reason": edit.values["reason"].strip(), "written_off_by": by}, edit.old)

        super().update(batch, [signed(edit) if "reason" in edit.values else edit for edit in edits])
