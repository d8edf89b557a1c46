"""Signing in, and a person's own account."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from apps.core.models import User
from apps.core.pages import PageRequest, site_page
from apps.core.sign_in import SignInForm

_CAME_BY_LINK = "came_by_link"


class SignIn(LoginView):
    template_name = "core/sign_in.html"
    form_class = SignInForm

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        if form.has_error("__all__", "throttled"):
            response.status_code = 429
        return response


@require_GET
def sign_in_link(request: HttpRequest, user_id: int, token: str) -> HttpResponse:
    user = User.objects.filter(pk=user_id, is_active=True).first()
    if user and default_token_generator.check_token(user, token):
        login(request, user)
        request.session[_CAME_BY_LINK] = True
        return redirect("core:password" if user.has_usable_password() or not user.is_administrator else "plants:list")
    if request.user.is_authenticated:
        return redirect("plants:list")
    messages.error(request, "That link has been used or is too old. Sign in, or ask an administrator for a new one.")
    return redirect("core:sign_in")


class ProfileForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ("name", "email", "units")


@site_page()
def profile(request: PageRequest) -> HttpResponse:
    form = ProfileForm(request.POST or None, instance=User.objects.get(pk=request.user.pk))
    if form.is_valid():
        form.save()
        messages.success(request, "Your account is saved.")
        return redirect("core:profile")
    return render(request, "core/form_page.html", {"form": form, "title": f"Your account: {request.user.username}"})


@site_page()
def password(request: PageRequest) -> HttpResponse:
    knows_old = request.user.has_usable_password() and not request.session.get(_CAME_BY_LINK)
    form = (PasswordChangeForm if knows_old else SetPasswordForm)(request.user, request.POST or None)
    form.fields["new_password1"].help_text = "At least 10 characters, and not a common password."
    form.fields["new_password2"].help_text = ""
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        request.session.pop(_CAME_BY_LINK, None)
        messages.success(request, f"Your password is set. Your user name is {request.user.username}.")
        return redirect("plants:list")
    title = "Change your password" if knows_old else "Choose a password"
    return render(request, "core/form_page.html", {"form": form, "title": title})
