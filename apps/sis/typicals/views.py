from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.core.models import Plant
from apps.core.pages import PageRequest, plant_page
from apps.core.pages.forms import errors_on
from apps.core.roles import Need
from apps.plants.models import Node, SafetyFunction
from apps.plants.models.devices import SILS
from apps.sis.data import Place
from apps.sis.typicals.services import Typical, copy_as_typical, design_of, tagged_places
from apps.sis.views.design import offered_tags


class TypicalForm(forms.Form):
    name = forms.CharField(max_length=100)
    description = forms.CharField(required=False, help_text="What it detects, and what it then does.")
    node = forms.ModelChoiceField(Node.objects.none(), required=False)
    target_sil = forms.TypedChoiceField(
        label="Target SIL",
        choices=[("", "From LOPA"), *SILS],
        coerce=int,
        empty_value=None,
        required=False,
    )
    with_trip_points = forms.BooleanField(label="Keep the trip points and the process safety time", required=False)

    def __init__(self, source: SafetyFunction, places: Mapping[str, Sequence[Place]], data: Any) -> None:
        super().__init__(data)
        self.fields["node"].queryset = Node.objects.filter(plant=source.plant)  # type: ignore[attr-defined]
        self._places = places
        # By the item's id, so that a design that changes while the form is open cannot shift the tags.
        self.names = {tag: f"tag_{own[0].part.item_id}" for tag, own in places.items()}
        for tag, name in self.names.items():
            self.fields[name] = forms.CharField(
                required=False,
                initial=tag if places[tag][0].group.role == "logic_solver" else "",
                widget=forms.TextInput({"list": "tags", "autocomplete": "off", "aria-label": f"New tag for {tag}"}),
            )

    @property
    def tag_lines(self) -> list[tuple[str, Sequence[Place], forms.BoundField]]:
        return [(tag, self._places[tag], self[name]) for tag, name in self.names.items()]

    @property
    def typical(self) -> Typical:
        given = self.cleaned_data
        tags = {tag: given[name] for tag, name in self.names.items() if name in self.data}
        return Typical(tags=tags, **{name: given[name] for name in self.base_fields})


@plant_page(Need.EDIT, post=Need.EDIT, function=SafetyFunction)
def copy(request: PageRequest, plant: Plant, function: SafetyFunction) -> HttpResponse:
    form = TypicalForm(function, tagged_places(design_of(function)), request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form, {f"tags.{tag}": name for tag, name in form.names.items()}):
            made = copy_as_typical(request.actor, function, form.typical)
            messages.success(request, f"{made} is a copy of {function}. Check its SRS against its own hazard.")
            return redirect(made)
    return render(request, "sis/copy.html", {"row": function, "form": form, "tags": offered_tags(plant)})
