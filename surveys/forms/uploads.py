from typing import Any

from django import forms

from fisheries_site.accounts.access import can
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action

MAX_FILES = 20


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFiles(forms.FileField):
    widget = ManyFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        if len(data or []) > MAX_FILES:
            raise forms.ValidationError(f"Choose at most {MAX_FILES} files at a time.")
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    uploads = ManyFiles(
        label="Files",
        help_text="CSV, Excel, OpenDocument or a zip of them, up to 500 MB in all",
        error_messages={"required": "Choose at least one file."},
    )
    region = forms.ModelChoiceField(
        Region.objects.none(), required=False, label="Region, where a file names none"
    )

    def __init__(self, data: Any, files: Any, *, actor: User) -> None:
        super().__init__(data, files)
        region: Any = self.fields["region"]
        region.empty_label = "Unassigned" if can(actor, Action.ADMINISTER) else None
        region.queryset = Region.objects.editable_by(actor).filter(simulated=False)
