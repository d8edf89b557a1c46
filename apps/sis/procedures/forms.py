from datetime import date
from typing import Any

from django import forms

from apps.sis.procedures.results import Results, steps_text


class SignatureForm(forms.Form):
    tested_on = forms.DateField(label="Day of the test", widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))
    incomplete = forms.BooleanField(required=False)

    def __init__(self, results: Results, day: date, data: Any = None) -> None:
        super().__init__(data, initial={"tested_on": day})
        if results.undone:
            self.fields["incomplete"].label = f"Sign it with {steps_text(results.undone)} not done"
        else:
            del self.fields["incomplete"]


class CorrectionForm(forms.Form):
    reason = forms.CharField(label="What was wrong", widget=forms.Textarea({"rows": 3}), max_length=2000)
