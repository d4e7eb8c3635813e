from django.db import models
from django.urls import reverse

from estimation.calibrating.terms import variables_in
from fisheries_site.versioned import Versioned
from surveys.models import Species
from surveys.records import Group
from surveys.vocabulary import AgeClass, Method


class Calibration(Versioned):
    """What to expect of efficiency and abundance. A blank species, age or method matches any.

    Each list of models is in order of preference; `estimation.priors` reads them.
    """

    class Origin(models.TextChoices):
        # In order of precedence.
        FITTED = "fitted", "Fitted to surveys"
        LITERATURE = "literature", "From the literature"
        ASSUMPTION = "assumption", "Our assumption"

    origin = models.CharField(max_length=20, choices=Origin)
    caveat = models.TextField(blank=True)
    species = models.ForeignKey(
        Species, null=True, blank=True, on_delete=models.PROTECT, related_name="+"
    )
    age_class = models.CharField(max_length=3, choices=AgeClass, blank=True)
    method = models.CharField(max_length=20, choices=Method, blank=True)
    min_passes = models.PositiveSmallIntegerField(default=1)
    efficiency_models = models.JSONField()
    abundance_models = models.JSONField()
    ranges = models.JSONField(default=dict)
    more_species = models.JSONField(default=list)  # the NFPD ids of the rest of a pooled group
    simulated = models.BooleanField(default=False)  # and so used only for the demonstration
    details = models.JSONField(
        default=dict
    )  # of a fitted one, as `calibrating.portable` lists them

    def get_absolute_url(self) -> str:
        return reverse("calibration", args=[self.pk])

    @property
    def is_fitted(self) -> bool:
        return self.origin == self.Origin.FITTED

    @property
    def timed_area_m2(self) -> float | None:
        """For timed samples, the stretch of river that its estimates are for."""
        return self.details.get("timed_area_m2")

    @property
    def species_nfpd_ids(self) -> list[int]:
        return [self.species.nfpd_id or 0, *self.more_species] if self.species else []

    @property
    def variables(self) -> list[str]:
        both = [*self.efficiency_models, *self.abundance_models]
        return variables_in(term["variables"] for model in both for term in model.get("terms", []))

    @property
    def slot(self) -> tuple[object, ...]:
        """Only one fitted calibration is published for each."""
        fish = self.species_id, set(self.more_species), self.age_class
        return fish, self.method, self.simulated, bool(self.timed_area_m2), set(self.variables)

    def is_for(self, group: Group, method: str) -> bool:
        return (
            (
                self.species_id in (None, group.species.pk)
                or group.species.nfpd_id in self.more_species
            )
            and self.age_class in ("", group.age_class)
            and self.method in ("", method)
            and method in self.details.get("methods", [method])
        )


class LengthWeight(Versioned):
    """A species' mean weight in grams is a × its length in millimetres to the power b."""

    species = models.ForeignKey(Species, on_delete=models.PROTECT, related_name="+")
    a = models.FloatField()
    b = models.FloatField()
    shortest_mm = models.IntegerField(null=True)  # of the fish that it was fitted to here
    longest_mm = models.IntegerField(null=True)

    def weight_g(self, length_mm: float) -> float:
        return self.a * length_mm**self.b

    def covers(self, length_mm: float) -> bool:
        return (self.shortest_mm or 0) <= length_mm <= (self.longest_mm or length_mm)

    @property
    def described(self) -> str:
        origin = (
            "fitted to this database" if self.shortest_mm else f"from {self.source.rstrip('.')}"
        )
        return f"the length-weight relation {origin} (v{self.version})"
