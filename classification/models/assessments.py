from django.db import models
from django.db.models import Q
from django.urls import reverse

from fisheries_site.accounts.access import RegionalQuerySet
from fisheries_site.accounts.models import Region, User
from surveys.models import Reach, River, Site, Species
from surveys.records import Group
from surveys.vocabulary import AgeClass


class AssessmentQuerySet(RegionalQuerySet["Assessment"]):
    pass


class Assessment(models.Model):
    """An answer for a reach, a river or a site, as it stood. It never changes."""

    class Kind(models.TextChoices):
        STOCK = "stock", "Grade and stock"
        CHANGE = "change", "Change"
        TREND = "trend", "Trend"
        PLAN = "plan", "Survey plan"
        PASSES = "passes", "One pass or three?"

    kind = models.CharField(max_length=10, choices=Kind)
    title = models.CharField(max_length=400)
    region = models.ForeignKey(Region, on_delete=models.CASCADE, related_name="+")
    reach = models.ForeignKey(Reach, models.CASCADE, null=True, related_name="assessments")
    river = models.ForeignKey(River, models.SET_NULL, null=True, related_name="+")
    site = models.ForeignKey(Site, models.SET_NULL, null=True, related_name="+")
    species = models.ForeignKey(Species, on_delete=models.PROTECT, related_name="+")
    age_class = models.CharField(max_length=3, choices=AgeClass)
    settings = models.JSONField()  # as its form takes them
    digest = models.CharField(max_length=64)  # of all that it was worked out from
    summary = models.JSONField()
    tables = models.JSONField()
    owner = models.ForeignKey(User, null=True, on_delete=models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = AssessmentQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(kind="trend") | Q(reach__isnull=False), name="assessment_has_reach"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display().rstrip('?')}: {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("reach-assessment", args=[self.pk])

    @property
    def group(self) -> Group:
        return Group(self.species, self.age_class)

    @property
    def place(self) -> Reach | River | Site | None:
        return self.reach or self.river or self.site
