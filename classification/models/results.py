from django.db import models
from django.db.models import Q

from classification.models.groups import SpeciesGroup
from classification.models.schemes import (
    GRADE_CHOICES,
    GRADES,
    PROBABILITY_FIELDS,
    RELATIVE_GRADES,
    Scheme,
)
from estimation.models import Calibration, Estimate
from fisheries_site.accounts.access import RegionalQuerySet
from surveys.models import Survey

ALMOST_CERTAIN = 1 - 1e-12


class NoGrade(models.TextChoices):
    NOT_ESTIMABLE = "not_estimable", "The method gives no estimate"
    NO_SCHEME = "no_scheme", "No class boundaries for these fish"
    NO_AGE_SPLIT = "no_age_split", "The catch is not split by age"
    NO_AREA = "no_area", "The area fished is not known"
    CATCH_EFFORT = "catch_effort", "Catch and effort gives no probabilities"
    NO_RECAPTURES = "no_recaptures", "No marked fish were recaptured"
    NO_CALIBRATION = "no_calibration", "One pass, and no calibration applies"
    INCOMPLETE = "incomplete", "Not every species of the group was counted"
    NO_WEIGHTS = "no_weights", "Some species have no weights"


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


class Graded(models.Model):
    """A grade and the probability of each class, or why there is none."""

    grade = models.CharField(max_length=1, choices=GRADE_CHOICES, blank=True)
    minimum_grade = models.CharField(max_length=1, choices=GRADE_CHOICES, blank=True)
    no_grade = models.CharField(max_length=20, choices=NoGrade, blank=True)
    p_a = models.FloatField(null=True)
    p_b = models.FloatField(null=True)
    p_c = models.FloatField(null=True)
    p_d = models.FloatField(null=True)
    p_e = models.FloatField(null=True)
    p_f = models.FloatField(null=True)
    explanation = models.TextField(blank=True)
    cautions = models.JSONField(default=list)

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                condition=Q(grade__in=list(GRADES), no_grade="", scheme__isnull=False)
                | (Q(grade="") & ~Q(no_grade="")),
                name="%(class)s_graded_or_explained",
            )
        ]

    @property
    def probabilities(self) -> dict[str, float] | None:
        values = (getattr(self, name) for name in PROBABILITY_FIELDS)
        return dict(zip(GRADES, values, strict=True)) if self.grade else None

    @property
    def confidence(self) -> float | None:
        """The probability of the grade given."""
        return getattr(self, f"p_{self.grade.lower()}") if self.grade else None

    def take_probabilities(self, probabilities: list[float]) -> None:
        best = probabilities.index(max(probabilities))
        if best > 0:
            # Only A can be certain: more fish than any other class holds are always possible.
            probabilities[best] = min(probabilities[best], ALMOST_CERTAIN)
        self.grade = GRADES[best]
        self.p_a, self.p_b, self.p_c, self.p_d, self.p_e, self.p_f = probabilities


class Result(Graded):
    """What an estimate means: its grade, or why it has none. It can always be rebuilt."""

    estimate = models.OneToOneField(
        Estimate, primary_key=True, on_delete=models.CASCADE, related_name="result"
    )
    scheme = models.ForeignKey(Scheme, null=True, on_delete=models.PROTECT, related_name="+")
    calibration = models.ForeignKey(
        Calibration, null=True, on_delete=models.PROTECT, related_name="+"
    )
    posterior_lower = models.FloatField(null=True)
    posterior_upper = models.FloatField(null=True)
    in_shares = models.BooleanField(default=True)  # whether dashboards may count its grade
    # Where a model expects a density of the site's habitat, the chances of a to e.
    expected_per_100m2 = models.FloatField(null=True)
    relative_chances = models.JSONField(null=True)

    objects = ResultQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.estimate}: {self.grade or 'no grade'}"

    @property
    def relative_probabilities(self) -> dict[str, float] | None:
        chances = self.relative_chances
        return dict(zip(RELATIVE_GRADES, chances, strict=True)) if chances else None

    @property
    def relative_confidence(self) -> float | None:
        return max(self.relative_chances) if self.relative_chances else None

    @property
    def relative_grade(self) -> str:
        chances = self.relative_chances
        return RELATIVE_GRADES[chances.index(max(chances))] if chances else ""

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
        return list(filter(None, [*notes, self.scheme.caveat if self.scheme else ""]))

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


class GroupResultQuerySet(RegionalQuerySet["GroupResult"]):
    region_path = "survey__site__region__"


class GroupResult(Graded):
    """What a survey found of a group of species. It can always be rebuilt."""

    # The unique constraint is its index.
    survey = models.ForeignKey(Survey, models.CASCADE, related_name="group_results", db_index=False)
    species_group = models.ForeignKey(SpeciesGroup, models.CASCADE, related_name="+")
    group_version = models.PositiveIntegerField()
    scheme = models.ForeignKey(Scheme, models.CASCADE, null=True, related_name="+")
    caught = models.PositiveIntegerField()
    implied_zero = models.BooleanField(default=False)
    is_lower_bound = models.BooleanField(default=False)  # the figures are then the catch's
    density_per_100m2 = models.FloatField(null=True)
    density_lower = models.FloatField(null=True)
    density_upper = models.FloatField(null=True)
    biomass_g_per_100m2 = models.FloatField(null=True)
    biomass_lower = models.FloatField(null=True)
    biomass_upper = models.FloatField(null=True)

    objects = GroupResultQuerySet.as_manager()

    FIGURES = (
        *("density_per_100m2", "density_lower", "density_upper"),
        *("biomass_g_per_100m2", "biomass_lower", "biomass_upper"),
    )

    class Meta(Graded.Meta):
        constraints = [
            *Graded.Meta.constraints,
            models.UniqueConstraint(fields=["survey", "species_group"], name="group_result_unique"),
        ]

    def __str__(self) -> str:
        return str(self.species_group)

    @property
    def message(self) -> str:
        return f"{self.explanation} {self.scheme.caveat if self.scheme else ''}".strip()
