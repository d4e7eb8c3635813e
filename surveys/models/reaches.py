"""Stretches of river that are sampled by sections."""

from django.db import models
from django.db.models import Q
from django.urls import reverse

from fisheries_site.accounts.access import RegionalQuerySet
from fisheries_site.accounts.models import Region
from surveys.models.places import River, Site


class ReachQuerySet(RegionalQuerySet["Reach"]):
    pass


class Reach(models.Model):
    """A target area: all the water that an answer is about, and that could be fished."""

    region = models.ForeignKey(Region, on_delete=models.PROTECT, related_name="reaches")
    river = models.ForeignKey(River, null=True, on_delete=models.PROTECT, related_name="reaches")
    name = models.CharField(max_length=150)
    notes = models.TextField(max_length=2000, blank=True)
    version = models.PositiveIntegerField(default=1)

    objects = ReachQuerySet.as_manager()

    class Meta:
        ordering = ["name", "pk"]
        verbose_name_plural = "reaches"
        constraints = [
            models.UniqueConstraint(fields=["region", "name"], name="reach_name_unique"),
            models.CheckConstraint(condition=~Q(name=""), name="reach_has_name"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("reach", args=[self.pk])

    def layout(self) -> list["Stratum"]:
        """Its strata, with their sections and sites fetched."""
        return list(self.strata.prefetch_related("sections__site"))

    def sites(self) -> models.QuerySet[Site]:
        """Less any that have since moved to another region."""
        return Site.objects.filter(sections__stratum__reach=self, region=self.region_id)


class Stratum(models.Model):
    """Sections that are alike, such as riffles."""

    reach = models.ForeignKey(Reach, on_delete=models.CASCADE, related_name="strata")
    name = models.CharField(max_length=50)
    area_m2 = models.FloatField(null=True)  # as given, where its sections' are not all known

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "strata"
        constraints = [
            models.UniqueConstraint(fields=["reach", "name"], name="stratum_name_unique"),
            models.CheckConstraint(condition=Q(area_m2__gt=0), name="stratum_area_possible"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def whole_area_m2(self) -> float | None:
        areas = [section.area_m2 or 0 for section in self.sections.all()]
        return sum(areas) if all(areas) else self.area_m2


class Section(models.Model):
    stratum = models.ForeignKey(Stratum, on_delete=models.CASCADE, related_name="sections")
    name = models.CharField(max_length=40)
    area_m2 = models.FloatField(null=True)
    site = models.ForeignKey(Site, null=True, on_delete=models.SET_NULL, related_name="sections")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["stratum", "name"], name="section_name_unique"),
            models.CheckConstraint(condition=Q(area_m2__gt=0), name="section_area_possible"),
        ]

    def __str__(self) -> str:
        return self.name
