import re

from django import forms

from apps.revalidation.impact import MOST_TAGS


def tags_in(text: str) -> list[str]:
    """As typed, or pasted from a column or a row of a spreadsheet. Raises a ValueError past the limit."""
    tags = [tag.strip() for tag in re.split(r"[,;\t\r\n]", text) if any(map(str.isalnum, tag))]
    if len(tags := list(dict.fromkeys(tags))) > MOST_TAGS:
        raise ValueError(f"This is {len(tags):,} tags. Ask for up to {MOST_TAGS} at a time.")
    return tags


class TagsForm(forms.Form):
    tags = forms.CharField(
        max_length=20_000,
        widget=forms.Textarea(attrs={"rows": 4, "autofocus": True}),
        help_text="With commas between, or one to a line.",
    )

    def clean_tags(self) -> list[str]:
        try:
            tags = tags_in(self.cleaned_data["tags"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
        if not tags:
            raise forms.ValidationError("A tag needs a letter or a digit.")
        return tags


class LinkForm(forms.Form):
    scenario = forms.UUIDField(required=False)
    consequence = forms.UUIDField(required=False)
    unforeseen = forms.BooleanField(required=False)
