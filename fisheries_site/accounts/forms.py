from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, SetPasswordForm
from django.contrib.auth.password_validation import validate_password
from django.core.validators import MaxLengthValidator

from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Scope
from fisheries_site.accounts.services import MAX_TOKEN_NAME

MAX_PASSWORD = 1000


class Limited(forms.BaseForm):
    """Django's own forms for logging in and passwords take text of any length."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.help_text = ""
            field.validators.append(
                MaxLengthValidator(getattr(field, "max_length", None) or MAX_PASSWORD)
            )


class LogInForm(Limited, AuthenticationForm):
    pass


class UserForm(forms.ModelForm):
    new_password = forms.CharField(
        label="Password",
        strip=False,
        max_length=MAX_PASSWORD,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}, render_value=True),
        help_text="At least 8 characters. The user can change it after logging in.",
    )

    class Meta:
        model = User
        fields = [
            "username",
            "first_name",
            "last_name",
            "email",
            "role",
            "all_regions",
            "regions",
            "is_active",
        ]
        widgets = {"regions": forms.CheckboxSelectMultiple}
        labels = {"is_active": "Can log in and use tokens"}
        help_texts = {
            "username": "Letters, digits and @ . + - _",
            "email": "For resetting a password, and for single sign-on.",
            "is_active": "",
            "role": "Officers enter and edit surveys. Managers read and approve them. Analysts do "
            "an officer's work and the modelling. Administrators do everything, in all regions.",
        }

    def __init__(self, data: dict | None, instance: User) -> None:
        super().__init__(data, instance=instance)
        if instance.pk:
            self.fields["new_password"].required = False
            self.fields["new_password"].help_text = "Leave it blank to keep the current one."
        elif settings.OIDC_ISSUER:
            self.fields["new_password"].required = False
            self.fields["new_password"].help_text = "Leave it blank for single sign-on only."

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            validate_password(password, self.instance)
        return password


class PasswordForm(Limited, PasswordChangeForm):
    pass


class NewPasswordForm(Limited, SetPasswordForm):
    pass


class RegionForm(forms.ModelForm):
    class Meta:
        model = Region
        fields = ["name"]
        labels = {"name": "Name of the new region"}


class TokenForm(forms.Form):
    name = forms.CharField(label="What will use the token", max_length=MAX_TOKEN_NAME)
    scope = forms.ChoiceField(
        label="What it can do",
        choices=Scope.choices[::-1],
        required=False,
        help_text="Never more than your role allows.",
    )
    days = forms.TypedChoiceField(
        label="Expires",
        choices=[("", "Never"), *((days, f"In {days} days") for days in (7, 30, 90, 365))],
        coerce=int,
        empty_value=None,
        required=False,
    )
    regions = forms.ModelMultipleChoiceField(
        Region.objects.none(),
        label="Only in these regions",
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text="Tick none for all of yours. A token that can do everything cannot be limited.",
    )

    def __init__(self, data: dict | None, actor: User) -> None:
        super().__init__(data)
        self.fields["regions"].queryset = Region.objects.visible_to(actor)  # type: ignore[attr-defined]

    def clean_scope(self) -> str:
        return self.cleaned_data["scope"] or Scope.ALL
