from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from estimation.calibrating.terms import variables_in
from estimation.catalogue import ESTIMATORS, INTERVALS, Family
from fisheries_site.accounts.models import User
from fisheries_site.versioned import Versioned
from surveys import limits
from surveys.models import Species, Survey
from surveys.models.catches import FishGroup, once_in_a_survey
from surveys.models.surveys import survey_link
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


class Status(models.TextChoices):
    OK = "ok"
    NONE_CAUGHT = "none_caught"
    NO_DEPLETION = "no_depletion"
    MINIMUM = "minimum"
    NOT_ESTIMABLE = "not_estimable"


class AgeSplit(models.TextChoices):
    """How a count of all ages became 0+ and >0+. A blank had no need or no means."""

    OFFICER = "officer", "At a break that someone set"
    AGES = "automatic_ages", "Automatically, by recorded ages"
    LENGTHS = "automatic_lengths", "Automatically, by lengths"
    UNCLEAR = "unclear", "Unclear, so not split"


class EstimatorChoice(models.Model):
    """Someone's decision to use another estimator for a survey. The latest one holds."""

    MAX_REASON = 500

    survey = survey_link("estimator_choices")
    estimator = models.CharField(max_length=30)
    reason = models.CharField(max_length=MAX_REASON)
    actor = models.ForeignKey(User, null=True, on_delete=models.PROTECT, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.CheckConstraint(condition=~Q(reason=""), name="choice_has_reason")]

    def __str__(self) -> str:
        return ESTIMATORS[self.estimator].label


class Estimate(FishGroup):
    """How many fish of one group a survey's site held. It can always be rebuilt."""

    survey = models.ForeignKey(Survey, on_delete=models.CASCADE, related_name="estimates")
    catches = models.JSONField(default=list)
    efforts = models.JSONField(default=list)
    marked = models.JSONField(default=list)  # marks at large before each pass
    recaptured = models.JSONField(default=list)
    implied_zero = models.BooleanField(default=False)  # looked for, with no row
    age_split = models.CharField(max_length=20, choices=AgeSplit, blank=True)
    area_m2 = models.FloatField(null=True)
    estimator = models.CharField(max_length=30, blank=True)
    calibration = models.ForeignKey(
        Calibration, null=True, on_delete=models.PROTECT, related_name="+"
    )
    status = models.CharField(max_length=20, choices=Status)
    estimate = models.FloatField(null=True)
    se = models.FloatField(null=True)
    lower = models.FloatField(null=True)
    upper = models.FloatField(null=True)
    interval = models.CharField(max_length=20, blank=True)  # how the limits were found
    capture_probability = models.FloatField(null=True)
    catchability = models.FloatField(null=True)  # per unit of effort
    chi_square = models.FloatField(null=True)
    chi_square_p = models.FloatField(null=True)
    mean_weight_g = models.FloatField(null=True)
    weight_reach = models.FloatField(null=True)  # half its 95% interval, on the log scale
    weight_basis = models.TextField(blank=True)
    length_weight = models.ForeignKey(
        LengthWeight, null=True, on_delete=models.PROTECT, related_name="+"
    )
    explanation = models.TextField()
    cautions = models.JSONField(default=list)

    class Meta:
        constraints = [
            *once_in_a_survey("estimate"),
            limits.choice_constraint("estimate", "status", Status, blank=False),
            models.CheckConstraint(
                condition=Q(estimate__gte=0, lower__gte=0, upper__gte=F("lower")),
                name="estimate_limits_possible",
            ),
        ]

    @property
    def caught(self) -> int:
        """The number of fish known to be different."""
        samples = zip(self.marked, self.catches, self.recaptured, strict=False)
        return max((m + c - r for m, c, r in samples), default=sum(self.catches))

    @property
    def is_split_automatically(self) -> bool:
        return self.age_split in (AgeSplit.AGES, AgeSplit.LENGTHS)

    @property
    def family(self) -> Family:
        if self.efforts:
            return Family.CATCH_EFFORT
        return Family.MARK_RECAPTURE if self.marked else Family.REMOVAL

    @property
    def estimator_label(self) -> str:
        return ESTIMATORS[self.estimator].label if self.estimator else ""

    @property
    def interval_label(self) -> str:
        return INTERVALS.get(self.interval, "the estimator’s own")

    @property
    def variance(self) -> float | None:
        return None if self.se is None else self.se**2

    @property
    def density_per_100m2(self) -> float | None:
        return self.per_100m2(self.estimate)

    @property
    def caught_per_100m2(self) -> float | None:
        return self.per_100m2(self.caught)

    @property
    def is_lower_bound(self) -> bool:
        """Whether all that can be said with confidence is "at least this many"."""
        return self.status not in (Status.OK, Status.NONE_CAUGHT) and self.lower is not None

    def per_100m2(self, fish: float | None) -> float | None:
        return None if fish is None or not self.area_m2 else 100 * fish / self.area_m2
