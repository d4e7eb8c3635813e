from fractions import Fraction
from functools import lru_cache

from django.db import models
from django.db.models import F, Q

from classification.models.groups import SpeciesGroup
from fisheries_site.display import number
from fisheries_site.versioned import Versioned
from surveys.models import Species
from surveys.records import Group
from surveys.vocabulary import AgeClass

GRADES = "ABCDEF"
RELATIVE_GRADES = "abcde"
GRADE_CHOICES = [(grade, grade) for grade in GRADES]
PROBABILITY_FIELDS = [f"p_{grade.lower()}" for grade in GRADES]
BOUNDARIES = ("boundary_e_d", "boundary_d_c", "boundary_c_b", "boundary_b_a")


class Measure(models.TextChoices):
    DENSITY = "density", "Density, in fish per 100 m²"
    BIOMASS = "biomass", "Biomass, in grams per 100 m²"


def fish_code(species_id: int | None, age_class: str) -> str:
    """How an address names a species and age class."""
    return f"{species_id}-{age_class}"


class SchemeQuerySet(models.QuerySet["Scheme"]):
    def current(self) -> dict[Group, "Scheme"]:
        """The latest published scheme of each species and age class."""
        published = self.filter(published=True, species_group=None).select_related("species")
        return {scheme.group: scheme for scheme in published.order_by("pk")}


class Scheme(Versioned):
    """Class boundaries for one age class of a species, or for a group of species.

    A class includes its upper limit, and F is no fish.
    """

    species = models.ForeignKey(Species, models.PROTECT, null=True, related_name="+")
    age_class = models.CharField(max_length=3, choices=AgeClass)
    species_group = models.ForeignKey(SpeciesGroup, models.CASCADE, null=True, related_name="+")
    group_version = models.PositiveIntegerField(null=True)  # the membership that it was made for
    measure = models.CharField(max_length=10, choices=Measure, default=Measure.DENSITY)
    boundary_e_d = models.FloatField()
    boundary_d_c = models.FloatField()
    boundary_c_b = models.FloatField()
    boundary_b_a = models.FloatField()
    second_hand = models.BooleanField(default=False)
    derived_from_sites = models.PositiveIntegerField(null=True)
    simulated = models.BooleanField(default=False)  # and so used only for the demonstration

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
            models.CheckConstraint(
                condition=Q(species__isnull=True, species_group__isnull=False)
                | Q(species__isnull=False, species_group=None, measure="density", simulated=False),
                name="scheme_has_one_subject",
            ),
        ]

    @property
    def group(self) -> Group:
        if self.species is None:
            raise ValueError(f"{self} is for a group of species.")
        return Group(self.species, self.age_class)

    @property
    def code(self) -> str:
        """That of the fish that it grades."""
        if self.species_group_id:
            return SpeciesGroup(pk=self.species_group_id).code
        return fish_code(self.species_id, self.age_class)

    @property
    def is_by_biomass(self) -> bool:
        return self.measure == Measure.BIOMASS

    @property
    def unit(self) -> str:
        return f"{'grams' if self.is_by_biomass else 'fish'} per 100 m²"

    @property
    def caveat(self) -> str:
        """Shown wherever its grades are."""
        if self.derived_from_sites:
            return (
                f"The class boundaries are derived, as fifths of {self.derived_from_sites:,} "
                f"{'simulated ' * self.simulated}sites in this database. They are not the national "
                "ones."
            )
        if self.second_hand:
            return "The class boundaries are second-hand, not checked against R&D Note 206."
        return ""

    @property
    def ceilings_per_100m2(self) -> list[float]:
        """The highest density or biomass in each class from B to F."""
        return [self.boundary_b_a, self.boundary_c_b, self.boundary_d_c, self.boundary_e_d, 0]

    def ceilings(self, area_m2: float) -> list[float]:
        """The most fish, or grams, in each class from B to F."""
        if self.is_by_biomass:
            return [limit * area_m2 / 100 for limit in self.ceilings_per_100m2]
        return [_most_fish(limit, area_m2) for limit in self.ceilings_per_100m2]

    def grade_of(self, fish: float, area_m2: float) -> str:
        """`fish` is in grams where the scheme is by biomass."""
        return GRADES[sum(fish <= ceiling for ceiling in self.ceilings(area_m2))]

    def class_ranges(self) -> list[str]:
        """Those of classes A to F, in words."""
        b, c, d, e, _ = map(number, self.ceilings_per_100m2)
        return [f"over {b}", f"{c} to {b}", f"{d} to {c}", f"{e} to {d}", f"up to {e}", "none"]


@lru_cache(maxsize=4096)
def _exactly(value: float) -> tuple[int, int]:
    return Fraction(str(value)).as_integer_ratio()


def _most_fish(per_100m2: float, area_m2: float) -> int:
    """In whole numbers, so that a boundary is exact."""
    (fish, per), (area, over) = _exactly(per_100m2), _exactly(area_m2)
    return fish * area // (100 * per * over)
