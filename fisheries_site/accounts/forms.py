from typing import Any

from django import forms
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.password_validation import validate_password

from fisheries_site.accounts.models import Region, User


class UserForm(forms.ModelForm):
    new_password = forms.CharField(
        label="Password",
        strip=False,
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
            "is_active": "",
            "role": "Officers enter and edit surveys. Managers read and approve them. Analysts do "
            "an officer's work and the modelling. Administrators do everything, in all regions.",
        }

    def __init__(self, data: dict | None, instance: User) -> None:
        super().__init__(data, instance=instance)
        if instance.pk:
            self.fields["new_password"].required = False
            self.fields["new_password"].help_text = "Leave it blank to keep the current one."

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            validate_password(password, self.instance)
        return password


class PasswordForm(PasswordChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.help_text = ""


class RegionForm(forms.ModelForm):
    class Meta:
        model = Region
        fields = ["name"]
        labels = {"name": "Name of the new region"}


class TokenForm(forms.Form):
    name = forms.CharField(label="What will use the token", max_length=100)
