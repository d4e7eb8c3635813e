from django.db import models
from django.db.models import F, Q

from estimation.catalogue import ESTIMATORS, INTERVALS, Family
from estimation.models.calibrations import Calibration, LengthWeight
from fisheries_site.accounts.models import User
from surveys import limits
from surveys.models import Survey
from surveys.models.catches import FishGroup, once_in_a_survey
from surveys.models.surveys import survey_link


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
        indexes = [
            models.Index(
                fields=["survey"], condition=Q(age_split="unclear"), name="estimate_unclear_split"
            )
        ]

    @property
    def caught(self) -> int:
        """The number of fish known to be different."""
        if not self.marked:
            return sum(self.catches)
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
