import math
from fractions import Fraction
from typing import Any

from django.db import models
from django.db.models import F, Q

from estimation.models import Calibration, Estimate
from fisheries_site.accounts.access import RegionalQuerySet
from fisheries_site.accounts.models import User
from fisheries_site.display import number
from fisheries_site.jobs.models import Job
from fisheries_site.versioned import Versioned
from surveys.models import Species
from surveys.records import Group
from surveys.vocabulary import AgeClass

GRADES = "ABCDEF"
GRADE_CHOICES = [(grade, grade) for grade in GRADES]
PROBABILITY_FIELDS = [f"p_{grade.lower()}" for grade in GRADES]


class SchemeQuerySet(models.QuerySet["Scheme"]):
    def current(self) -> dict[Group, "Scheme"]:
        """The latest published scheme of each group."""
        published = self.filter(published=True).select_related("species").order_by("pk")
        return {scheme.group: scheme for scheme in published}


class Scheme(Versioned):
    """Class boundaries in fish per 100 m². A class includes its upper limit, and F is no fish."""

    species = models.ForeignKey(Species, on_delete=models.PROTECT, related_name="+")
    age_class = models.CharField(max_length=3, choices=AgeClass)
    boundary_e_d = models.FloatField()
    boundary_d_c = models.FloatField()
    boundary_c_b = models.FloatField()
    boundary_b_a = models.FloatField()
    second_hand = models.BooleanField(default=False)

    objects = SchemeQuerySet.as_manager()

    class Meta(Versioned.Meta):
        constraints = [
            *Versioned.Meta.constraints,
            models.CheckConstraint(
                condition=Q(
                    boundary_e_d__gt=0,
                    boundary_d_c__gt=F("boundary_e_d"),
                    boundary_c_b__gt=F("boundary_d_c"),
                    boundary_b_a__gt=F("boundary_c_b"),
                ),
                name="scheme_boundaries_rise",
            ),
        ]

    @property
    def group(self) -> Group:
        return Group(self.species, self.age_class)

    @property
    def ceilings_per_100m2(self) -> list[float]:
        """The highest density in each class from B to F."""
        return [self.boundary_b_a, self.boundary_c_b, self.boundary_d_c, self.boundary_e_d, 0]

    def ceilings(self, area_m2: float) -> list[int]:
        """The most fish in each class from B to F, in fractions so that a boundary is exact."""
        hundreds = Fraction(str(area_m2)) / 100
        return [math.floor(Fraction(str(limit)) * hundreds) for limit in self.ceilings_per_100m2]

    def grade_of(self, fish: float, area_m2: float) -> str:
        return GRADES[sum(fish <= ceiling for ceiling in self.ceilings(area_m2))]

    def class_ranges(self) -> list[str]:
        """The densities of classes A to F, in words."""
        b, c, d, e, _ = map(number, self.ceilings_per_100m2)
        return [f"over {b}", f"{c} to {b}", f"{d} to {c}", f"{e} to {d}", f"up to {e}", "none"]


class NoGrade(models.TextChoices):
    NOT_ESTIMABLE = "not_estimable", "The method gives no estimate"
    NO_SCHEME = "no_scheme", "No class boundaries for the species"
    NO_AGE_SPLIT = "no_age_split", "The catch is not split by age"
    NO_AREA = "no_area", "The area fished is not known"
    CATCH_EFFORT = "catch_effort", "Catch and effort gives no probabilities"
    NO_RECAPTURES = "no_recaptures", "No marked fish were recaptured"
    NO_CALIBRATION = "no_calibration", "One pass, and no calibration applies"


class ResultQuerySet(RegionalQuerySet["Result"]):
    region_path = "estimate__survey__site__region__"

    def in_full(self) -> "ResultQuerySet":
        # Small tables are fetched once each, instead of being rebuilt for every row.
        return self.select_related("estimate__survey__site").prefetch_related(
            "estimate__survey__site__region",
            "estimate__survey__site__river",
            "estimate__species",
            "scheme",
            "calibration",
        )


