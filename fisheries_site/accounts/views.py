from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fisheries_site.accounts import services
from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.forms import PasswordForm, RegionForm, TokenForm, UserForm
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.pages import show_refusal


class ChangePassword(SuccessMessageMixin, PasswordChangeView):
    form_class = PasswordForm
    template_name = "accounts/password.html"
    success_url = reverse_lazy("account")
    success_message = "Your password has been changed."


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    actor, form, secret = actor_of(request), TokenForm(request.POST or None), None
    if form.is_valid():
        secret = services.create_token(actor=actor, user=actor, name=form.cleaned_data["name"])
        form = TokenForm()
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
    return render(request, "accounts/user_form.html", {"form": form})
