import math
from fractions import Fraction

from django.db import models
from django.db.models import F, Q

from fisheries_site.display import number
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