class Result(models.Model):
    """What an estimate means: its grade, or why it has none. It can always be rebuilt."""

    estimate = models.OneToOneField(
        Estimate, primary_key=True, on_delete=models.CASCADE, related_name="result"
    )
    scheme = models.ForeignKey(Scheme, null=True, on_delete=models.PROTECT, related_name="+")
    calibration = models.ForeignKey(
        Calibration, null=True, on_delete=models.PROTECT, related_name="+"
    )
    grade = models.CharField(max_length=1, choices=GRADE_CHOICES, blank=True)
    minimum_grade = models.CharField(max_length=1, choices=GRADE_CHOICES, blank=True)
    no_grade = models.CharField(max_length=20, choices=NoGrade, blank=True)
    p_a = models.FloatField(null=True)
    p_b = models.FloatField(null=True)
    p_c = models.FloatField(null=True)
    p_d = models.FloatField(null=True)
    p_e = models.FloatField(null=True)
    p_f = models.FloatField(null=True)
    posterior_lower = models.FloatField(null=True)
    posterior_upper = models.FloatField(null=True)
    in_shares = models.BooleanField(default=True)  # whether dashboards may count its grade
    explanation = models.TextField(blank=True)
    cautions = models.JSONField(default=list)

    objects = ResultQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(grade__in=list(GRADES), no_grade="", scheme__isnull=False)
                | (Q(grade="") & ~Q(no_grade="")),
                name="result_graded_or_explained",
            )
        ]

    def __str__(self) -> str:
        return f"{self.estimate}: {self.grade or 'no grade'}"

    @property
    def probabilities(self) -> dict[str, float] | None:
        values = (getattr(self, name) for name in PROBABILITY_FIELDS)
        return dict(zip(GRADES, values, strict=True)) if self.grade else None

    @property
    def confidence(self) -> float | None:
        """The probability of the grade given."""
        return getattr(self, f"p_{self.grade.lower()}") if self.grade else None

    @property
    def shows_posterior(self) -> bool:
        """A graded depletion shows the interval that gave its grade. Others show their own."""
        return bool(self.grade) and len(self.estimate.catches) > 1

    @property
    def lower(self) -> float | None:
        return self.posterior_lower if self.shows_posterior else self.estimate.lower

    @property
    def upper(self) -> float | None:
        return self.posterior_upper if self.shows_posterior else self.estimate.upper

    @property
    def interval(self) -> str:
        return "posterior" if self.shows_posterior else self.estimate.interval

    @property
    def lower_per_100m2(self) -> float | None:
        return self.estimate.per_100m2(self.lower)

    @property
    def upper_per_100m2(self) -> float | None:
        return self.estimate.per_100m2(self.upper)

    @property
    def biomass_g_per_100m2(self) -> float | None:
        weight_g, density = self.estimate.mean_weight_g, self.estimate.density_per_100m2
        return weight_g * density if weight_g and density else None

    @property
    def biomass_lower(self) -> float | None:
        return self._biomass_limit(self.lower, upper=False)

    @property
    def biomass_upper(self) -> float | None:
        return self._biomass_limit(self.upper, upper=True)

    def _biomass_limit(self, fish: float | None, *, upper: bool) -> float | None:
        # Imported late, so that commands which grade nothing do not wait for SciPy.
        from estimation.methods.biomass import biomass_limit

        biomass, estimate = self.biomass_g_per_100m2, self.estimate
        if not (biomass and fish and estimate.estimate):
            return None
        return biomass * biomass_limit(
            estimate.estimate, fish, estimate.weight_reach or 0, upper=upper
        )

    @property
    def all_cautions(self) -> list[str]:
        return [*self.estimate.cautions, *self.cautions]

    @property
    def small_print(self) -> list[str]:
        """What holds for every result from this calibration and scheme."""
        notes = [self.calibration.caveat] if self.calibration else []
        if self.scheme and self.scheme.second_hand:
            notes.append("The class boundaries are second-hand, not checked against R&D Note 206.")
        return list(filter(None, notes))

    @property
    def message(self) -> str:
        return " ".join(
            filter(
                None,
                [
                    self.estimate.explanation,
                    self.explanation,
                    self.estimate.weight_basis,
                    *self.small_print,
                ],
            )
        )


class CalibrationCheck(models.Model):
    """How a calibration was fitted here, and how well it did."""

    calibration = models.OneToOneField(Calibration, models.CASCADE, related_name="checked")
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    spec = models.JSONField()
    findings = models.JSONField()
    left_out = models.JSONField()  # surveys' ids, with reasons
    proposed = models.BooleanField(default=False)  # by the scheduled refit

    def __str__(self) -> str:
        return f"The checks of {self.calibration}"

    @property
    def score(self) -> dict[str, Any]:
        return next(iter(self.findings["validation"]["scores"]), {})


class Publication(models.Model):
    class Action(models.TextChoices):
        PUBLISH = "publish"
        ROLL_BACK = "roll-back", "Roll back"

    calibration = models.ForeignKey(Calibration, models.CASCADE, related_name="publications")
    action = models.CharField(max_length=10, choices=Action)
    replaced = models.JSONField(default=list)  # the ids of those that a rolling back restores
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)
    outcome = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        verb = "Published" if self.action == self.Action.PUBLISH else "Rolled back"
        return f"{verb} by {self.actor or 'the command line'}"
