from django.db import models
from django.urls import reverse

from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Role

MAX_ATTEMPTS = 3
CUT_SHORT = "The work was cut short. What it finished is kept, and it is safe to run it again."


class JobQuerySet(models.QuerySet["Job"]):
    def visible_to(self, user: User) -> "JobQuerySet":
        return self.all() if user.role == Role.ADMINISTRATOR else self.filter(owner=user)


class Job(models.Model):
    """Long work. This row is the truth; a Celery message only wakes a worker to look at it."""

    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running"
        DONE = "done", "Finished"
        FAILED = "failed"
        CANCELLED = "cancelled"

    kind = models.CharField(max_length=50)
    title = models.CharField(max_length=300)
    owner = models.ForeignKey(User, null=True, on_delete=models.PROTECT)  # none for a command
    arguments = models.JSONField(default=dict)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    percent = models.PositiveSmallIntegerField(default=0)
    message = models.TextField(blank=True)
    report = models.JSONField(default=dict)
    attempts = models.PositiveSmallIntegerField(default=0)
    worker = models.CharField(max_length=200, blank=True, default="", db_default="")  # its latest
    created_at = models.DateTimeField(auto_now_add=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def is_finished(self) -> bool:
        return self.status in (self.Status.DONE, self.Status.FAILED, self.Status.CANCELLED)


class JobFilePart(models.Model):
    """A piece of an upload. It waits in the database, so that workers need no shared disk."""

    job = models.ForeignKey(Job, on_delete=models.CASCADE, related_name="file_parts")
    file_number = models.PositiveSmallIntegerField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Part of file {self.file_number} of job {self.job_id}"


class Process(models.Model):
    """A worker or a scheduler, as it last reported itself."""

    name = models.CharField(max_length=200, unique=True)  # its host and process id
    queues = models.JSONField(default=list)
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_scheduler(self) -> bool:
        return not self.queues
