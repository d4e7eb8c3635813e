from django.db import models
from django.db.models import F, Q

from surveys import limits
from surveys.models.catches import Catch
from surveys.vocabulary import FishSource, LifeStage, Origin


class Fish(models.Model):
    """Some of the fish in a catch: one, a tally for a band of lengths, or a bulk count."""

    catch = models.ForeignKey(Catch, on_delete=models.CASCADE, related_name="fish")
    pass_number = models.SmallIntegerField()
    length_mm = models.SmallIntegerField(null=True, blank=True)
    length_to_mm = models.SmallIntegerField(null=True, blank=True)  # a band's last millimetre
    count = models.IntegerField(default=1)
    weight_g = models.FloatField(null=True, blank=True)  # of all of them together
    scale_age = models.CharField(max_length=10, blank=True)
    life_stage = models.CharField(max_length=10, choices=LifeStage, blank=True)
    origin = models.CharField(max_length=10, choices=Origin, blank=True)
    notes = models.CharField(max_length=200, blank=True)
    age_band = models.CharField(max_length=50, blank=True)  # as its file gave it
    source = models.CharField(max_length=10, choices=FishSource, blank=True)

    class Meta:
        constraints = [
            *limits.range_constraints("fish", limits.FISH),
            limits.choice_constraint("fish", "life_stage", LifeStage),
            limits.choice_constraint("fish", "origin", Origin),
            models.CheckConstraint(
                condition=Q(length_to_mm=None)
                | Q(length_mm__isnull=False, length_to_mm__gte=F("length_mm")),
                name="fish_band_rises",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.count} fish in pass {self.pass_number}"
