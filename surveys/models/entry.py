"""What keeps a field sheet from being lost or doubled while it is being entered."""

from django.db import models

from fisheries_site.accounts.models import User
from surveys.models.surveys import Survey


class Draft(models.Model):
    """A sheet as typed, right or wrong. It is no survey yet, so no figure can include it."""

    key = models.UUIDField()
    owner = models.ForeignKey(User, on_delete=models.CASCADE, related_name="drafts")
    title = models.CharField(max_length=300)
    content = models.TextField()  # JSON, which only the page reads
    typed_at_ms = models.BigIntegerField()  # by the device's clock, to put its saves in order
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-saved_at"]
        constraints = [models.UniqueConstraint(fields=["owner", "key"], name="draft_key_unique")]

    def __str__(self) -> str:
        return self.title


class Submission(models.Model):
    """A sheet that has been saved, so that the same one arriving again saves nothing."""

    owner = models.ForeignKey(User, on_delete=models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64)
    key = models.UUIDField(db_index=True)
    survey = models.ForeignKey(Survey, null=True, on_delete=models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "digest"], name="submission_once")]

    def __str__(self) -> str:
        return str(self.key)
