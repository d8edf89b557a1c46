from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.core.models import ApiToken, Membership, Plant
from apps.core.models.members import PEOPLE_ROLES
from apps.core.pages import PageRequest, plant_page
from apps.core.pages.forms import RowForm, errors_on
from apps.core.roles import Need, Role
from apps.core.tokens import create_token
from apps.core.views.accounts import show_link
from apps.plants.people import add_member


class MemberForm(forms.Form):
    username = forms.CharField(label="User name", max_length=150)
    role = forms.ChoiceField(choices=PEOPLE_ROLES, initial=Role.ENGINEER)
    name = forms.CharField(label="Full name", max_length=150, required=False, help_text="Only for a new account.")
    email = forms.EmailField(required=False, help_text="Only for a new account.")


@plant_page()
def people(request: PageRequest, plant: Plant) -> HttpResponse:
    context = {
        "members": Membership.objects.filter(plant=plant).select_related("user").order_by("user__username"),
        "tokens": ApiToken.objects.filter(plant=plant).select_related("created_by").order_by("created_at"),
    }
    return render(request, "plants/people.html", context)


@plant_page(Need.MANAGE, post=Need.MANAGE)
def new_member(request: PageRequest, plant: Plant) -> HttpResponse:
    form = MemberForm(request.POST or None)
    if form.is_valid():
        with errors_on(form):
            member, new = add_member(request.actor, plant, **form.cleaned_data)
            if new:
                return show_link(request, member.user, reverse("plants:people", args=[plant.code]))
            messages.success(request, f"{member} is now a member.")
            return redirect("plants:people", plant.code)
    return render(request, "core/form_page.html", {"form": form, "title": "Add a person", "submit": "Add"})


@plant_page(Need.MANAGE, post=Need.MANAGE)
def new_token(request: PageRequest, plant: Plant) -> HttpResponse:
    form = RowForm(plant, ApiToken(), ("name", "role"), request.POST or None)
    if form.is_valid():
        with errors_on(form):
            token, secret = create_token(request.actor, plant, **form.values)
            context = {
                "title": f"The token “{token.name}”",
                "secret": secret,
                "advice": "Copy it now: it is not kept, and cannot be shown again.",
                "back": reverse("plants:people", args=[plant.code]),
            }
            return render(request, "core/secret.html", context)
    return render(request, "core/form_page.html", {"form": form, "title": "New API token", "submit": "Make token"})
