from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import LoginView, PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fisheries_site.accounts import lockouts, services
from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.forms import LogInForm, PasswordForm, RegionForm, TokenForm, UserForm
from fisheries_site.accounts.models import Region, Token, User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.pages import show_refusal


class LogIn(LoginView):
    form_class = LogInForm
    template_name = "accounts/login.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(has_sso=bool(settings.OIDC_ISSUER), **kwargs)


class ChangePassword(SuccessMessageMixin, PasswordChangeView):
    form_class = PasswordForm
    template_name = "accounts/password.html"
    success_url = reverse_lazy("account")
    success_message = "Your password has been changed."


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    actor, secret = actor_of(request), None
    form = TokenForm(request.POST or None, actor)
    if form.is_valid():
        try:
            secret = services.create_token(actor=actor, user=actor, **form.cleaned_data)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            form = TokenForm(None, actor)
    context = {"form": form, "secret": secret, "tokens": actor.tokens.all()}
    return render(request, "accounts/account.html", context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    services.revoke_token(actor=actor, token=get_object_or_404(actor.tokens, pk=pk))
    messages.success(request, "The token has been revoked.")
    return redirect("account")


def people(request: HttpRequest) -> HttpResponse:
    actor, form = actor_of(request), RegionForm(request.POST or None)
    require(actor, Action.ADMINISTER)
    if form.is_valid():
        try:
            region = services.create_region(actor=actor, name=form.cleaned_data["name"])
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, f"The region {region} has been added.")
            return redirect("users")
    context = {
        "form": form,
        "people": User.objects.prefetch_related("regions"),
        "locked": lockouts.locked_usernames(),
        "regions": Region.objects.all(),
    }
    return render(request, "accounts/users.html", context)


@never_cache
def edit_user(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    actor = actor_of(request)
    require(actor, Action.ADMINISTER)
    form = UserForm(request.POST or None, get_object_or_404(User, pk=pk) if pk else User())
    if form.is_valid():
        try:
            user = services.save_user(
                actor=actor,
                user=form.instance,
                regions=form.cleaned_data["regions"],
                password=form.cleaned_data["new_password"],
            )
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            if user.pk == actor.pk:
                update_session_auth_hash(request, user)
            messages.success(request, f"{user} has been saved.")
            return redirect("users")
    # As stored, since the form has changed its own.
    person = User.objects.filter(pk=pk).first() if pk else None
    is_locked = person and person.username in lockouts.locked_usernames()
    context = {"form": form, "person": person, "is_locked": is_locked}
    return render(request, "accounts/user_form.html", context)


def _administrator(request: HttpRequest) -> User:
    require(actor := actor_of(request), Action.ADMINISTER)
    return actor


@require_POST
def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    actor, user = _administrator(request), get_object_or_404(User, pk=pk)
    lockouts.unlock(actor=actor, user=user)
    messages.success(request, f"{user} can log in again.")
    return redirect("user-edit", pk)


@require_POST
def unlink(request: HttpRequest, pk: int) -> HttpResponse:
    actor, user = _administrator(request), get_object_or_404(User, pk=pk)
    services.unlink_sign_on(actor=actor, user=user)
    messages.success(request, "Their next single sign-on will be matched by email address.")
    return redirect("user-edit", pk)


@require_POST
def revoke_users_token(request: HttpRequest, pk: int) -> HttpResponse:
    actor, token = _administrator(request), get_object_or_404(Token, pk=pk)
    services.revoke_token(actor=actor, token=token)
    messages.success(request, "The token has been revoked.")
    return redirect("user-edit", token.user_id)
