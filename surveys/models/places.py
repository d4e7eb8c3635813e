from django.db import models
from django.db.models import Q, Value
from django.db.models.functions import Replace
from django.urls import reverse

from fisheries_site.accounts.access import RegionalQuerySet
from fisheries_site.accounts.models import Region
from surveys import limits


class RiverQuerySet(RegionalQuerySet["River"]):
    pass


class River(models.Model):
    """The part of a river that lies in one region."""

    region = models.ForeignKey(Region, on_delete=models.PROTECT, related_name="rivers")
    name = models.CharField(max_length=200)
    source_id = models.PositiveBigIntegerField("NFPD id", null=True, blank=True)

    objects = RiverQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.CheckConstraint(condition=~Q(name=""), name="river_has_name"),
            models.UniqueConstraint(fields=["region", "source_id"], name="river_source_unique"),
            models.UniqueConstraint(
                fields=["region", "name"], condition=Q(source_id=None), name="river_name_unique"
            ),
        ]

    def __str__(self) -> str:
        return self.name


class SiteQuerySet(RegionalQuerySet["Site"]):
    def search(self, text: str) -> "SiteQuerySet":
        """Sites that match every word, by name, river, region, grid reference or NFPD id."""
        sites = self.annotate(packed=Replace("grid_reference", Value(" "), Value("")))
        for word in text.split()[:10]:
            match = Q(name__icontains=word) | Q(river__name__icontains=word)
            match |= Q(region__name__icontains=word) | Q(packed__icontains=word)
            if word.isdecimal() and len(word) < 16:
                match |= Q(source_id=int(word))
            sites = sites.filter(match)
        return self.filter(pk__in=sites.values("pk"))


class Site(models.Model):
    region = models.ForeignKey(Region, on_delete=models.PROTECT, related_name="sites")
    river = models.ForeignKey(
        River, null=True, blank=True, on_delete=models.PROTECT, related_name="sites"
    )
    name = models.CharField("site name", max_length=200, blank=True)
    grid_reference = models.CharField(max_length=20, blank=True)
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)
    gradient_m_km = models.FloatField("gradient (m/km)", null=True, blank=True)
    distance_from_source_km = models.FloatField("distance from source (km)", null=True, blank=True)
    altitude_m = models.FloatField("altitude (m)", null=True, blank=True)
    sea_trout_access = models.BooleanField(null=True, blank=True)
    access_notes = models.TextField("access", max_length=2000, blank=True)
    hazard_notes = models.TextField("hazards", max_length=2000, blank=True)

    version = models.PositiveIntegerField(default=1)
    source_id = models.PositiveBigIntegerField("NFPD id", null=True, blank=True, unique=True)
    source_details = models.JSONField(default=dict, blank=True)
    edited_here = models.BooleanField(default=False)  # an import must not overwrite it

    objects = SiteQuerySet.as_manager()

    OBSERVED = (
        "name",
        "grid_reference",
        "latitude",
        "longitude",
        "gradient_m_km",
        "distance_from_source_km",
        "altitude_m",
        "sea_trout_access",
        "access_notes",
        "hazard_notes",
    )

    class Meta:
        ordering = ["name", "pk"]
        constraints = [
            *limits.range_constraints("site", limits.SITE),
            # NFPD's national list has ids and no names, and its names are not unique.
            models.CheckConstraint(condition=~Q(name="", source_id=None), name="site_identified"),
            models.UniqueConstraint(
                fields=["region", "river", "name"],
                condition=Q(source_id=None),
                name="site_name_unique_on_river",
            ),
            models.UniqueConstraint(
                fields=["region", "name"],
                condition=Q(source_id=None, river=None),
                name="site_name_unique_off_river",
            ),
            models.CheckConstraint(
                condition=Q(latitude=None, longitude=None)
                | Q(latitude__isnull=False, longitude__isnull=False),
                name="site_coordinates_paired",
            ),
        ]

    def __str__(self) -> str:
        return self.name or f"NFPD site {self.source_id}"

    def get_absolute_url(self) -> str:
        return reverse("site", args=[self.pk])

    @property
    def river_name(self) -> str:
        return self.river.name if self.river else ""
