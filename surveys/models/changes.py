from django.db import models
from django.db.models import Q

from surveys.models.revisions import Revision


class Change(models.Model):
    """An entry in the feed: a site, or a survey or its results, has changed or gone."""

    subject = models.CharField(max_length=10, choices=Revision.Subject)
    subject_id = models.PositiveBigIntegerField()
    region_id = models.PositiveBigIntegerField()  # not a link, since it outlives the region
    simulated = models.BooleanField()
    made_at = models.DateTimeField()
    # Given once it is committed. Ids are not enough, since transactions commit out of their order.
    position = models.PositiveBigIntegerField(null=True, unique=True)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(position=None), name="change_unplaced")]

    def __str__(self) -> str:
        return f"{self.subject} {self.subject_id}"
