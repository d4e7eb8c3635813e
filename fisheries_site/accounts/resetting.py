"""Resetting a forgotten password by email."""

import threading
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.contrib.auth import forms, views
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse_lazy
from django.utils.decorators import method_decorator

from fisheries_site.accounts.counters import seconds_to_wait
from fisheries_site.accounts.forms import NewPasswordForm
from fisheries_site.accounts.lockouts import unlock

EMAILS_AN_HOUR = 3


class ResetForm(forms.PasswordResetForm):
    def get_users(self, email: str) -> Iterator[Any]:
        for user in super().get_users(email):
            if not seconds_to_wait(f"reset-{user.pk}", EMAILS_AN_HOUR, 3600):
                yield user

    def send_mail(self, *args: Any, **kwargs: Any) -> None:
        """Apart from the request, whose length would otherwise tell who has an account."""
        threading.Thread(target=super().send_mail, args=args, kwargs=kwargs, name="email").start()


class AskForLink(views.PasswordResetView):
    form_class = ResetForm
    template_name = "accounts/reset.html"
    subject_template_name = "accounts/reset_subject.txt"
    email_template_name = "accounts/reset_email.txt"
    success_url = reverse_lazy("password-reset-sent")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(can_email=settings.CAN_EMAIL, **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        handler = super().post if settings.CAN_EMAIL else self.get
        return handler(request, *args, **kwargs)


class LinkSent(views.PasswordResetDoneView):
    template_name = "accounts/reset_sent.html"
    extra_context = {"most": EMAILS_AN_HOUR}


@method_decorator(login_not_required, name="dispatch")
class ChoosePassword(SuccessMessageMixin, views.PasswordResetConfirmView):
    form_class = NewPasswordForm
    template_name = "accounts/reset_choose.html"
    success_url = reverse_lazy("login")
    success_message = "Your password has been changed. Log in with it."

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        """The token comes in the query, since paths are logged. Django moves it to the session."""
        token = request.GET.get("token", self.reset_url_token)
        return super().dispatch(request, *args, token=token, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        unlock(actor=form.user, user=form.user)
        return super().form_valid(form)
