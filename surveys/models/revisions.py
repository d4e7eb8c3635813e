from typing import Any

from django.db import models

from fisheries_site.accounts.models import Region, User
from fisheries_site.bulk import new_row
from fisheries_site.jobs.models import Job


class Revision(models.Model):
    """A site or survey, whole, as one change left it. It outlives the record's deletion."""

    class Subject(models.TextChoices):
        SITE = "site"
        SURVEY = "survey"

    class Change(models.TextChoices):
        ENTERED = "entered"
        IMPORTED = "imported"
        EDITED = "edited"
        APPROVED = "approved"
        RETURNED = "returned"
        SUBMITTED = "submitted"
        DELETED = "deleted"
        RESTORED = "restored"
        MERGED = "merged"
        UNDONE = "undone", "Import undone"

    MAX_COMMENT = 2_000

    subject = models.CharField(max_length=10, choices=Subject)
    subject_id = models.PositiveBigIntegerField()
    region = models.ForeignKey(Region, on_delete=models.CASCADE, related_name="+")
    change = models.CharField(max_length=10, choices=Change)
    actor = models.ForeignKey(User, null=True, on_delete=models.PROTECT, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    content = models.JSONField()
    comment = models.TextField(blank=True)
    # The import, or the undoing of one, that made the change.
    job = models.ForeignKey(Job, null=True, on_delete=models.SET_NULL, related_name="+")

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["subject", "subject_id"], name="revision_subject")]

    def __str__(self) -> str:
        return f"{self.get_change_display()} by {self.actor or 'the command line'}"

    @classmethod
    def about(cls, row: Any) -> models.QuerySet["Revision"]:
        return cls.objects.filter(subject=row._meta.model_name, subject_id=row.pk)

    @classmethod
    def of(
        cls,
        row: Any,
        region_id: int,
        change: str,
        actor: User,
        content: Any,
        comment: str = "",
        job: Job | None = None,
    ) -> "Revision":
        return new_row(
            cls,
            {"job": job},
            subject=row._meta.model_name,
            subject_id=row.pk,
            region_id=region_id,
            change=change,
            actor_id=actor.pk,
            content=content,
            comment=comment,
        )
