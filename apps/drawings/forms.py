from pathlib import PurePath
from typing import Any

from django import forms

from apps.drawings.models import Sheet
from apps.drawings.services.filing import Filing


class FilingForm(forms.Form):
    """One waiting sheet, filled in from its title block."""

    ticked = forms.BooleanField(required=False)
    number = forms.CharField(label="Drawing number", max_length=200, required=False)
    revision = forms.CharField(max_length=40, required=False)
    title = forms.CharField(max_length=300, required=False)
    further = forms.BooleanField(label="Add it to that revision as a further sheet", required=False)

    def __init__(self, sheet: Sheet, data: Any = None) -> None:
        initial = {
            "ticked": True,
            "number": sheet.suggested_number or PurePath(sheet.file.name).stem,
            "revision": sheet.suggested_revision,
            "title": sheet.suggested_title,
        }
        super().__init__(data, initial=initial, prefix=str(sheet.pk), label_suffix="")
        self.sheet = sheet

    @property
    def filing(self) -> Filing:
        return Filing(self.sheet, *(self.cleaned_data[name] for name in ("number", "revision", "title", "further")))
