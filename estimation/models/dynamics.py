from functools import cached_property

from django.db import models
from django.db.models import Q
from django.urls import reverse

from estimation.dynamics.observations import Observations
from fisheries_site.accounts.models import Region, User
from fisheries_site.jobs.models import Job
from surveys.models import Species


class DataQuerySet(models.QuerySet["DynamicsData"]):
    def visible_to(self, user: User) -> "DataQuerySet":
        """An upload with no region is for its owner, and for those who have all regions."""
        if not user.is_active:
            return self.none()
        own = Q(region__in=user.region_ids) | Q(region=None, owner=user.pk)
        return self.all() if user.all_regions else self.filter(own)


class DynamicsData(models.Model):
    """What a population model is fitted to, as it stood. It never changes."""

    title = models.CharField(max_length=300)
    owner = models.ForeignKey(User, null=True, on_delete=models.PROTECT, related_name="+")
    region = models.ForeignKey(Region, null=True, on_delete=models.CASCADE, related_name="+")
    species = models.ForeignKey(Species, null=True, on_delete=models.PROTECT, related_name="+")
    selection = models.JSONField(null=True)  # of the stored surveys; none for an upload
    versions = models.CharField(max_length=64, blank=True)  # a digest of those surveys'
    records = models.JSONField()
    fingerprint = models.CharField(max_length=64, db_index=True)
    years = models.JSONField()  # what each holds
    shortfalls = models.JSONField(default=list)
    cautions = models.JSONField(default=list)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = DataQuerySet.as_manager()

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("dynamics-data", args=[self.pk])

    @cached_property
    def observations(self) -> Observations:
        return Observations.of(self.records)

    @property
    def simulated(self) -> bool:
        return bool(self.region and self.region.simulated)

    @property
    def unit(self) -> str:
        return "fish per 100 m²" if self.selection else "in the units of the abundances"

    @property
    def source_column(self) -> str:
        """What says where a fish came from."""
        return "survey_id" if self.selection else "row"


class FitQuerySet(models.QuerySet["DynamicsFit"]):
    def visible_to(self, user: User) -> "FitQuerySet":
        """With the large fields left to be read when they are asked for."""
        rows = self.filter(data__in=DynamicsData.objects.visible_to(user))
        large = ("tables", "ages", "state", "data__records", "job__report")
        return rows.select_related("data__region", "job__owner").defer(*large)


class DynamicsFit(models.Model):
    """One fit of the Population Dynamics Model. It has a summary once its job has succeeded."""

    data = models.ForeignKey(DynamicsData, on_delete=models.CASCADE, related_name="fits")
    options = models.JSONField()
    job = models.OneToOneField(Job, on_delete=models.PROTECT, related_name="+")
    summary = models.JSONField(null=True)
    tables = models.JSONField(default=dict)
    ages = models.JSONField(default=list)  # each kind of fish, with its probabilities
    state = models.JSONField(default=dict)  # draws of the last year, to project from

    objects = FitQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.data} (fit {self.pk})"

    def get_absolute_url(self) -> str:
        return reverse("dynamics-fit", args=[self.pk])

    @property
    def reliable(self) -> bool | None:
        return self.summary["reliable"] if self.summary else None
