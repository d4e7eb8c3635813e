from django.db import models

from fisheries_site.accounts.models import User
from surveys.models.surveys import survey_link


class Attachment(models.Model):
    """A photograph or a scan. It lives in the database, so that only the gate can serve it."""

    survey = survey_link("attachments")
    name = models.CharField(max_length=255)
    content_type = models.CharField(max_length=50)
    content = models.BinaryField()
    size_bytes = models.PositiveIntegerField()
    added_by = models.ForeignKey(User, null=True, on_delete=models.PROTECT, related_name="+")
    added_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_picture(self) -> bool:
        return self.content_type.startswith("image/")
