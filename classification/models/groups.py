from django.db import models
from django.db.models import Q
from django.urls import reverse

from surveys.models import Species


class SpeciesGroup(models.Model):
    """Species that are graded together, as coarse fish are."""

    name = models.CharField(max_length=100, unique=True)
    members = models.ManyToManyField(Species, related_name="+")
    source = models.TextField(max_length=1000)  # of the membership
    version = models.PositiveIntegerField(default=1)  # of the membership

    class Meta:
        ordering = ["name"]
        constraints = [models.CheckConstraint(condition=~Q(name=""), name="group_has_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("schemes-of", args=[self.code])

    @property
    def code(self) -> str:
        return f"group-{self.pk}"
