"""Everyone's accounts, for a site administrator."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.core.first_start import sign_in_path
from apps.core.models import User
from apps.core.pages import PageRequest, page_of, site_page


class AccountForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ("username", "name", "email", "is_active", "is_administrator")

    def clean(self) -> Any:
        others = User.objects.filter(is_active=True, is_administrator=True).exclude(pk=self.instance.pk)
        if not (self.cleaned_data["is_active"] and self.cleaned_data["is_administrator"]) and not others.exists():
            raise forms.ValidationError("This is the only site administrator. Make someone else one first.")
        return super().clean()


def show_link(request: HttpRequest, user: User, back: str) -> HttpResponse:
    context = {
        "title": f"A sign-in link for {user}",
        "secret": request.build_absolute_uri(sign_in_path(user)),
        "advice": "Send it to them. It works once, for three days, and lets them choose a password.",
        "back": back,
    }
    return render(request, "core/secret.html", context)


@site_page(administrator=True)
def accounts(request: PageRequest) -> HttpResponse:
    return render(request, "core/accounts.html", {"page": page_of(request, User.objects.all())})


@site_page(administrator=True)
def account(request: PageRequest, user_id: int | None = None) -> HttpResponse:
    user = User() if user_id is None else get_object_or_404(User, pk=user_id)
    title = "New account" if user_id is None else f"Account of {user}"
    form = AccountForm(request.POST or None, instance=user)
    if not form.is_valid():
        return render(request, "core/form_page.html", {"form": form, "title": title})
    if user_id is None:
        user.set_unusable_password()
        return show_link(request, form.save(), reverse("core:accounts"))
    form.save()
    messages.success(request, f"The account of {user} is saved.")
    return redirect("core:accounts")


@site_page(administrator=True)
@require_POST
def new_link(request: PageRequest, user_id: int) -> HttpResponse:
    return show_link(request, get_object_or_404(User, pk=user_id, is_active=True), reverse("core:accounts"))
