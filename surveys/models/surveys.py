from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import Q
from django.db.models.functions import Upper
from django.urls import reverse

from fisheries_site.accounts.access import RegionalQuerySet
from fisheries_site.display import day
from fisheries_site.findings import Finding, warning
from surveys import limits
from surveys import vocabulary as terms
from surveys.models.places import Site

CHOICES: dict[str, type[models.TextChoices]] = {
    "method": terms.Method,
    "strategy": terms.Strategy,
    "current_type": terms.Current,
    "direction": terms.Direction,
    "platform": terms.Platform,
    "flow": terms.Flow,
    "turbidity": terms.Turbidity,
    "substrate": terms.Substrate,
}


def _mean(readings: list[float]) -> float:
    return round(sum(readings) / len(readings), 3)


def survey_link(related_name: str) -> Any:
    """A link that outlasts a survey's deletion, so that restoring the survey brings it back."""
    return models.ForeignKey(
        "surveys.Survey", models.DO_NOTHING, db_constraint=False, related_name=related_name
    )


class SurveyQuerySet(RegionalQuerySet["Survey"]):
    region_path = "site__region__"


class Survey(models.Model):
    """One visit to a site. A blank field was not recorded: nothing has a default."""

    site = models.ForeignKey(Site, on_delete=models.PROTECT, related_name="surveys")
    date = models.DateField(db_index=True)
    survey_ref = models.CharField("survey reference", max_length=100, blank=True)
    method = models.CharField(max_length=20, choices=terms.Method, blank=True)
    strategy = models.CharField(max_length=20, choices=terms.Strategy, blank=True)

    length_m = models.FloatField("length fished (m)", null=True, blank=True)
    width_m = models.FloatField("width fished (m)", null=True, blank=True)
    area_m2 = models.FloatField("area fished (m²)", null=True, blank=True)
    width_readings_m = models.JSONField("width readings (m)", default=list, blank=True)
    depth_readings_cm = models.JSONField("depth readings (cm)", default=list, blank=True)
    part_width = models.BooleanField("only part of the width", null=True, blank=True)

    depth_cm = models.FloatField("mean depth (cm)", null=True, blank=True)
    conductivity_us_cm = models.FloatField("conductivity (µS/cm)", null=True, blank=True)
    temperature_c = models.FloatField("water temperature (°C)", null=True, blank=True)
    flow = models.CharField(max_length=20, choices=terms.Flow, blank=True)
    turbidity = models.CharField(max_length=20, choices=terms.Turbidity, blank=True)
    substrate = models.CharField(
        "main substrate", max_length=20, choices=terms.Substrate, blank=True
    )
    cover_percent = models.FloatField("cover (% of area)", null=True, blank=True)

    anodes = models.IntegerField(null=True, blank=True)
    current_type = models.CharField("current", max_length=20, choices=terms.Current, blank=True)
    voltage_v = models.FloatField("voltage (V)", null=True, blank=True)
    stop_nets = models.BooleanField(null=True, blank=True)
    direction = models.CharField(max_length=20, choices=terms.Direction, blank=True)
    platform = models.CharField("wading or boat", max_length=20, choices=terms.Platform, blank=True)
    crew_size = models.IntegerField(null=True, blank=True)
    crew = models.CharField(max_length=200, blank=True)

    all_species_recorded = models.BooleanField(
        "every species caught was recorded", null=True, blank=True
    )
    notes = models.TextField(max_length=5000, blank=True)

    state = models.CharField(max_length=20, choices=terms.State, default=terms.State.SUBMITTED)
    version = models.PositiveIntegerField(default=1)
    source_id = models.PositiveBigIntegerField("NFPD id", null=True, blank=True, unique=True)
    source_details = models.JSONField(default=dict, blank=True)
    edited_here = models.BooleanField(default=False)  # an import must not overwrite it
    updated_at = models.DateTimeField(auto_now=True)

    objects = SurveyQuerySet.as_manager()

    EXTENT = ("length_m", "width_m", "area_m2", "part_width")
    HABITAT = (
        "depth_cm",
        "conductivity_us_cm",
        "temperature_c",
        "flow",
        "turbidity",
        "substrate",
        "cover_percent",
    )
    GEAR = (
        "anodes",
        "current_type",
        "voltage_v",
        "stop_nets",
        "direction",
        "platform",
        "crew_size",
    )
    CONDITIONS = ("method", "strategy", *EXTENT, *HABITAT, *GEAR)
    OBSERVED = ("date", "survey_ref", *CONDITIONS, "crew", "all_species_recorded", "notes")
    READINGS = {"width_m": "width_readings_m", "depth_cm": "depth_readings_cm"}

    class Meta:
        ordering = ["-date", "-pk"]
        indexes = [models.Index(Upper("survey_ref"), name="survey_by_reference")]
        constraints = [
            *limits.range_constraints("survey", limits.SURVEY),
            *(limits.choice_constraint("survey", name, kind) for name, kind in CHOICES.items()),
            limits.choice_constraint("survey", "state", terms.State, blank=False),
            models.CheckConstraint(
                condition=Q(date__gte=limits.EARLIEST_DATE), name="survey_date_possible"
            ),
            models.UniqueConstraint(
                fields=["site", "date", "method", "survey_ref"],
                condition=Q(source_id=None),
                name="survey_identity_unique",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.site}, {day(self.date)}"

    def get_absolute_url(self) -> str:
        return reverse("survey", args=[self.pk])

    def take_readings(self, name: str, readings: list[float]) -> None:
        """Set a width or a depth to the mean of its readings, which are kept if several."""
        several = len(readings) > 1
        setattr(self, name, _mean(readings) if several else next(iter(readings), None))
        setattr(self, self.READINGS[name], readings if several else [])

    def readings_of(self, name: str) -> list[float]:
        """None, if the value has since been set some other way."""
        readings = getattr(self, self.READINGS[name])
        return readings if readings and _mean(readings) == getattr(self, name) else []

    @property
    def rectangle_m2(self) -> float | None:
        if self.length_m is None or self.width_m is None:
            return None
        # In decimals, so that 100 × 2.3 is 230 and lands on the right side of a class boundary.
        return float(Decimal(str(self.length_m)) * Decimal(str(self.width_m)))

    @property
    def area_used_m2(self) -> float | None:
        """The area as recorded, or else length × width."""
        return self.rectangle_m2 if self.area_m2 is None else self.area_m2


class SurveyWarning(models.Model):
    """Something that the checks doubted, but did not refuse."""

    survey = models.ForeignKey(Survey, on_delete=models.CASCADE, related_name="warnings")
    code = models.CharField(max_length=50)
    field = models.CharField(max_length=100)
    message = models.TextField()
    acknowledged = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.message

    @property
    def finding(self) -> Finding:
        return warning(self.code, self.field, self.message)
