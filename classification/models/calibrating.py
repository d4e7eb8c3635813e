from typing import Any

from django.db import models

from estimation.models import Calibration
from fisheries_site.accounts.models import User
from fisheries_site.jobs.models import Job


class CalibrationCheck(models.Model):
    """How a calibration was fitted here, and how well it did."""

    calibration = models.OneToOneField(Calibration, models.CASCADE, related_name="checked")
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    spec = models.JSONField()
    findings = models.JSONField()
    left_out = models.JSONField()  # surveys' ids, with reasons
    proposed = models.BooleanField(default=False)  # by the scheduled refit

    def __str__(self) -> str:
        return f"The checks of {self.calibration}"

    @property
    def score(self) -> dict[str, Any]:
        return next(iter(self.findings["validation"]["scores"]), {})


class Publication(models.Model):
    class Action(models.TextChoices):
        PUBLISH = "publish"
        ROLL_BACK = "roll-back", "Roll back"

    calibration = models.ForeignKey(Calibration, models.CASCADE, related_name="publications")
    action = models.CharField(max_length=10, choices=Action)
    replaced = models.JSONField(default=list)  # the ids of those that a rolling back restores
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    outcome = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        verb = "Published" if self.action == self.Action.PUBLISH else "Rolled back"
        return f"{verb} by {self.actor or 'the command line'}"
